//! Divides the week into the periods that are mined apart.

use std::ops::Range;

use clap::ValueEnum;

use crate::records::track::clock::{HOURS_A_WEEK, Hours};

/// The bands are night, morning rush, midday, evening rush and evening.
const BAND_STARTS: [usize; 5] = [0, 6, 10, 16, 20];
/// The small hours belong to the night before, and a night is of the same kind as the day after it.
pub const DAY_HOURS: Range<usize> = 4..18;
/// An hour is split by kind of day only if the records cover this much of it in both kinds.
const MIN_OBSERVED_S: f64 = 1_800.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Split {
    /// Each hour of the day
    Hourly,
    /// Five bands of hours, for weekdays and for the weekend
    Bands,
    /// Each hour, for weekdays and for the weekend, which begins the evening before
    Weekly,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Day {
    Mon,
    Tue,
    Wed,
    Thu,
    Fri,
    Sat,
    Sun,
}

impl Day {
    pub fn at(hour_of_week: usize) -> Self {
        Self::value_variants()[hour_of_week / 24]
    }

    /// Returns the day whose kind an hour shares, which from the evening on is the next one.
    pub fn deciding(hour_of_week: usize) -> Self {
        Self::at((hour_of_week + 24 - DAY_HOURS.end) % HOURS_A_WEEK)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Period {
    pub name: String,
    /// An empty list means every day.
    pub days: Vec<Day>,
    pub hours: Range<usize>,
}

impl Period {
    fn plain_hour(hour: usize) -> Self {
        Self {
            name: format!("hour-{hour:02}"),
            days: Vec::new(),
            hours: hour..hour + 1,
        }
    }

    pub fn covers(&self, hour_of_week: usize) -> bool {
        let day = Day::at(hour_of_week);
        self.hours.contains(&(hour_of_week % 24))
            && (self.days.is_empty() || self.days.contains(&day))
    }

    pub fn file_name(&self) -> String {
        format!("points-{}.csv", self.name)
    }
}

/// The periods, and the hours of the week that are mined at all.
pub struct Week {
    pub periods: Vec<Period>,
    pub is_mined: [bool; HOURS_A_WEEK],
    is_weekly: bool,
}

impl Week {
    pub fn new(split: Option<Split>, hours: Option<Hours>, weekend: &[Day]) -> Self {
        let is_mined: [bool; HOURS_A_WEEK] =
            std::array::from_fn(|hour| hours.is_none_or(|hours| hours.contains(hour)));
        let mined_hours: Vec<usize> = (0..24).filter(|&hour| is_mined[hour]).collect();
        let each_hour = mined_hours.iter().copied();
        let periods = match split {
            None => Vec::new(),
            Some(Split::Hourly) => each_hour.map(Period::plain_hour).collect(),
            Some(Split::Bands) => bands(&mined_hours, weekend),
            Some(Split::Weekly) => each_hour.flat_map(|hour| kinds_of(hour, weekend)).collect(),
        };
        Self {
            periods,
            is_mined,
            is_weekly: split == Some(Split::Weekly),
        }
    }

    /// Lists every points file that the periods may need, whatever the records turn out to cover.
    pub fn file_names(&self) -> Vec<String> {
        let split = self.periods.iter().filter(|_| self.is_weekly);
        let joined = split.map(|period| Period::plain_hour(period.hours.start).file_name());
        self.periods
            .iter()
            .map(Period::file_name)
            .chain(joined)
            .collect()
    }

    /// Makes a plain hour of each hour that was not observed on both kinds of day, and returns a
    /// warning if there are any.
    pub fn join_unobserved(&mut self, observed_s: &[f64; HOURS_A_WEEK]) -> Option<String> {
        if !self.is_weekly {
            return None;
        }
        let was_observed = |period: &Period| {
            let hours = (0..HOURS_A_WEEK).filter(|&hour| period.covers(hour));
            hours.map(|hour| observed_s[hour]).sum::<f64>() >= MIN_OBSERVED_S
        };
        let mut periods = Vec::new();
        let mut joined = Vec::new();
        for kinds in self.periods.chunk_by(|a, b| a.hours == b.hours) {
            let hour = kinds[0].hours.start;
            if kinds.iter().all(was_observed) {
                periods.extend_from_slice(kinds);
            } else {
                periods.push(Period::plain_hour(hour));
                joined.extend(kinds.iter().any(was_observed).then(|| hour.to_string()));
            }
        }
        self.periods = periods;
        (!joined.is_empty()).then(|| {
            let hours = joined.join(", ");
            format!(
                "only one kind of day was seen at these hours, so they are alike all week: {hours}"
            )
        })
    }

    /// Returns the period of the same hour on the other kind of day, if the hour is split.
    pub fn other_kind(&self, index: usize) -> Option<usize> {
        let is_same_hour = |&other: &usize| self.periods[other].hours == self.periods[index].hours;
        let mut others = (0..self.periods.len()).filter(|&other| other != index);
        others.find(is_same_hour).filter(|_| self.is_weekly)
    }

    /// Returns the period of each hour of the week that is mined, which is 0 if there are none.
    pub fn period_of_hour(&self) -> [Option<usize>; HOURS_A_WEEK] {
        std::array::from_fn(|hour| {
            let period = self.periods.iter().position(|period| period.covers(hour));
            self.is_mined[hour].then(|| period.unwrap_or(0))
        })
    }
}

/// Splits one hour of the day. A kind that has no days is left out.
fn kinds_of(hour: usize, weekend: &[Day]) -> Vec<Period> {
    let (weekend, weekdays): (Vec<_>, Vec<_>) = (hour..HOURS_A_WEEK)
        .step_by(24)
        .partition(|&hour| weekend.contains(&Day::deciding(hour)));
    let kinds = [("weekday", weekdays), ("weekend", weekend)].into_iter();
    let period = |(kind, hours): (_, Vec<_>)| Period {
        name: format!("{kind}-{hour:02}"),
        days: hours.into_iter().map(Day::at).collect(),
        hours: hour..hour + 1,
    };
    kinds
        .map(period)
        .filter(|period| !period.days.is_empty())
        .collect()
}

fn bands(mined_hours: &[usize], weekend: &[Day]) -> Vec<Period> {
    let all_days = Day::value_variants().iter().copied();
    let (weekend, weekdays): (Vec<_>, _) = all_days.partition(|day| weekend.contains(day));
    let in_same_band =
        |hour: &usize, next: &usize| *next == hour + 1 && !BAND_STARTS.contains(next);
    let mut periods = Vec::new();
    for (kind, days) in [("weekday", weekdays), ("weekend", weekend)] {
        for band in mined_hours.chunk_by(in_same_band) {
            let hours = band[0]..band[0] + band.len();
            let name = format!("{kind}-{:02}-{:02}", hours.start, hours.end);
            let days = days.clone();
            periods.push(Period { name, days, hours });
        }
    }
    periods.retain(|period| !period.days.is_empty());
    periods
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_hour_falls_in_exactly_one_period() {
        for split in [Split::Hourly, Split::Bands, Split::Weekly] {
            let week = Week::new(Some(split), None, &[Day::Fri, Day::Sat]);
            for hour in 0..HOURS_A_WEEK {
                let covering = week.periods.iter().filter(|period| period.covers(hour));
                assert_eq!(covering.count(), 1, "hour {hour}");
            }
        }
    }

    #[test]
    fn bands_are_cut_to_the_hours_asked_for() {
        let week = Week::new(Some(Split::Bands), "18-2".parse().ok(), &[Day::Sun]);
        let names: Vec<_> = week.periods.iter().map(|period| &*period.name).collect();
        assert_eq!(
            names[..3],
            ["weekday-00-02", "weekday-18-20", "weekday-20-24"]
        );
        assert_eq!(names[3], "weekend-00-02");
        assert!(week.periods[3].covers(6 * 24 + 1) && !week.periods[3].covers(5 * 24 + 1));
    }
}
