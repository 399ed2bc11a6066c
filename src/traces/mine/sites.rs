//! Finds the sites, counts the visits to them, and picks the busiest as points.
//!
//! All periods choose from one list of sites, so an id means the same corner at every hour.

use std::cmp::Reverse;

use super::backdrop::Backdrop;
use super::cluster::{self, Peaks};
use super::options::MineOptions;
use super::output::MinedPoint;
use super::periods::Week;
use super::source::PointSource;
use super::tally::{Tally, WaitRule};
use crate::geo::plane::Coordinate;
use crate::traces::stats::estimate::{self, Counts};
use crate::traces::stats::trip_stats::PickupPlace;
use crate::traces::stats::visits::Sites;
use crate::traces::trace_set::{TraceSet, TraceSetError};
use crate::traces::track::clean::Track;

/// Sites counted beyond the points asked for: the busiest at night may be quiet over the day.
const SPARE_SITES: usize = 400;

pub struct CountedSites {
    pub radius_m: f64,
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
        let pickups = || trace_set.pickups_in(week.is_mined);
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
        let slots = week.slots();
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

    fn points(&self, tallies: &[Tally], probabilities: &[f64], count: usize) -> Vec<MinedPoint> {
        let point = |site: usize| MinedPoint {
            number: site + 1,
            place: self.places[site],
            probability: probabilities[site],
            wait_probability: tallies[site].wait_probability_or(
                &self.overall[site],
                probabilities[site] / self.probabilities[site],
                self.wait,
            ),
            street: None,
            tally: tallies[site],
        };
        busiest_first(tallies)
            .into_iter()
            .take(count)
            .map(point)
            .collect()
    }
}

impl PointSource for CountedSites {
    fn overall(&self, count: usize) -> Vec<MinedPoint> {
        self.points(&self.overall, &self.probabilities, count)
    }

    fn in_period(&self, period: usize, count: usize) -> Vec<MinedPoint> {
        let tallies = &self.periods[period];
        self.points(
            tallies,
            &estimate::period_probabilities(&counts(tallies), &self.probabilities),
            count,
        )
    }

    fn extent(&self) -> String {
        format!("Within {} m of them", self.radius_m)
    }

    fn shortfall(&self) -> String {
        format!(
            "no {} lie within {} m of one spot; mine more traces or hours, or give a larger --radius-m",
            cluster::FEWEST_PICKUPS,
            self.radius_m
        )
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
