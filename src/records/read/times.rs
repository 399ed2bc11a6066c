//! Converts written times to seconds since 1970, and counts those that are ambiguous.

use std::collections::BTreeSet;

use jiff::SignedDuration;
use jiff::civil::DateTime;
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use super::detect::time::Stamp;
use super::rollover::{Rollover, WEEK_S, Weeks};
use crate::records::track::clock::QUARTER_S;

#[derive(Debug, Default)]
pub struct TimeCounts {
    /// These count all rows, including those outside `--from` and `--until`.
    pub weeks: Weeks,
    /// The start and end of the first round of each hour that came twice.
    pub repeated_hours: BTreeSet<(u32, u32)>,
    /// The number of rows in an hour that the clocks skipped.
    pub skipped: u64,
    /// Each hour that a wall clock showed sets the bit of its number.
    clock_hours: u32,
    /// Whether any time lies between whole quarters of an hour.
    pub has_minutes: bool,
}

impl TimeCounts {
    pub fn add(&mut self, mut other: Self) {
        self.weeks.add(&other.weeks);
        self.repeated_hours.append(&mut other.repeated_hours);
        self.skipped += other.skipped;
        self.clock_hours |= other.clock_hours;
        self.has_minutes |= other.has_minutes;
    }

    /// Returns whether the hours go from 12 to 1, and never to 13 or 0.
    pub fn seem_12_hour(&self) -> bool {
        let has = |hour: u32| self.clock_hours >> hour & 1 == 1;
        has(12) && has(1) && !has(0) && !(13..24).any(has)
    }

    /// A time without an offset is in `zone`, and in the first round of an hour that comes twice.
    pub fn seconds(&mut self, stamp: Stamp, zone: &TimeZone, rollover: &Rollover) -> Option<u32> {
        let (mut time, mut offset) = resolve(stamp, zone)?;
        if let Some(weeks) = rollover.weeks_at(time) {
            let shift_s = weeks * i64::from(WEEK_S);
            let shifted = match stamp {
                // The wall clock is kept, whatever summer time did in the other year.
                Stamp::Local(local) => {
                    Stamp::Local(local.checked_add(SignedDuration::from_secs(shift_s)).ok()?)
                }
                _ => Stamp::Instant(i64::from(time) + shift_s),
            };
            (time, offset) = resolve(shifted, zone)?;
        }
        match offset {
            AmbiguousOffset::Unambiguous { .. } => {}
            AmbiguousOffset::Gap { .. } => self.skipped += 1,
            AmbiguousOffset::Fold { before, after } => {
                let moment = jiff::Timestamp::from_second(time.into()).ok()?;
                let end = zone.following(moment).next()?.timestamp().as_second();
                let start = end - i64::from(before.seconds() - after.seconds());
                self.repeated_hours
                    .insert((start.try_into().ok()?, end.try_into().ok()?));
            }
        }
        if let Stamp::Local(local) | Stamp::TimeOfDay(local) | Stamp::Offset(local, _) = stamp {
            self.clock_hours |= 1 << local.hour();
        }
        self.has_minutes |= !time.is_multiple_of(QUARTER_S);
        self.weeks.count(time);
        Some(time)
    }
}

fn resolve(stamp: Stamp, zone: &TimeZone) -> Option<(u32, AmbiguousOffset)> {
    let at = |offset: Offset, local: DateTime| Some(offset.to_timestamp(local).ok()?.as_second());
    let plain = AmbiguousOffset::Unambiguous {
        offset: Offset::UTC,
    };
    let (seconds, offset) = match stamp {
        Stamp::Instant(seconds) => (seconds, plain),
        Stamp::Offset(local, offset_s) => (at(Offset::UTC, local)? - offset_s, plain),
        Stamp::Local(local) | Stamp::TimeOfDay(local) => {
            let found = zone.to_ambiguous_timestamp(local).offset();
            let (AmbiguousOffset::Unambiguous { offset }
            | AmbiguousOffset::Gap { before: offset, .. }
            | AmbiguousOffset::Fold { before: offset, .. }) = found;
            (at(offset, local)?, found)
        }
    };
    Some((seconds.try_into().ok()?, offset))
}
