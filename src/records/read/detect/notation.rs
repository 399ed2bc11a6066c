//! Times and degrees that are written as bare numbers. One cell cannot tell what such a number
//! counts, so the cells of a column are judged together.

use std::borrow::Cow;

use jiff::SignedDuration;
use jiff::civil::date;

use crate::formats::number::{self, NumberError};

const DAY_S: f64 = 86_400.0;
/// The years 1990 to 2050, as a spreadsheet counts days.
const SERIAL_DAYS: std::ops::Range<f64> = 32_874.0..55_154.0;
/// This is 1 January 1904, counted in the same way.
const START_OF_1904_DAYS: f64 = 1462.0;

/// Returns whether nine in ten values pass, so that a damaged row does not decide.
pub fn nearly_all<T>(values: &[T], test: impl Fn(&T) -> bool) -> bool {
    let passing = values.iter().filter(|value| test(value)).count();
    !values.is_empty() && passing * 10 >= values.len() * 9
}

pub fn decimals(cell: &str) -> usize {
    cell.split_once(['.', ','])
        .map_or(0, |(_, rest)| rest.len())
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum TimeForm {
    /// Whatever `time::parse` reads.
    #[default]
    Text,
    /// A spreadsheet's days since 1900, or the fraction of a day alone.
    SerialDays,
    SerialDaysFrom1904,
    SecondsOfDay,
    /// `80148` for 08:01:48.
    PackedClock,
}

impl TimeForm {
    pub fn of_times(cells: &[&str]) -> Self {
        let value = |cell: &&str| number::small(cell).unwrap_or(-1.0);
        let values: Vec<f64> = cells.iter().map(value).collect();
        // `18.05` is a time as some countries write it.
        let is_dotted = nearly_all(cells, |cell| cell.len() <= 5 && decimals(cell) == 2);
        if is_dotted || !nearly_all(&values, |value| (0.0..240_000.0).contains(value)) {
            return Self::Text;
        }
        let is_precise = cells.iter().filter(|cell| decimals(cell) >= 4).count() * 2 > cells.len();
        let is_serial = nearly_all(&values, |days| SERIAL_DAYS.contains(days) || *days < 1.0);
        let is_packed = |value: &f64| value % 100.0 < 60.0 && value % 10_000.0 < 6_000.0;
        let mut wholes: Vec<_> = values.iter().map(|value| *value as u32).collect();
        wholes.sort_unstable();
        wholes.dedup();
        // Consecutive serial days with too few decimals cannot tell the minute.
        let is_coarse =
            is_serial && values[0] >= 1.0 && wholes.windows(2).all(|pair| pair[1] - pair[0] == 1);
        if is_serial && is_precise {
            Self::SerialDays
        } else if is_coarse && wholes.len() < 32 {
            Self::Text
        } else if nearly_all(&values, is_packed) {
            Self::PackedClock
        } else if nearly_all(&values, |value| *value <= DAY_S) {
            Self::SecondsOfDay
        } else {
            Self::Text
        }
    }

    pub fn of_dates(cells: &[&str]) -> Self {
        let is_serial =
            |cell: &&str| number::small(cell).is_ok_and(|days| SERIAL_DAYS.contains(&days));
        if nearly_all(cells, is_serial) {
            Self::SerialDays
        } else {
            Self::Text
        }
    }

    pub fn count_from_1904(&mut self) {
        if *self == Self::SerialDays {
            *self = Self::SerialDaysFrom1904;
        }
    }

    fn serial(self, days: f64) -> Option<jiff::civil::DateTime> {
        match self {
            Self::SerialDays => serial(days),
            Self::SerialDaysFrom1904 => serial(days + START_OF_1904_DAYS),
            _ => None,
        }
    }

    /// Rewrites a cell so that `time::parse` reads it. A cell that is not in this form stays as it
    /// is.
    pub fn time(self, cell: &str) -> Cow<'_, str> {
        let clock = |s: u32| format!("{:02}:{:02}:{:02}", s / 3600, s / 60 % 60, s % 60);
        let value = || number::small(cell).ok().filter(|value| *value >= 0.0);
        let text = match self {
            Self::Text => None,
            Self::SerialDays | Self::SerialDaysFrom1904 => value().and_then(|days| match days {
                ..1.0 => Some(clock((days * DAY_S).round() as u32)),
                _ => self.serial(days).map(|moment| moment.to_string()),
            }),
            Self::SecondsOfDay => value().map(|seconds| clock(seconds as u32)),
            Self::PackedClock => value()
                .map(|packed| packed as u32)
                .map(|n| format!("{:02}:{:02}:{:02}", n / 10_000, n / 100 % 100, n % 100)),
        };
        text.map_or(Cow::Borrowed(cell), Cow::Owned)
    }

    /// Does the same as `time` for a cell that holds a date.
    pub fn date(self, cell: &str) -> Cow<'_, str> {
        let day = || self.serial(number::small(cell).ok()?.floor());
        let day = (self != Self::Text).then(day).flatten();
        day.map_or(Cow::Borrowed(cell), |day| day.date().to_string().into())
    }

    pub fn meaning(self) -> Option<&'static str> {
        match self {
            Self::Text => None,
            Self::SerialDays => Some("a spreadsheet's serial days"),
            Self::SerialDaysFrom1904 => Some("a spreadsheet's serial days from 1904"),
            Self::SecondsOfDay => Some("seconds since midnight"),
            Self::PackedClock => Some("hours, minutes and seconds without colons"),
        }
    }
}

fn serial(days: f64) -> Option<jiff::civil::DateTime> {
    let days = SERIAL_DAYS.contains(&days).then_some(days)?;
    let since = SignedDuration::from_secs((days * DAY_S).round() as i64);
    date(1899, 12, 30).at(0, 0, 0, 0).checked_add(since).ok()
}

/// The unit of coordinates, as a number of decimal places: 6 means millionths of a degree.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct DegreeUnit(pub u8);

impl DegreeUnit {
    /// Returns the units that put these latitudes and longitudes on the globe, the commonest first.
    /// There are none unless the coordinates are large whole numbers.
    pub fn candidates(places: &[(f64, f64)]) -> Vec<Self> {
        let is_whole = |&(lat, lon): &(f64, f64)| {
            lat.fract() == 0.0 && lon.fract() == 0.0 && lat.abs().max(lon.abs()) >= 1e5
        };
        let fits = |unit: &Self| {
            let scale = unit.per_degree();
            nearly_all(places, |place @ (lat, lon)| {
                is_whole(place) && lat.abs() <= 90.0 * scale && lon.abs() <= 180.0 * scale
            })
        };
        [6, 7, 5].map(Self).into_iter().filter(fits).collect()
    }

    pub fn per_degree(self) -> f64 {
        10_f64.powi(self.0.into())
    }

    pub fn degrees(self, cell: &str) -> Result<f64, NumberError> {
        let value = number::small(cell)?;
        Ok(match self.0 {
            0 => value,
            _ => value / self.per_degree(),
        })
    }

    pub fn meaning(self) -> Option<&'static str> {
        match self.0 {
            5 => Some("hundred-thousandths of a degree"),
            6 => Some("millionths of a degree"),
            7 => Some("ten-millionths of a degree"),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_tells_what_its_numbers_count() {
        for (cells, first) in [
            ("45426.334583 45426.335278", "2024-05-14T08:01:48"),
            ("0,334583 0,335278", "08:01:48"),
            ("45426 45486 45546", "12:37:06"),
            ("28908.25 28968.25", "08:01:48"),
            ("80148 80248 148", "08:01:48"),
            ("45426 45426 45427", "45426"),
            ("45426.33 45426.34", "45426.33"),
            ("1715673708 1715673768", "1715673708"),
        ] {
            let cells: Vec<_> = cells.split(' ').collect();
            assert_eq!(TimeForm::of_times(&cells).time(cells[0]), first);
        }
    }
}
