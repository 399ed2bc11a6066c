//! Fills a [`BoundTable`] by dynamic programming over the ng-route relaxation:
//!
//! ```text
//! bound(i, mask, s) = min( cost of ending at i,
//!                          D(i, j) + (1 − P(j))·bound(j, mask′, s − D(i, j))  for j not in mask )
//! ```
//!
//! A leg shorter than a grid step leads into the level being filled. That level starts as a copy of
//! the one below, which is a valid bound too. Each sweep over it raises it and keeps it valid.

use rayon::prelude::*;

use super::grid::Grid;
use super::ng_sets::{MAX_BITS, NgSets};
use super::problem::RelaxedProblem;
use super::table::{BoundTable, interpolate};
use crate::engine::model::cost::fast_min;

/// This factor takes off more than the rounding of one `f32` operation can add.
const ROUND_DOWN: f64 = 1.0 - 4e-7;
/// Sweeps end when no lower bound rises by this share of a grid step.
const SETTLED: f64 = 0.002;

#[derive(Clone, Copy)]
pub struct FillOptions<'a> {
    pub sweeps: usize,
    pub parallel: bool,
    /// Is called with the steps that each sweep took. Filling is given up when it returns false.
    pub proceed: &'a dyn Fn(u64) -> bool,
}

/// The table for routes of any number of stops.
pub fn unlimited(
    problem: &RelaxedProblem,
    grid: Grid,
    ng_sets: NgSets,
    options: FillOptions,
) -> Option<BoundTable> {
    let next_stops = next_stops(problem, &ng_sets);
    let next_stops = next_stops.as_deref();
    let mut table = BoundTable::new(grid, ng_sets, problem.network.size());
    for level in 1..grid.levels() {
        table.push(table.levels[level - 1].clone());
        let settled = (SETTLED * (grid.slack(level) - grid.slack(level - 1))) as f32;
        for _ in 0..options.sweeps {
            let raised = sweep(problem, &table, Some(&table), next_stops, level, options)?;
            let before = table.pop()?;
            let mut rises = raised.iter().zip(&before).map(|(now, before)| now - before);
            let done = rises.all(|rise| rise <= settled);
            table.push(raised);
            if done {
                break;
            }
        }
    }
    Some(table)
}

/// On streets, the few next stops that matter from each point, nearest first. A relaxed route loses
/// nothing by stopping at a point that it passes, unless it may remember that point.
fn next_stops(problem: &RelaxedProblem, ng_sets: &NgSets) -> Option<Vec<Box<[u16]>>> {
    let waypoints = problem.paths.streets()?;
    let row = |from| {
        let mut ends: Vec<_> = waypoints.after(from, from).collect();
        let mut place = 0;
        while let Some(&via) = ends.get(place) {
            if ng_sets.bit(from, via) != 0 {
                ends.extend(waypoints.after(from, via));
            }
            place += 1;
        }
        ends.sort_unstable_by_key(|&to| (problem.network.leg(from, to).to_bits(), to));
        ends.into_iter().map(|to| to as u16).collect()
    };
    Some((0..problem.network.size()).map(row).collect())
}

/// The tables for routes with 0, 1, … `max_stops` stops to go.
pub fn by_stops(
    problem: &RelaxedProblem,
    grid: Grid,
    ng_sets: &NgSets,
    max_stops: usize,
    options: FillOptions,
) -> Option<Vec<BoundTable>> {
    let mut tables: Vec<BoundTable> = Vec::new();
    for _ in 0..=max_stops {
        let mut table = BoundTable::new(grid, ng_sets.clone(), problem.network.size());
        for level in 1..grid.levels() {
            table.push(sweep(problem, &table, tables.last(), None, level, options)?);
        }
        tables.push(table);
    }
    Some(tables)
}

/// Computes one level of `table`, reading the cost after the next stop from `onward`.
fn sweep(
    problem: &RelaxedProblem,
    table: &BoundTable,
    onward: Option<&BoundTable>,
    next_stops: Option<&[Box<[u16]>]>,
    level: usize,
    options: FillOptions,
) -> Option<Box<[f32]>> {
    let masks = 1 << table.ng_sets.bits();
    let slack = table.grid.slack(level);
    let lowest = onward.map_or_else(Vec::new, |onward| lowest_by_level(problem, onward, level));
    let mut bounds = vec![0.0; table.points * masks].into_boxed_slice();
    let fill = |moves: &mut Vec<Move>, (from, row): (usize, &mut [f32])| {
        row.fill((problem.ending(from, slack) * ROUND_DOWN) as f32);
        let ends = next_stops.map_or(problem.paths.nearest_points(from), |rows| &rows[from]);
        onward.map_or(0, |onward| {
            relax_row(problem, onward, &lowest, from, ends, row, moves)
        })
    };
    let steps = if options.parallel {
        let rows = bounds.par_chunks_mut(masks).enumerate();
        rows.map_init(Vec::new, fill).sum()
    } else {
        let mut moves = Vec::new();
        let rows = bounds.chunks_mut(masks).enumerate();
        rows.map(|row| fill(&mut moves, row)).sum()
    };
    (options.proceed)(steps).then_some(bounds)
}

/// For each level up to `top`, the least cost to come on arrival at any point.
fn lowest_by_level(problem: &RelaxedProblem, table: &BoundTable, top: usize) -> Vec<f32> {
    let lowest = |level: &[f32]| {
        let points = level.iter().zip(problem.chances);
        let on_arrival = points.map(|(&bound, chance)| (1.0 - chance) * f64::from(bound));
        (on_arrival.fold(f64::INFINITY, f64::min) * ROUND_DOWN) as f32
    };
    let levels = table.unmasked.chunks(table.points);
    levels.take(top + 1).map(lowest).collect()
}

/// A leg to a next stop, and where it lands in the table.
#[derive(Clone, Copy)]
struct Move {
    /// The cost of the move if no neighbour of `to` has been visited.
    optimistic: f32,
    to: usize,
    leg: f64,
    level: usize,
    share: f64,
}

/// Lowers a point's row to its best move for each mask, and returns the steps taken. `moves` is
/// scratch space.
fn relax_row(
    problem: &RelaxedProblem,
    onward: &BoundTable,
    lowest: &[f32],
    from: usize,
    next_stops: &[u16],
    row: &mut [f32],
    moves: &mut Vec<Move>,
) -> u64 {
    let level = lowest.len() - 1;
    let slack = onward.grid.slack(level);
    let mut scanned = 0;
    // No mask costs more than `worst`, so dearer moves do not matter.
    let mut worst = f64::from(row[0]);
    moves.clear();
    let legs = problem.network.legs_from(from);
    for to in next_stops.iter().copied().map(usize::from) {
        let leg = legs[to];
        scanned += 1;
        let (below, share) = onward.grid.locate(slack - leg);
        let (below, share) = if below < level {
            (below, share)
        } else {
            (level - 1, 1.0)
        };
        // A longer leg never makes a move cheaper, so no later one can do better than this.
        if leg + interpolate(lowest[below], lowest[below + 1], share) >= worst {
            break;
        }
        let unmasked = |level: usize| onward.unmasked(level, to);
        let miss = 1.0 - problem.chances[to];
        let optimistic = leg + miss * interpolate(unmasked(below), unmasked(below + 1), share);
        if optimistic < worst {
            moves.push(Move {
                optimistic: optimistic as f32,
                to,
                leg,
                level: below,
                share,
            });
            if onward.ng_sets.bit(from, to) == 0 {
                let full = |level: usize| onward.row(level, to)[row.len() - 1];
                worst = worst.min(leg + miss * interpolate(full(below), full(below + 1), share));
            }
        }
    }
    moves.sort_unstable_by_key(|next| (next.optimistic.to_bits(), next.to));
    let mut applied = 0;
    for &next in moves.iter() {
        if f64::from(next.optimistic) * ROUND_DOWN >= f64::from(row[row.len() - 1]) {
            break;
        }
        match row.len() {
            ..8 => apply_move::<1>(problem, onward, from, next, row),
            _ => apply_move::<8>(problem, onward, from, next, row),
        }
        applied += 1;
    }
    scanned / 2 + moves.len() as u64 * 2 + applied * (4 + row.len() as u64 / 8)
}

/// Lowers a row to what one move costs, for each mask that allows it.
///
/// Masks that differ only in points which the next stop does not remember cost the same, so each
/// cost is worked out once, for `LANES` neighbouring masks at a time.
fn apply_move<const LANES: usize>(
    problem: &RelaxedProblem,
    onward: &BoundTable,
    from: usize,
    next: Move,
    row: &mut [f32],
) {
    let ng_sets = &onward.ng_sets;
    let miss = (1.0 - problem.chances[next.to]) * ROUND_DOWN;
    let leg = (next.leg * ROUND_DOWN) as f32;
    let low_weight = (miss * (1.0 - next.share)) as f32;
    let high_weight = (miss * next.share) as f32;
    let low = onward.row(next.level, next.to);
    let high = onward.row(next.level + 1, next.to);
    // Each bit of a mask here becomes a bit of the mask at the next stop, or is forgotten.
    let mut bits_there = [0; MAX_BITS];
    let mut kept = 0;
    for (place, &neighbour) in ng_sets.of(from).iter().enumerate() {
        bits_there[place] = ng_sets.bit(next.to, neighbour.into());
        kept |= usize::from(bits_there[place] != 0) << place;
    }
    let barring = ng_sets.bit(from, next.to);
    let mut lanes = [ng_sets.bit(next.to, from); LANES];
    let mut legs = [leg; LANES];
    for lane in 1..LANES {
        lanes[lane] = lanes[lane & (lane - 1)] | bits_there[lane.trailing_zeros() as usize];
        let is_allowed = lane & barring == 0;
        legs[lane] = if is_allowed { leg } else { f32::INFINITY };
    }
    let free = (row.len() - LANES) & !barring;
    let (chunks, _) = row.as_chunks_mut::<LANES>();
    for known in subsets(free & kept) {
        let mut there = 0;
        let mut rest = known;
        while rest != 0 {
            there |= bits_there[rest.trailing_zeros() as usize];
            rest &= rest - 1;
        }
        let mut costs = legs;
        for (cost, lane) in costs.iter_mut().zip(lanes) {
            *cost = *cost + low_weight * low[there | lane] + high_weight * high[there | lane];
        }
        for forgotten in subsets(free & !kept) {
            for (bound, cost) in chunks[(known | forgotten) / LANES].iter_mut().zip(costs) {
                *bound = fast_min(cost, *bound);
            }
        }
    }
}

fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(mask), move |subset| {
        Some(subset.checked_sub(1)? & mask)
    })
}
