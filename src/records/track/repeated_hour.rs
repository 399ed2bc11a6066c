//! Handles the hour that comes twice when the clocks go back. A local time does not say which round
//! of the hour it means, so a beam search splits a cab's fixes into the two smoothest drives.

use std::ops::Range;

use super::fix::RawFix;
use crate::geo::plane::{Metres, Plane, quantile};

/// The search keeps this many assignments after each fix.
const BEAM_WIDTH: usize = 24;
/// An hour with more fixes than this is not that of one cab.
const MAX_FIXES: usize = 20_000;
/// A cab deviates from its predicted position by this much at once, and further each second.
const DEVIATION_M: f64 = 30.0;
const DEVIATION_M_S: f64 = 6.0;
/// The share of its last step that a cab is expected to repeat.
const MOMENTUM: f64 = 0.6;
/// An ordinary step costs about 1. The caps keep a false fix or a pause from deciding.
const MAX_DISTANCE_COST: f64 = 30.0;
const MAX_INTERVAL_COST: f64 = 6.0;
const FLAG_CHANGE_COST: f64 = 3.0;

#[derive(Clone, Copy)]
struct PlaneFix {
    time: f64,
    at: Metres,
    status: u32,
}

/// The last two fixes of a drive.
#[derive(Clone, Copy, Default)]
struct Tail {
    last: Option<PlaneFix>,
    previous: Option<PlaneFix>,
}

/// One way to assign the fixes so far to round 0 and round 1 of the hour.
#[derive(Clone, Copy, Default)]
struct Assignment {
    cost: f64,
    tails: [Tail; 2],
    second_start: Option<PlaneFix>,
    /// The round that took the latest fix, and how many fixes in a row it has taken.
    round: usize,
    streak: usize,
    /// The index of the assignment that this one extends, in the previous beam.
    parent: usize,
}

/// Moves the fixes that belong to the second round, given that all were read as the `first`.
pub fn separate(rows: &mut [RawFix], first: &Range<u32>, meanings: &[Option<bool>]) {
    let length_s = first.end - first.start;
    let second = first.end..first.end.saturating_add(length_s);
    let any_in = |hour: &Range<u32>| rows.iter().any(|row| hour.contains(&row.time));
    // A cab with fixes in the second round had times that tell the two apart.
    if !any_in(first) || any_in(&second) {
        return;
    }
    rows.sort_unstable_by_key(|row| (row.time, row.place, row.occupied(meanings)));
    let start = rows.partition_point(|row| row.time < first.start);
    let end = rows.partition_point(|row| row.time < first.end);
    if end - start > MAX_FIXES {
        return;
    }
    let plane = Plane::around(rows[start..end].iter().map(|row| row.place));
    let fix = |row: &RawFix| PlaneFix {
        time: row.time.into(),
        at: plane.project(row.place),
        status: row.status,
    };
    let sides = [&rows[..start], &rows[end..]].into_iter();
    let steps = sides.flat_map(|side| side.windows(2).map(|pair| pair[1].time - pair[0].time));
    let usual_s = quantile(&mut steps.collect::<Vec<_>>(), 0.5);
    let before = Tail {
        last: rows[..start].last().map(fix),
        previous: rows[..start].iter().nth_back(1).map(fix),
    };
    let after = rows.get(end).map(fix);
    let mut copies: Vec<_> = rows[start..end].chunk_by_mut(|a, b| a == b).collect();
    let fixes: Vec<_> = copies.iter().map(|copies| fix(&copies[0])).collect();
    let rounds = assign_rounds(&fixes, before, after, length_s.into(), usual_s.into());
    for (copies, round) in copies.iter_mut().zip(rounds) {
        for row in copies.iter_mut().filter(|_| round == 1) {
            row.time = row.time.saturating_add(length_s);
        }
    }
}

/// Rates how unlikely the step to `to` is. `usual_s` is the cab's usual interval, or 0 if unknown.
fn step_cost(tail: Tail, to: Option<PlaneFix>, usual_s: f64) -> f64 {
    let (Some(from), Some(to)) = (tail.last, to) else {
        return MAX_INTERVAL_COST;
    };
    let seconds = to.time - from.time;
    let expected = tail.previous.map_or(from.at, |earlier| {
        let share = (seconds / (from.time - earlier.time).max(1.0)).min(1.0);
        from.at.towards(earlier.at, -MOMENTUM * share)
    });
    let deviation = expected.distance(to.at) / (DEVIATION_M + DEVIATION_M_S * seconds);
    let irregularity = if usual_s > 0.0 {
        2.0 * ((seconds + 1.0) / (usual_s + 1.0)).ln().abs()
    } else {
        seconds / 120.0
    };
    (deviation * deviation).min(MAX_DISTANCE_COST)
        + irregularity.min(MAX_INTERVAL_COST)
        + FLAG_CHANGE_COST * f64::from(u8::from(from.status != to.status))
}

/// Returns the round of each fix. Round 0 continues from `before`, and round 1 leads to `after`.
fn assign_rounds(
    fixes: &[PlaneFix],
    before: Tail,
    after: Option<PlaneFix>,
    length_s: f64,
    usual_s: f64,
) -> Vec<usize> {
    let mut beam = vec![Assignment {
        tails: [before, Tail::default()],
        ..Assignment::default()
    }];
    // For each fix and each assignment in its beam, this holds the parent and the round.
    let mut history: Vec<Vec<(usize, usize)>> = Vec::with_capacity(fixes.len());
    for fix in fixes {
        let extend = |parent: usize, round: usize| {
            let mut assignment = beam[parent];
            let time = fix.time + length_s * round as f64;
            let fix = Some(PlaneFix { time, ..*fix });
            if round == 1 && assignment.second_start.is_none() {
                assignment.second_start = fix;
            } else {
                assignment.cost += step_cost(assignment.tails[round], fix, usual_s);
            }
            let tail = &mut assignment.tails[round];
            tail.previous = std::mem::replace(&mut tail.last, fix);
            if assignment.round != round {
                assignment.streak = 0;
            }
            assignment.streak += 1;
            assignment.round = round;
            assignment.parent = parent;
            assignment
        };
        let both = |parent| [extend(parent, 0), extend(parent, 1)];
        let mut next: Vec<_> = (0..beam.len()).flat_map(both).collect();
        // Among assignments whose drives end in the same fixes, only the cheapest is kept.
        let ending = |assignment: &Assignment| (assignment.round, assignment.streak);
        next.sort_by(|a, b| ending(a).cmp(&ending(b)).then(a.cost.total_cmp(&b.cost)));
        next.dedup_by(|a, b| ending(a) == ending(b));
        next.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        next.truncate(BEAM_WIDTH);
        history.push(next.iter().map(|kept| (kept.parent, kept.round)).collect());
        beam = next;
    }
    let total = |assignment: &Assignment| {
        let cost = |round: usize, to| step_cost(assignment.tails[round], to, usual_s);
        match assignment.second_start {
            None => assignment.cost + cost(0, after),
            start => assignment.cost + (cost(0, start) + cost(1, after)),
        }
    };
    let best = (0..beam.len()).min_by(|&a, &b| total(&beam[a]).total_cmp(&total(&beam[b])));
    let mut index = best.unwrap_or(0);
    let mut rounds = vec![0; fixes.len()];
    for (round, choices) in rounds.iter_mut().zip(&history).rev() {
        (index, *round) = choices[index];
    }
    rounds
}
