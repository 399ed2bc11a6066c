//! Finds the sites, counts the visits to them, and picks the busiest as points.
//!
//! All periods choose from one list of sites, so an id means the same corner at every hour.

use std::cmp::Reverse;

use super::backdrop::Backdrop;
use super::cluster::Peaks;
use super::options::MineOptions;
use super::output::MinedPoint;
use super::periods::Week;
use super::source::{PointSource, shortfall_in_circles};
use super::tally::{Tally, WaitRule};
use crate::formats::points::Place;
use crate::geo::plane::Coordinate;
use crate::records::stats::estimate::{self, Counts};
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::{DEFAULT_RADIUS_M, Sites};
use crate::records::trace_set::{TraceSet, TraceSetError};
use crate::records::track::clean::Track;

/// A rank with no pick-up is known to be poor only after so many passes.
const FEWEST_PASSES: u64 = 20;

pub struct CountedSites {
    pub radius_m: f64,
    wait: WaitRule,
    are_ranks: bool,
    /// The busiest first, as in the lists below.
    places: Vec<Coordinate>,
    /// Empty unless the sites were given.
    pub ranks: Vec<Place>,
    overall: Vec<Tally>,
    probabilities: Vec<f64>,
    periods: Vec<Vec<Tally>>,
}

impl CountedSites {
    /// Counts at the `ranks`, if there are any. Draws the backdrop on the same walk.
    pub fn find(
        ranks: &[Place],
        trace_set: &TraceSet,
        week: &Week,
        options: &MineOptions,
        pickup_place: PickupPlace,
        backdrop: Option<&Backdrop>,
    ) -> Result<Self, TraceSetError> {
        let spots = || {
            trace_set
                .pickups_in(week.is_mined)
                .map(|it| pickup_place.of(it, &trace_set.plane))
        };
        let (centres, radius_m) = if ranks.is_empty() {
            let peaks = Peaks::for_options(spots, options);
            (peaks.centres, peaks.radius_m)
        } else {
            let centres = ranks
                .iter()
                .map(|it| trace_set.plane.project(it.position.into()));
            (
                centres.collect(),
                options.radius_m.unwrap_or(DEFAULT_RADIUS_M),
            )
        };
        let sites = Sites::new(trace_set.plane, centres, radius_m, pickup_place);

        let wait = WaitRule::new(radius_m, options.wait_s);
        let slots = week.slots();
        let blank = || vec![vec![Tally::default(); sites.centres.len()]; week.periods.len().max(1)];
        let add_track = |tallies: &mut Vec<Vec<Tally>>, track: &Track| {
            backdrop.inspect(|backdrop| backdrop.draw(track.fixes.iter().map(|fix| fix.place)));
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
        let are_ranks = !ranks.is_empty();
        let order = busiest_first(&overall, |it| {
            it.pickups > 0 || (are_ranks && it.passes >= FEWEST_PASSES)
        });
        let reordered =
            |tallies: &Vec<Tally>| order.iter().map(|&site| tallies[site]).collect::<Vec<_>>();
        let overall = reordered(&overall);
        Ok(Self {
            radius_m,
            wait,
            are_ranks,
            ranks: order
                .iter()
                .filter_map(|&site| ranks.get(site).cloned())
                .collect(),
            places: order
                .iter()
                .map(|&site| trace_set.plane.place(sites.centres[site]))
                .collect(),
            probabilities: estimate::probabilities(&counts(&overall)),
            periods: periods.iter().map(reordered).collect(),
            overall,
        })
    }
}

impl PointSource for CountedSites {
    fn points(&self, period: Option<usize>, count: usize) -> Vec<MinedPoint> {
        let tallies = period.map_or(&self.overall, |period| &self.periods[period]);
        let probabilities = match period {
            Some(_) => &estimate::period_probabilities(&counts(tallies), &self.probabilities),
            None => &self.probabilities,
        };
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
            known: self.ranks.get(site).cloned(),
            tally: tallies[site],
        };
        busiest_first(tallies, |it| it.pickups > 0 || self.are_ranks)
            .into_iter()
            .take(count)
            .map(point)
            .collect()
    }

    fn is_given(&self) -> bool {
        self.are_ranks
    }

    fn extent(&self) -> String {
        format!("Within {} m of them", self.radius_m)
    }

    fn shortfall(&self) -> String {
        shortfall_in_circles(self.radius_m, self.are_ranks)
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

/// Of the sites whose counts are `wanted`.
fn busiest_first(tallies: &[Tally], wanted: impl Fn(Counts) -> bool) -> Vec<usize> {
    let mut order: Vec<_> = (0..tallies.len())
        .filter(|&site| wanted(tallies[site].counts))
        .collect();
    order.sort_by_key(|&site| Reverse(tallies[site].counts.pickups));
    order
}
