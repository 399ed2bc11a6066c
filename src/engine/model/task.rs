//! A query checked against its network: the one definition of which routes are legal and what
//! they cost. Distance, time, waiting and a fleet's lowered chances differ only in here.

use super::cost::Run;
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

#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub network: &'a Network,
    pub chances: &'a [f64],
    pub first_legs: &'a [f64],
    pub limit: f64,
    pub destination: Option<usize>,
    pub finish: Option<&'a Finish>,
    /// With a finish, in a search: the shortest path from each point to it.
    pub to_finish: &'a [f64],
    pub max_stops: usize,
    pub exclude: &'a [PointIndex],
    pub wait: Option<Wait<'a>>,
    /// Stand in for the shortest paths to the end, where the budget cannot pay for those.
    pub floors_to_end: Option<&'a [f64]>,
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
            floors_to_end: None,
        }
    }

    pub fn new(
        network: &'a Network,
        chances: &'a Chances,
        query: &'a Query,
    ) -> Result<Self, PlanError> {
        let size = network.size();
        let require = |holds: bool, rule| holds.then_some(()).ok_or(PlanError::Invalid(rule));
        let mut named = query.exclude.iter().chain(&query.destination);
        require(
            query.first_legs.len() == size,
            "there must be one first leg for each point",
        )?;
        require(
            query.first_legs.iter().all(|&leg| leg >= 0.0),
            "a first leg is negative or not a number",
        )?;
        if let Some(Finish { legs, direct }) = &query.finish {
            require(
                legs.len() == size && legs.iter().chain([direct]).all(|&leg| leg >= 0.0),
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
            named.all(|point| point.get() < size),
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
        Ok(Self {
            chances: &chances.passing,
            destination: query.destination.map(PointIndex::get),
            finish: query.finish.as_ref(),
            max_stops: query.max_stops.map_or(size, |most| most.min(size)),
            exclude: &query.exclude,
            wait: query
                .wait
                .zip(chances.waiting.as_deref())
                .map(|(time, chances)| Wait { time, chances }),
            ..Self::plain(network, &query.first_legs, query.limit)
        })
    }

    pub fn tolerance(&self) -> f64 {
        TOLERANCE * self.limit
    }

    /// Whether a floor under all routes shows that none is cheaper than this one.
    pub fn proves(&self, floor: f64, candidate: &Candidate) -> bool {
        floor >= candidate.cost - self.tolerance()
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

    /// Whether there is no cap on stops.
    pub fn has_free_stops(&self) -> bool {
        self.max_stops == self.network.size()
    }

    /// Whether the route must get somewhere.
    pub fn has_end(&self) -> bool {
        self.destination.is_some() || self.finish.is_some()
    }

    /// Whether `last` can be the last stop of a route that has driven `length` to it.
    #[inline]
    pub fn may_end_at(&self, last: usize, length: f64) -> bool {
        self.destination.is_none_or(|end| end == last)
            && self
                .finish
                .is_none_or(|it| length + it.legs[last] <= self.reach())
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

    pub fn stop(&self, point: usize) -> Run {
        Run::stop(self.chances[point])
    }

    /// The cost of a route that drives `run` and ends at `last`.
    pub fn cost(&self, run: Run, last: usize) -> f64 {
        let slack = self.limit - run.length;
        run.spent + run.miss * self.wait.map_or(slack, |wait| wait.cost(last, slack))
    }

    /// The run from the cab to each stop in turn.
    pub fn runs(&self, stops: &[usize]) -> impl Iterator<Item = Run> {
        stops
            .iter()
            .scan((Run::EMPTY, None), |(run, last), &point| {
                *run = run.then(self.leg(last.replace(point), point), self.stop(point));
                Some(*run)
            })
    }

    /// The cheapest legal route that `stops` begins with. Of equals it is the shortest, so it
    /// does not end in stops that change nothing.
    pub fn best_prefix(&self, stops: &[usize]) -> Option<Candidate> {
        let (reach, mut best) = (self.reach(), None::<(f64, usize)>);
        let (mut gain, mut best_gain, mut miss) = (0.0, f64::NEG_INFINITY, 1.0);
        for (place, run) in self.runs(stops).take(self.max_stops).enumerate() {
            let point = stops[place];
            if run.length > reach || self.exclude.contains(&PointIndex::new(point)) {
                break;
            }
            // Compared by gain, to which a stop that changes nothing adds exactly zero.
            let slack = self.limit - run.length;
            gain += miss * self.chances[point] * slack;
            miss = run.miss;
            let waited = self
                .wait
                .map_or(0.0, |wait| miss * (slack - wait.cost(point, slack)));
            if self.may_end_at(point, run.length) && gain + waited > best_gain {
                best_gain = gain + waited;
                best = Some((self.cost(run, point), place));
            }
        }
        best.map(|(cost, last)| Candidate {
            stops: stops[..=last].to_vec(),
            cost,
        })
    }

    /// Spells a candidate out, given a floor under the cost of its rivals.
    pub fn route(&self, candidate: &Candidate, floor: f64) -> Route {
        let mut stops = Vec::with_capacity(candidate.stops.len());
        let (mut last, mut length, mut miss) = (None, 0.0, 1.0);
        for &point in &candidate.stops {
            let leg = self.leg(last.replace(point), point);
            let probability = self.chances[point];
            length += leg;
            miss *= 1.0 - probability;
            stops.push(Stop {
                point: PointIndex::new(point),
                probability,
                leg,
                cumulative: length,
            });
        }
        if let Some((wait, last)) = self.wait.zip(last) {
            miss *= 1.0 - wait.chances[last];
        }
        let optimal = self.proves(floor, candidate);
        Route {
            stops,
            last_leg: self
                .finish
                .map(|it| last.map_or(it.direct, |last| it.legs[last])),
            cost: candidate.cost,
            length,
            pickup_probability: 1.0 - miss,
            optimal,
            lower_bound: if optimal { candidate.cost } else { floor },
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
