//! GPS logs once they are read and summed up, ready to be walked track by track.

use indicatif::ProgressBar;
use jiff::tz::AmbiguousOffset;

use super::error::{COARSE_FIXES, RecordsError};
use super::overview::{Overview, check_time_zone, count_of_files};
use super::read::{self, ReadOptions, Traces};
use super::stats::track_stats::TrackStats;
use super::track::clean::Track;
use crate::formats::quoted;
use crate::geo::plane::Plane;
use crate::geo::region;

/// Cabs are slower while they look for a fare. If they keep under this share of that speed with a
/// passenger, the flag is probably inverted.
const SUSPECT_SPEED_RATIO: f64 = 0.75;

pub struct TraceSet<'a> {
    traces: Traces,
    progress: &'a ProgressBar,
    pub stats: TrackStats,
    pub overview: Overview,
}

impl<'a> TraceSet<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, RecordsError> {
        let traces = read::read(options, progress)?;
        let mut warnings = traces.warnings.clone();
        warnings.extend(check_time_zone(&traces.counts, options)?);
        let clock = &options.clock;
        let add = |stats: &mut TrackStats, _, fixes| stats.add_track(&traces.track(fixes), clock);
        let store = &traces.store;
        let stats = store.walk(
            progress,
            "cleaning",
            TrackStats::new,
            add,
            TrackStats::merge,
        )?;
        let (quarters, date_warnings) = stats.coverage.observed_quarters(clock);
        warnings.extend(date_warnings);
        let places = || stats.all_pickups().map(|pickup| pickup.first_occupied);
        let notations: String = traces
            .notations
            .iter()
            .map(|notation| format!(", {notation}"))
            .collect();
        let overview = Overview {
            reading: format!(
                "Read {} rows from {} as {}{notations}.",
                traces.counts.rows,
                count_of_files(traces.files),
                traces.columns
            ),
            warnings,
            clock: clock.clone(),
            plane: Plane::around(places()),
            has_dates: traces.counts.has_dates(),
            quarters,
            places: places().collect(),
            pickups: stats.pickups.iter().map(Vec::len).collect(),
            trips: stats.trips.clone(),
            cab_positions: Some(stats.kept_rows),
        };
        let mut set = Self {
            traces,
            progress,
            stats,
            overview,
        };
        set.describe(options);
        let has_minutes = set.traces.counts.times.has_minutes;
        set.check().map_err(|error| {
            if has_minutes {
                error
            } else {
                RecordsError::CoarseTimes
            }
        })?;
        set.overview.warnings.extend(set.warnings(options));
        Ok(set)
    }

    /// Adds every track to a tally, on all cores. The result must not depend on their order.
    pub fn walk<T: Send>(
        &self,
        stage: &'static str,
        new: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, &Track) + Sync,
        merge: impl Fn(&mut T, T),
    ) -> Result<T, RecordsError> {
        // Cleaning each track anew costs less than keeping them all.
        let add = |tally: &mut T, _, fixes| add(tally, &self.traces.track(fixes));
        let store = &self.traces.store;
        Ok(store.walk(self.progress, stage, new, add, merge)?)
    }

    fn describe(&mut self, options: &ReadOptions) {
        let counts = &self.traces.counts;
        let removed = self.stats.removed;
        let rules = [
            (counts.unreadable, "unreadable"),
            (counts.void, "marked invalid"),
            (counts.at_zero, "at 0, 0"),
            (counts.outside_dates, "outside the dates"),
            (removed.unknown_status, "with an unknown status"),
            (removed.duplicates, "duplicates"),
            (removed.jumps, "impossible jumps"),
            (removed.alone_between_gaps, "alone between gaps"),
            (removed.flickers, "flag flickers"),
            (removed.stuck_flag, "of cabs whose flag never changes"),
            (removed.parked, "of parked cabs"),
        ];
        let kept = format!(
            "{} fixes of {} cabs, with {} pick-ups",
            self.stats.kept_rows,
            self.stats.kept_cabs,
            self.overview.all_pickups()
        );
        self.overview.describe(&rules, &kept, options);
    }

    fn check(&self) -> Result<(), RecordsError> {
        let counts = &self.traces.counts;
        let jumps = self.stats.removed.jumps;
        if jumps > self.stats.kept_rows / 2 && jumps * 10 > counts.rows - counts.outside_dates {
            return Err(RecordsError::CabsMixedUp {
                jumps,
                rows: counts.rows,
                columns: self.traces.columns.clone(),
            });
        }
        if self.overview.all_pickups() == 0 {
            return Err(RecordsError::NoPickups(self.overview.reading.clone()));
        }
        Ok(())
    }

    /// Says what makes the result suspect, though it may be right.
    fn warnings(&self, options: &ReadOptions) -> Vec<String> {
        let mut warnings = Vec::new();
        let vacant_kmh = self.stats.vacant.speed_kmh();
        let occupied_kmh = self.stats.occupied.speed_kmh();
        if occupied_kmh < vacant_kmh * SUSPECT_SPEED_RATIO {
            warnings.push(format!(
                "cabs average {occupied_kmh:.0} km/h occupied and {vacant_kmh:.0} km/h vacant, which is the \
                 wrong way round, so these may be drop-offs; if the flag means vacant, give \
                 --occupied-value {}",
                quoted(&self.traces.vacant_values.join(","))
            ));
        }
        if !self.traces.counts.times.has_minutes {
            warnings.push(COARSE_FIXES.to_owned());
        } else if self.stats.spread_rows > 0 {
            warnings.push(format!(
                "times have no seconds, so {} fixes that shared a minute with another were put in \
                 order by their positions and spaced evenly",
                self.stats.spread_rows
            ));
        }
        let are_local = self.traces.counts.instants + self.traces.counts.in_utc == 0;
        if are_local && !options.zone_is_given && self.stats.removed.jumps > 0 {
            warnings.extend(self.repeated_hour_warning());
        }
        warnings
    }

    /// Without a time zone, an hour that came twice was read as one.
    fn repeated_hour_warning(&self) -> Option<String> {
        let Overview {
            clock, quarters, ..
        } = &self.overview;
        let zone = region::likely_zone(self.overview.centre())?;
        let came_twice = |local: &_| {
            let offset = zone.to_ambiguous_timestamp(*local).offset();
            matches!(offset, AmbiguousOffset::Fold { .. })
        };
        let repeated = quarters
            .iter()
            .map(|&time| clock.local(time))
            .find(came_twice)?;
        Some(format!(
            "the clocks of {} went back on {}. If the times are local, the repeated hour loses \
             fixes as impossible jumps; give --timezone to keep them",
            zone.iana_name()?,
            repeated.date()
        ))
    }
}
