//! The penalty method: other routes are found by searching again with some chances lowered.
//!
//! The caller knows the streets, so it judges each route and says which points to penalise.

use super::competition::Competition;
use super::model::network::Chances;
use super::model::query::{Query, Route};
use super::model::task::{Candidate, Task};
use super::planner::{Hints, Planner};

/// A way through a point that is longer than the leg by less than this share is no detour.
const ROUNDING: f64 = 1e-9;

pub struct PenaltySearch<'a> {
    planner: &'a Planner,
    query: &'a Query,
    /// The cab's true chances, by which every route is costed.
    chances: Chances,
    penalised: Chances,
    /// The query's first legs, with those that are barred made infinite.
    first_legs: Vec<f64>,
    /// The first stop that the latest search under penalties chose.
    latest_first: Option<usize>,
    /// No route of the cab costs less.
    lower_bound: f64,
    /// The work done so far.
    pub steps: u64,
}

impl<'a> PenaltySearch<'a> {
    pub fn new(
        planner: &'a Planner,
        query: &'a Query,
        others: Option<&Competition>,
        lower_bound: f64,
    ) -> Self {
        let own = &*planner.network().chances_for(query);
        let lower = |others: &Competition| others.lower(own, Some(&query.first_legs));
        let chances = others.map_or_else(|| own.clone(), lower);
        Self {
            planner,
            query,
            penalised: chances.clone(),
            chances,
            first_legs: query.first_legs.clone(),
            latest_first: None,
            lower_bound,
            steps: 0,
        }
    }

    /// Multiplies the chances of `points` by a `factor` below 1, for the searches to come.
    pub fn penalise(&mut self, points: &[usize], factor: f64) {
        let Chances { passing, waiting } = &mut self.penalised;
        for chances in std::iter::once(passing).chain(waiting) {
            points.iter().for_each(|&point| chances[point] *= factor);
        }
    }

    /// Keeps later searches from beginning as the latest one did, so that none repeats it.
    pub fn bar_latest_first_stop(&mut self) {
        if let Some(point) = self.latest_first {
            self.first_legs[point] = f64::INFINITY;
        }
    }

    /// The best route, with no penalties, whose first stop is not that of an `earlier` one.
    pub fn runner_up<'r>(
        &mut self,
        earlier: impl Iterator<Item = &'r Route>,
        budget: u64,
    ) -> Option<Route> {
        let mut first_legs = self.query.first_legs.clone();
        for stop in earlier.filter_map(|route| route.stops.first()) {
            first_legs[stop.point.get()] = f64::INFINITY;
        }
        let route = self.solve(&self.chances.clone(), &first_legs, budget)?;
        let completed = self.complete(&route)?;
        // The search's own bound holds only for the first stops that it was allowed.
        let is_unchanged = completed.stops == route.stops;
        Some(if is_unchanged { route } else { completed })
    }

    /// The best route under the penalties, with its true chances and cost. Returns `None` once no
    /// route is worth driving.
    pub fn next_route(&mut self, budget: u64) -> Option<Route> {
        let route = self.solve(&self.penalised.clone(), &self.first_legs.clone(), budget)?;
        self.latest_first = route.stops.first().map(|stop| stop.point.get());
        self.complete(&route)
    }

    fn solve(&mut self, chances: &Chances, first_legs: &[f64], budget: u64) -> Option<Route> {
        let planner = self.planner;
        let paths = &planner.prepared.paths;
        let task = planner.task(chances, self.query).ok()?;
        let is_too_dear = (paths.steps_per_destination()).is_some_and(|price| price > budget);
        let end = task.destination.filter(|_| is_too_dear);
        let bounds_to_end = end.map(|end| paths.lower_bounds_to(task.network, end));
        let task = Task {
            first_legs,
            bounds_to_end: bounds_to_end.as_deref(),
            ..task
        };
        let hints = Hints {
            is_lowered: *chances != *task.network.chances_for(self.query),
            ..Hints::default()
        };
        let plan = planner.search(task, 0, hints, budget, &mut self.steps);
        Some(plan.ok()?.route)
    }

    fn complete(&self, route: &Route) -> Option<Route> {
        let task = self.planner.task(&self.chances, self.query).ok()?;
        let found = with_points_passed(&task, route.points())?;
        (task.is_useful(&found)).then(|| task.route(&found.stops, found.cost, self.lower_bound))
    }
}

/// Costs a route, after adding the points that it passes anyway, which the search may have been kept from.
fn with_points_passed(task: &Task, stops: Vec<usize>) -> Option<Candidate> {
    let costed = |stops: Vec<usize>| {
        let whole = task.prefixes(&stops).last()?;
        let last = *stops.last()?;
        let fits = whole.length <= task.reach() && task.may_end_at(last, whole.length);
        let cost = task.cost(whole, last);
        fits.then_some(Candidate { stops, cost })
    };
    let mut is_open = task.usable_points();
    stops.iter().for_each(|&stop| is_open[stop] = false);
    let mut spare_stops = task.max_stops.saturating_sub(stops.len());
    let mut filled: Vec<usize> = Vec::new();
    for &to in &stops {
        while spare_stops > 0 {
            let leg_to = |point: usize| task.leg(filled.last().copied(), point);
            let longest = leg_to(to) * (1.0 + ROUNDING);
            let passed = (0..is_open.len())
                .filter(|&point| is_open[point] && task.chances[point] > 0.0)
                .filter(|&point| leg_to(point) <= longest)
                .filter(|&point| leg_to(point) + task.network.leg(point, to) <= longest);
            let Some(next) = passed.min_by(|&a, &b| leg_to(a).total_cmp(&leg_to(b))) else {
                break;
            };
            is_open[next] = false;
            spare_stops -= 1;
            filled.push(next);
        }
        filled.push(to);
    }
    costed(filled).or_else(|| costed(stops))
}
