//! Finds the streets that a drawn line runs along, or that a polygon holds.

use std::collections::{BTreeMap, BTreeSet};

use super::map::StreetMap;
use crate::geo::great_circle::Position;
use crate::geo::plane::Metres;
use crate::geo::shape::{LINE_REACH_M, Shape};

/// A street is tested at about this spacing.
const STEP_M: f64 = 3.0;
/// A street at a greater angle to a line only crosses it.
const MAX_ANGLE_DEGREES: f64 = 25.0;
/// A line must follow this much of a segment, or half of either, since its end may overshoot.
const MIN_ALONG_M: f64 = 30.0;
const MIN_INSIDE_M: f64 = 5.0;

/// A straight piece of a line or of a street.
type Piece = [Metres; 2];

impl StreetMap {
    /// Returns the segments that a shape covers, wholly or in part.
    pub fn segments_covered(&self, shape: &Shape) -> Vec<u32> {
        let flat = |&position: &Position| self.index.plane.project(position.into());
        let corners: Vec<_> = shape.lines().iter().flatten().map(flat).collect();
        if let Shape::Polygon(_) = shape {
            let is_inside = |at, _| shape.covers(self.index.plane.place(at).position());
            let near = BTreeSet::from_iter(self.index.segments_within(bounds(&corners)));
            let is_covered = |&segment: &u32| self.has_stretch(segment, MIN_INSIDE_M, is_inside);
            return near.into_iter().filter(is_covered).collect();
        }
        let mut pieces_near: BTreeMap<u32, Vec<Piece>> = BTreeMap::new();
        let mut length_m = 0.0;
        for pair in corners.windows(2) {
            length_m += pair[0].distance(pair[1]);
            for segment in BTreeSet::from_iter(self.index.segments_within(bounds(pair))) {
                pieces_near
                    .entry(segment)
                    .or_default()
                    .push([pair[0], pair[1]]);
            }
        }
        let ends = [corners.first(), corners.last()];
        let is_ring = ends[0] == ends[1];
        pieces_near.retain(|&segment, pieces| {
            self.has_stretch(segment, MIN_ALONG_M.min(length_m / 2.0), |at, street| {
                let nearest_on = |&[start, end]: &Piece| match at.share_of_segment(start, end) {
                    1.0 => end,
                    share => start.towards(end, share),
                };
                let is_past_end = |piece| !is_ring && ends.contains(&Some(&nearest_on(piece)));
                let distance_m = |piece: &&Piece| at.distance(nearest_on(piece));
                let nearest = pieces
                    .iter()
                    .min_by_key(|piece| distance_m(piece).to_bits());
                let follows = |piece: &Piece| {
                    distance_m(&piece) <= LINE_REACH_M && are_parallel(*piece, street)
                };
                !nearest.is_some_and(is_past_end) && pieces.iter().any(follows)
            })
        });
        pieces_near.into_keys().collect()
    }

    /// Whether `min_m` of a segment, or half of it, passes a test of each place and its piece.
    fn has_stretch(&self, segment: u32, min_m: f64, test: impl Fn(Metres, Piece) -> bool) -> bool {
        let segment = self.topology().segment(segment);
        let mut missing_m = min_m.min(segment.length_m / 2.0);
        for pair in self.topology().vertices_of(segment).windows(2) {
            let [start, end] = [pair[0], pair[1]].map(|end| self.index.plane.project(end.place));
            let steps = (start.distance(end) / STEP_M).ceil();
            for step in 0..steps as u32 {
                if test(
                    start.towards(end, (f64::from(step) + 0.5) / steps),
                    [start, end],
                ) {
                    missing_m -= start.distance(end) / steps;
                    if missing_m <= 0.0 {
                        return true;
                    }
                }
            }
        }
        false
    }
}

fn are_parallel(first: Piece, second: Piece) -> bool {
    let direction = |[start, end]: Piece| (end.north - start.north).atan2(end.east - start.east);
    let cosine = (direction(first) - direction(second)).cos();
    first[0] != first[1] && cosine.abs() >= MAX_ANGLE_DEGREES.to_radians().cos()
}

/// Two opposite corners of a box that holds all within reach of these places.
fn bounds(places: &[Metres]) -> [Metres; 2] {
    let corner = |pick: fn(f64, f64) -> f64, margin_m: f64| Metres {
        east: places.iter().map(|at| at.east).reduce(pick).unwrap_or(0.0) + margin_m,
        north: places.iter().map(|at| at.north).reduce(pick).unwrap_or(0.0) + margin_m,
    };
    [
        corner(f64::min, -LINE_REACH_M),
        corner(f64::max, LINE_REACH_M),
    ]
}
