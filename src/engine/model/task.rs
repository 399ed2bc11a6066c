//! A query checked against its network: the one definition of which routes are legal and what
//! they cost. Distance, time, waiting and a fleet's lowered chances differ only in here.

use std::borrow::Cow;

use super::cost::Segment;
use super::network::{Chances, Network, PointIndex, is_cost};
use super::query::{Finish, PlanError, Query, Route, Stop};

/// Costs closer than this share of the limit count as equal.
const TOLERANCE: f64 = 1e-9;
/// Lets a route whose legs add up to the limit in decimal fit in binary too.
const ROUNDING: f64 = 1e-13;

/// A wait at the last stop.
#[derive(Clone, Copy)]
pub struct Wait<'a> {
    pub time: f64,
    pub chances: &'a [f64],
}

impl Wait<'_> {
    /// The expected cost from the start of a wait at `point`, by Formula (12).
    pub fn cost(self, point: usize, slack: f64) -> f64 {
        slack - self.chances[point] * (slack - self.time)
    }
}

impl Network {
    /// The chances for a query, given how long it waits.
    pub(in crate::engine) fn chances_for(&self, query: &Query) -> Cow<'_, Chances> {
        let Some(wait) = query.wait else {
            return Cow::Borrowed(&self.chances);
        };
        let mut chances = self.chances.clone();
        for (chance, rate) in chances.waiting.iter_mut().flatten().zip(&self.wait_rates) {
            *chance = rate.map_or(*chance, |rate| rate.chance(wait * query.wait_share));
        }
        Cow::Owned(chances)
    }
}

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub network: &'a Network,
    pub chances: &'a [f64],
    pub first_legs: &'a [f64],
    pub limit: f64,
    pub destination: Option<usize>,
    pub finish: Option<&'a Finish>,
    /// The shortest path from each point to the finish. It is set only during a search.
    pub to_finish: &'a [f64],
    pub max_stops: usize,
    pub exclude: &'a [PointIndex],
    pub wait: Option<Wait<'a>>,
    /// Lower bounds that replace the shortest paths to the end, where those cost too many steps.
    pub bounds_to_end: Option<&'a [f64]>,
}

impl<'a> Task<'a> {
    /// A task with no constraint but its limit.
    pub fn plain(network: &'a Network, first_legs: &'a [f64], limit: f64) -> Self {
        Self {
            network,
            chances: &network.chances.passing,
            first_legs,
            limit,
            destination: None,
            finish: None,
            to_finish: &[],
            max_stops: network.size(),
            exclude: &[],
            wait: None,
            bounds_to_end: None,
        }
    }

    pub fn new(
        network: &'a Network,
        chances: &'a Chances,
        query: &'a Query,
    ) -> Result<Self, PlanError> {
        let size = network.size();
        let require = |holds: bool, rule| holds.then_some(()).ok_or(PlanError::Invalid(rule));
        let are_legs = |legs: &[f64]| legs.iter().all(|&leg| leg >= 0.0);
        require(
            query.first_legs.len() == size,
            "there must be one first leg for each point",
        )?;
        require(
            are_legs(&query.first_legs),
            "a first leg is negative or not a number",
        )?;
        if let Some(Finish { legs, direct }) = &query.finish {
            require(
                legs.len() == size && are_legs(legs) && *direct >= 0.0,
                "a finish needs a leg of 0 or more from each point and from the cab",
            )?;
            require(
                query.destination.is_none(),
                "a route cannot have both a destination and a finish",
            )?;
        }
        require(
            is_cost(query.limit),
            "the limit is negative, too large or not a number",
        )?;
        require(
            query
                .exclude
                .iter()
                .chain(&query.destination)
                .all(|point| point.get() < size),
            "a point is not in the network",
        )?;
        require(
            query.max_stops != Some(0),
            "a route needs at least one stop",
        )?;
        require(
            query.wait.is_none_or(is_cost),
            "the wait is negative, too large or not a number",
        )?;
        require(
            query.wait.is_none() || chances.waiting.is_some(),
            "the network has no wait probabilities",
        )?;
        let wait = query.wait.zip(chances.waiting.as_deref());
        Ok(Self {
            chances: &chances.passing,
            destination: query.destination.map(PointIndex::get),
            finish: query.finish.as_ref(),
            max_stops: query.max_stops.map_or(size, |stops| stops.min(size)),
            exclude: &query.exclude,
            wait: wait.map(|(time, chances)| Wait { time, chances }),
            ..Self::plain(network, &query.first_legs, query.limit)
        })
    }

    pub fn tolerance(&self) -> f64 {
        TOLERANCE * self.limit
    }

    /// Whether a lower bound on all routes shows that none is cheaper than `cost`.
    pub fn proves(&self, lower_bound: f64, cost: f64) -> bool {
        lower_bound >= cost - self.tolerance()
    }

    pub fn wait_time(&self) -> f64 {
        self.wait.map_or(0.0, |wait| wait.time)
    }

    /// The most driving that fits.
    pub fn reach(&self) -> f64 {
        self.limit * (1.0 + ROUNDING) - self.wait_time()
    }

    /// Whether cutting an overlong route short always gives a legal route that costs no more,
    /// as in Formula (10).
    pub fn may_cut_short(&self) -> bool {
        !self.has_end() && self.wait.is_none()
    }

    pub fn has_unlimited_stops(&self) -> bool {
        self.max_stops == self.network.size()
    }

    /// Whether the route must end at a destination or a finish.
    pub fn has_end(&self) -> bool {
        self.destination.is_some() || self.finish.is_some()
    }

    /// Whether `last` can be the last stop of a route that has driven `length` to it.
    #[inline]
    pub fn may_end_at(&self, last: usize, length: f64) -> bool {
        let fits = |finish: &Finish| length + finish.legs[last] <= self.reach();
        self.destination.is_none_or(|end| end == last) && self.finish.is_none_or(fits)
    }

    pub fn usable_points(&self) -> Vec<bool> {
        let mut usable = vec![true; self.network.size()];
        for point in self.exclude {
            usable[point.get()] = false;
        }
        usable
    }

    /// The usable point with the shortest leg from the cab.
    pub fn nearest_point(&self) -> Option<usize> {
        let usable = self.usable_points();
        let points = (0..usable.len()).filter(|&point| usable[point]);
        points.min_by(|&a, &b| self.first_legs[a].total_cmp(&self.first_legs[b]))
    }

    /// The leg from a point, or from the cab.
    pub fn leg(&self, from: Option<usize>, to: usize) -> f64 {
        from.map_or_else(|| self.first_legs[to], |from| self.network.leg(from, to))
    }

    pub fn stop(&self, point: usize) -> Segment {
        Segment::stop(self.chances[point])
    }

    /// The cost of a route that drives `segment` and ends at `last`.
    pub fn cost(&self, segment: Segment, last: usize) -> f64 {
        let slack = self.limit - segment.length;
        segment.spent + segment.miss * self.wait.map_or(slack, |wait| wait.cost(last, slack))
    }

    /// Yields the segment from the cab to each stop in turn.
    pub fn prefixes(&self, stops: &[usize]) -> impl Iterator<Item = Segment> {
        let mut prefix = Segment::EMPTY;
        let mut last = None;
        stops.iter().map(move |&point| {
            prefix = prefix.then(self.leg(last.replace(point), point), self.stop(point));
            prefix
        })
    }

    /// The cheapest legal route that `stops` begins with. Of equals it is the shortest, so it
    /// does not end in stops that change nothing.
    pub fn best_prefix(&self, stops: &[usize]) -> Option<Candidate> {
        let reach = self.reach();
        let mut best = None;
        let mut best_gain = f64::NEG_INFINITY;
        let mut gain = 0.0;
        let mut miss = 1.0;
        for (place, segment) in self.prefixes(stops).take(self.max_stops).enumerate() {
            let point = stops[place];
            if segment.length > reach || self.exclude.contains(&PointIndex::new(point)) {
                break;
            }
            // Prefixes are compared by gain, to which a useless stop adds exactly zero.
            let slack = self.limit - segment.length;
            gain += miss * self.chances[point] * slack;
            miss = segment.miss;
            let wait_gain = |wait: Wait| miss * (slack - wait.cost(point, slack));
            let waited = self.wait.map_or(0.0, wait_gain);
            if self.may_end_at(point, segment.length) && gain + waited > best_gain {
                best_gain = gain + waited;
                best = Some((self.cost(segment, point), place));
            }
        }
        best.map(|(cost, last)| Candidate {
            stops: stops[..=last].to_vec(),
            cost,
        })
    }

    /// Builds the answer for a route through `points`, given a lower bound on all routes.
    pub fn route(&self, points: &[usize], cost: f64, lower_bound: f64) -> Route {
        let mut stops = Vec::with_capacity(points.len());
        let mut last = None;
        let mut whole = Segment::EMPTY;
        for &point in points {
            let leg = self.leg(last.replace(point), point);
            whole = whole.then(leg, self.stop(point));
            stops.push(Stop {
                point: PointIndex::new(point),
                probability: self.chances[point],
                leg,
                cumulative: whole.length,
            });
        }
        if let Some((wait, last)) = self.wait.zip(last) {
            whole.miss *= 1.0 - wait.chances[last];
        }
        let optimal = self.proves(lower_bound, cost);
        let last_leg = |finish: &Finish| last.map_or(finish.direct, |last| finish.legs[last]);
        Route {
            stops,
            last_leg: self.finish.map(last_leg),
            cost,
            length: whole.length,
            pickup_probability: 1.0 - whole.miss,
            optimal,
            lower_bound: if optimal { cost } else { lower_bound },
        }
    }

    /// Whether a route is worth offering as a runner-up: it gains something or gets somewhere.
    pub fn is_useful(&self, candidate: &Candidate) -> bool {
        self.destination.is_some() || candidate.cost < self.limit - self.tolerance()
    }
}

/// A legal route and its cost.
#[derive(Debug, Clone)]
pub struct Candidate {
    pub stops: Vec<usize>,
    pub cost: f64,
}
