//! Trip records once they are read and summed up, ready to be walked group by group.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;

use super::clean::{Group, Removed};
use super::pace::Odometer;
use super::profile::{Profile, Tallies};
use super::time_step::TimeStep;
use crate::formats::points::Place;
use crate::geo::plane::Coordinate;
use crate::records::error::RecordsError;
use crate::records::overview::{Overview, check_time_zone, count_of_files};
use crate::records::read::trips::{self, Trip, TripRecords};
use crate::records::read::{ReadOptions, RowCounts};
use crate::records::stats::track_stats::{Driving, Dropoff};
use crate::records::track::clock::{HOURS_A_WEEK, QUARTER_S};

/// A lull of up to this length counts as observed. A longer one is a gap in the records.
const MAX_LULL_QUARTERS: u32 = 8;
/// A cab has queued if it was idle for longer than this, and than 1.5 times the fleet's median.
const MIN_QUEUE_S: u32 = 600;
/// A sample of drop-offs is this many times the number needed, since some cannot be used.
const SPARE_DROPOFFS: usize = 8;

pub struct TripSet<'a> {
    records: TripRecords,
    progress: &'a ProgressBar,
    profile: Profile,
    pub overview: Overview,
    /// The idle time that counts as a queue. `None` if no idle time is known.
    pub queue_s: Option<u32>,
    /// Tells the operator if the detour factor had to be assumed.
    pub pace_note: Option<String>,
    pub odometer: Odometer,
}

/// What the cleaned trips add up to.
struct Sums {
    removed: Removed,
    /// The quarters of an hour, counted from 1970, that have a pick-up.
    quarters: BTreeSet<u32>,
    /// `pickups` and `trips` have an entry for each hour of the week.
    pickups: Vec<usize>,
    trips: Vec<Driving>,
    /// The number of fares after each whole number of idle minutes.
    idle_minutes: [u64; 256],
}

impl<'a> TripSet<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, RecordsError> {
        let records = trips::read(options, progress)?;
        let mut warnings = records.warnings.clone();
        warnings.extend(check_time_zone(&records.counts, options)?);
        let clock = &options.clock;
        let tallies = Tallies::new(records.store.count());
        let tallies = fold(
            &records,
            progress,
            "cleaning",
            tallies,
            |trips, _| trips,
            Tallies::add,
        )?;
        let profile = Profile::new(tallies, records.names_zones, clock);
        warnings.extend(profile.time_step.map(TimeStep::warning));

        let odometer = Odometer::new(&profile);
        let blank = Sums {
            removed: Removed::default(),
            quarters: BTreeSet::new(),
            pickups: vec![0; HOURS_A_WEEK],
            trips: vec![Driving::default(); HOURS_A_WEEK],
            idle_minutes: [0; _],
        };
        let clean = |trips, is_one_cab| Group::clean(trips, is_one_cab, &profile);
        let add = |sums: &mut Sums, group: Group| {
            sums.removed.add(group.removed);
            let mut hour_of_week = clock.hours_of_week();
            for trip in &group.trips {
                let hour = hour_of_week(trip.time);
                sums.quarters.insert(trip.time / QUARTER_S);
                sums.pickups[hour] += 1;
                sums.trips[hour].add(odometer.measure(trip).unwrap_or_default());
            }
            for &idle_s in group.idle_s.iter().flatten() {
                sums.idle_minutes[(idle_s as usize / 60).min(255)] += 1;
            }
        };
        let sums = fold(&records, progress, "cleaning", blank, clean, add)?;

        let mut places: Vec<_> = profile.sample.iter().map(|trip| trip.place).collect();
        places.sort_unstable();
        let counts = &records.counts;
        let kept: usize = sums.pickups.iter().sum();
        let shows_cabs = records.has_cabs() && profile.zones.is_none();
        let mut overview = Overview {
            reading: format!(
                "Read {} trip records from {} as {}.",
                counts.rows,
                count_of_files(records.files),
                records.columns()
            ),
            warnings,
            clock: clock.clone(),
            plane: profile.plane,
            has_dates: counts.has_dates(),
            quarters: with_lulls(&sums.quarters),
            places,
            pickups: sums.pickups,
            trips: sums.trips,
            cab_positions: shows_cabs.then_some(2 * kept as u64),
        };
        let removed = removed_by_rule(counts, sums.removed);
        overview.describe(&removed, &format!("{kept} trips"), options);
        if kept == 0 {
            let lines = [vec![overview.reading], overview.warnings].concat();
            return Err(RecordsError::NoTrips(lines.join("\nwarning: ")));
        }
        let median_idle_s = median(&sums.idle_minutes).map(|minutes| 60 * minutes);
        Ok(Self {
            queue_s: median_idle_s.map(|idle_s| MIN_QUEUE_S.max(idle_s * 3 / 2)),
            pace_note: odometer.note(),
            odometer,
            records,
            progress,
            profile,
            overview,
        })
    }

    pub fn times_are_rounded(&self) -> bool {
        self.profile.times_are_rounded
    }

    pub fn has_zones(&self) -> bool {
        self.profile.zones.is_some()
    }

    /// Returns each zone that has a pick-up, or `None` if places are exact. A zone that is not
    /// among the `given` is named by its centre if its id is missing, shared or has control characters.
    pub fn zones(&self, given: &[Place]) -> Option<Vec<Place>> {
        let mut taken = BTreeSet::new();
        let place = |&centre: &Coordinate| {
            let (lat, lon) = centre.degrees();
            let id = match self.records.zone_ids.get(&centre) {
                Some(id) if !id.contains(char::is_control) && taken.insert(id) => id.clone(),
                _ => format!("z{lat}_{lon}"),
            };
            let given = given.iter().find(|zone| centre == zone.position.into());
            given.cloned().unwrap_or(Place::at(&id, centre.position()))
        };
        Some(self.profile.zones.as_ref()?.iter().map(place).collect())
    }

    /// Runs `prepare` on the groups on all cores, and hands the results to `add` one at a time.
    /// The sum must not depend on their order.
    pub fn walk<T: Send, U>(
        &self,
        stage: &'static str,
        sum: T,
        prepare: impl Fn(Group) -> U + Sync,
        add: impl Fn(&mut T, U) + Sync,
    ) -> Result<T, RecordsError> {
        let clean = |trips, is_one_cab| prepare(Group::clean(trips, is_one_cab, &self.profile));
        fold(&self.records, self.progress, stage, sum, clean, add)
    }

    /// Returns the wanted trips in order of time, or a random share of at most about `max_trips`.
    pub fn sample(
        &self,
        max_trips: usize,
        is_wanted: impl Fn(&Trip) -> bool + Sync,
    ) -> Result<Vec<Trip>, RecordsError> {
        let wanted = |mut group: Group| {
            group.trips.retain(&is_wanted);
            group.trips
        };
        // Each time that it is full, the sample keeps the half with the lower hashes.
        let add = |(sample, max_hash): &mut (Vec<Trip>, u64), trips: Vec<Trip>| {
            sample.extend(trips.iter().filter(|trip| trip.hash() <= *max_hash));
            while sample.len() > max_trips && *max_hash > 0 {
                *max_hash /= 2;
                sample.retain(|trip| trip.hash() <= *max_hash);
            }
        };
        let (mut sample, _) = self.walk("sampling", (Vec::new(), u64::MAX), wanted, add)?;
        sample.sort_unstable_by_key(Trip::sort_key);
        Ok(sample)
    }

    /// Returns enough drop-offs at the wanted times to draw `needed` usable ones from.
    pub fn sample_dropoffs(
        &self,
        needed: usize,
        is_wanted: impl Fn(u32) -> bool + Sync,
    ) -> Result<Vec<Dropoff>, RecordsError> {
        let dropoff = |trip: &Trip| {
            let (time, place) = trip.end_time.zip(trip.end_place)?;
            is_wanted(time).then_some(Dropoff { time, place })
        };
        let max_trips = needed.saturating_mul(SPARE_DROPOFFS);
        let sample = self.sample(max_trips, |trip| dropoff(trip).is_some())?;
        Ok(sample.iter().filter_map(dropoff).collect())
    }
}

/// `prepare` gets a group's trips in order of time, and whether they are those of one cab.
fn fold<T: Send, U>(
    records: &TripRecords,
    progress: &ProgressBar,
    stage: &'static str,
    sum: T,
    prepare: impl Fn(Vec<Trip>, bool) -> U + Sync,
    add: impl Fn(&mut T, U) + Sync,
) -> Result<T, RecordsError> {
    let shared = Mutex::new(sum);
    let add_group = |(): &mut (), group, mut trips: Vec<Trip>| {
        trips.sort_unstable_by_key(Trip::sort_key);
        let prepared = prepare(trips, TripRecords::is_one_cab(group));
        let mut sum = shared.lock().unwrap_or_else(PoisonError::into_inner);
        add(&mut sum, prepared);
    };
    records
        .store
        .walk(progress, stage, || (), add_group, |(), ()| ())?;
    Ok(shared.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// Returns the start of each quarter of an hour that has a pick-up, or lies in a lull between two.
fn with_lulls(quarters: &BTreeSet<u32>) -> Vec<u32> {
    let until = |quarter: u32| {
        let mut soon_after = quarters.range(quarter + 1..=quarter + 1 + MAX_LULL_QUARTERS);
        soon_after.next().copied().unwrap_or(quarter + 1)
    };
    let observed = quarters.iter().flat_map(|&quarter| quarter..until(quarter));
    observed.map(|quarter| quarter * QUARTER_S).collect()
}

/// Returns the median of a histogram, in which `counts[value]` says how often a value occurs.
fn median(counts: &[u64]) -> Option<u32> {
    let all: u64 = counts.iter().sum();
    let mut so_far = 0;
    let middle = counts.iter().position(|count| {
        so_far += count;
        so_far * 2 > all
    })?;
    Some(middle as u32)
}

fn removed_by_rule(counts: &RowCounts, removed: Removed) -> [(u64, &'static str); 11] {
    let stray_dates = counts.stray_dates + removed.stray_dates;
    [
        (counts.unreadable, "unreadable"),
        (counts.void, "cancelled or unfinished"),
        (removed.reversed, "refunds and the fares they reverse"),
        (counts.outside_dates, "outside the dates"),
        (stray_dates, "with a stray date"),
        (counts.blank_place, "with a blank place"),
        (counts.at_zero, "at 0, 0"),
        (counts.unknown_zone, "in an unknown zone"),
        (removed.far_away, "far from all others"),
        (removed.duplicates, "duplicates"),
        (removed.went_nowhere, "that went nowhere"),
    ]
}
