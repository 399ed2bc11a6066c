//! Whether the empty metres that hailway promises come true, by kind of day.

use jiff::civil::Date;
use serde::Serialize;

use super::days::OverDays;
use crate::backtest::section::{Section, metres};
use crate::mine::{DAY_HOURS, Day};

/// One cab's `ptd_m`, and how far it drove empty in replay.
pub struct Promise {
    pub day: Date,
    pub hour_of_week: usize,
    pub ptd_m: f64,
    pub empty_m: f64,
}

#[derive(Debug, Serialize)]
pub struct KindOfDay {
    name: &'static str,
    cabs: usize,
    ptd_m: OverDays,
    empty_m: OverDays,
    /// The promised metres divided by the replayed ones.
    ratio: OverDays,
}

/// Leaves out the kinds in which no cab started.
pub fn by_kind_of_day(promises: &[Promise], weekend: &[Day]) -> Vec<KindOfDay> {
    const NAMES: [&str; 4] = [
        "weekday_day",
        "weekday_night",
        "weekend_day",
        "weekend_night",
    ];
    let name_at = |hour: usize| {
        let is_weekend = weekend.contains(&Day::deciding(hour));
        let is_night = !DAY_HOURS.contains(&(hour % 24));
        NAMES[2 * usize::from(is_weekend) + usize::from(is_night)]
    };
    let summarise = |name| {
        let cabs = || {
            promises
                .iter()
                .filter(move |cab| name_at(cab.hour_of_week) == name)
        };
        KindOfDay {
            name,
            cabs: cabs().count(),
            ptd_m: OverDays::mean(cabs().map(|cab| (cab.day, cab.ptd_m))),
            empty_m: OverDays::mean(cabs().map(|cab| (cab.day, cab.empty_m))),
            ratio: OverDays::ratio(cabs().map(|cab| (cab.day, cab.ptd_m, cab.empty_m))),
        }
    };
    NAMES
        .into_iter()
        .map(summarise)
        .filter(|kind| kind.cabs > 0)
        .collect()
}

pub fn section(kinds: &[KindOfDay]) -> Section {
    let lead = format!(
        "The mean ptd_m of hailway's routes, and the empty metres that they took in replay. A night \
         runs from {}:00 to {}:00, and is of the same kind as the day after it.",
        DAY_HOURS.end, DAY_HOURS.start
    );
    let rows = kinds.iter().map(|kind| {
        [
            kind.name.replace('_', ", by "),
            kind.cabs.to_string(),
            metres(kind.ptd_m.value),
            metres(kind.empty_m.value),
            format!("{:.2}", kind.ratio.value),
        ]
    });
    let headings = ["When", "Cabs", "Promised m", "Replayed m", "Ratio"];
    Section::new("Promises by kind of day", lead, headings, rows)
}
