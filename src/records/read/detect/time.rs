//! Parses times in any usual format. Date crates need a format string, which operators do not know.

use jiff::civil::DateTime;
use jiff::tz::Offset;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// How to read a date such as 01/02/2024.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stamp {
    /// Seconds since 1970.
    Instant(i64),
    /// A wall clock, and its offset from UTC in seconds, which is not 0.
    Offset(DateTime, i64),
    Local(DateTime),
    /// A time without a date. It is placed on 2 January 1970, which is after the epoch in every
    /// zone.
    TimeOfDay(DateTime),
}

/// What a date says about the order of day and month in its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clue {
    Nothing,
    DayFirst,
    MonthFirst,
    /// Both orders are valid and differ. The date was read day first.
    Ambiguous,
}

pub fn parse(text: &str, order: Option<DateOrder>) -> Option<(Stamp, Clue)> {
    if let Some(seconds) = epoch(text) {
        return Some((Stamp::Instant(seconds), Clue::Nothing));
    }
    Parts::scan(text)?.stamp(order)
}

/// Parses seconds, milliseconds, microseconds or nanoseconds, told apart by their number of digits.
fn epoch(text: &str) -> Option<i64> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let (whole, rest) = text.split_at(digits);
    let is_fraction =
        rest.starts_with(['.', ',']) && rest.bytes().skip(1).all(|byte| byte.is_ascii_digit());
    match digits {
        9 | 10 if rest.is_empty() || is_fraction => whole.parse().ok(),
        13 | 16 | 19 if rest.is_empty() || is_fraction => whole[..10].parse().ok(),
        // Scientific notation is accepted unless it has rounded the seconds away.
        1 if rest.starts_with('.') && rest.find(['e', 'E'])? >= 9 => {
            epoch(&format!("{:.0}", text.parse::<f64>().ok()?))
        }
        _ => None,
    }
}

/// Up to three numbers.
#[derive(Default)]
struct Triple {
    values: [i16; 3],
    len: usize,
}

impl Triple {
    fn push(&mut self, digits: &str) -> Option<()> {
        *self.values.get_mut(self.len)? = digits.parse().ok()?;
        self.len += 1;
        Some(())
    }

    /// Splits `20080517` or `93000`: two digits for each of the last two numbers.
    fn push_packed(&mut self, digits: &str) -> Option<()> {
        let (first, rest) = digits.split_at(digits.len() - 4);
        [first, &rest[..2], &rest[2..]]
            .into_iter()
            .try_for_each(|part| self.push(part))
    }
}

#[derive(Default)]
struct Parts {
    date: Triple,
    clock: Triple,
    year_first: bool,
    dotted: bool,
    month: Option<i16>,
    afternoon: Option<bool>,
    offset_s: Option<i64>,
}

impl Parts {
    fn scan(text: &str) -> Option<Self> {
        let mut parts = Self::default();
        let mut rest = text;
        let mut previous = ' ';
        while let Some(first) = rest.chars().next() {
            let run = |belongs: fn(char) -> bool| {
                rest.split_at(rest.find(|c| !belongs(c)).unwrap_or(rest.len()))
            };
            let token;
            if first.is_ascii_digit() {
                (token, rest) = run(|c| c.is_ascii_digit());
                parts.number(token, previous, rest.starts_with(':'))?;
            } else if first.is_alphabetic() {
                (token, rest) = run(char::is_alphabetic);
                parts.word(token)?;
            } else if matches!(first, '+' | '-')
                && parts.clock.len >= 2
                && parts.clock_is_closed(previous)
            {
                rest = &rest[1..];
                (token, rest) = rest.split_at(rest.find(' ').unwrap_or(rest.len()));
                parts.offset_s = Some(offset_s(token)? * if first == '-' { -1 } else { 1 });
            } else {
                rest = &rest[first.len_utf8()..];
            }
            previous = first;
        }
        Some(parts)
    }

    /// Is false inside a date that follows the clock, where a dash does not start an offset.
    fn clock_is_closed(&self, previous: char) -> bool {
        self.date_is_full() || self.date.len == 0 || previous == ' '
    }

    fn date_is_full(&self) -> bool {
        self.date.len + usize::from(self.month.is_some()) == 3
    }

    fn number(&mut self, digits: &str, previous: char, before_colon: bool) -> Option<()> {
        let in_clock =
            self.date_is_full() || before_colon || (previous == ':' && self.clock.len > 0);
        match digits.len() {
            _ if self.clock.len == 3 && matches!(previous, '.' | ',' | ':') => Some(()),
            5 | 6 if self.date_is_full() => self.clock.push_packed(digits),
            1 | 2 if in_clock && self.clock.len > 0 && !matches!(previous, ':' | '.') => None,
            1 | 2 if in_clock => self.clock.push(digits),
            8 | 14 => {
                self.year_first = true;
                self.date.push_packed(&digits[..8])?;
                if digits.len() == 14 {
                    self.clock.push_packed(&digits[8..])
                } else {
                    Some(())
                }
            }
            length @ (1 | 2 | 4) => {
                self.year_first |= length == 4 && self.date.len == 0;
                self.dotted |= previous == '.';
                self.date.push(digits)
            }
            _ => None,
        }
    }

    fn word(&mut self, word: &str) -> Option<()> {
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(word));
        let starts = |name: &&str| {
            word.len() >= 3 && name.get(..word.len()).is_some_and(|start| is(&[start]))
        };
        let fillers = ["t", "st", "nd", "rd", "th", "at", "m", "年", "月", "日"];
        if is(&fillers) || WEEKDAYS.iter().any(starts) {
            return Some(());
        }
        if is(&["z", "utc", "gmt"]) {
            self.offset_s.get_or_insert(0);
        } else if is(&["am", "a", "上午", "午前", "오전"]) {
            self.afternoon = Some(false);
        } else if is(&["pm", "p", "下午", "午後", "오후"]) {
            self.afternoon = Some(true);
        } else {
            self.month = Some(MONTHS.iter().position(starts)? as i16 + 1);
        }
        Some(())
    }

    fn stamp(&self, order: Option<DateOrder>) -> Option<(Stamp, Clue)> {
        let [hour, minute, second] = self.clock.values.map(|value| value as i8);
        let hour = match self.afternoon {
            _ if self.clock.len < 2 => return None,
            Some(afternoon) if hour <= 12 => hour % 12 + 12 * i8::from(afternoon),
            _ => hour,
        };
        let on = |[year, month, day]: [i16; 3]| {
            let month = month.try_into().ok()?;
            let day = day.try_into().ok()?;
            DateTime::new(year, month, day, hour, minute, second, 0).ok()
        };
        if self.date.len == 0 && self.month.is_none() && self.offset_s.is_none() {
            return Some((Stamp::TimeOfDay(on([1970, 1, 2])?), Clue::Nothing));
        }
        let ([year, month, day], clue) = self.date_is_full().then(|| self.year_month_day(order))?;
        let local = on([if year < 100 { year + 2000 } else { year }, month, day])?;
        let stamp = match self.offset_s {
            // Fleets in every zone log in UTC, so an offset of 0 says nothing of local time.
            Some(0) => Stamp::Instant(Offset::UTC.to_timestamp(local).ok()?.as_second()),
            Some(offset_s) => Stamp::Offset(local, offset_s),
            None => Stamp::Local(local),
        };
        Some((stamp, clue))
    }

    fn year_month_day(&self, order: Option<DateOrder>) -> ([i16; 3], Clue) {
        let [a, b, c] = self.date.values;
        let year_first = self.year_first || order == Some(DateOrder::Ymd);
        match (self.month, order) {
            (Some(month), _) if year_first => ([a, month, b], Clue::Nothing),
            (Some(month), _) => ([b, month, a], Clue::Nothing),
            _ if year_first => ([a, b, c], Clue::Nothing),
            (_, Some(DateOrder::Mdy)) => ([c, a, b], Clue::Nothing),
            _ if order.is_some() || self.dotted || a == b => ([c, b, a], Clue::Nothing),
            _ if a > 12 => ([c, b, a], Clue::DayFirst),
            _ if b > 12 => ([c, a, b], Clue::MonthFirst),
            _ => ([c, b, a], Clue::Ambiguous),
        }
    }
}

/// Parses an offset such as `08`, `0800` or `08:00`.
fn offset_s(text: &str) -> Option<i64> {
    let (hours, minutes) = text
        .split_once(':')
        .or_else(|| text.split_at_checked(2))
        .unwrap_or((text, ""));
    let hours: u8 = hours.parse().ok()?;
    let minutes: u8 = match minutes {
        "" => 0,
        _ => minutes.parse().ok()?,
    };
    (hours < 24 && minutes < 60).then(|| i64::from(hours) * 3600 + i64::from(minutes) * 60)
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;
    use proptest::prelude::*;

    use super::*;

    fn stamp(text: &str) -> Option<Stamp> {
        parse(text, None).map(|(stamp, _)| stamp)
    }

    #[test]
    fn instants() {
        for text in [
            "1211072709",
            "1211072709.25",
            "1211072709250",
            "1211072709250000",
            "1.211072709E+09",
            "2008-05-18T01:05:09Z",
            "2008-05-18 01:05:09+00",
            "Sun, 18 May 2008 01:05:09 GMT",
            "20080518T010509Z",
        ] {
            assert_eq!(stamp(text), Some(Stamp::Instant(1_211_072_709)), "{text}");
        }
    }

    #[test]
    fn times_with_an_offset() {
        for (text, minutes) in [
            ("2008-05-17T18:05:09.250-07:00", -420),
            ("2008-05-17 18:05:09 +0530", 330),
            ("2008-05-17 18:05:09+08", 480),
            ("17/May/2008:18:05:09 -0700", -420),
            ("Sat May 17 18:05:09 -0700 2008", -420),
        ] {
            let expected = Stamp::Offset(date(2008, 5, 17).at(18, 5, 9, 0), minutes * 60);
            assert_eq!(stamp(text), Some(expected), "{text}");
        }
    }

    #[test]
    fn local_times() {
        for text in [
            "2008-05-17 18:05:09",
            "2008/5/17 18:05:09",
            "17.05.2008 18.05.09",
            "17/05/08 18:05:09",
            "5/17/2008 6:05:09 PM",
            "17-May-08 18:05:09",
            "May 17th, 2008 6:05:09 p.m.",
            "20080517180509",
            "20080517 180509",
            "2008年5月17日 下午6:05:09",
            "18:05:09 17-05-2008",
        ] {
            let expected = Stamp::Local(date(2008, 5, 17).at(18, 5, 9, 0));
            assert_eq!(stamp(text), Some(expected), "{text}");
        }
        let after_midnight = Stamp::TimeOfDay(date(1970, 1, 2).at(0, 5, 0, 0));
        assert_eq!(stamp("12:05 am"), Some(after_midnight));
    }

    #[test]
    fn day_and_month_are_not_guessed() {
        let clue = |text| parse(text, None).unwrap().1;
        assert_eq!(clue("01/02/2024 10:00"), Clue::Ambiguous);
        assert_eq!(clue("13/02/2024 10:00"), Clue::DayFirst);
        assert_eq!(clue("02/13/2024 10:00"), Clue::MonthFirst);
        let january = Some((
            Stamp::Local(date(2024, 1, 2).at(10, 0, 0, 0)),
            Clue::Nothing,
        ));
        assert_eq!(parse("01/02/2024 10:00", Some(DateOrder::Mdy)), january);
        assert_eq!(parse("24/01/02 10:00", Some(DateOrder::Ymd)), january);
    }

    #[test]
    fn what_is_no_time_of_day_is_refused() {
        for text in [
            "",
            "2008-05-17",
            "39585.75",
            "1.21107E+09",
            "2008-02-30 10:00",
            "25:00",
            "10:01 00:00",
            "2008-05-17 10:00 PST",
        ] {
            assert_eq!(stamp(text), None, "{text}");
        }
    }

    proptest! {
        #[test]
        fn any_dated_time_needs_digits(text in "([0-9]{1,15}|[-+:./ Tée]|May|pm){0,12}") {
            prop_assert!(stamp(&text).is_none() || text.contains(|c: char| c.is_ascii_digit()));
        }
    }
}
