//! What a cab is told, in metres and seconds.

use super::active::CabState;
use super::units::Amount;
use crate::legs::Drive;

pub struct Advice {
    pub best: Route,
    /// The runners-up, cheapest first.
    pub alternatives: Vec<Route>,
    /// Whether the index held the answer, so that it needed no search.
    pub is_from_index: bool,
    /// What is to be remembered of the cab. It is empty unless the cab was planned against others.
    pub to_remember: CabState,
}

pub struct Route {
    pub stops: Vec<Stop>,
    /// The expected empty distance or time.
    pub cost: Amount,
    /// No route that fits the request costs less than this.
    pub lower_bound: Amount,
    pub is_optimal: bool,
    pub pickup_probability: f64,
    pub drive: Drive,
}

pub struct Stop {
    /// An index into the period's places: its points, and then its blocks.
    pub place: usize,
    /// This cab's chance of a fare here, given the other cabs.
    pub probability: f64,
    pub leg: Amount,
    pub cumulative: Amount,
}

impl Advice {
    /// The best route, and then the alternatives.
    pub fn routes_mut(&mut self) -> impl Iterator<Item = &mut Route> {
        std::iter::once(&mut self.best).chain(&mut self.alternatives)
    }
}

impl Route {
    pub fn places(&self) -> Vec<usize> {
        self.stops.iter().map(|stop| stop.place).collect()
    }
}
