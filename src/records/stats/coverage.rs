//! The time that the traces cover. Capacity is pick-ups over that time, so a cab with a wrong date
//! must not add hours in which the rest of the fleet seems to stand idle.

use std::collections::BTreeMap;

use crate::records::track::clock::{Clock, QUARTER_S};

const DAY_S: u32 = 86_400;
/// A silence this long is more likely a wrong year than a choice of days.
const LONG_SILENCE_DAYS: u32 = 300;

#[derive(Clone, Copy)]
struct Quarter {
    start: u32,
    cabs: u64,
}

/// The number of cabs on the road in each quarter of an hour, by its start.
#[derive(Default)]
pub struct Coverage(BTreeMap<u32, u64>);

impl Coverage {
    /// `times` must be in order.
    pub fn add_cab(&mut self, times: impl Iterator<Item = u32>) {
        let mut last = None;
        for start in times.map(|time| time / QUARTER_S * QUARTER_S) {
            if last.replace(start) != Some(start) {
                *self.0.entry(start).or_default() += 1;
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (start, cabs) in other.0 {
            *self.0.entry(start).or_default() += cabs;
        }
    }

    /// Returns the start of each quarter that counts, and warnings about suspect dates.
    pub fn observed_quarters(&self, clock: &Clock) -> (Vec<u32>, Vec<String>) {
        let all: Vec<_> = self
            .0
            .iter()
            .map(|(&start, &cabs)| Quarter { start, cabs })
            .collect();
        let kept = without_strays(&all, LONG_SILENCE_DAYS, |part, main| {
            peak(part) * 2 <= peak(main) || driving(part) * 10 <= driving(main)
        });
        let kept = without_strays(&kept, 1, |part, main| peak(part) * 4 <= peak(main));
        let starts: Vec<u32> = kept.iter().map(|quarter| quarter.start).collect();
        let mut strays = all.clone();
        strays.retain(|quarter| starts.binary_search(&quarter.start).is_err());

        let mut warnings = Vec::new();
        if !strays.is_empty() {
            warnings.push(format!(
                "{:.1}% of the driving is dated apart from the rest ({}), as by a wrong clock. Its \
                 pick-ups count, but its time does not count towards capacity; --from and --until \
                 leave it out",
                100.0 * driving(&strays) as f64 / driving(&all) as f64,
                dates(&strays, 1, clock)
            ));
        }
        if stretches(&kept, LONG_SILENCE_DAYS).count() > 1 {
            warnings.push(format!(
                "the dates lie far apart ({}). If some clocks are wrong, capacity comes out too \
                 low; choose the true dates with --from and --until",
                dates(&kept, LONG_SILENCE_DAYS, clock)
            ));
        }
        (starts, warnings)
    }
}

fn driving(quarters: &[Quarter]) -> u64 {
    quarters.iter().map(|quarter| quarter.cabs).sum()
}

fn peak(quarters: &[Quarter]) -> u64 {
    quarters
        .iter()
        .map(|quarter| quarter.cabs)
        .fold(0, u64::max)
}

fn stretches(quarters: &[Quarter], silence_days: u32) -> impl Iterator<Item = &[Quarter]> {
    quarters.chunk_by(move |a, b| b.start - a.start <= silence_days * DAY_S)
}

/// Drops the stretches that are stray beside the largest, unless they hold over 35% of the driving.
fn without_strays(
    quarters: &[Quarter],
    silence_days: u32,
    is_stray: impl Fn(&[Quarter], &[Quarter]) -> bool,
) -> Vec<Quarter> {
    let parts = || stretches(quarters, silence_days);
    let main = parts().max_by_key(|part| driving(part)).unwrap_or_default();
    let kept = parts().filter(|part| !is_stray(part, main));
    let kept: Vec<_> = kept.flatten().copied().collect();
    if driving(&kept) * 100 >= driving(quarters) * 65 {
        kept
    } else {
        quarters.to_vec()
    }
}

/// Words the dates of the first three stretches.
fn dates(quarters: &[Quarter], silence_days: u32, clock: &Clock) -> String {
    let date = |quarter: &Quarter| clock.local(quarter.start).date();
    let span = |part: &[Quarter]| match (date(&part[0]), date(&part[part.len() - 1])) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first} to {last}"),
    };
    let mut spans = stretches(quarters, silence_days).map(span);
    let shown = spans.by_ref().take(3).collect::<Vec<_>>().join(", ");
    shown + spans.next().map_or("", |_| " and more")
}
