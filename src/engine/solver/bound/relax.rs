//! Fills a [`BoundTable`] by backward growth with a short memory:
//!
//! ```text
//! floor(i, mask, s) = min( cost of ending at i,
//!                          D(i, j) + (1 − P(j))·floor(j, mask′, s − D(i, j))  for j not in mask )
//! ```
//!
//! A leg shorter than a grid step leads into the level being filled. That level starts as a copy
//! of the one below, which is a floor too, and every sweep can only raise it to another floor.

use rayon::prelude::*;

use super::grid::Grid;
use super::memory::{MOST_BITS, Memory};
use super::problem::Model;
use super::table::{BoundTable, chord};

/// Takes off more than the rounding of one `f32` step can add.
const ROUND_DOWN: f64 = 1.0 - 4e-7;
/// Sweeps end when no floor rises by this share of a grid step.
const SETTLED: f64 = 0.002;

/// How a table is filled.
#[derive(Clone, Copy)]
pub struct Effort<'a> {
    pub sweeps: usize,
    pub parallel: bool,
    /// Told the steps that each sweep took. Filling is given up when it returns false.
    pub proceed: &'a dyn Fn(u64) -> bool,
}

/// The table for routes of any number of stops.
pub fn unlimited(model: &Model, grid: Grid, memory: Memory, effort: Effort) -> Option<BoundTable> {
    let next_stops = next_stops(model, &memory);
    let mut table = BoundTable::new(grid, memory, model.network.size());
    for level in 1..grid.levels() {
        table.push(table.levels[level - 1].clone());
        let settled = (SETTLED * (grid.slack(level) - grid.slack(level - 1))) as f32;
        for _ in 0..effort.sweeps {
            let raised = sweep(
                model,
                &table,
                Some(&table),
                next_stops.as_deref(),
                level,
                effort,
            )?;
            let before = table.pop()?;
            let done = raised
                .iter()
                .zip(&before)
                .all(|(now, before)| now - before <= settled);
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
fn next_stops(model: &Model, memory: &Memory) -> Option<Vec<Box<[u16]>>> {
    let waypoints = model.paths.streets()?;
    let row = |from| {
        let mut ends: Vec<_> = waypoints.after(from, from).collect();
        let mut place = 0;
        while let Some(&via) = ends.get(place) {
            if memory.bit(from, via) != 0 {
                ends.extend(waypoints.after(from, via));
            }
            place += 1;
        }
        ends.sort_unstable_by_key(|&to| (model.network.leg(from, to).to_bits(), to));
        ends.into_iter().map(|to| to as u16).collect()
    };
    Some((0..model.network.size()).map(row).collect())
}

/// The tables for routes with 0, 1, … `most` stops to go.
pub fn by_stops(
    model: &Model,
    grid: Grid,
    memory: &Memory,
    most: usize,
    effort: Effort,
) -> Option<Vec<BoundTable>> {
    let mut tables: Vec<BoundTable> = Vec::new();
    for _ in 0..=most {
        let mut table = BoundTable::new(grid, memory.clone(), model.network.size());
        for level in 1..grid.levels() {
            table.push(sweep(model, &table, tables.last(), None, level, effort)?);
        }
        tables.push(table);
    }
    Some(tables)
}

/// One level of `table`, for routes that go on as in `onward`.
fn sweep(
    model: &Model,
    table: &BoundTable,
    onward: Option<&BoundTable>,
    next_stops: Option<&[Box<[u16]>]>,
    level: usize,
    effort: Effort,
) -> Option<Box<[f32]>> {
    let masks = 1 << table.memory.bits();
    let slack = table.grid.slack(level);
    let lowest = onward.map_or_else(Vec::new, |onward| lowest_by_level(model, onward, level));
    let mut floors = vec![0.0; table.points * masks].into_boxed_slice();
    let fill = |scratch: &mut Scratch, (point, row): (usize, &mut [f32])| {
        row.fill((model.ending(point, slack) * ROUND_DOWN) as f32);
        onward.map_or(0, |onward| {
            let next_stops = next_stops.map_or(model.paths.nearest_points(point), |it| &it[point]);
            scratch.lower(model, onward, &lowest, (point, next_stops), row)
        })
    };
    let steps = if effort.parallel {
        floors
            .par_chunks_mut(masks)
            .enumerate()
            .map_init(Scratch::default, fill)
            .sum()
    } else {
        let mut scratch = Scratch::default();
        floors
            .chunks_mut(masks)
            .enumerate()
            .map(|row| fill(&mut scratch, row))
            .sum()
    };
    (effort.proceed)(steps).then_some(floors)
}

/// For each level up to `top`, the least cost to come on arrival at any point.
fn lowest_by_level(model: &Model, table: &BoundTable, top: usize) -> Vec<f32> {
    let lowest = |fresh: &[f32]| {
        let on_arrival = fresh
            .iter()
            .zip(model.chances)
            .map(|(&floor, chance)| (1.0 - chance) * f64::from(floor));
        (on_arrival.fold(f64::INFINITY, f64::min) * ROUND_DOWN) as f32
    };
    table
        .fresh
        .chunks(table.points)
        .take(top + 1)
        .map(lowest)
        .collect()
}

/// A leg to a next stop, and where it lands in the table.
#[derive(Clone, Copy)]
struct Move {
    /// Its floor with nothing remembered.
    optimistic: f32,
    to: usize,
    leg: f64,
    level: usize,
    share: f64,
}

#[derive(Default)]
struct Scratch {
    moves: Vec<Move>,
}

impl Scratch {
    /// Lowers a point's row to its best move for each mask, and returns the steps taken.
    fn lower(
        &mut self,
        model: &Model,
        onward: &BoundTable,
        lowest: &[f32],
        (from, next_stops): (usize, &[u16]),
        row: &mut [f32],
    ) -> u64 {
        let level = lowest.len() - 1;
        let slack = onward.grid.slack(level);
        let memory = &onward.memory;
        let mut scanned = 0;
        // No mask is worse off than this, so no dearer move matters.
        let mut worst = f64::from(row[0]);
        self.moves.clear();
        let legs = model.network.legs_from(from);
        for (to, leg) in next_stops
            .iter()
            .map(|&to| (usize::from(to), legs[usize::from(to)]))
        {
            scanned += 1;
            let (below, share) = onward.grid.locate(slack - leg);
            let (below, share) = if below < level {
                (below, share)
            } else {
                (level - 1, 1.0)
            };
            // A longer leg never makes a move cheaper, so no later one can do better than this.
            if leg + chord(lowest[below], lowest[below + 1], share) >= worst {
                break;
            }
            let fresh = |level: usize| onward.fresh(level, to);
            let miss = 1.0 - model.chances[to];
            let optimistic = leg + miss * chord(fresh(below), fresh(below + 1), share);
            if optimistic < worst {
                self.moves.push(Move {
                    optimistic: optimistic as f32,
                    to,
                    leg,
                    level: below,
                    share,
                });
                if memory.bit(from, to) == 0 {
                    let full = |level: usize| onward.row(level, to)[row.len() - 1];
                    worst = worst.min(leg + miss * chord(full(below), full(below + 1), share));
                }
            }
        }
        self.moves
            .sort_unstable_by_key(|step| (step.optimistic.to_bits(), step.to));
        let mut taken = 0;
        for place in 0..self.moves.len() {
            let step = self.moves[place];
            if f64::from(step.optimistic) * ROUND_DOWN >= f64::from(row[row.len() - 1]) {
                break;
            }
            match row.len() {
                ..8 => take::<1>(model, onward, from, step, row),
                _ => take::<8>(model, onward, from, step, row),
            }
            taken += 1;
        }
        scanned / 2 + self.moves.len() as u64 * 2 + taken * (4 + row.len() as u64 / 8)
    }
}

/// Lowers a row to what one move costs, for each mask that allows it.
///
/// Masks that differ only in points which the next stop does not remember cost the same, so each
/// cost is worked out once, for `LANES` neighbouring masks at a time.
fn take<const LANES: usize>(
    model: &Model,
    onward: &BoundTable,
    from: usize,
    step: Move,
    row: &mut [f32],
) {
    let memory = &onward.memory;
    let miss = (1.0 - model.chances[step.to]) * ROUND_DOWN;
    let leg = (step.leg * ROUND_DOWN) as f32;
    let [low_weight, high_weight] = [1.0 - step.share, step.share].map(|it| (miss * it) as f32);
    let (low, high) = (
        onward.row(step.level, step.to),
        onward.row(step.level + 1, step.to),
    );
    let (mut bits_there, mut kept) = ([0; MOST_BITS], 0);
    for (place, &neighbour) in memory.of(from).iter().enumerate() {
        bits_there[place] = memory.bit(step.to, neighbour.into());
        kept |= usize::from(bits_there[place] != 0) << place;
    }
    let barring = memory.bit(from, step.to);
    let (mut lanes, mut legs) = ([memory.bit(step.to, from); LANES], [leg; LANES]);
    for lane in 1..LANES {
        lanes[lane] = lanes[lane & (lane - 1)] | bits_there[lane.trailing_zeros() as usize];
        legs[lane] = if lane & barring == 0 {
            leg
        } else {
            f32::INFINITY
        };
    }
    let free = (row.len() - LANES) & !barring;
    let (chunks, _) = row.as_chunks_mut::<LANES>();
    for known in subsets(free & kept) {
        let (mut there, mut rest) = (0, known);
        while rest != 0 {
            there |= bits_there[rest.trailing_zeros() as usize];
            rest &= rest - 1;
        }
        let mut costs = legs;
        for (cost, lane) in costs.iter_mut().zip(lanes) {
            *cost = *cost + low_weight * low[there | lane] + high_weight * high[there | lane];
        }
        for forgotten in subsets(free & !kept) {
            for (floor, cost) in chunks[(known | forgotten) / LANES].iter_mut().zip(costs) {
                *floor = if cost < *floor { cost } else { *floor };
            }
        }
    }
}

fn subsets(mask: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(mask), move |subset| {
        Some(subset.checked_sub(1)? & mask)
    })
}
