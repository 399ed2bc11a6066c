//! Divides the week into the periods that are mined apart.

use clap::ValueEnum;

use crate::records::track::clock::{HOURS_A_WEEK, Hours};

/// The bands are night, morning rush, midday, evening rush and evening.
const BAND_STARTS: [usize; 5] = [0, 6, 10, 16, 20];

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Split {
    /// Each hour of the day
    Hourly,
    /// Five bands of hours, for weekdays and for the weekend
    Bands,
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
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Period {
    pub name: String,
    /// An empty list means every day.
    pub days: Vec<Day>,
    pub hours: std::ops::Range<usize>,
}

impl Period {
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
}

impl Week {
    pub fn new(split: Option<Split>, hours: Option<Hours>, weekend: &[Day]) -> Self {
        let is_mined: [bool; HOURS_A_WEEK] =
            std::array::from_fn(|hour| hours.is_none_or(|hours| hours.contains(hour)));
        let mined_hours: Vec<usize> = (0..24).filter(|&hour| is_mined[hour]).collect();
        let hourly = |&hour: &usize| Period {
            name: format!("hour-{hour:02}"),
            days: Vec::new(),
            hours: hour..hour + 1,
        };
        let periods = match split {
            None => Vec::new(),
            Some(Split::Hourly) => mined_hours.iter().map(hourly).collect(),
            Some(Split::Bands) => bands(&mined_hours, weekend),
        };
        Self { periods, is_mined }
    }

    /// Returns the period of each hour of the week that is mined, which is 0 if there are none.
    pub fn period_of_hour(&self) -> [Option<usize>; HOURS_A_WEEK] {
        std::array::from_fn(|hour| {
            let period = self.periods.iter().position(|period| period.covers(hour));
            self.is_mined[hour].then(|| period.unwrap_or(0))
        })
    }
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
        for split in [Split::Hourly, Split::Bands] {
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
