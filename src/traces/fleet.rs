//! The traces once read and surveyed: where `mine` and `backtest` both begin.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::ProgressBar;
use jiff::civil::Date;

use super::clean::Track;
use super::clock::{Clock, QUARTER_S};
use super::fix::Plane;
use super::read::{self, ReadError, ReadOptions, Traces};
use super::survey::Survey;

/// Cabs are slower while they look for a fare. Far the other way round, the flag is inverted.
const SUSPECT_SPEED_RATIO: f64 = 0.75;

#[derive(Debug, thiserror::Error)]
pub enum FleetError {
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
}

pub struct Fleet<'a> {
    traces: Traces,
    progress: &'a ProgressBar,
    pub clock: Clock,
    pub survey: Survey,
    /// Centred on the pick-ups.
    pub plane: Plane,
    pub warnings: Vec<String>,
}

impl<'a> Fleet<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, FleetError> {
        let mut traces = read::read(options, progress)?;
        let mut warnings = std::mem::take(&mut traces.warnings);
        if traces.counts.instants > 0 && !options.zone_is_given {
            if options.needs_local_time {
                return Err(FleetError::NoZone);
            }
            if options.span != (i64::MIN..i64::MAX) {
                warnings.push("without --timezone, --from and --until are dates in UTC".to_owned());
            }
        }
        let clock = options.clock.clone();
        progress_over_tracks(progress, "cleaning", &traces);
        let add_track = |survey: &mut Survey, track: &Track| survey.add_track(track, &clock);
        let survey = fold_tracks(&traces, progress, Survey::new, add_track, Survey::merge)?;
        let plane = Plane::around(survey.all_pickups().map(|pickup| pickup.first_occupied));
        let mut fleet = Self {
            traces,
            progress,
            clock,
            survey,
            plane,
            warnings,
        };
        fleet.check()?;
        Ok(fleet)
    }

    fn check(&mut self) -> Result<(), FleetError> {
        let (jumps, rows) = (self.survey.removed.jumps, self.traces.counts.rows);
        if jumps > self.survey.kept_rows / 2 && jumps * 10 > rows - self.traces.counts.outside_dates
        {
            return Err(FleetError::Tangled {
                jumps,
                rows,
                columns: self.traces.columns.clone(),
            });
        }
        if self.survey.all_pickups().next().is_none() {
            return Err(FleetError::NoPickups(self.to_string()));
        }
        let [vacant, occupied] = self.survey.driving.map(|driving| driving.speed_kmh());
        if occupied < vacant * SUSPECT_SPEED_RATIO {
            self.warnings.push(format!(
                "cabs average {occupied:.0} km/h occupied and {vacant:.0} km/h vacant, which is the \
                 wrong way round; if the flag means vacant, give --occupied-value"
            ));
        }
        Ok(())
    }

    pub fn has_dates(&self) -> bool {
        self.traces.has_dates()
    }

    /// The start of each quarter of an hour that the traces cover.
    pub fn quarters(&self) -> impl Iterator<Item = u32> {
        self.survey
            .quarters
            .iter()
            .map(|quarter| quarter * QUARTER_S)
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

fn progress_over_tracks(progress: &ProgressBar, stage: &'static str, traces: &Traces) {
    super::begin(progress, stage, traces.store.cabs() as u64);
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
    let tallies = rayon::broadcast(|_| {
        let mut tally = new();
        loop {
            let cab = next_cab.fetch_add(1, Ordering::Relaxed);
            if cab >= traces.store.cabs() {
                return Ok(tally);
            }
            add(
                &mut tally,
                &Track::clean(traces.store.load(cab)?, &traces.meanings),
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
impl fmt::Display for Fleet<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (
            Traces {
                counts,
                files,
                columns,
                ..
            },
            removed,
        ) = (&self.traces, self.survey.removed);
        let noun = if *files == 1 { "file" } else { "files" };
        writeln!(
            f,
            "Read {} rows from {files} {noun} as {columns}. Removed:",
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
        let Survey {
            kept_rows,
            kept_cabs,
            ..
        } = self.survey;
        write!(
            f,
            "Kept {kept_rows} fixes of {kept_cabs} cabs, with {} pick-ups",
            self.survey.all_pickups().count()
        )?;
        let days = self.days(|_| true);
        match days.first().zip(days.last()) {
            Some((first, last)) => write!(f, ", from {first} to {last}."),
            None => write!(f, "."),
        }
    }
}
