//! Which period of the week a moment falls in.
//!
//! Periods follow the wall clock: an hour that a clock change skips never comes, and one that it
//! repeats comes twice.

use std::collections::BTreeSet;
use std::fmt;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

pub const DAY_NAMES: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY_MINUTES: usize = 24 * 60;
const WEEK_MINUTES: usize = 7 * DAY_MINUTES;

/// Minutes since midnight, up to 24:00.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ClockTime(usize);

impl ClockTime {
    pub const START_OF_DAY: Self = Self(0);
    pub const END_OF_DAY: Self = Self(DAY_MINUTES);

    pub fn parse(text: &str) -> Option<Self> {
        let parts: Option<Vec<u8>> = text.split(':').map(|part| part.parse().ok()).collect();
        match parts?[..] {
            [hour @ ..24, minute @ ..60] | [hour @ ..24, minute @ ..60, 0] => {
                Some(Self(usize::from(hour) * 60 + usize::from(minute)))
            }
            [24, 0] | [24, 0, 0] => Some(Self::END_OF_DAY),
            _ => None,
        }
    }
}

impl fmt::Display for ClockTime {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:02}:{:02}", self.0 / 60, self.0 % 60)
    }
}

/// When a period applies.
#[derive(Debug, Clone, PartialEq)]
pub struct Hours {
    /// The days on which the period starts, counted from Monday.
    pub days: Vec<usize>,
    pub start: ClockTime,
    /// The end is exclusive. If it is not after `start`, it lies in the next day.
    pub end: ClockTime,
}

impl fmt::Display for Hours {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let days = self.day_names().join(",");
        write!(formatter, "{days} {}-{}", self.start, self.end)
    }
}

impl Hours {
    pub fn day_names(&self) -> Vec<&'static str> {
        let days = (0..DAY_NAMES.len()).filter(|day| self.days.contains(day));
        days.map(|day| DAY_NAMES[day]).collect()
    }

    fn minutes_of_week(&self) -> impl Iterator<Item = usize> {
        let ClockTime(start) = self.start;
        let ClockTime(mut end) = self.end;
        if end <= start {
            end += DAY_MINUTES;
        }
        let days = self.days.iter();
        days.flat_map(move |day| {
            (start..end).map(move |minute| (day * DAY_MINUTES + minute) % WEEK_MINUTES)
        })
    }
}

/// The first minute at which a period runs into an earlier one.
#[derive(Debug, PartialEq)]
pub struct Overlap {
    pub other: usize,
    pub day: &'static str,
    pub time: ClockTime,
}

/// Maps moments to periods, each given by its index in the config.
#[derive(Debug, Clone)]
pub struct Schedule {
    pub timezone: TimeZone,
    pub fallback: Option<usize>,
    by_minute: Vec<Option<usize>>,
}

impl Schedule {
    pub fn new(timezone: TimeZone, fallback: Option<usize>) -> Self {
        Self {
            timezone,
            fallback,
            by_minute: vec![None; WEEK_MINUTES],
        }
    }

    pub fn add(&mut self, period: usize, hours: &Hours) -> Result<(), Overlap> {
        for minute in hours.minutes_of_week() {
            match self.by_minute[minute] {
                Some(other) if other != period => {
                    return Err(Overlap {
                        other,
                        day: DAY_NAMES[minute / DAY_MINUTES],
                        time: ClockTime(minute % DAY_MINUTES),
                    });
                }
                _ => self.by_minute[minute] = Some(period),
            }
        }
        Ok(())
    }

    pub fn period_at(&self, moment: Timestamp) -> Option<usize> {
        let local = self.timezone.to_datetime(moment);
        let day = local.weekday().to_monday_zero_offset() as usize;
        let minute = local.hour() as usize * 60 + local.minute() as usize;
        self.by_minute[day * DAY_MINUTES + minute].or(self.fallback)
    }

    /// Lists the periods in the order in which they come from `now`, each with its first minute.
    pub fn upcoming(&self, now: Timestamp) -> impl Iterator<Item = (usize, Timestamp)> {
        let this_minute = Timestamp::from_second(now.as_second() / 60 * 60).ok();
        let minutes = std::iter::successors(this_minute, |moment| {
            moment.checked_add(SignedDuration::from_mins(1)).ok()
        });
        let mut seen = BTreeSet::new();
        // Two weeks reach past an hour that a clock change skips.
        minutes
            .take(2 * WEEK_MINUTES)
            .filter_map(|moment| Some((self.period_at(moment)?, moment)))
            .filter(move |&(period, _)| seen.insert(period))
    }
}
