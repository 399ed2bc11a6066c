//! Turns the tallies of each hour of the week into the figures of a period.

use std::collections::BTreeMap;

use crate::formats::ranks::Queue;
use crate::mine::typical::smoothed;
use crate::records::ranks::{Area, Mean, QueueTally, Rides};
use crate::records::track::clock::HOURS_A_WEEK;

/// The waits that it takes to measure a rank that was found, and one that was given.
const MIN_FOUND_WAITS: u64 = 20;
const MIN_GIVEN_WAITS: u64 = 3;
/// The neighbouring hours together count for at most this many waits of a period's own.
const NEIGHBOUR_WAITS: f64 = 6.0;
/// A rank is not in use while it serves fewer cabs than this share of its mean.
const MIN_RATE_SHARE: f64 = 0.05;
/// Nor is it while more cabs than this give up for each that is served.
const MAX_GIVE_UPS: u64 = 2;
/// The range holds eight waits in ten.
const LOW_SHARE: f64 = 0.1;
const HIGH_SHARE: f64 = 0.9;

/// One rank's tallies, by the hour of the week in which the cabs joined the queue.
pub struct Hours<'a> {
    area: Area,
    tallies: BTreeMap<usize, QueueTally>,
    observed_s: &'a [f64; HOURS_A_WEEK],
}

impl<'a> Hours<'a> {
    pub fn new(
        area: Area,
        tallies: BTreeMap<usize, QueueTally>,
        observed_s: &'a [f64; HOURS_A_WEEK],
    ) -> Self {
        Self {
            area,
            tallies,
            observed_s,
        }
    }

    /// Tells a rank from a depot, a caller's door or a busy corner. The operator vouches for a
    /// place that was given.
    pub fn show_rank(&self, is_given: bool) -> bool {
        let all = |count: fn(&QueueTally) -> u64| self.sum(|_| true, count);
        let waits = all(wait_count);
        let served = all(|tally| tally.served);
        let is_plain = waits >= MIN_FOUND_WAITS
            && all(|tally| tally.evident) > waits / 2 + waits.isqrt() / 2
            && all(|tally| tally.gave_up) <= served
            && all(|tally| tally.other_fares) <= 2 * served;
        (is_plain || (is_given && waits >= MIN_GIVEN_WAITS)) && self.queue(|_| true).is_some()
    }

    /// Returns `None` if the rank is not in use in the hours that `covers` accepts.
    pub fn queue(&self, covers: impl Fn(usize) -> bool) -> Option<Queue> {
        let covered: [bool; HOURS_A_WEEK] = std::array::from_fn(covers);
        let is_own = |hour: usize| covered[hour];
        let served = self.sum(is_own, |tally| tally.served);
        let fares_per_hour = self.fares_per_hour(is_own);
        if self.sum(is_own, wait_count) == 0
            || fares_per_hour < MIN_RATE_SHARE * self.fares_per_hour(|_| true)
            || self.sum(is_own, |tally| tally.gave_up) > MAX_GIVE_UPS * served
        {
            return None;
        }
        // The neighbours are the hours before and after, and the same hours of the other days.
        let is_neighbour = |hour: usize| {
            let offsets = (0..HOURS_A_WEEK).step_by(24).chain([1, HOURS_A_WEEK - 1]);
            (offsets.map(|offset| (hour + offset) % HOURS_A_WEEK)).any(is_own) && !is_own(hour)
        };
        let neighbour_waits = self.sum(is_neighbour, wait_count) as f64;
        let neighbour_weight = (NEIGHBOUR_WAITS / neighbour_waits).min(0.5);
        let mut weights = BTreeMap::<u32, f64>::new();
        for (&hour, tally) in &self.tallies {
            let weight = match (is_own(hour), is_neighbour(hour)) {
                (true, _) => 1.0,
                (_, true) => neighbour_weight,
                _ => continue,
            };
            for (&wait_s, &count) in &tally.waits {
                *weights.entry(wait_s).or_default() += weight * count as f64;
            }
        }
        let fare = |of: fn(Rides) -> Mean| smoothed(&self.tallies, is_own, |tally| of(tally.rides));
        let wait_low_s = quantile(&weights, LOW_SHARE)?;
        let wait_high_s = quantile(&weights, HIGH_SHARE)?;
        let mut wait_s = quantile(&weights, 0.5)?;
        // An airport's waits have a long tail of slow days, which pulls even their median up.
        if self.area.is_wide() {
            wait_s = wait_s.midpoint(middle_of_shortest_half(&weights)?);
        }
        Some(Queue {
            wait_s: wait_s.max(wait_low_s).min(wait_high_s),
            wait_low_s,
            wait_high_s,
            fare_m: fare(|rides| rides.metres)?,
            fare_s: fare(|rides| rides.seconds)?,
            fares_per_hour,
        })
    }

    fn fares_per_hour(&self, covers: impl Fn(usize) -> bool + Copy) -> f64 {
        let hours = (0..HOURS_A_WEEK).filter(|&hour| covers(hour));
        let observed_s: f64 = hours.map(|hour| self.observed_s[hour]).sum();
        self.sum(covers, |tally| tally.served) as f64 / (observed_s / 3_600.0).max(0.25)
    }

    fn sum(&self, covers: impl Fn(usize) -> bool, count: fn(&QueueTally) -> u64) -> u64 {
        let tallies = self.tallies.iter().filter(|&(&hour, _)| covers(hour));
        tallies.map(|(_, tally)| count(tally)).sum()
    }
}

fn wait_count(tally: &QueueTally) -> u64 {
    tally.waits.values().sum()
}

fn quantile(weights: &BTreeMap<u32, f64>, share: f64) -> Option<f64> {
    let mut left = share * weights.values().sum::<f64>();
    weights.iter().find_map(|(&value, weight)| {
        left -= weight;
        (left <= 0.0).then_some(value.into())
    })
}

/// Returns the middle of the shortest range that holds half of the weight.
fn middle_of_shortest_half(weights: &BTreeMap<u32, f64>) -> Option<f64> {
    let half = weights.values().sum::<f64>() / 2.0;
    let range_from = |&start: &u32| {
        let mut left = half;
        weights.range(start..).find_map(|(&end, weight)| {
            left -= weight;
            (left <= 0.0).then_some(start..end)
        })
    };
    let ranges = weights.keys().filter_map(range_from);
    let shortest = ranges.min_by_key(|range| range.end - range.start)?;
    Some(f64::from(shortest.start + shortest.end) / 2.0)
}
