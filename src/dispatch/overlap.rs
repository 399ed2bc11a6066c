//! Decides whether two routes are different drives, from the streets that they use.

use std::collections::HashMap;
use std::ops::Range;

use crate::engine::Route;
use crate::streets::{Anchor, Path, StreetMap};

/// Each of two different drives has at most this share on the other's streets.
const MAX_SHARED: f64 = 2.0 / 3.0;
/// A cab that drives less than this stays where it is, which is unlike any drive.
const MIN_DRIVE_M: f64 = 50.0;

/// The streets that a route uses.
pub struct StreetUse {
    stops: Vec<usize>,
    stays: bool,
    /// In driving order.
    pieces: Vec<Piece>,
    by_segment: HashMap<u32, Vec<Piece>>,
}

/// All or part of one segment.
#[derive(Clone)]
struct Piece {
    segment: u32,
    /// Metres along the segment, whichever way it is driven.
    span_m: Range<f64>,
    /// The chance that the cab is still empty here.
    empty: f64,
}

impl Piece {
    fn length_m(&self) -> f64 {
        self.span_m.end - self.span_m.start
    }

    /// The metres of it that the cab can expect to drive empty.
    fn empty_m(&self) -> f64 {
        self.empty * self.length_m()
    }

    fn overlap_m(&self, other: &Self) -> f64 {
        let start_m = self.span_m.start.max(other.span_m.start);
        (self.span_m.end.min(other.span_m.end) - start_m).max(0.0)
    }
}

impl StreetUse {
    /// `paths` holds the path of each leg, or `None` for one that is off the map.
    pub fn new(map: &StreetMap, route: &Route, paths: &[Option<Path>]) -> Self {
        let topology = map.topology();
        let mut pieces = Vec::new();
        let mut by_segment: HashMap<_, Vec<_>> = HashMap::new();
        let mut empty = 1.0;
        for (leg, path) in paths.iter().enumerate() {
            for stretch in path.iter().flat_map(|path| &path.stretches) {
                let edge = stretch.edge;
                let from_m = topology.directed_m(edge, stretch.offsets.start);
                let to_m = topology.directed_m(edge, stretch.offsets.end);
                let span_m = from_m.min(to_m)..from_m.max(to_m);
                let segment = topology.edge(edge).segment;
                let piece = Piece {
                    segment,
                    span_m,
                    empty,
                };
                by_segment.entry(segment).or_default().push(piece.clone());
                pieces.push(piece);
            }
            empty *= route
                .stops
                .get(leg)
                .map_or(1.0, |stop| 1.0 - stop.probability);
        }
        let length_m: f64 = pieces.iter().map(Piece::length_m).sum();
        Self {
            stops: route.points(),
            stays: length_m < MIN_DRIVE_M && paths.iter().all(Option::is_some),
            pieces,
            by_segment,
        }
    }

    pub fn differs_from(&self, other: &Self) -> bool {
        if self.stays || other.stays {
            return self.stays != other.stays;
        }
        self.leaves(other) && other.leaves(self)
    }

    /// Whether enough of this route is its own: both of its whole length, and of what the cab can
    /// expect to drive empty. The latter is shared only as far as the other cab would be empty too.
    fn leaves(&self, other: &Self) -> bool {
        let mut shared_m = 0.0;
        let mut shared_empty_m = 0.0;
        for piece in &self.pieces {
            let same_segment = other.by_segment.get(&piece.segment).into_iter().flatten();
            let mut common_m = 0.0;
            let mut common_empty_m = 0.0;
            for other in same_segment {
                let overlap_m = piece.overlap_m(other);
                common_m += overlap_m;
                common_empty_m += overlap_m * other.empty;
            }
            shared_m += piece.length_m().min(common_m);
            shared_empty_m += piece.empty_m().min(common_empty_m);
        }
        let length_m: f64 = self.pieces.iter().map(Piece::length_m).sum();
        let empty_m: f64 = self.pieces.iter().map(Piece::empty_m).sum();
        !other.stops.starts_with(&self.stops)
            && shared_m <= MAX_SHARED * length_m
            && shared_empty_m <= MAX_SHARED * empty_m
    }

    /// Whether the route passes a place, on either side of the street.
    pub fn passes(&self, map: &StreetMap, place: Anchor) -> bool {
        let topology = map.topology();
        let along_m = topology.directed_m(place.edge, place.offset_m);
        let pieces = self.by_segment.get(&topology.edge(place.edge).segment);
        (pieces.into_iter().flatten())
            .any(|piece| (piece.span_m.start..=piece.span_m.end).contains(&along_m))
    }

    pub fn piece_count(&self) -> usize {
        self.pieces.len()
    }
}
