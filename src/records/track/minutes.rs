//! Handles times without seconds. The fixes of one minute come in no known order, so they are put
//! in the order that makes the shortest drive, and spaced evenly.

use super::fix::RawFix;
use crate::geo::plane::{Metres, Plane};

/// A shorter run of times on whole minutes may be chance.
const MIN_WHOLE_MINUTES: usize = 3;
/// A minute with more fixes than this is not that of one cab.
const MAX_FIXES_PER_MINUTE: usize = 120;
/// A change of the flag costs as much as this drive, so that reordering invents no pick-up.
const FLAG_CHANGE_M: f64 = 500.0;
/// A fix further off in time says nothing of the order.
const NEIGHBOUR_S: u32 = 300;

#[derive(Clone, Copy, Default)]
struct State {
    place: Metres,
    /// The occupied flag, as a distance: 0 or [`FLAG_CHANGE_M`].
    flag_m: f64,
}

/// Spreads sorted `rows` over their minutes. Returns how many were moved to a later second.
pub fn spread(rows: &mut [RawFix], is_occupied: impl Fn(&RawFix) -> bool) -> u64 {
    let is_whole = |row: &RawFix| row.time.is_multiple_of(60);
    let share_a_minute = |[a, b]: &[RawFix; 2]| a.time == b.time && is_whole(a);
    if !rows.array_windows().any(share_a_minute) {
        return 0;
    }
    let sample = rows.iter().step_by(rows.len() / 100 + 1);
    let plane = Plane::around(sample.map(|row| row.place));
    let state = |row: &RawFix| State {
        place: plane.project(row.place),
        flag_m: if is_occupied(row) { FLAG_CHANGE_M } else { 0.0 },
    };
    let mut moved = 0;
    for run in rows.chunk_by_mut(|a, b| is_whole(a) && is_whole(b)) {
        if run.chunk_by(|a, b| a.time == b.time).count() < MIN_WHOLE_MINUTES {
            continue;
        }
        let mut minutes = run.chunk_by_mut(|a, b| a.time == b.time).peekable();
        let mut last: Option<RawFix> = None;
        while let Some(minute) = minutes.next() {
            let start = minute[0].time;
            let is_near = |row: &RawFix| row.time.abs_diff(start) <= NEIGHBOUR_S;
            if (2..=MAX_FIXES_PER_MINUTE).contains(&minute.len()) {
                let before = last.filter(is_near).map(|row| state(&row));
                let after = minutes.peek().filter(|next| is_near(&next[0]));
                let after = after.map(|next| mean(next.iter().map(state)));
                order(minute, before, after, state);
                moved += minute.iter().filter(|row| row.time != start).count() as u64;
            }
            last = minute.last().copied();
        }
    }
    moved
}

fn mean(states: impl Iterator<Item = State>) -> State {
    let mut mean = State::default();
    for (state, count) in states.zip(1_u32..) {
        let share = 1.0 / f64::from(count);
        mean.place = mean.place.towards(state.place, share);
        mean.flag_m += (state.flag_m - mean.flag_m) * share;
    }
    mean
}

/// Orders a minute's fixes by cheapest insertion. Identical rows get the same second.
fn order(
    minute: &mut [RawFix],
    before: Option<State>,
    after: Option<State>,
    state: impl Fn(&RawFix) -> State,
) {
    let leg = |from: Option<State>, to: Option<State>| match (from, to) {
        (Some(from), Some(to)) => from.place.distance(to.place) + (from.flag_m - to.flag_m).abs(),
        _ => 0.0,
    };
    let rows = minute.to_vec();
    let mut drive: Vec<(Option<State>, &[RawFix])> = vec![(before, &[]), (after, &[])];
    for copies in rows.chunk_by(|a, b| a == b) {
        let here = Some(state(&copies[0]));
        let detour = |from, to| leg(from, here) + leg(here, to) - leg(from, to);
        let best = drive
            .array_windows()
            .map(|[(from, _), (to, _)]| detour(*from, *to))
            .zip(1..)
            .min_by(|(a, _), (b, _)| a.total_cmp(b));
        drive.insert(best.map_or(1, |(_, index)| index), (here, copies));
    }
    let count = drive.len() as u32 - 2;
    let timed = drive[1..].iter().zip(0..).flat_map(|((_, copies), step)| {
        copies.iter().map(move |row| RawFix {
            time: row.time.saturating_add(60 * step / count),
            ..*row
        })
    });
    for (row, timed) in minute.iter_mut().zip(timed) {
        *row = timed;
    }
}
