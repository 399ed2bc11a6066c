//! The judge: tries every order of every subset, and shares no code with the engine.

use hailway::engine::{Plan, PlanError, PointIndex, Query, Route};

use crate::cases::City;

pub const CLOSE: f64 = 1e-4;

pub fn points(route: &Route) -> Vec<usize> {
    route.stops.iter().map(|stop| stop.point.get()).collect()
}

/// The driving up to each stop.
fn arrivals(city: &City, query: &Query, stops: &[usize]) -> Vec<f64> {
    let mut driven = vec![query.first_legs[stops[0]]];
    for pair in stops.windows(2) {
        driven.push(driven[driven.len() - 1] + city.legs[pair[0]][pair[1]]);
    }
    driven
}

/// Formula (1), or Formula (12) where the cab waits.
pub fn cost(city: &City, query: &Query, stops: &[usize]) -> f64 {
    if stops.is_empty() {
        return query.limit;
    }
    let driven = arrivals(city, query, stops);
    let mut cost = 0.0;
    let mut empty = 1.0;
    for (&stop, driven) in stops.iter().zip(&driven) {
        cost += driven * empty * city.chances[stop];
        empty *= 1.0 - city.chances[stop];
    }
    if let Some(wait) = query.wait {
        let chance = city.wait_chance(stops[stops.len() - 1], wait);
        cost += (driven[driven.len() - 1] + wait) * empty * chance;
        empty *= 1.0 - chance;
    }
    cost + query.limit * empty
}

/// The limit that a route needs, if it meets the other constraints.
fn needs(city: &City, query: &Query, stops: &[usize]) -> Option<f64> {
    let repeats = (0..stops.len()).any(|place| stops[..place].contains(&stops[place]));
    let length = match (stops.last(), &query.finish) {
        (None, finish) => finish.as_ref()?.direct,
        (Some(&last), finish) => {
            arrivals(city, query, stops)[stops.len() - 1]
                + finish.as_ref().map_or(0.0, |finish| finish.legs[last])
        }
    };
    let legal = !repeats
        && length.is_finite()
        && query.max_stops.is_none_or(|most| stops.len() <= most)
        && query
            .destination
            .is_none_or(|end| stops.last() == Some(&end.get()))
        && stops
            .iter()
            .all(|&stop| !query.exclude.contains(&PointIndex::new(stop)));
    legal.then(|| length + query.wait.unwrap_or(0.0))
}

pub struct Truth {
    /// The least cost for each first stop; infinite where no route fits.
    by_first_stop: Vec<f64>,
    /// The cost of going straight to a finish; infinite where that does not fit.
    direct: f64,
    needed: Option<f64>,
}

impl Truth {
    pub fn of(city: &City, query: &Query) -> Self {
        let needed = needs(city, query, &[]);
        let mut truth = Self {
            by_first_stop: vec![f64::INFINITY; city.size()],
            direct: if needed.is_some_and(|needed| needed <= query.limit) {
                query.limit
            } else {
                f64::INFINITY
            },
            needed,
        };
        truth.extend(city, query, &mut Vec::new());
        truth
    }

    fn extend(&mut self, city: &City, query: &Query, stops: &mut Vec<usize>) {
        for point in 0..city.size() {
            if stops.contains(&point) || query.max_stops == Some(stops.len()) {
                continue;
            }
            stops.push(point);
            if let Some(needed) = needs(city, query, stops) {
                self.needed = Some(needed.min(self.needed.unwrap_or(needed)));
                if needed <= query.limit {
                    let best = &mut self.by_first_stop[stops[0]];
                    *best = best.min(cost(city, query, stops));
                }
            }
            self.extend(city, query, stops);
            stops.pop();
        }
    }

    pub fn best(&self) -> f64 {
        self.by_first_stop
            .iter()
            .copied()
            .fold(self.direct, f64::min)
    }

    /// Asserts that an answer is right and proven, with its runners-up.
    pub fn assert_exact(&self, city: &City, query: &Query, answer: &Result<Plan, PlanError>) {
        self.assert_honest(city, query, answer);
        let Ok(plan) = answer else { return };
        let mut costs: Vec<f64> = self
            .by_first_stop
            .iter()
            .copied()
            .chain([self.direct])
            .filter(|cost| cost.is_finite())
            .collect();
        costs.sort_by(f64::total_cmp);
        let useful =
            |cost: &&f64| query.destination.is_some() || **cost < query.limit * (1.0 - 1e-9);
        let runners_up = costs[1..]
            .iter()
            .filter(useful)
            .take(query.alternatives)
            .count();
        assert_eq!(
            plan.alternatives.len(),
            runners_up,
            "{plan:?}\n{city:?}\n{query:?}"
        );
        for (route, best) in [&plan.route]
            .into_iter()
            .chain(&plan.alternatives)
            .zip(costs)
        {
            assert!(
                route.optimal && (route.cost - best).abs() < CLOSE,
                "{route:?} against {best}\n{city:?}\n{query:?}"
            );
        }
    }

    /// Asserts that an answer is legal and claims nothing untrue, whatever its budget was.
    pub fn assert_honest(&self, city: &City, query: &Query, answer: &Result<Plan, PlanError>) {
        let context = format!("{answer:?}\n{city:?}\n{query:?}");
        let plan = match answer {
            Err(PlanError::NoRoute { needed }) => {
                assert!(self.best().is_infinite(), "a route fits: {context}");
                assert_eq!(needed.is_some(), self.needed.is_some(), "{context}");
                assert!(
                    (needed.unwrap_or(0.0) - self.needed.unwrap_or(0.0)).abs() < CLOSE,
                    "{context}"
                );
                return;
            }
            other => other.as_ref().unwrap(),
        };
        let mut firsts = Vec::new();
        for route in [&plan.route].into_iter().chain(&plan.alternatives) {
            let stops = points(route);
            let best = if firsts.is_empty() {
                self.best()
            } else {
                self.by_first_stop[stops[0]]
            };
            assert!(
                !firsts.contains(&stops.first().copied()),
                "a first stop repeats: {context}"
            );
            firsts.push(stops.first().copied());
            assert_sound(city, query, route);
            assert!(
                route.lower_bound <= best + CLOSE,
                "the bound is above {best}: {context}"
            );
            assert!(
                !route.optimal || route.cost <= best + CLOSE,
                "{best} is cheaper: {context}"
            );
        }
    }
}

/// Asserts that a route is legal, costs what it says, and ends in a stop that matters.
pub fn assert_sound(city: &City, query: &Query, route: &Route) {
    let stops = points(route);
    assert!(
        needs(city, query, &stops).is_some_and(|needed| needed <= query.limit + 1e-6),
        "illegal: {route:?}\n{query:?}"
    );
    assert!(
        (route.cost - cost(city, query, &stops)).abs() < CLOSE,
        "miscosted: {route:?}"
    );
    assert!(route.lower_bound <= route.cost);
    let finish = query.finish.as_ref();
    let last_leg = finish.map(|end| stops.last().map_or(end.direct, |&last| end.legs[last]));
    assert_eq!(route.last_leg, last_leg);
    if let (None, None, None, [earlier @ .., last]) =
        (query.destination, last_leg, query.wait, &stops[..])
    {
        let matters = city.chances[*last] > 0.0
            && route.length < query.limit
            && earlier.iter().all(|&stop| city.chances[stop] < 1.0);
        assert!(
            earlier.is_empty() || matters,
            "a useless last stop: {route:?}"
        );
    }
}
