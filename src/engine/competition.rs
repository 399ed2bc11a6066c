//! How the cabs that were sent out earlier lower a point's chance for the next one.
//!
//! Where a point has a turnover, what counts is who passes shortly before whom. A rival that passes
//! at the same moment takes whoever waits, and one that passes `t` seconds apart still meets
//! `exp(-t / turnover)` of the same people. That holds for a rival that comes later too: a fare
//! taken from it is no gain to the fleet.
//!
//! Other points have only a capacity, which each cab uses up whenever it comes.

use super::model::network::Chances;
use super::model::query::{Route, Stop};

/// A capacity is the passengers of one cruise, and grows back in this time.
pub const CRUISE_S: f64 = 900.0;
/// A route reaches a point later than the direct leg would, by about `DELAY_S` plus `DELAY_SHARE`
/// of that leg. The delay is unknown until the route is chosen, so it also blurs the timing.
const DELAY_S: f64 = 60.0;
const DELAY_SHARE: f64 = 0.3;
/// Rivals are counted in bins of time, the first of which lies at `EARLIEST_S` from now.
const BIN_S: f64 = 20.0;
const EARLIEST_S: f64 = -CRUISE_S;
const BINS: usize = 225;

/// How a point's passengers come back once they are taken.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Supply {
    /// The mean seconds for which those who are waiting have waited.
    Turnover(f64),
    /// The passengers of one cruise.
    Capacity(f64),
}

/// What one cab is expected to do at one stop.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pass {
    /// The seconds from now until it arrives.
    pub time_s: f64,
    /// The chance that it arrives empty.
    pub empty: f64,
    /// The chance that it finds its fare here.
    pub taken: f64,
}

/// The cabs that have been sent out, summed for each point.
#[derive(Debug, Clone, PartialEq)]
pub struct Competition {
    supplies: Vec<Supply>,
    /// How long one unit of the network's costs takes to drive.
    seconds_per_unit: f64,
    /// For each point with a capacity, the passengers gone.
    taken: Vec<f64>,
    /// For each point with a turnover, the empty cabs in each bin. Empty until one comes.
    rivals: Vec<Vec<f32>>,
}

impl Competition {
    /// Starts with no rivals.
    pub fn new(supplies: Vec<Supply>, seconds_per_unit: f64) -> Self {
        Self {
            taken: vec![0.0; supplies.len()],
            rivals: vec![Vec::new(); supplies.len()],
            supplies,
            seconds_per_unit,
        }
    }

    pub fn add(&mut self, point: usize, pass: Pass) {
        if let Supply::Capacity(_) = self.supplies[point] {
            self.taken[point] += pass.taken * (1.0 + pass.time_s / CRUISE_S).clamp(0.0, 1.0);
            return;
        }
        let bin = ((pass.time_s - EARLIEST_S) / BIN_S).round();
        if (0.0..BINS as f64).contains(&bin) {
            self.rivals[point].resize(BINS, 0.0);
            self.rivals[point][bin as usize] += pass.empty as f32;
        }
    }

    /// The passes of a route that starts now, with their points. `wait` is that of its query.
    pub fn passes(&self, route: &Route, wait: Option<f64>) -> Vec<(usize, Pass)> {
        self.passes_at(stops_with_wait(route, wait))
    }

    /// Adds a cab that starts on a route now.
    pub fn add_route(&mut self, route: &Route, wait: Option<f64>) {
        self.add_stops(stops_with_wait(route, wait));
    }

    pub(super) fn add_stops(&mut self, stops: impl Iterator<Item = Stop>) {
        for (point, pass) in self.passes_at(stops) {
            self.add(point, pass);
        }
    }

    fn passes_at(&self, stops: impl Iterator<Item = Stop>) -> Vec<(usize, Pass)> {
        let mut empty = 1.0;
        let pass = |stop: Stop| {
            let pass = Pass {
                time_s: stop.cumulative * self.seconds_per_unit,
                empty,
                taken: empty * stop.probability,
            };
            empty *= 1.0 - stop.probability;
            (stop.point.get(), pass)
        };
        stops.map(pass).collect()
    }

    pub(super) fn has_used_capacity(&self) -> bool {
        self.taken.iter().any(|&taken| taken > 0.0)
    }

    pub fn is_empty(&self) -> bool {
        !self.has_used_capacity() && self.rivals.iter().all(Vec::is_empty)
    }

    /// The search steps that one call of [`Self::lower`] is charged.
    pub(super) fn steps(&self) -> u64 {
        self.rivals.iter().map(|bins| bins.len() as u64 / 16).sum()
    }

    /// The share of a point's chance that is left for a cab with that direct leg to it. With no
    /// leg, it is the most that is left for any cab.
    pub(super) fn share(&self, point: usize, first_leg: Option<f64>) -> f64 {
        let first_leg = first_leg.filter(|leg| leg.is_finite());
        match (self.supplies[point], first_leg) {
            (Supply::Capacity(capacity), _) if self.taken[point] > 0.0 => {
                (1.0 - self.taken[point] / capacity.abs()).max(0.0)
            }
            (Supply::Turnover(turnover_s), Some(leg)) => {
                let delay_s = DELAY_S + DELAY_SHARE * leg * self.seconds_per_unit;
                let arrival_s = leg * self.seconds_per_unit + delay_s;
                let blurred_s = turnover_s + delay_s;
                let weighted = weighted_rivals(&self.rivals[point], arrival_s, blurred_s);
                let rivals = weighted * turnover_s / blurred_s;
                // This is the marginal gain in fares from one more cab in a steady stream of them.
                (1.0 + rivals).powi(-2)
            }
            _ => 1.0,
        }
    }

    /// Returns the chances that are left for a cab with these first legs.
    pub(super) fn lower(&self, own: &Chances, first_legs: Option<&[f64]>) -> Chances {
        let leg = |point: usize| first_legs?.get(point).copied();
        let shares = (0..self.supplies.len()).map(|point| self.share(point, leg(point)));
        let shares: Vec<_> = shares.collect();
        let lower = |own: &Vec<f64>| own.iter().zip(&shares).map(|(a, b)| a * b).collect();
        Chances {
            passing: lower(&own.passing),
            waiting: own.waiting.as_ref().map(lower),
        }
    }
}

/// The stops of a route, with its wait as one more stop at the last point.
fn stops_with_wait(route: &Route, wait: Option<f64>) -> impl Iterator<Item = Stop> {
    let miss: f64 = route
        .stops
        .iter()
        .map(|stop| 1.0 - stop.probability)
        .product();
    let waiting = route.stops.last().zip(wait).map(|(&last, wait)| Stop {
        probability: (1.0 - (1.0 - route.pickup_probability) / miss).max(0.0),
        cumulative: last.cumulative + wait,
        ..last
    });
    route.stops.iter().copied().chain(waiting)
}

/// The cabs in all bins, each weighed by `exp(-time apart / scale_s)`.
fn weighted_rivals(bins: &[f32], time_s: f64, scale_s: f64) -> f64 {
    let place = (time_s - EARLIEST_S) / BIN_S;
    let (before, after) = bins.split_at((place.ceil() as usize).min(bins.len()));
    let weight = |bins_apart: f64| (-bins_apart.abs() * BIN_S / scale_s).exp();
    let ratio = weight(1.0);
    // Horner's rule sums each side from its furthest bin inward.
    let add = |sum: f64, &cabs: &f32| sum * ratio + f64::from(cabs);
    let first_after = before.len() as f64 - place;
    before.iter().fold(0.0, add) * weight(first_after - 1.0)
        + after.iter().rfold(0.0, add) * weight(first_after)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn share(supply: Supply, rivals: &[(f64, f64)]) -> f64 {
        let mut competition = Competition::new(vec![supply], 1.0);
        for &(time_s, empty) in rivals {
            let pass = Pass {
                time_s,
                empty,
                taken: empty / 2.0,
            };
            competition.add(0, pass);
        }
        competition.share(0, Some(100.0))
    }

    #[test]
    fn a_rival_counts_for_less_the_further_apart_in_time_and_the_likelier_it_has_a_fare() {
        let after = |rivals| share(Supply::Turnover(200.0), rivals);
        let close = after(&[(150.0, 1.0)]);
        assert!(close < 0.7 && close < after(&[(150.0, 0.3)]));
        assert!(close < after(&[(-200.0, 1.0)]) && close < after(&[(600.0, 1.0)]));
        assert!(close < share(Supply::Turnover(30.0), &[(150.0, 1.0)]));
        assert_eq!(after(&[(-2_000.0, 1.0), (9_000.0, 1.0)]), 1.0);
        assert!(after(&[(150.0, 1.0); 500]) > 0.0);
    }

    #[test]
    fn rivals_are_weighed_as_by_the_plain_sum() {
        let bins: Vec<_> = (0..BINS).map(|bin| (bin % 7) as f32).collect();
        for time_s in [EARLIEST_S, 0.0, 73.0, 3_580.0, 9_000.0] {
            let weigh = |(&cabs, bin): (&f32, u32)| {
                let apart_s = (EARLIEST_S + f64::from(bin) * BIN_S - time_s).abs();
                f64::from(cabs) * (-apart_s / 300.0).exp()
            };
            let plain: f64 = bins.iter().zip(0..).map(weigh).sum();
            assert!((weighted_rivals(&bins, time_s, 300.0) / plain - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn capacity_is_used_up_by_cabs_to_come_and_grows_back_after_them() {
        let after = |time_s| share(Supply::Capacity(2.0), &[(time_s, 1.0)]);
        let shares = [1e4, 0.0, -450.0, -900.0].map(after);
        assert_eq!(shares, [0.75, 0.75, 0.875, 1.0]);
    }
}
