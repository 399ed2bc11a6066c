//! What a cab is told, in metres and seconds.

use super::active::{Action, CabState};
use super::earnings::Comparison;
use super::units::Amount;
use crate::legs::{Drive, Endpoints, Leg};

pub struct Advice {
    pub best: Route,
    /// The runners-up, cheapest first.
    pub alternatives: Vec<Route>,
    /// Whether the index held the answer, so that it needed no search.
    pub is_from_index: bool,
    /// What is to be remembered of the cab. It is empty unless the cab was planned against others.
    pub to_remember: CabState,
    /// Present if the route is a direct drive, whose ends are not those that the cab was planned with.
    pub direct_ends: Option<Endpoints>,
    /// The limit for which the route was costed, where that was not simply the request's.
    pub limit: Option<Amount>,
    /// Present if the cab asked what to do.
    pub choice: Option<Choice>,
}

pub struct Choice {
    pub action: Action,
    /// The best rank in reach, whichever action won.
    pub rank: Option<RankOffer>,
}

/// What a rank holds for one cab.
pub struct RankOffer {
    pub place: usize,
    pub drive: Leg,
    /// The wait that is still ahead, and its range.
    pub wait_s: f64,
    pub wait_low_s: f64,
    pub wait_high_s: f64,
    /// The other cabs that were sent there, and should still be waiting when this one comes.
    pub cabs_sent: usize,
    pub comparison: Comparison,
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
    /// An index into the period's places: its points, then its blocks, and then its ranks.
    pub place: usize,
    /// This cab's chance of a fare here, given the other cabs.
    pub probability: f64,
    pub leg: Amount,
    pub cumulative: Amount,
}

impl Advice {
    pub fn new(best: Route) -> Self {
        Self {
            best,
            alternatives: Vec::new(),
            is_from_index: false,
            to_remember: CabState::default(),
            direct_ends: None,
            limit: None,
            choice: None,
        }
    }

    /// Each route's drive, with its ends and the points between those. `ends` are the cab's own.
    pub fn drives_mut<'a>(
        &'a mut self,
        ends: &'a Endpoints,
    ) -> impl Iterator<Item = (&'a Endpoints, Vec<usize>, &'a mut Drive)> {
        let direct_ends = self.direct_ends.as_ref();
        let routes = std::iter::once(&mut self.best).chain(&mut self.alternatives);
        routes.map(move |route| match direct_ends {
            Some(direct_ends) => (direct_ends, Vec::new(), &mut route.drive),
            None => (ends, route.places(), &mut route.drive),
        })
    }
}

impl Route {
    pub fn places(&self) -> Vec<usize> {
        self.stops.iter().map(|stop| stop.place).collect()
    }
}
