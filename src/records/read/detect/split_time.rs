//! Times that are spread over several columns: a date, a clock, and AM or PM.

use std::borrow::Cow;

use super::notation::nearly_all;
use super::sample::Sample;
use super::time::{self, Stamp};
use crate::formats::table::plain_name;

const HALVES: [&str; 8] = ["am", "pm", "上午", "下午", "午前", "午後", "오전", "오후"];
/// Databases and spreadsheets put a time that has no date on one of these days.
const DAY_ZERO: [&str; 4] = ["1899-12-3", "12/30/1899", "1900-01-0", "1970-01-01"];

/// Returns one text for `time::parse`. The `date` and the `half` of the day may be empty.
pub fn join<'a>(date: &str, clock: Cow<'a, str>, half: &str) -> Cow<'a, str> {
    let clock = match half {
        "" => clock,
        _ => Cow::Owned(format!("{clock} {half}")),
    };
    if date.is_empty() {
        return clock;
    }
    // The date's own clock is only the midnight that its column type adds.
    let day = &date[..clock_start(date).unwrap_or(date.len())];
    if DAY_ZERO.iter().any(|zero| clock.starts_with(zero)) {
        let start = clock_start(&clock).unwrap_or(0);
        Cow::Owned(format!("{day} {}", &clock[start..]))
    } else if carries_its_date(&clock) {
        clock
    } else {
        Cow::Owned(format!("{day} {clock}"))
    }
}

fn clock_start(text: &str) -> Option<usize> {
    let (before, _) = text.split_once(':')?;
    Some(before.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

fn carries_its_date(time: &str) -> bool {
    time.len() > "00:00:00".len()
        && time::parse(time, None).is_some_and(|(stamp, _)| !matches!(stamp, Stamp::TimeOfDay(_)))
}

pub fn is_date_alone(cell: &str) -> bool {
    time::parse(cell, None).is_none()
        && matches!(
            time::parse(&format!("{cell} 00:00"), None),
            Some((Stamp::Local(_), _))
        )
}

/// Finds the column that says AM or PM for the times in column `clock`: the next one to the right,
/// or else the nearest to the left.
pub fn half_column(sample: &Sample, first_row: usize, clock: Option<usize>) -> Option<usize> {
    let clock = clock?;
    let holds_halves = |&column: &usize| {
        let mut cells = sample.column(column, first_row);
        cells.retain(|cell| !cell.is_empty());
        // A PM shift runs on past midnight.
        nearly_all(&cells, |cell| HALVES.contains(&&*plain_name(cell)))
            && !plain_name(sample.heading(Some(column), first_row)).contains("shift")
    };
    let width = sample.rows.iter().map(Vec::len).max()?;
    let half = (clock + 1..width)
        .chain((0..clock).rev())
        .find(holds_halves)?;
    let needs_no_half = |cell: &&str| match time::parse(cell, None) {
        Some((Stamp::Local(at) | Stamp::TimeOfDay(at), _)) => at.hour() > 12,
        other => other.is_some(),
    };
    let sample = sample.extended();
    let clocks = sample.column(clock, first_row);
    (!clocks.iter().any(needs_no_half)).then_some(half)
}
