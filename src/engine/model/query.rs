//! What a caller asks of the engine, and what it gets back.

use super::network::PointIndex;

/// Search steps that take about 50 ms on one core.
pub const DEFAULT_BUDGET: u64 = 2_000_000;

/// One cab's question. Costs are in the unit of the network's matrix.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// The cost from the cab to each point; infinite where there is no way.
    pub first_legs: Vec<f64>,
    /// The most that the cab will cruise, and the cost of finding no fare.
    pub limit: f64,
    /// The point where the route must end.
    pub destination: Option<PointIndex>,
    /// A place other than a point where the route must end. Not with `destination`.
    pub finish: Option<Finish>,
    /// The most points that the route may hold.
    pub max_stops: Option<usize>,
    /// Points that the route must avoid.
    pub exclude: Vec<PointIndex>,
    /// How many runners-up to return, each the best route for another first stop.
    pub alternatives: usize,
    /// How long the cab waits at its last stop. Driving and waiting together fit in `limit`.
    pub wait: Option<f64>,
    /// The share of `wait` that counts against the network's measured waits, at most 1. It is less
    /// where the cab drives faster than the network assumes, so that a unit of cost is a shorter time.
    pub(crate) wait_share: f64,
    /// The steps that the search may take. The runners-up share as many again.
    /// Up to 25 points it is raised far enough to prove the answer on all but contrived matrices.
    pub budget: u64,
}

impl Query {
    /// A query with no constraint but its limit.
    pub fn new(first_legs: Vec<f64>, limit: f64) -> Self {
        Self {
            first_legs,
            limit,
            destination: None,
            finish: None,
            max_stops: None,
            exclude: Vec::new(),
            alternatives: 0,
            wait: None,
            wait_share: 1.0,
            budget: DEFAULT_BUDGET,
        }
    }
}

/// The end of a route that is no point of the network, such as a depot. The last leg must fit in
/// the limit too. It has no chance of a fare, and a wait comes before it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finish {
    /// The cost from each point to the place; infinite where there is no way.
    pub legs: Vec<f64>,
    /// The cost from the cab straight to it.
    pub direct: f64,
}

impl Finish {
    /// The place that these legs lead to.
    pub fn new(legs: Vec<f64>, direct: f64) -> Self {
        Self { legs, direct }
    }
}

/// The answer to a [`Query`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The best route found.
    pub route: Route,
    /// The runners-up, best first.
    pub alternatives: Vec<Route>,
    /// Where the answer came from.
    pub source: Source,
}

/// How a [`Plan`] was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Read from the candidate index.
    Index,
    /// Searched for.
    Search,
}

/// Points in driving order, with their expected cost.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// No point repeats. Empty only where the cab goes straight to its [`Finish`].
    pub stops: Vec<Stop>,
    /// With a [`Finish`]: the cost from the last stop, or the cab, to there.
    pub last_leg: Option<f64>,
    /// The expected empty cost: PTD, PTT or PTW.
    pub cost: f64,
    /// The driving from the cab to the last stop.
    pub length: f64,
    /// The chance of a fare on the way, or while waiting at the end.
    pub pickup_probability: f64,
    /// Whether it is proven that no route is cheaper by more than a billionth of the limit.
    /// A runner-up is compared with the routes that share its first stop.
    pub optimal: bool,
    /// A proven lower bound on the cost of the same routes.
    pub lower_bound: f64,
}

/// One point of a [`Route`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// Which point.
    pub point: PointIndex,
    /// This cab's chance of a fare here.
    pub probability: f64,
    /// The cost from the stop before, or from the cab.
    pub leg: f64,
    /// The cost from the cab.
    pub cumulative: f64,
}

/// Why there is no [`Plan`].
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// It is proven that nothing fits the constraints.
    #[error("no route fits the constraints")]
    NoRoute {
        /// The least limit that would fit, if any would.
        needed: Option<f64>,
    },
    /// The query does not suit the network.
    #[error("{0}")]
    Invalid(&'static str),
}

impl Route {
    pub(crate) fn points(&self) -> Vec<usize> {
        self.stops.iter().map(|stop| stop.point.get()).collect()
    }
}
