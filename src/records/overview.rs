//! What traces and trips alike say of a fleet as a whole.

use std::collections::BTreeSet;

use jiff::civil::Date;

use super::error::RecordsError;
use super::read::{ReadOptions, RowCounts};
use super::stats::track_stats::Driving;
use super::track::clock::{Clock, HOURS_A_WEEK, QUARTER_S};
use crate::geo::great_circle::Position;
use crate::geo::plane::{Coordinate, Metres, Plane};
use crate::geo::region;

pub struct Overview {
    /// Says what was read, and how many rows each rule removed.
    pub reading: String,
    pub warnings: Vec<String>,
    pub clock: Clock,
    /// The plane is centred on the pick-ups.
    pub plane: Plane,
    pub has_dates: bool,
    /// The start of each quarter of an hour that was observed, in order.
    pub quarters: Vec<u32>,
    /// The places of the pick-ups, or of a sample of them.
    pub places: Vec<Coordinate>,
    /// The number of pick-ups in each hour of the week.
    pub pickups: Vec<usize>,
    /// The whole trips with a passenger in each hour of the week.
    pub trips: Vec<Driving>,
    /// The number of exact positions of known cabs. `None` without cab ids, or with only zones.
    pub cab_positions: Option<u64>,
}

impl Overview {
    /// Returns the median of the pick-ups.
    pub fn centre(&self) -> Position {
        self.plane.place(Metres::default()).position()
    }

    pub fn all_pickups(&self) -> usize {
        self.pickups.iter().sum()
    }

    /// Returns the seconds observed in each hour of the week, with 0 for an unwanted hour.
    pub fn observed_s(&self, is_wanted: [bool; HOURS_A_WEEK]) -> [f64; HOURS_A_WEEK] {
        let mut observed_s = [0.0; HOURS_A_WEEK];
        for &quarter in &self.quarters {
            let hour = self.clock.hour_of_week(quarter);
            if is_wanted[hour] {
                observed_s[hour] += f64::from(QUARTER_S);
            }
        }
        observed_s
    }

    pub fn was_observed(&self, time: u32) -> bool {
        let quarter = time / QUARTER_S * QUARTER_S;
        self.quarters.binary_search(&quarter).is_ok()
    }

    /// Returns the local dates of the wanted quarters, or none if the rows have no dates.
    pub fn days(&self, is_wanted: impl Fn(u32) -> bool) -> BTreeSet<Date> {
        self.quarters
            .iter()
            .filter(|&&quarter| self.has_dates && is_wanted(quarter))
            .map(|&quarter| self.clock.local(quarter).date())
            .collect()
    }

    /// Completes `reading`, and warns if the pick-ups lie in an unlikely place. `removed` holds a
    /// number of rows for each rule.
    pub(super) fn describe(&mut self, removed: &[(u64, &str)], kept: &str, options: &ReadOptions) {
        self.reading += " Removed:\n";
        for (rows, rule) in removed {
            self.reading += &format!("{rows:>11}  {rule}\n");
        }
        let days = self.days(|_| true);
        self.reading += &match days.first().zip(days.last()) {
            Some((first, last)) => format!("Kept {kept}, from {first} to {last}."),
            None => format!("Kept {kept}."),
        };
        if self.all_pickups() > 0 {
            self.reading += &format!("\nThey lie around {}.", region::describe(self.centre()));
            let zone = options.zone_is_given.then_some(&self.clock.0);
            self.warnings.extend(region::warning(self.centre(), zone));
        }
    }
}

pub(super) fn count_of_files(files: usize) -> String {
    let noun = if files == 1 { "file" } else { "files" };
    format!("{files} {noun}")
}

/// Fails, or returns a warning, if the fleet's time zone matters and is not known.
pub(super) fn check_time_zone(
    counts: &RowCounts,
    options: &ReadOptions,
) -> Result<Option<String>, RecordsError> {
    if counts.instants + counts.in_utc == 0 || options.zone_is_given {
        return Ok(None);
    }
    if options.needs_local_time && (counts.instants > 0 || options.is_utc) {
        return Err(RecordsError::NoTimeZone);
    }
    let warning = "without --timezone, --from and --until are dates in UTC";
    Ok((options.span != (i64::MIN..i64::MAX)).then(|| warning.to_owned()))
}
