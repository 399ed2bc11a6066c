//! The trips once read and summed up: where `mine` and `backtest` both begin.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::clean::{Group, Removed};
use super::pace::Odometer;
use super::profile::{Profile, Tallies};
use crate::formats::points::Place;
use crate::geo::plane::{Coordinate, Metres};
use crate::geo::region;
use crate::records::overview::Overview;
use crate::records::progress::begin;
use crate::records::read::trips::{self, Trip, TripRecords};
use crate::records::read::{ReadError, ReadOptions};
use crate::records::stats::trip_stats::Driving;
use crate::records::trace_set::{TraceSetError, check_zone};
use crate::records::track::clock::{HOURS_A_WEEK, QUARTER_S};

/// A lull of up to so many quarters of an hour was observed. A longer one is a gap in the records.
const LONGEST_LULL: u32 = 8;
/// A cab has queued where it was idle for longer than this, and than 1.5 times the fleet's median.
const SHORTEST_QUEUE_S: u32 = 600;

pub struct TripSet<'a> {
    records: TripRecords,
    progress: &'a ProgressBar,
    profile: Profile,
    pub overview: Overview,
    /// The idle time that counts as a queue. `None` where no idle time is known.
    pub queue_s: Option<u32>,
    /// What to say beside a detour factor.
    pub pace_note: Option<String>,
}

struct Sums {
    removed: Removed,
    quarters: BTreeSet<u32>,
    /// By hour of the week.
    pickups: Vec<usize>,
    trips: Vec<Driving>,
    /// The fares after each whole number of idle minutes.
    idle_minutes: [u64; 256],
}

impl<'a> TripSet<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, TraceSetError> {
        let mut records = trips::read(options, progress)?;
        let mut warnings = std::mem::take(&mut records.warnings);
        warnings.extend(check_zone(&records.counts, options)?);
        let (clock, all) = (&options.clock, records.trips);
        let add = |tallies: &mut Tallies, trips: Vec<Trip>| tallies.add(&trips, all);
        let tallies = fold(
            &records,
            (progress, "cleaning"),
            Tallies::default(),
            |_, it| it,
            add,
        )?;
        let profile = Profile::new(tallies, records.names_zones, clock);

        let odometer = Odometer::new(&profile);
        let blank = Sums {
            removed: Removed::default(),
            quarters: BTreeSet::new(),
            pickups: vec![0; HOURS_A_WEEK],
            trips: vec![Driving::default(); HOURS_A_WEEK],
            idle_minutes: [0; _],
        };
        let clean = |group, trips| Group::clean(trips, TripRecords::is_one_cab(group), &profile);
        let sums = fold(
            &records,
            (progress, "cleaning"),
            blank,
            clean,
            |sums, group| {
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
            },
        )?;
        let mut places: Vec<_> = profile.sample.iter().map(|trip| trip.place).collect();
        places.sort_unstable();
        let counts = &records.counts;
        let mut overview = Overview {
            noun: "trips",
            reading: String::new(),
            warnings,
            clock: clock.clone(),
            plane: profile.plane,
            has_dates: counts.undated * 2 < counts.rows - counts.unreadable,
            quarters: with_lulls(&sums.quarters),
            places,
            pickups: sums.pickups,
            trips: sums.trips,
        };
        overview.reading = describe(&records, sums.removed, &overview);
        if overview.quarters.is_empty() {
            return Err(TraceSetError::NoTrips(overview.reading));
        }
        let centre = profile.plane.place(Metres::default()).position();
        overview.reading += &format!("\nThey lie around {}.", region::describe(centre));
        overview.warnings.extend(region::warning(
            centre,
            options.zone_is_given.then_some(&clock.0),
        ));
        Ok(Self {
            queue_s: median(&sums.idle_minutes).map(|it| SHORTEST_QUEUE_S.max(60 * it * 3 / 2)),
            pace_note: odometer.note(),
            records,
            progress,
            profile,
            overview,
        })
    }

    pub fn has_cabs(&self) -> bool {
        self.records.cabs() > 0
    }

    pub fn times_are_rounded(&self) -> bool {
        self.profile.times_are_rounded
    }

    pub fn has_zones(&self) -> bool {
        self.profile.zones.is_some()
    }

    /// Each zone with a pick-up, where places are only zones. It is as `given`, or else its centre
    /// stands in for an id that is missing or shared.
    pub fn zones(&self, given: &[Place]) -> Option<Vec<Place>> {
        let mut taken = BTreeSet::new();
        let place = |&centre: &Coordinate| {
            let id = self
                .records
                .zone_ids
                .get(&centre)
                .filter(|&id| taken.insert(id));
            let (lat, lon) = centre.degrees();
            let given = given.iter().find(|zone| centre == zone.position.into());
            let id = id.cloned().unwrap_or_else(|| format!("z{lat}_{lon}"));
            given.cloned().unwrap_or(Place::at(&id, centre.position()))
        };
        Some(self.profile.zones.as_ref()?.iter().map(place).collect())
    }

    /// On all cores. Leaves out the trips that name no cab.
    pub fn for_each_cab(&self, work: impl Fn(&[Trip]) + Sync) -> Result<(), TraceSetError> {
        let prepare = |group: Group| group.is_one_cab.then(|| work(&group.trips));
        self.walk("drawing", (), prepare, |(), _| ())
    }

    /// Has `prepare` work on the groups on all cores, and `add` takes the results one at a time. The
    /// sum must not depend on their order.
    pub fn walk<T: Send, U>(
        &self,
        stage: &'static str,
        sum: T,
        prepare: impl Fn(Group) -> U + Sync,
        add: impl Fn(&mut T, U) + Sync,
    ) -> Result<T, TraceSetError> {
        let clean = |group, trips| {
            prepare(Group::clean(
                trips,
                TripRecords::is_one_cab(group),
                &self.profile,
            ))
        };
        Ok(fold(
            &self.records,
            (self.progress, stage),
            sum,
            clean,
            add,
        )?)
    }

    /// The wanted trips, or a random share of them that is at most about `most`. In order of time.
    pub fn sample(
        &self,
        most: usize,
        is_wanted: impl Fn(&Trip) -> bool + Sync,
    ) -> Result<Vec<Trip>, TraceSetError> {
        let wanted = |group: Group| {
            group
                .trips
                .into_iter()
                .filter(&is_wanted)
                .collect::<Vec<_>>()
        };
        // Each time that it is full, the sample keeps the half with the lower lots.
        let add = |(sample, highest): &mut (Vec<Trip>, u64), trips: Vec<Trip>| {
            sample.extend(trips.iter().filter(|it| it.lot() <= *highest));
            while sample.len() > most && *highest > 0 {
                *highest /= 2;
                sample.retain(|it| it.lot() <= *highest);
            }
        };
        let (mut sample, _) = self.walk("sampling", (Vec::new(), u64::MAX), wanted, add)?;
        sample.sort_unstable_by_key(Trip::key);
        Ok(sample)
    }
}

fn fold<T: Send, U>(
    records: &TripRecords,
    (progress, stage): (&ProgressBar, &'static str),
    sum: T,
    prepare: impl Fn(usize, Vec<Trip>) -> U + Sync,
    add: impl Fn(&mut T, U) + Sync,
) -> Result<T, ReadError> {
    let (groups, sum) = (records.groups(), Mutex::new(sum));
    begin(progress, stage, groups as u64);
    let in_a_row = (groups as u64).div_ceil(records.groups_at_once()) as usize;
    (0..groups)
        .into_par_iter()
        .with_min_len(in_a_row)
        .try_for_each(|group| {
            let prepared = prepare(group, records.load(group).map_err(ReadError::Spill)?);
            add(
                &mut sum.lock().unwrap_or_else(PoisonError::into_inner),
                prepared,
            );
            progress.inc(1);
            Ok::<_, ReadError>(())
        })?;
    Ok(sum.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// The start of each quarter of an hour that has a pick-up, or lies in a lull between two.
fn with_lulls(quarters: &BTreeSet<u32>) -> Vec<u32> {
    let until = |quarter: u32| {
        let next = quarters
            .range(quarter + 1..=quarter + 1 + LONGEST_LULL)
            .next();
        next.copied().unwrap_or(quarter + 1)
    };
    let all = quarters.iter().flat_map(|&quarter| quarter..until(quarter));
    all.map(|quarter| quarter * QUARTER_S).collect()
}

/// The middle of the values from 0 up, each of which occurs as often as `counts` says.
fn median(counts: &[u64]) -> Option<u32> {
    let (all, mut below) = (counts.iter().sum::<u64>(), 0);
    let middle = counts.iter().position(|count| {
        below += count;
        below * 2 > all
    });
    middle.map(|it| it as u32)
}

/// What was read, and how many rows each rule removed.
fn describe(records: &TripRecords, removed: Removed, overview: &Overview) -> String {
    let TripRecords {
        counts,
        unplaced,
        files,
        ..
    } = records;
    let noun = if *files == 1 { "file" } else { "files" };
    let mut text = format!(
        "Read {} trip records from {files} {noun} as {}. Removed:\n",
        counts.rows,
        records.columns()
    );
    for (rows, rule) in [
        (counts.unreadable, "unreadable"),
        (counts.outside_dates, "outside the dates"),
        (
            unplaced.stray_dates + removed.stray_dates,
            "with a stray date",
        ),
        (unplaced.blank, "with a blank place"),
        (counts.at_zero, "at 0, 0"),
        (unplaced.unknown_zone, "in an unknown zone"),
        (removed.far_away, "far from all others"),
        (removed.duplicates, "duplicates"),
        (removed.went_nowhere, "that went nowhere"),
    ] {
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{rows:>11}  {rule}");
    }
    text += &format!("Kept {} trips", overview.pickups.iter().sum::<usize>());
    let days = overview.days(|_| true);
    match days.first().zip(days.last()) {
        Some((first, last)) => format!("{text}, from {first} to {last}."),
        None => format!("{text}."),
    }
}
