//! The time that the traces cover. Capacity is pick-ups over that time, so a cab with a wrong date
//! must not add hours in which the rest of the fleet seems to stand idle.

use std::collections::{BTreeMap, BTreeSet};

use crate::records::track::clock::{Clock, QUARTER_S};

const QUARTERS_A_DAY: u32 = 86_400 / QUARTER_S;
/// A silence this long is more likely a wrong year than a choice of days.
const LONG_SILENCE_DAYS: u32 = 300;

/// A quarter of an hour, counted from 1970, and the cabs on the road in it.
type Quarter = (u32, u64);

/// The cabs on the road in each quarter of an hour.
#[derive(Default)]
pub struct Coverage(BTreeMap<u32, u64>);

impl Coverage {
    /// The times of one cab, in order.
    pub fn add_cab(&mut self, times: impl Iterator<Item = u32>) {
        let mut last = None;
        for quarter in times.map(|time| time / QUARTER_S) {
            if last.replace(quarter) != Some(quarter) {
                *self.0.entry(quarter).or_default() += 1;
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        for (quarter, cabs) in other.0 {
            *self.0.entry(quarter).or_default() += cabs;
        }
    }

    /// The quarters that count, and warnings about dates in doubt.
    pub fn judge(&self, clock: &Clock) -> (BTreeSet<u32>, Vec<String>) {
        let all: Vec<Quarter> = self.0.iter().map(|(&at, &cabs)| (at, cabs)).collect();
        let kept = without_strays(&all, LONG_SILENCE_DAYS, |part, main| {
            peak(part) * 2 <= peak(main) || driving(part) * 10 <= driving(main)
        });
        let kept = without_strays(&kept, 1, |part, main| peak(part) * 4 <= peak(main));
        let counted: BTreeSet<u32> = kept.iter().map(|quarter| quarter.0).collect();
        let mut strays = all.clone();
        strays.retain(|quarter| !counted.contains(&quarter.0));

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
        (counted, warnings)
    }
}

fn driving(quarters: &[Quarter]) -> u64 {
    quarters.iter().map(|quarter| quarter.1).sum()
}

fn peak(quarters: &[Quarter]) -> u64 {
    quarters.iter().map(|quarter| quarter.1).fold(0, u64::max)
}

fn stretches(quarters: &[Quarter], silence_days: u32) -> impl Iterator<Item = &[Quarter]> {
    quarters.chunk_by(move |a, b| b.0 - a.0 <= silence_days * QUARTERS_A_DAY)
}

/// Compares each stretch with the largest. What makes up over a third of all driving is no stray.
fn without_strays(
    quarters: &[Quarter],
    silence_days: u32,
    is_stray: impl Fn(&[Quarter], &[Quarter]) -> bool,
) -> Vec<Quarter> {
    let parts = || stretches(quarters, silence_days);
    let main = parts().max_by_key(|part| driving(part)).unwrap_or_default();
    let kept = parts().filter(|part| !is_stray(part, main));
    let kept: Vec<_> = kept.flatten().copied().collect();
    match driving(&kept) * 20 >= driving(quarters) * 13 {
        true => kept,
        false => quarters.to_vec(),
    }
}

fn dates(quarters: &[Quarter], silence_days: u32, clock: &Clock) -> String {
    let date = |quarter: &Quarter| clock.local(quarter.0 * QUARTER_S).date();
    let span = |part: &[Quarter]| match (date(&part[0]), date(&part[part.len() - 1])) {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first} to {last}"),
    };
    let mut spans = stretches(quarters, silence_days).map(span);
    let shown = spans.by_ref().take(3).collect::<Vec<_>>().join(", ");
    shown + spans.next().map_or("", |_| " and more")
}
