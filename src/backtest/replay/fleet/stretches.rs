//! Draws the stretches of time that are replayed, and finds the cabs that worked in each.

use std::ops::Range;

use fastrand::Rng;
use jiff::civil::Date;

use crate::backtest::setup::{Backtest, SEED};
use crate::records::overview::Overview;
use crate::records::recording::{FreeCab, Shift};
use crate::records::track::clock::QUARTER_S;

const MAX_STRETCHES: usize = 6;
/// A small `--starts` asks for a quick backtest, so it also gives fewer stretches.
const STARTS_PER_STRETCH: usize = 350;
/// A stretch lasts 90 minutes, if the tested hours are that long.
const MAX_QUARTERS: usize = 6;

pub struct Stretch {
    pub day: Date,
    pub times: Range<u32>,
    /// The cabs are in random order, so that the first few are a fair sample.
    pub cabs: Vec<WorkingCab>,
}

/// A cab takes part from its first drop-off in the stretch, until that or its own shift ends.
pub struct WorkingCab {
    pub start: FreeCab,
    pub until: u32,
}

/// Divides the tested times of day into equal parts, and draws one stretch from each, on a day
/// that has the fewest so far. The stretches do not overlap, and come in order of time.
pub fn draw_stretches(test: &Backtest, overview: &Overview, shifts: &[Shift]) -> Vec<Stretch> {
    let clock = &overview.clock;
    let mut quarters = overview.quarters.clone();
    quarters.retain(|&quarter| test.set_at(quarter, clock).is_some());
    let mut candidates = unbroken_times(&quarters);
    candidates.sort_by_cached_key(|times| clock.local(times.start).time());
    let count = test.starts.div_ceil(STARTS_PER_STRETCH).min(MAX_STRETCHES);
    let day_of = |times: &Range<u32>| clock.local(times.start).date();

    let mut rng = Rng::with_seed(SEED);
    let mut stretches: Vec<Stretch> = Vec::new();
    let total = candidates.len();
    for part in 0..count {
        let choices = &mut candidates[part * total / count..(part + 1) * total / count];
        rng.shuffle(choices);
        choices.sort_by_cached_key(|times| {
            let day = day_of(times);
            stretches.iter().filter(|drawn| drawn.day == day).count()
        });
        let is_unused = |times: &&Range<u32>| {
            let mut drawn = stretches.iter().map(|stretch| &stretch.times);
            drawn.all(|drawn| drawn.end <= times.start || times.end <= drawn.start)
        };
        let with_cabs = |times: &Range<u32>| {
            let mut cabs = working_cabs(shifts, times);
            rng.shuffle(&mut cabs);
            (!cabs.is_empty()).then(|| Stretch {
                day: day_of(times),
                times: times.clone(),
                cabs,
            })
        };
        let drawn = choices.iter().filter(is_unused).find_map(with_cabs);
        stretches.extend(drawn);
    }
    stretches.sort_by_key(|stretch| stretch.times.start);
    stretches
}

/// Returns every possible stretch, all of the greatest length that the `quarters` allow.
fn unbroken_times(quarters: &[u32]) -> Vec<Range<u32>> {
    let runs = quarters.chunk_by(|quarter, next| next - quarter == QUARTER_S);
    let longest = runs.clone().map(<[u32]>::len).max().unwrap_or(1);
    let length = longest.min(MAX_QUARTERS);
    runs.flat_map(|run| run.windows(length))
        .map(|window| window[0]..window[length - 1].saturating_add(QUARTER_S))
        .collect()
}

fn working_cabs(shifts: &[Shift], times: &Range<u32>) -> Vec<WorkingCab> {
    let working = |shift: &Shift| {
        let mut dropoffs = shift.dropoffs.iter();
        Some(WorkingCab {
            start: *dropoffs.find(|cab| times.contains(&cab.time))?,
            until: shift.until.min(times.end),
        })
    };
    shifts.iter().filter_map(working).collect()
}
