//! The hour that comes twice when the clocks go back. A local time does not say which of the two it
//! means, and rows come in any order, so a cab's fixes are dealt into the two smoothest drives.

use std::ops::Range;

use super::fix::RawFix;
use crate::geo::plane::{Metres, Plane, quantile};

/// The deals that are followed up after each fix.
const BEAM: usize = 24;
/// More fixes in the hour are not those of one cab.
const MOST_FIXES: usize = 20_000;
/// How far a cab strays from where it was heading: at once, and for each second.
const STRAY_M: (f64, f64) = (30.0, 6.0);
/// The share of its last step that a cab is expected to repeat.
const MOMENTUM: f64 = 0.6;
/// Costs, in which an ordinary step is about 1. The caps keep a false fix or a pause from deciding.
const MOST_FOR_DISTANCE: f64 = 30.0;
const MOST_FOR_INTERVAL: f64 = 6.0;
const FLAG_CHANGE: f64 = 3.0;

#[derive(Clone, Copy)]
struct Spot {
    time: f64,
    at: Metres,
    status: u32,
}

/// The last fix of a drive, and the one before.
type End = [Option<Spot>; 2];

#[derive(Clone, Copy)]
struct Deal {
    cost: f64,
    ends: [End; 2],
    second_start: Option<Spot>,
    /// Which drive took the latest fix, and how many fixes in a row it has taken.
    latest: (usize, usize),
    /// Its place among the deals of the fix before.
    parent: usize,
}

/// All of the repeated hour was read as its `first` round. Moves what belongs to the second.
pub fn separate(rows: &mut [RawFix], first: &Range<u32>, meanings: &[Option<bool>]) {
    let length = first.end - first.start;
    let second = first.end..first.end.saturating_add(length);
    let any_in = |hour: &Range<u32>| rows.iter().any(|row| hour.contains(&row.time));
    // A cab with fixes in the second round had times that tell the two apart.
    if !any_in(first) || any_in(&second) {
        return;
    }
    let meaning = |row: &RawFix| meanings.get(row.status as usize).copied().flatten();
    rows.sort_unstable_by_key(|row| (row.time, row.place, meaning(row)));
    let [start, end] = [first.start, first.end].map(|at| rows.partition_point(|it| it.time < at));
    if end - start > MOST_FIXES {
        return;
    }
    let plane = Plane::around(rows[start..end].iter().map(|row| row.place));
    let spot = |row: &RawFix| Spot {
        time: row.time.into(),
        at: plane.project(row.place),
        status: row.status,
    };
    let sides = [&rows[..start], &rows[end..]].into_iter();
    let steps = sides.flat_map(|side| side.windows(2).map(|pair| pair[1].time - pair[0].time));
    let usual_s = quantile(&mut steps.collect::<Vec<_>>(), 0.5);
    let before = [1, 2].map(|back| start.checked_sub(back).map(|row| spot(&rows[row])));
    let after = rows.get(end).map(spot);
    let mut copies: Vec<_> = rows[start..end].chunk_by_mut(|a, b| a == b).collect();
    let spots: Vec<_> = copies.iter().map(|copies| spot(&copies[0])).collect();
    let rounds = deal(&spots, before, after, length.into(), usual_s.into());
    for (copies, round) in copies.iter_mut().zip(rounds) {
        for row in copies.iter_mut().filter(|_| round == 1) {
            row.time = row.time.saturating_add(length);
        }
    }
}

/// `usual_s` is 0 where the cab keeps no known rhythm.
fn step_cost(end: End, to: Option<Spot>, usual_s: f64) -> f64 {
    let (Some(from), Some(to)) = (end[0], to) else {
        return MOST_FOR_INTERVAL;
    };
    let seconds = to.time - from.time;
    let expected = end[1].map_or(from.at, |earlier| {
        let share = (seconds / (from.time - earlier.time).max(1.0)).min(1.0);
        from.at.towards(earlier.at, -MOMENTUM * share)
    });
    let stray = expected.distance(to.at) / (STRAY_M.0 + STRAY_M.1 * seconds);
    let offbeat = match usual_s > 0.0 {
        true => 2.0 * ((seconds + 1.0) / (usual_s + 1.0)).ln().abs(),
        false => seconds / 120.0,
    };
    (stray * stray).min(MOST_FOR_DISTANCE)
        + offbeat.min(MOST_FOR_INTERVAL)
        + FLAG_CHANGE * f64::from(u8::from(from.status != to.status))
}

/// The round, 0 or 1, of each spot. The first goes on from `before`, and the second leads to `after`.
fn deal(spots: &[Spot], before: End, after: Option<Spot>, length: f64, usual_s: f64) -> Vec<usize> {
    let mut deals = vec![Deal {
        cost: 0.0,
        ends: [before, [None; 2]],
        second_start: None,
        latest: (0, 0),
        parent: 0,
    }];
    let mut history: Vec<Vec<(usize, usize)>> = Vec::with_capacity(spots.len());
    for spot in spots {
        let extend = |parent: usize, round: usize| {
            let mut deal = deals[parent];
            let time = spot.time + length * round as f64;
            let spot = Some(Spot { time, ..*spot });
            if round == 1 && deal.second_start.is_none() {
                deal.second_start = spot;
            } else {
                deal.cost += step_cost(deal.ends[round], spot, usual_s);
            }
            deal.ends[round] = [spot, deal.ends[round][0]];
            let (last_round, streak) = deal.latest;
            deal.latest = (round, if last_round == round { streak + 1 } else { 1 });
            Deal { parent, ..deal }
        };
        let both = |parent| [extend(parent, 0), extend(parent, 1)];
        let mut next: Vec<_> = (0..deals.len()).flat_map(both).collect();
        // Of deals whose drives end in the same fixes, the cheapest is enough.
        next.sort_by(|a, b| a.latest.cmp(&b.latest).then(a.cost.total_cmp(&b.cost)));
        next.dedup_by_key(|deal| deal.latest);
        next.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        next.truncate(BEAM);
        history.push(next.iter().map(|it| (it.parent, it.latest.0)).collect());
        deals = next;
    }
    let total = |deal: &Deal| {
        let cost = |round: usize, to| step_cost(deal.ends[round], to, usual_s);
        deal.cost
            + match deal.second_start {
                None => cost(0, after),
                start => cost(0, start) + cost(1, after),
            }
    };
    let best = (0..deals.len()).min_by(|&a, &b| total(&deals[a]).total_cmp(&total(&deals[b])));
    let mut place = best.unwrap_or(0);
    let mut rounds = vec![0; spots.len()];
    for (round, choices) in rounds.iter_mut().zip(&history).rev() {
        (place, *round) = choices[place];
    }
    rounds
}
