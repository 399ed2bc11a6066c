//! The expected empty distance from the end of each edge, for a cab that goes on in the best way.
//!
//! It comes from value iteration, which lets a cab find the same chance on every lap of a block. It
//! is therefore too hopeful as a cost, but it shows which way the good streets lie.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use super::graph::{CruiseGraph, Move};
use super::passes::Traffic;
use super::query::Tuning;
use super::walk::{Progress, Streets};
use crate::geo::plane::Metres;
use crate::streets::{EdgeId, Metric};

/// Only so many cells around a cab are refreshed, so that the work does not grow with the map.
const NEAR_CELLS: usize = 48;
/// A cell is refreshed when it is this old. It may be further ahead, since clients' clocks differ.
const FRESH_S: Range<f64> = -300.0..60.0;
/// Chances count for less here, and turns for more. Otherwise a lap of one good block would look so
/// cheap that the beam would stay near it, although a route gets each block's chance only once.
const CHANCE_FACTOR: f64 = 0.6;
const TURN_FACTOR: f64 = 3.0;
/// A refresh sweeps over its cells this often.
const SWEEPS: usize = 12;
/// Values that are this far off in time are a poor start, so they get this many more sweeps.
const COLD_S: f64 = 900.0;
const COLD_FACTOR: usize = 4;
/// A replay or a preview gets a table of its own beside the live one, up to this many in all.
const MAX_TABLES: usize = 4;
/// The lower bound rises with each sweep, and is true after any number of them.
const BOUND_SWEEPS: usize = 48;

/// Driving one edge turns the cost to go `v` from its end into `cost + weight × v`.
#[derive(Clone, Copy)]
struct Entry {
    cost: f32,
    weight: f32,
    to_go: f32,
}

/// What a cell's values were computed for.
#[derive(Clone, Copy)]
struct Stamp {
    time_s: f64,
    churn: f64,
    period: u64,
}

pub struct CostToGo {
    entries: Vec<Entry>,
    stamps: Vec<Option<Stamp>>,
}

impl CostToGo {
    /// Starts as if there were no fares at all.
    pub fn new(graph: &CruiseGraph, horizon: f64) -> Self {
        let no_fares = Entry {
            cost: horizon as f32,
            weight: 0.0,
            to_go: horizon as f32,
        };
        Self {
            entries: vec![no_fares; graph.edge_count()],
            stamps: vec![None; graph.cell_centres.len()],
        }
    }

    /// Returns values that no route can beat: they ignore other cabs and penalties, allow every
    /// legal move, and are approached from below.
    pub fn lower_bounds(streets: Streets) -> Vec<f32> {
        let entry = |edge| {
            let driven = streets.walk(Progress::START, edge, 0.0..=1.0, |site, _| site.probability);
            Entry {
                cost: driven.cost as f32,
                weight: driven.weight as f32,
                to_go: 0.0,
            }
        };
        let mut table = Self {
            entries: (0..streets.graph.edge_count() as EdgeId)
                .map(entry)
                .collect(),
            stamps: Vec::new(),
        };
        let cells: Vec<_> = (0..streets.graph.cell_centres.len()).collect();
        table.iterate(streets, &cells, BOUND_SWEEPS, |_| 0.0);
        table.entries.iter().map(|entry| entry.to_go).collect()
    }

    #[inline]
    pub fn after(&self, edge: EdgeId) -> f64 {
        self.entries[edge as usize].to_go.into()
    }

    /// The cells around a place whose values do not suit this traffic and period.
    pub fn stale_cells(
        &self,
        graph: &CruiseGraph,
        place: Metres,
        traffic: &Traffic,
        period: u64,
    ) -> Vec<usize> {
        let mut cells: Vec<_> = (0..self.stamps.len()).collect();
        if cells.len() > NEAR_CELLS {
            let distance = |&cell: &usize| place.distance(graph.cell_centres[cell]) as u64;
            cells.select_nth_unstable_by_key(NEAR_CELLS, distance);
            cells.truncate(NEAR_CELLS);
            cells.sort_unstable();
        }
        cells.retain(|&cell| {
            !self.stamps[cell].is_some_and(|stamp| {
                FRESH_S.contains(&(traffic.now_s - stamp.time_s))
                    && (traffic.churn - stamp.churn).abs() < 1.0
                    && stamp.period == period
            })
        });
        cells
    }

    /// Lowers the chances in these cells by the passes around now, and iterates from the old values.
    pub fn refresh(
        &mut self,
        streets: Streets,
        cells: &[usize],
        traffic: &Traffic,
        period: u64,
        tuning: &Tuning,
    ) {
        let mut sweeps = SWEEPS;
        let stamp = Stamp {
            time_s: traffic.now_s,
            churn: traffic.churn,
            period,
        };
        for &cell in cells {
            let old = self.stamps[cell].replace(stamp);
            if old.is_none_or(|old| (old.time_s - stamp.time_s).abs() > COLD_S) {
                sweeps = SWEEPS * COLD_FACTOR;
            }
            for &edge in streets.graph.cell_edges.of(cell as u32) {
                let driven = streets.walk(Progress::START, edge, 0.0..=1.0, |site, _| {
                    CHANCE_FACTOR * site.probability * traffic.typical_share(site)
                });
                self.entries[edge as usize].cost = driven.cost as f32;
                self.entries[edge as usize].weight = driven.weight as f32;
            }
        }
        let turn_m = (TURN_FACTOR * tuning.turn_m) as f32;
        let awkward_m = tuning.awkward_m as f32;
        self.iterate(streets, cells, sweeps, |next| match next {
            Move {
                is_detour: true, ..
            } => f32::INFINITY,
            Move {
                is_awkward: true, ..
            } => awkward_m,
            Move { is_turn: true, .. } => turn_m,
            _ => 0.0,
        });
    }

    /// Sweeps forwards and backwards in turn, so that values spread quickly in every direction.
    fn iterate(
        &mut self,
        streets: Streets,
        cells: &[usize],
        sweeps: usize,
        penalty: impl Fn(Move) -> f32,
    ) {
        let edges_of = |&cell: &usize| streets.graph.cell_edges.of(cell as u32);
        let mut edges: Vec<_> = cells.iter().flat_map(edges_of).copied().collect();
        for _ in 0..sweeps {
            for &edge in &edges {
                let mut best = f32::INFINITY;
                for &next in streets.graph.moves.of(edge) {
                    let entry = self.entries[next.edge as usize];
                    let to_go = penalty(next) + entry.cost + entry.weight * entry.to_go;
                    best = if to_go < best { to_go } else { best };
                }
                let has_way_on = best < f32::INFINITY;
                self.entries[edge as usize].to_go = if has_way_on {
                    best
                } else {
                    streets.horizon as f32
                };
            }
            edges.reverse();
        }
    }
}

/// The tables in use, the most recently used last. All periods share them, so that a new period
/// starts from the values of the one before.
#[derive(Default)]
pub struct CostToGoCache(Mutex<Vec<Cached>>);

struct Cached {
    graph: u64,
    metric: Metric,
    time_s: f64,
    table: Arc<RwLock<CostToGo>>,
}

impl CostToGoCache {
    pub fn get(&self, streets: Streets, time_s: f64) -> Arc<RwLock<CostToGo>> {
        let mut tables = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = tables.iter().position(|cached| {
            cached.graph == streets.graph.id
                && cached.metric == streets.metric
                && (cached.time_s - time_s).abs() <= COLD_S
        });
        let table = match found {
            Some(index) => tables.remove(index).table,
            None => Arc::new(RwLock::new(CostToGo::new(streets.graph, streets.horizon))),
        };
        if tables.len() == MAX_TABLES {
            tables.remove(0);
        }
        tables.push(Cached {
            graph: streets.graph.id,
            metric: streets.metric,
            time_s,
            table: Arc::clone(&table),
        });
        table
    }
}
