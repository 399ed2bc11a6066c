//! Times without seconds. The fixes of one minute come in no known order, so they are put in the one
//! that makes the shortest drive, and spaced evenly.

use super::fix::RawFix;
use crate::geo::plane::{Metres, Plane};

/// Fewer whole minutes in a row may be chance.
const FEWEST_MINUTES: usize = 3;
/// More fixes in a minute are not those of one cab.
const MOST_FIXES: usize = 120;
/// A change of flag weighs as much as this drive, so that no order makes up a pick-up.
const FLAG_CHANGE_M: f64 = 500.0;
/// A fix further off in time says nothing of the order.
const NEIGHBOUR_S: u32 = 300;

/// A place, and the flag as a distance.
type State = (Metres, f64);

/// `rows` are in order of time, with equal ones side by side. Returns how many got a later second.
pub fn spread(rows: &mut [RawFix], is_occupied: impl Fn(&RawFix) -> bool) -> u64 {
    let is_whole = |row: &RawFix| row.time.is_multiple_of(60);
    let shares = |pair: &[RawFix]| pair[0].time == pair[1].time && is_whole(&pair[0]);
    if !rows.windows(2).any(shares) {
        return 0;
    }
    let some = rows.iter().step_by(rows.len() / 100 + 1);
    let plane = Plane::around(some.map(|row| row.place));
    let state = |row: &RawFix| {
        let flag = f64::from(u8::from(is_occupied(row))) * FLAG_CHANGE_M;
        (plane.project(row.place), flag)
    };
    let mut moved = 0;
    for run in rows.chunk_by_mut(|a, b| is_whole(a) && is_whole(b)) {
        if run.chunk_by(|a, b| a.time == b.time).count() < FEWEST_MINUTES {
            continue;
        }
        let mut minutes = run.chunk_by_mut(|a, b| a.time == b.time).peekable();
        let mut last: Option<RawFix> = None;
        while let Some(minute) = minutes.next() {
            let start = minute[0].time;
            let is_near = |row: &RawFix| row.time.abs_diff(start) <= NEIGHBOUR_S;
            if (2..=MOST_FIXES).contains(&minute.len()) {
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
    let add = |(place, flag): State, (next, count): (State, u32)| {
        let share = 1.0 / f64::from(count);
        (place.towards(next.0, share), flag + (next.1 - flag) * share)
    };
    states.zip(1..).fold((Metres::default(), 0.0), add)
}

/// Inserts each fix where it lengthens the drive least. Repeated rows keep one second.
fn order(
    minute: &mut [RawFix],
    before: Option<State>,
    after: Option<State>,
    state: impl Fn(&RawFix) -> State,
) {
    let leg = |from: Option<State>, to: Option<State>| {
        let length = |(a, b): (State, State)| a.0.distance(b.0) + (a.1 - b.1).abs();
        from.zip(to).map_or(0.0, length)
    };
    let rows = minute.to_vec();
    let mut drive: Vec<(Option<State>, &[RawFix])> = vec![(before, &[]), (after, &[])];
    for copies in rows.chunk_by(|a, b| a == b) {
        let here = Some(state(&copies[0]));
        let detours = drive.windows(2).map(|ends| {
            let (from, to) = (ends[0].0, ends[1].0);
            leg(from, here) + leg(here, to) - leg(from, to)
        });
        let best = detours.zip(1..).min_by(|a, b| a.0.total_cmp(&b.0));
        drive.insert(best.map_or(1, |(_, at)| at), (here, copies));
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
