//! Finds alternatives on streets, where the best route for another first stop is nearly always the
//! same drive with one stop left out.
//!
//! Such runners-up are taken only until one is not a different drive. From then on, the engine
//! searches with the points along the routes so far penalised. Its route is kept if it differs from
//! them all. Otherwise the one that it resembles is penalised further.

use super::cab::Cab;
use super::on_points::OnPoints;
use super::overlap::StreetUse;
use crate::engine::{Competition, PenaltySearch, Route};
use crate::streets::StreetMap;

/// The points along a route keep this share of their chances. A mild penalty keeps routes cheap.
const FIRST_PENALTY: f64 = 0.7;
/// They keep this share again whenever a search repeats that route.
const REPEAT_PENALTY: f64 = 0.5;
/// The budget is divided as if each missing alternative took this many searches.
const SEARCHES_PER_ALTERNATIVE: u64 = 3;
/// A smaller share of the budget than this would find nothing.
const MIN_STEPS_PER_ALTERNATIVE: u64 = 20_000;
const MIN_STEPS_PER_SEARCH: u64 = 4_000;
/// The steps charged for finding a route's streets, for each piece of them.
const STEPS_PER_PIECE: u64 = 40;

/// A route that later ones must differ from.
struct Kept {
    streets: StreetUse,
    /// The points on its streets.
    along: Vec<usize>,
}

impl OnPoints<'_> {
    /// Returns routes that differ from the `best` and from each other, cheapest first.
    pub(super) fn different_drives(
        self,
        map: &StreetMap,
        cab: &Cab,
        best: &Route,
        others: Option<&Competition>,
        budget: u64,
    ) -> Vec<Route> {
        let wanted = cab.request.alternatives;
        let budget = budget.max(MIN_STEPS_PER_ALTERNATIVE.saturating_mul(wanted as u64));
        let query = self.query(cab);
        let mut search = PenaltySearch::new(self.planner, &query, others, best.lower_bound);
        let mut kept = vec![self.keep(map, self.streets(map, cab, best), &mut search)];
        let mut found = Vec::new();
        let mut tries_runners_up = true;
        while found.len() < wanted && search.steps < budget {
            let searches = SEARCHES_PER_ALTERNATIVE * (wanted - found.len()) as u64;
            let share = ((budget - search.steps) / searches).max(MIN_STEPS_PER_SEARCH);
            let earlier = std::iter::once(best).chain(&found);
            let runner_up = tries_runners_up
                .then(|| search.runner_up(earlier, share))
                .flatten();
            tries_runners_up = runner_up.is_some();
            let Some(route) = runner_up.or_else(|| search.next_route(share)) else {
                break;
            };
            let streets = self.streets(map, cab, &route);
            search.steps += STEPS_PER_PIECE * (1 + streets.piece_count() as u64);
            let alike = (kept.iter()).find(|earlier| !streets.differs_from(&earlier.streets));
            // An unproven best route stands even if it is beaten, since later cabs rely on it.
            if alike.is_none() && (route.cost >= best.cost || best.optimal) {
                kept.push(self.keep(map, streets, &mut search));
                found.push(route);
                continue;
            }
            search.bar_latest_first_stop();
            if let Some(alike) = alike.filter(|_| !tries_runners_up) {
                search.penalise(&alike.along, REPEAT_PENALTY);
            }
            tries_runners_up = false;
        }
        found.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        found
    }

    fn streets(self, map: &StreetMap, cab: &Cab, route: &Route) -> StreetUse {
        let legs = &self.dispatcher.points.legs;
        let paths = legs.paths(&cab.ends, &route.points(), self.dispatcher.units.metric);
        StreetUse::new(map, route, &paths)
    }

    fn keep(self, map: &StreetMap, streets: StreetUse, search: &mut PenaltySearch) -> Kept {
        let anchors = self.dispatcher.points.legs.anchors();
        let is_along = |&point: &usize| streets.passes(map, anchors[point]);
        let along: Vec<_> = (0..anchors.len()).filter(is_along).collect();
        search.penalise(&along, FIRST_PENALTY);
        Kept { streets, along }
    }
}
