//! The places on nearby streets at which a fix may have been taken.
//!
//! Each cell of a grid lists every piece of street that can be near a fix in it, so one look-up
//! finds them all. That is several times quicker than a tree, and there are millions of fixes.

use rustc_hash::FxHashMap;

use crate::geo::plane::{Metres, Plane};
use crate::streets::graph::Graph;
use crate::streets::profile::RoadClass;

const CELL_M: f64 = 50.0;
const RADIUS_M: f64 = 70.0;
const MAX_CANDIDATES: usize = 6;
/// This factor turns the emission cost into metres of driving.
const EMISSION_WEIGHT_M: f32 = 80.0;
/// A candidate that costs this much more than the cheapest is dropped.
const MAX_EXTRA_COST_M: f32 = 210.0;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub segment: u32,
    pub along_m: f32,
    pub error_m: f32,
    /// The emission cost, in metres of driving.
    pub cost: f32,
}

/// A straight piece of a segment.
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
    /// Each cell's indexes into `pieces`. They ascend, so the pieces of one segment are together.
    cells: FxHashMap<(i32, i32), Vec<u32>>,
}

impl CandidateGrid {
    pub fn new(graph: &Graph, plane: &Plane) -> Self {
        let mut pieces = Vec::new();
        let mut cells = FxHashMap::<_, Vec<u32>>::default();
        for (id, segment) in graph.connected_segments() {
            for [first, second] in graph.topology.vertices_of(segment).array_windows() {
                let start = plane.project(first.place);
                let end = plane.project(second.place);
                let length_m = start.distance(end).max(1e-6);
                let direction = [end.east - start.east, end.north - start.north];
                for cell in cells_near(start, end) {
                    cells.entry(cell).or_default().push(pieces.len() as u32);
                }
                pieces.push(Piece {
                    start: [start.east as f32, start.north as f32],
                    direction: direction.map(|metres| (metres / length_m) as f32),
                    length_m: length_m as f32,
                    along_m: first.along_m as f32,
                    segment: id,
                    noise_m: noise_m(segment.road.class),
                });
            }
        }
        cells.values_mut().for_each(Vec::dedup);
        Self { pieces, cells }
    }

    /// Replaces `found` with the nearest place on each near segment, cheapest first.
    pub fn find(&self, fix: Metres, found: &mut Vec<Candidate>) {
        found.clear();
        let Some(near) = self.cells.get(&fix.cell(CELL_M)) else {
            return;
        };
        for &piece in near {
            let piece = &self.pieces[piece as usize];
            let east = fix.east as f32 - piece.start[0];
            let north = fix.north as f32 - piece.start[1];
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
            match found
                .last_mut()
                .filter(|last| last.segment == piece.segment)
            {
                Some(last) if cost < last.cost => *last = candidate,
                Some(_) => {}
                None => found.push(candidate),
            }
        }
        found.sort_unstable_by_key(|candidate| (candidate.cost.to_bits(), candidate.segment));
        found.truncate(MAX_CANDIDATES);
        for candidate in found.iter_mut() {
            candidate.error_m = candidate.error_m.sqrt();
            candidate.cost = EMISSION_WEIGHT_M * (1.0 + candidate.cost).ln();
        }
        let max_cost = found
            .first()
            .map_or(0.0, |best| best.cost + MAX_EXTRA_COST_M);
        found.retain(|candidate| candidate.cost <= max_cost);
    }
}

/// Returns a fix's usual error. The cost grows slowly beyond it, since some errors are far larger.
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

/// Returns the cells that hold a position within the radius of a piece. Some may come twice.
fn cells_near(start: Metres, end: Metres) -> impl Iterator<Item = (i32, i32)> {
    let reach_m = RADIUS_M + CELL_M * std::f64::consts::FRAC_1_SQRT_2;
    // A long piece is split, since the bounding box of a long diagonal holds many needless cells.
    let parts = (start.distance(end) / (4.0 * CELL_M)).ceil().max(1.0);
    let boxes = (0..parts as u32).flat_map(move |part| {
        let from = start.towards(end, f64::from(part) / parts);
        let to = start.towards(end, f64::from(part + 1) / parts);
        let index = |metres: f64| (metres / CELL_M).floor() as i32;
        let span = |a: f64, b: f64| index(a.min(b) - RADIUS_M)..=index(a.max(b) + RADIUS_M);
        let rows = span(from.north, to.north);
        span(from.east, to.east).flat_map(move |x| rows.clone().map(move |y| (x, y)))
    });
    boxes.filter(move |&(x, y)| {
        let [east, north] = [x, y].map(|index| (f64::from(index) + 0.5) * CELL_M);
        Metres { east, north }.distance_to_segment(start, end) <= reach_m
    })
}
