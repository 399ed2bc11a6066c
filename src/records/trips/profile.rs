//! The first look at the trips: their days, their city, and how exact their places and times are.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;

use super::copies::{Comparison, Copies};
use super::time_step::TimeStep;
use crate::engine::MAX_POINTS;
use crate::geo::plane::{Coordinate, Metres, Plane, quantile};
use crate::records::read::trips::Trip;
use crate::records::track::clock::{Clock, QUARTER_S};

const SAMPLED_TRIPS: u64 = 50_000;
/// A day is stray with under this share of the usual day's trips.
const STRAY_SHARE: f64 = 0.02;
/// So is a day with under this share, if no fuller one lies within so many days.
const THIN_SHARE: f64 = 0.25;
const REMOTE_DAYS: i32 = 30;
/// Places are zones where hardly any occurs only once, and they lie further apart than blocks do.
const MIN_TRIPS_TO_TELL_ZONES: u64 = 100;
const MAX_LONE_SHARE: f64 = 0.02;
const MIN_ZONE_SPACING_M: u32 = 400;
/// Times that nearly all fall on a multiple of this were rounded.
const ROUNDED_S: u32 = 300;
const ZONE_NEIGHBOURS: usize = 3;

#[derive(Default)]
pub struct Tallies {
    /// The trips that begin in each quarter of an hour.
    quarters: BTreeMap<u32, u64>,
    /// The pick-ups at each place. Counting stops past [`MAX_POINTS`] places.
    places: BTreeMap<Coordinate, u64>,
    sample: Vec<Trip>,
    /// The sample takes one trip in this many.
    one_in: u64,
    files: Comparison,
}

impl Tallies {
    pub fn new(all_trips: u64) -> Self {
        Self {
            one_in: all_trips / SAMPLED_TRIPS + 1,
            ..Self::default()
        }
    }

    pub fn add(&mut self, mut trips: Vec<Trip>) {
        trips.retain(|trip| !trip.is_reversal());
        self.files.add(&trips);
        for trip in trips {
            *self.quarters.entry(trip.time / QUARTER_S).or_default() += 1;
            if self.places.len() <= MAX_POINTS {
                *self.places.entry(trip.place).or_default() += 1;
            }
            if trip.hash().is_multiple_of(self.one_in) {
                self.sample.push(trip);
            }
        }
    }
}

pub struct Profile {
    /// The plane is centred on the pick-ups.
    pub plane: Plane,
    pub sample: Vec<Trip>,
    /// The quarters of an hour, counted from 1970, that lie on stray days.
    pub stray_quarters: BTreeSet<u32>,
    /// The centre of each zone that has a pick-up, where places are only zones.
    pub zones: Option<Vec<Coordinate>>,
    pub times_are_rounded: bool,
    /// This is set if the times are coarser than a quarter of an hour.
    pub time_step: Option<TimeStep>,
    pub copies: Copies,
}

impl Profile {
    pub fn new(tallies: Tallies, names_zones: bool, clock: &Clock) -> Self {
        let plane = Plane::around(tallies.sample.iter().map(|trip| trip.place));
        let date = |quarter: u32| clock.local(quarter * QUARTER_S).date();
        let mut days = BTreeMap::new();
        for (&quarter, trips) in &tallies.quarters {
            *days.entry(date(quarter)).or_default() += trips;
        }
        let stray = stray_days(&days);
        let Tallies { places, sample, .. } = tallies;
        let is_zonal = places.len() <= MAX_POINTS && (names_zones || are_zones(&places, &plane));
        let rounded = sample
            .iter()
            .filter(|trip| trip.time.is_multiple_of(ROUNDED_S));
        Self {
            time_step: TimeStep::detect(&sample, clock),
            copies: tallies.files.copies(),
            plane,
            stray_quarters: tallies
                .quarters
                .into_keys()
                .filter(|&quarter| stray.contains(&date(quarter)))
                .collect(),
            zones: is_zonal.then(|| places.into_keys().collect()),
            times_are_rounded: rounded.count() * 10 > sample.len() * 9,
            sample,
        }
    }
}

/// A meter with a wrong clock puts its trips on days that the file does not cover. Counted as time
/// observed, those days would thin every chance.
fn stray_days(days: &BTreeMap<Date, u64>) -> BTreeSet<Date> {
    let mut counts: Vec<u64> = days.values().copied().collect();
    counts.sort_unstable();
    // The usual day is that of the median trip, so that many stray days do not become the usual ones.
    let all: u64 = counts.iter().sum();
    let mut below = 0;
    let usual = counts.into_iter().find(|count| {
        below += count;
        below * 2 >= all
    });
    let share = |trips: u64| trips as f64 / usual.unwrap_or(1) as f64;
    let reach = jiff::Span::new().days(REMOTE_DAYS);
    let is_stray = |(day, trips): &(&Date, &u64)| {
        let mut near = days.range(day.saturating_sub(reach)..=day.saturating_add(reach));
        share(**trips) < STRAY_SHARE || near.all(|(_, &trips)| share(trips) < THIN_SHARE)
    };
    days.iter().filter(is_stray).map(|(day, _)| *day).collect()
}

fn are_zones(places: &BTreeMap<Coordinate, u64>, plane: &Plane) -> bool {
    let all: u64 = places.values().sum();
    let lone = places.values().filter(|&&pickups| pickups == 1).count();
    let median_spacing_m = || {
        let centres: Vec<_> = places.keys().map(|&place| plane.project(place)).collect();
        let spacings_m = zone_spacings_m(&centres).into_iter();
        quantile(
            &mut Vec::from_iter(spacings_m.map(|metres| metres as u32)),
            0.5,
        )
    };
    all >= MIN_TRIPS_TO_TELL_ZONES
        && lone as f64 <= all as f64 * MAX_LONE_SHARE
        && median_spacing_m() >= MIN_ZONE_SPACING_M
}

/// Returns each centre's mean distance to its nearest neighbours, which is infinite for a lone one.
pub fn zone_spacings_m(centres: &[Metres]) -> Vec<f64> {
    let neighbours = ZONE_NEIGHBOURS.min(centres.len().saturating_sub(1));
    let spacing_m = |centre: &Metres| {
        if neighbours == 0 {
            return f64::INFINITY;
        }
        let mut apart_m: Vec<_> = centres
            .iter()
            .map(|other| other.distance(*centre))
            .collect();
        // The nearest of all is the centre itself, which adds nothing to the sum.
        apart_m.select_nth_unstable_by(neighbours, f64::total_cmp);
        apart_m[..=neighbours].iter().sum::<f64>() / neighbours as f64
    };
    centres.iter().map(spacing_m).collect()
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn a_quiet_day_is_stray_only_far_from_the_others() {
        let days = [
            (date(2009, 1, 1), 5),
            (date(2022, 12, 31), 1),
            (date(2023, 1, 1), 5),
            (date(2023, 1, 2), 100),
            (date(2023, 7, 2), 80),
        ];
        let expected = [date(2009, 1, 1), date(2022, 12, 31)];
        assert_eq!(stray_days(&days.into()), expected.into());
    }
}
