//! The places on nearby streets at which a fix may have been taken.
//!
//! Each cell of a grid lists every piece of street that can be near a fix in it, so one look-up
//! finds them all. That is several times quicker than a tree, and there are millions of fixes.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::geo::plane::{Metres, Plane};
use crate::streets::graph::Graph;
use crate::streets::profile::RoadClass;

const CELL_M: f64 = 50.0;
const RADIUS_M: f64 = 70.0;
const MOST_SEGMENTS: usize = 6;
/// Turns the cost of a fix's error into metres of driving.
const WEIGHT_M: f32 = 80.0;
/// A candidate this much dearer than the cheapest is dropped.
const MOST_EXTRA_M: f32 = 210.0;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub segment: u32,
    pub along_m: f32,
    pub error_m: f32,
    /// In metres of driving.
    pub cost: f32,
}

struct Piece {
    start: [f32; 2],
    /// A unit vector.
    direction: [f32; 2],
    length_m: f32,
    along_m: f32,
    segment: u32,
    noise_m: f32,
}

pub struct CandidateGrid {
    pieces: Vec<Piece>,
    cells: FxHashMap<(i32, i32), Range<u32>>,
    /// Within a cell, the pieces of one segment are together.
    members: Vec<u32>,
}

impl CandidateGrid {
    pub fn new(graph: &Graph, plane: &Plane) -> Self {
        let (topology, mut pieces, mut pairs) = (&graph.topology, Vec::new(), Vec::new());
        for (segment, id) in topology.segments.iter().zip(0..) {
            let mut edges = segment.edges.into_iter().flatten();
            if edges.all(|edge| graph.connectivity.is_island(edge)) {
                continue;
            }
            for ends in topology.vertices_of(segment).windows(2) {
                let [start, end] = [0, 1].map(|it| plane.project(ends[it].place));
                let length_m = start.distance(end).max(1e-6);
                let direction = [end.east - start.east, end.north - start.north];
                pairs.extend(cells_near(start, end).map(|cell| (cell, pieces.len() as u32)));
                pieces.push(Piece {
                    start: [start.east as f32, start.north as f32],
                    direction: direction.map(|metres| (metres / length_m) as f32),
                    length_m: length_m as f32,
                    along_m: ends[0].along_m as f32,
                    segment: id,
                    noise_m: noise_m(segment.road.class),
                });
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        let (mut cells, mut start) = (FxHashMap::default(), 0);
        for cell in pairs.chunk_by(|a, b| a.0 == b.0) {
            cells.insert(cell[0].0, start..start + cell.len() as u32);
            start += cell.len() as u32;
        }
        Self {
            pieces,
            cells,
            members: pairs.into_iter().map(|pair| pair.1).collect(),
        }
    }

    /// Replaces `found` with the nearest place on each near segment, cheapest first.
    pub fn find(&self, fix: Metres, found: &mut Vec<Candidate>) {
        found.clear();
        let Some(members) = self.cells.get(&fix.cell(CELL_M)) else {
            return;
        };
        for &piece in &self.members[members.start as usize..members.end as usize] {
            let piece = &self.pieces[piece as usize];
            let [east, north] = [
                fix.east as f32 - piece.start[0],
                fix.north as f32 - piece.start[1],
            ];
            let [x, y] = piece.direction;
            let along_m = (east * x + north * y).max(0.0).min(piece.length_m);
            let squared = (east - x * along_m).powi(2) + (north - y * along_m).powi(2);
            if squared > (RADIUS_M * RADIUS_M) as f32 {
                continue;
            }
            // Squares stand in for the error and the cost until the cheapest are known.
            let cost = squared / piece.noise_m.powi(2);
            let candidate = Candidate {
                segment: piece.segment,
                along_m: piece.along_m + along_m,
                error_m: squared,
                cost,
            };
            match found.last_mut().filter(|it| it.segment == piece.segment) {
                Some(last) if cost < last.cost => *last = candidate,
                Some(_) => {}
                None => found.push(candidate),
            }
        }
        found.sort_unstable_by_key(|it| (it.cost.to_bits(), it.segment));
        found.truncate(MOST_SEGMENTS);
        for candidate in found.iter_mut() {
            candidate.error_m = candidate.error_m.sqrt();
            candidate.cost = WEIGHT_M * (1.0 + candidate.cost).ln();
        }
        let dearest = found.first().map_or(0.0, |it| it.cost + MOST_EXTRA_M);
        found.retain(|it| it.cost <= dearest);
    }
}

/// The usual error of a fix. The cost grows slowly beyond it, since some errors are far larger.
///
/// A fix must lie closer to an alley or a garage ramp to count for it. Otherwise the fixes that tall
/// buildings scatter would make hotspots of them.
fn noise_m(class: RoadClass) -> f32 {
    match class {
        RoadClass::Motorway | RoadClass::Main => 15.0,
        RoadClass::Minor => 12.0,
        RoadClass::Service => 8.0,
    }
}

/// The cells that hold a position within the radius of a piece. Some may come twice.
fn cells_near(start: Metres, end: Metres) -> impl Iterator<Item = (i32, i32)> {
    let reach_m = RADIUS_M + CELL_M * std::f64::consts::FRAC_1_SQRT_2;
    // A long piece goes in parts, or a diagonal one would be held against a whole square.
    let parts = (start.distance(end) / (4.0 * CELL_M)).ceil().max(1.0);
    let boxes = (0..parts as u32).flat_map(move |part| {
        let [a, b] = [0, 1].map(|it| start.towards(end, f64::from(part + it) / parts));
        let span = |a: f64, b: f64| {
            let [low, high] = [a.min(b) - RADIUS_M, a.max(b) + RADIUS_M];
            (low / CELL_M).floor() as i32..=(high / CELL_M).floor() as i32
        };
        span(a.east, b.east).flat_map(move |x| span(a.north, b.north).map(move |y| (x, y)))
    });
    boxes.filter(move |&(x, y)| {
        let [east, north] = [x, y].map(|it| (f64::from(it) + 0.5) * CELL_M);
        Metres { east, north }.distance_to_segment(start, end) <= reach_m
    })
}
