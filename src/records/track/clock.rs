//! Local time: which hour of the week a fix belongs to.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

pub const HOURS_A_WEEK: usize = 7 * 24;

/// Every zone's offset, and every change of it, falls on a quarter of an hour.
pub const QUARTER_S: u32 = 900;

/// The fleet's time zone.
#[derive(Debug, Clone)]
pub struct Clock(pub TimeZone);

impl Clock {
    pub fn timestamp(time: u32) -> Timestamp {
        Timestamp::from_second(time.into()).unwrap_or_default()
    }

    pub fn local(&self, time: u32) -> DateTime {
        self.0.to_datetime(Self::timestamp(time))
    }

    /// Returns the hour of the week, counted from the midnight at which Monday starts.
    pub fn hour_of_week(&self, time: u32) -> usize {
        let local = self.local(time);
        local.weekday().to_monday_zero_offset() as usize * 24 + local.hour() as usize
    }

    /// Returns a cached `hour_of_week`, which is quick for times that lie close together.
    pub fn hours_of_week(&self) -> impl FnMut(u32) -> usize {
        let mut cached_quarter = u32::MAX;
        let mut cached_hour = 0;
        move |time| {
            if cached_quarter != time / QUARTER_S {
                cached_quarter = time / QUARTER_S;
                cached_hour = self.hour_of_week(time);
            }
            cached_hour
        }
    }
}

/// Whole hours of the day, from `start` up to `end`, past midnight if need be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hours {
    start: usize,
    end: usize,
}

impl Hours {
    pub fn contains(self, hour_of_week: usize) -> bool {
        let hour = hour_of_week % 24;
        if self.start < self.end {
            (self.start..self.end).contains(&hour)
        } else {
            hour >= self.start || hour < self.end
        }
    }
}

impl FromStr for Hours {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let hour = |text: &str| text.trim().trim_end_matches(":00").parse::<usize>().ok();
        let (start, end) = text.split_once('-').unwrap_or_default();
        match (hour(start), hour(end)) {
            (Some(start @ 0..24), Some(end @ 0..=24)) if start != end => Ok(Self { start, end }),
            _ => Err("give two different whole hours from 0 to 24, such as 18-19 or 22-2"),
        }
    }
}

impl fmt::Display for Hours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.start, self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hours_may_run_past_midnight() {
        let inside = |text: &str| {
            let hours: Hours = text.parse().unwrap();
            (0..24)
                .filter(|&hour| hours.contains(hour + 48))
                .collect::<Vec<_>>()
        };
        assert_eq!(inside("18:00-19:00"), [18]);
        assert_eq!(inside("22-2"), [0, 1, 22, 23]);
        assert_eq!(inside("0-24").len(), 24);
        for text in ["18", "5-5", "18-25", "18:30-19"] {
            assert!(text.parse::<Hours>().is_err(), "{text}");
        }
    }

    #[test]
    fn the_hour_follows_a_change_of_the_clocks() {
        let clock = Clock(TimeZone::get("America/Los_Angeles").unwrap());
        let sunday_at_one = 1_205_053_200;
        assert_eq!(clock.hour_of_week(sunday_at_one), 6 * 24 + 1);
        assert_eq!(clock.hour_of_week(sunday_at_one + 3600), 6 * 24 + 3);
    }
}
