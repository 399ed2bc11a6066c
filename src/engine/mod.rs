//! Finds the route with the least expected empty cost. It uses no files, clock or sockets.
//!
//! Build a [`Planner`] for a [`Network`] once, then ask it a [`Query`] for each cab.
//!
//! ```
//! use hailway::engine::{BuildOptions, CostMatrix, Network, Planner, Probability, Progress, Query};
//!
//! // Two points 400 m apart, each with an even chance of a fare.
//! let even = Probability::new(0.5)?;
//! let network = Network::new(&[even, even], CostMatrix::from_fn(2, |_, _| Some(400.0))?)?;
//! let planner = Planner::build(network, &BuildOptions::new(10_000.0), &Progress::default())?;
//!
//! // A cab 100 m from one and 500 m from the other, which will cruise for 1 km.
//! let route = planner.plan(&Query::new(vec![100.0, 500.0], 1000.0))?.route;
//! assert_eq!((route.stops.len(), route.cost, route.optimal), (2, 425.0, true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Inside, `model` defines routes and their costs, `index` holds precomputed answers, and `solver`
//! searches for routes. `planner` joins the three. `fleet` calls it for one cab after another,
//! while `competition` lowers the chances for later cabs and `destinations` rations shortest paths.
//! `penalty` searches for routes unlike the best, and `footprint` estimates the memory of a build.

mod build;
mod competition;
mod destinations;
mod fleet;
mod footprint;
mod index;
mod model;
mod penalty;
mod planner;
mod progress;
mod solver;

pub use build::{BuildError, BuildOptions, BuildReport, Builder, Method};
pub(crate) use competition::{CRUISE_S, Competition, Pass, Supply};
pub use fleet::{DEFAULT_FLEET_BUDGET, Fleet, FleetPlan};
pub(crate) use footprint::Footprint;
pub use model::network::{
    CostMatrix, MAX_COST, MAX_POINTS, Network, NetworkError, PointIndex, Probability,
};
pub use model::query::{DEFAULT_BUDGET, Finish, Plan, PlanError, Query, Route, Source, Stop};
pub(crate) use penalty::PenaltySearch;
pub use planner::Planner;
pub use progress::Progress;
pub(crate) use progress::Stage;
