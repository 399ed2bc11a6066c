//! Finds the sites, counts the visits to them, and picks the busiest as points.
//!
//! All periods choose from one list of sites, so an id means the same corner at every hour.

use std::cmp::Reverse;

use super::backdrop::Backdrop;
use super::cluster::{self, Peaks};
use super::options::MineOptions;
use super::output::MinedPoint;
use super::periods::Week;
use super::tally::{Tally, WaitRule};
use crate::geo::plane::Coordinate;
use crate::traces::stats::estimate::{self, Counts};
use crate::traces::stats::trip_stats::PickupPlace;
use crate::traces::stats::visits::Sites;
use crate::traces::trace_set::{TraceSet, TraceSetError};
use crate::traces::track::clean::Track;
use crate::traces::track::clock::HOURS_A_WEEK;

/// Sites counted beyond the points asked for: the busiest at night may be quiet over the day.
const SPARE_SITES: usize = 400;

pub struct CountedSites {
    pub radius_m: f64,
    /// In the hours mined, at a site or not.
    pub all_pickups: usize,
    wait: WaitRule,
    /// The busiest first, as in the lists below.
    places: Vec<Coordinate>,
    overall: Vec<Tally>,
    probabilities: Vec<f64>,
    periods: Vec<Vec<Tally>>,
}

impl CountedSites {
    /// Draws the backdrop on the same walk.
    pub fn find(
        trace_set: &TraceSet,
        week: &Week,
        options: &MineOptions,
        pickup_place: PickupPlace,
        backdrop: Option<&Backdrop>,
    ) -> Result<Self, TraceSetError> {
        let pickups = || {
            (0..HOURS_A_WEEK)
                .filter(|&hour| week.is_mined[hour])
                .flat_map(|hour| &trace_set.trip_stats.pickups[hour])
        };
        let peaks = |radius_m| {
            let spots = pickups().map(|pickup| pickup_place.of(pickup, &trace_set.plane));
            cluster::peaks(spots, radius_m, 2 * options.count + SPARE_SITES)
        };
        let Peaks {
            centres, radius_m, ..
        } = options
            .radius_m
            .map_or_else(|| Peaks::of_fitting_radius(peaks, options.count), peaks);
        let sites = Sites::new(trace_set.plane, centres, radius_m, pickup_place);

        let wait = WaitRule::new(radius_m, options.wait_s);
        let slot_of = |hour| {
            week.periods
                .iter()
                .position(|period| period.covers(hour))
                .unwrap_or(0)
        };
        let slots: Vec<_> = (0..HOURS_A_WEEK)
            .map(|hour| week.is_mined[hour].then(|| slot_of(hour)))
            .collect();
        let blank = || vec![vec![Tally::default(); sites.centres.len()]; week.periods.len().max(1)];
        let add_track = |tallies: &mut Vec<Vec<Tally>>, track: &Track| {
            backdrop.inspect(|backdrop| backdrop.draw(track));
            sites.visits(track, |visit| {
                if let Some(slot) = slots[trace_set.clock.hour_of_week(visit.end)] {
                    tallies[slot][visit.site].record(&visit, track, wait);
                }
            });
        };
        let periods = trace_set.walk("counting", blank, add_track, |ours, theirs| {
            ours.iter_mut()
                .zip(&theirs)
                .for_each(|(ours, theirs)| add_all(ours, theirs));
        })?;

        let mut overall = vec![Tally::default(); sites.centres.len()];
        periods
            .iter()
            .for_each(|period| add_all(&mut overall, period));
        let order = busiest_first(&overall);
        let reordered =
            |tallies: &Vec<Tally>| order.iter().map(|&site| tallies[site]).collect::<Vec<_>>();
        let overall = reordered(&overall);
        Ok(Self {
            radius_m,
            all_pickups: pickups().count(),
            wait,
            places: order
                .iter()
                .map(|&site| trace_set.plane.place(sites.centres[site]))
                .collect(),
            probabilities: estimate::probabilities(&counts(&overall)),
            periods: periods.iter().map(reordered).collect(),
            overall,
        })
    }

    pub fn overall(&self, count: usize) -> Vec<MinedPoint> {
        self.points(&self.overall, &self.probabilities, count)
    }

    pub fn in_period(&self, period: usize, count: usize) -> Vec<MinedPoint> {
        let tallies = &self.periods[period];
        self.points(
            tallies,
            &estimate::period_probabilities(&counts(tallies), &self.probabilities),
            count,
        )
    }

    fn points(&self, tallies: &[Tally], probabilities: &[f64], count: usize) -> Vec<MinedPoint> {
        // Where a period saw too few waits, fares come as much faster as they do to passing cabs.
        let usual_wait = |site: usize| {
            let no_fare = 1.0 - self.overall[site].wait_probability(self.wait)?;
            Some(1.0 - no_fare.powf(probabilities[site] / self.probabilities[site]))
        };
        let point = |site: usize| MinedPoint {
            number: site + 1,
            place: self.places[site],
            probability: probabilities[site],
            wait_probability: tallies[site]
                .wait_probability(self.wait)
                .or_else(|| usual_wait(site)),
            tally: tallies[site],
        };
        busiest_first(tallies)
            .into_iter()
            .take(count)
            .map(point)
            .collect()
    }
}

fn add_all(ours: &mut [Tally], theirs: &[Tally]) {
    ours.iter_mut()
        .zip(theirs)
        .for_each(|(ours, theirs)| ours.add(theirs));
}

fn counts(tallies: &[Tally]) -> Vec<Counts> {
    tallies.iter().map(|tally| tally.counts).collect()
}

/// Leaves out the sites with no pick-up.
fn busiest_first(tallies: &[Tally]) -> Vec<usize> {
    let mut order: Vec<_> = (0..tallies.len())
        .filter(|&site| tallies[site].counts.pickups > 0)
        .collect();
    order.sort_by_key(|&site| Reverse(tallies[site].counts.pickups));
    order
}
