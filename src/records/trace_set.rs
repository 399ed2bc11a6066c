//! The traces once read and summed up: where `mine` and `backtest` both begin.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::ProgressBar;
use jiff::civil::Date;
use jiff::tz::AmbiguousOffset;

use super::progress::begin;
use super::read::{self, ReadError, ReadOptions, RowCounts, Traces};
use super::stats::trip_stats::{Pickup, TripStats};
use super::track::clean::Track;
use super::track::clock::{Clock, HOURS_A_WEEK, QUARTER_S};
use crate::formats::quoted;
use crate::geo::great_circle::Position;
use crate::geo::plane::{Metres, Plane};
use crate::geo::region;

/// Cabs are slower while they look for a fare. Far the other way round, the flag is inverted.
const SUSPECT_SPEED_RATIO: f64 = 0.75;

#[derive(Debug, thiserror::Error)]
pub enum TraceSetError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(
        "{jumps} of {rows} rows are impossible jumps, as if many cabs or many days were read as \
         one. The columns were read as {columns}; name the cab and date columns with --columns"
    )]
    Tangled {
        jumps: u64,
        rows: u64,
        columns: String,
    },
    #[error(
        "no cab ever goes from vacant to occupied between two fixes; check --columns and --occupied-value\n{0}"
    )]
    NoPickups(String),
    #[error(
        "the traces give epoch or UTC times, not local ones, so hours of the day need the fleet's zone, \
         such as --timezone America/Los_Angeles"
    )]
    NoZone,
    #[error("no trip is left\n{0}")]
    NoTrips(String),
    #[error(
        "--zones is for trip records, and these are GPS logs; to measure at given places, use --at-points"
    )]
    ZonesForTraces,
}

pub struct TraceSet<'a> {
    traces: Traces,
    progress: &'a ProgressBar,
    pub clock: Clock,
    pub trip_stats: TripStats,
    /// The quarters of an hour, counted from 1970, that the traces cover.
    quarters: BTreeSet<u32>,
    /// Centred on the pick-ups.
    pub plane: Plane,
    pub warnings: Vec<String>,
}

impl<'a> TraceSet<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, TraceSetError> {
        let mut traces = read::read(options, progress)?;
        let mut warnings = std::mem::take(&mut traces.warnings);
        warnings.extend(check_zone(&traces.counts, options)?);
        let clock = options.clock.clone();
        progress_over_tracks(progress, "cleaning", &traces);
        let add_track =
            |trip_stats: &mut TripStats, track: &Track| trip_stats.add_track(track, &clock);
        let trip_stats = fold_tracks(
            &traces,
            progress,
            TripStats::new,
            add_track,
            TripStats::merge,
        )?;
        let plane = Plane::around(trip_stats.all_pickups().map(|pickup| pickup.first_occupied));
        let (quarters, stray_dates) = trip_stats.coverage.judge(&clock);
        warnings.extend(stray_dates);
        let mut trace_set = Self {
            quarters,
            traces,
            progress,
            clock,
            trip_stats,
            plane,
            warnings,
        };
        trace_set.check()?;
        let doubts = trace_set.doubts(options);
        trace_set.warnings.extend(doubts);
        Ok(trace_set)
    }

    fn check(&self) -> Result<(), TraceSetError> {
        let (jumps, rows) = (self.trip_stats.removed.jumps, self.traces.counts.rows);
        if jumps > self.trip_stats.kept_rows / 2
            && jumps * 10 > rows - self.traces.counts.outside_dates
        {
            return Err(TraceSetError::Tangled {
                jumps,
                rows,
                columns: self.traces.columns.clone(),
            });
        }
        if self.trip_stats.all_pickups().next().is_none() {
            return Err(TraceSetError::NoPickups(self.to_string()));
        }
        Ok(())
    }

    /// What makes the result suspect, though it may be right.
    fn doubts(&self, options: &ReadOptions) -> Vec<String> {
        let zone = options.zone_is_given.then_some(&self.clock.0);
        let mut doubts = Vec::from_iter(region::warning(self.centre(), zone));
        let [vacant, occupied] = self.trip_stats.driving.map(|driving| driving.speed_kmh());
        if occupied < vacant * SUSPECT_SPEED_RATIO {
            doubts.push(format!(
                "cabs average {occupied:.0} km/h occupied and {vacant:.0} km/h vacant, which is the \
                 wrong way round, so these may be drop-offs; if the flag means vacant, give \
                 --occupied-value {}",
                quoted(&self.traces.vacant_values.join(","))
            ));
        }
        if self.trip_stats.spread_rows > 0 {
            doubts.push(format!(
                "times have no seconds, so {} fixes that shared a minute with another were put in \
                 order by their positions and spaced evenly",
                self.trip_stats.spread_rows
            ));
        }
        let counts = &self.traces.counts;
        if zone.is_none()
            && counts.instants + counts.in_utc == 0
            && self.trip_stats.removed.jumps > 0
        {
            doubts.extend(self.repeated_hour());
        }
        doubts
    }

    /// Without a zone, an hour that came twice was read as one.
    fn repeated_hour(&self) -> Option<String> {
        let zone = region::likely_zone(self.centre())?;
        let came_twice = |local: &_| {
            let offset = zone.to_ambiguous_timestamp(*local).offset();
            matches!(offset, AmbiguousOffset::Fold { .. })
        };
        let mut times = self.quarters().map(|time| self.clock.local(time));
        Some(format!(
            "the clocks of {} went back on {}. If the times are local, the repeated hour loses \
             fixes as impossible jumps; give --timezone to keep them",
            zone.iana_name()?,
            times.find(came_twice)?.date()
        ))
    }

    /// The median of the pick-ups.
    pub fn centre(&self) -> Position {
        self.plane.place(Metres::default()).position()
    }

    pub fn has_dates(&self) -> bool {
        self.traces.has_dates()
    }

    pub fn pickups_in(&self, is_wanted: [bool; HOURS_A_WEEK]) -> impl Iterator<Item = &Pickup> {
        let hours = self.trip_stats.pickups.iter().zip(is_wanted);
        hours.filter(|hour| hour.1).flat_map(|hour| hour.0)
    }

    /// The start of each quarter of an hour that the traces cover.
    pub fn quarters(&self) -> impl Iterator<Item = u32> {
        self.quarters.iter().map(|quarter| quarter * QUARTER_S)
    }

    /// The local dates of the quarters that `wanted` picks. None where the traces have no dates.
    pub fn days(&self, wanted: impl Fn(u32) -> bool) -> BTreeSet<Date> {
        let quarters = self
            .quarters()
            .filter(|&time| self.has_dates() && wanted(time));
        quarters.map(|time| self.clock.local(time).date()).collect()
    }

    /// Adds every track to a tally, on all cores. The result must not depend on their order.
    pub fn walk<T: Send>(
        &self,
        stage: &'static str,
        new: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &Track) + Sync,
        merge: impl Fn(&mut T, T),
    ) -> Result<T, ReadError> {
        progress_over_tracks(self.progress, stage, &self.traces);
        fold_tracks(&self.traces, self.progress, new, add, merge)
    }
}

/// Refuses, or gives a warning, where the fleet's zone matters and is not known.
pub fn check_zone(
    counts: &RowCounts,
    options: &ReadOptions,
) -> Result<Option<String>, TraceSetError> {
    if counts.instants + counts.in_utc == 0 || options.zone_is_given {
        return Ok(None);
    }
    if options.needs_local_time && (counts.instants > 0 || options.is_utc) {
        return Err(TraceSetError::NoZone);
    }
    let warning = "without --timezone, --from and --until are dates in UTC";
    Ok((options.span != (i64::MIN..i64::MAX)).then(|| warning.to_owned()))
}

fn progress_over_tracks(progress: &ProgressBar, stage: &'static str, traces: &Traces) {
    begin(progress, stage, traces.store.cabs() as u64);
}

/// Cleans each track anew, which costs less than keeping them all. One tally for each thread.
fn fold_tracks<T: Send>(
    traces: &Traces,
    progress: &ProgressBar,
    new: impl Fn() -> T + Sync,
    add: impl Fn(&mut T, &Track) + Sync,
    merge: impl Fn(&mut T, T),
) -> Result<T, ReadError> {
    let next_cab = AtomicUsize::new(0);
    let threads = traces.store.cabs_at_once();
    let tallies = rayon::broadcast(|thread| {
        let mut tally = new();
        if thread.index() as u64 >= threads {
            return Ok(tally);
        }
        loop {
            let cab = next_cab.fetch_add(1, Ordering::Relaxed);
            if cab >= traces.store.cabs() {
                return Ok(tally);
            }
            add(
                &mut tally,
                &Track::clean(traces.fixes_of(cab)?, &traces.meanings),
            );
            progress.inc(1);
        }
    });
    let mut total = new();
    for tally in tallies {
        merge(&mut total, tally.map_err(ReadError::Spill)?);
    }
    Ok(total)
}

/// What was read, and how many rows each rule removed.
impl fmt::Display for TraceSet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (
            Traces {
                counts,
                files,
                columns,
                ..
            },
            removed,
        ) = (&self.traces, self.trip_stats.removed);
        let noun = if *files == 1 { "file" } else { "files" };
        let notations = self.traces.notations.iter();
        let notations: String = notations.map(|it| format!(", {it}")).collect();
        writeln!(
            f,
            "Read {} rows from {files} {noun} as {columns}{notations}. Removed:",
            counts.rows
        )?;
        for (rows, rule) in [
            (counts.unreadable, "unreadable"),
            (counts.at_zero, "at 0, 0"),
            (counts.outside_dates, "outside the dates"),
            (removed.unknown_status, "with an unknown status"),
            (removed.duplicates, "duplicates"),
            (removed.jumps, "impossible jumps"),
            (removed.alone_between_gaps, "alone between gaps"),
            (removed.flickers, "flag flickers"),
            (removed.stuck_flag, "of cabs whose flag never changes"),
            (removed.parked, "of parked cabs"),
        ] {
            writeln!(f, "{rows:>11}  {rule}")?;
        }
        let TripStats {
            kept_rows,
            kept_cabs,
            ..
        } = self.trip_stats;
        write!(
            f,
            "Kept {kept_rows} fixes of {kept_cabs} cabs, with {} pick-ups",
            self.trip_stats.all_pickups().count()
        )?;
        let days = self.days(|_| true);
        match days.first().zip(days.last()) {
            Some((first, last)) => write!(f, ", from {first} to {last}."),
            None => write!(f, "."),
        }?;
        if self.trip_stats.all_pickups().next().is_some() {
            write!(f, "\nThey lie around {}.", region::describe(self.centre()))?;
        }
        Ok(())
    }
}
