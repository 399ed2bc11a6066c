//! How far it is, in metres and seconds, between a cab, the pick-up points and a destination.
//!
//! [`Legs`] is the one interface, and callers never ask which source stands behind it.
//!
//! - `provider` defines it, and picks the best source for each leg.
//! - `estimate` guesses a leg from the straight line, which is always possible.
//! - `streets` searches the built-in street map, on which the `street_points` lie.
//! - `osrm` is the client for an OSRM server, and `prefetch` asks it before a cab is planned.
//! - `endpoints` holds the legs of one cab, and `drive` those of one route.
//! - `direct` drives a cab straight to its finish.
//! - `variant` gives the legs during closures and events.

mod direct;
mod drive;
mod endpoints;
pub mod estimate;
pub mod leg;
pub mod osrm;
mod prefetch;
mod provider;
mod street_points;
mod streets;
mod variant;
pub mod web_client;

pub use drive::Drive;
pub use endpoints::Endpoints;
pub use leg::{Leg, LegSource};
pub use provider::{GivenMatrix, Legs, Sources};
pub use street_points::StreetPoints;
