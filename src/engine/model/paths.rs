//! Shortest paths through the matrix. A direct leg may be missing, or longer than a way round,
//! so only these say whether a destination is in reach.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::closure::{Triangles, Waypoints};
use super::network::Network;
use super::task::Task;

/// Above this size, paths to a point are found when a query first asks for them.
pub const MOST_POINTS_PREPARED: usize = 1_200;
/// The paths to this many outlying points are prepared at any size.
const LANDMARKS: usize = 12;

/// What searches need to know of the matrix, beyond its cells.
pub struct Paths {
    /// For each point, those it has a leg to, nearest first.
    nearest: Vec<Box<[u16]>>,
    to_point: Vec<OnceLock<Box<[f64]>>>,
    /// The points whose paths are prepared, where not all are.
    landmarks: Vec<usize>,
    symmetric: bool,
    /// Where the triangle inequality is known to hold.
    pub waypoints: Option<Waypoints>,
    /// Where it nearly holds.
    closure: Option<Box<(Network, Paths)>>,
}

impl Paths {
    pub fn new(network: &Network) -> Self {
        let mut paths = Self::unprepared(network);
        if network.size() > MOST_POINTS_PREPARED {
            paths.landmarks = outlying_points(network);
            let landmarks = paths.landmarks.par_iter();
            landmarks.for_each(|&end| _ = paths.to(network, end));
            return paths;
        }
        paths.to_point = all_paths(network).into_iter().map(OnceLock::from).collect();
        match Triangles::of(network, |from, to| paths.to(network, to)[from]) {
            Triangles::Hold => paths.waypoints = Some(Waypoints::new(network, &paths.nearest)),
            Triangles::NearlyHold(closure) => {
                let mut within = Self::unprepared(&closure);
                within.waypoints = Some(Waypoints::new(&closure, &within.nearest));
                paths.closure = Some(Box::new((closure, within)));
            }
            Triangles::Fail => {}
        }
        paths
    }

    /// The metric closure and its paths, where it differs from the matrix, but only a little.
    pub fn closure(&self) -> Option<(&Network, &Self)> {
        self.closure
            .as_deref()
            .map(|(network, paths)| (network, paths))
    }

    fn unprepared(network: &Network) -> Self {
        let size = network.size();
        let nearest = |from| {
            let legs = network.legs_from(from);
            let mut order: Vec<u16> = (0..size as u16)
                .filter(|&to| legs[usize::from(to)].is_finite())
                .collect();
            order.sort_unstable_by_key(|&to| (legs[usize::from(to)].to_bits(), to));
            order.into_boxed_slice()
        };
        Self {
            nearest: (0..size).into_par_iter().map(nearest).collect(),
            to_point: (0..size).map(|_| OnceLock::new()).collect(),
            landmarks: Vec::new(),
            symmetric: (0..size).all(|a| (0..a).all(|b| network.leg(a, b) == network.leg(b, a))),
            waypoints: None,
            closure: None,
        }
    }

    /// The search steps that finding the paths to one point is worth, whether or not an earlier
    /// query has left them behind. None where all are prepared.
    pub fn steps_to_find(&self) -> Option<u64> {
        let size = self.to_point.len();
        let cells_per_step = if self.symmetric { 16 } else { 6 };
        (size > MOST_POINTS_PREPARED).then_some((size * size / cells_per_step) as u64)
    }

    /// A floor under the path from each point to `end`, without reading the matrix: no point is
    /// further from a landmark than its way there through `end`.
    pub fn floors_to(&self, network: &Network, end: usize) -> Vec<f64> {
        let excess = |far: f64, near: f64| far * (1.0 - 1e-12) - near;
        let mut floors = vec![0.0_f64; network.size()];
        for &landmark in &self.landmarks {
            let lengths = self.to(network, landmark);
            for (floor, &length) in floors.iter_mut().zip(lengths) {
                // Where neither reaches the landmark this is NaN, which `max` passes over.
                *floor = floor.max(excess(length, lengths[end]));
                if self.symmetric {
                    *floor = floor.max(excess(lengths[end], length));
                }
            }
        }
        floors
    }

    /// The same for a place, which `legs` lead to from each point.
    pub fn floors_to_place(&self, network: &Network, legs: &[f64]) -> Vec<f64> {
        let mut floors = vec![0.0_f64; network.size()];
        for &landmark in &self.landmarks {
            let lengths = self.to(network, landmark);
            let ways = lengths.iter().zip(legs).filter(|(_, leg)| leg.is_finite());
            let near = ways
                .map(|(length, leg)| length - leg)
                .fold(f64::NEG_INFINITY, f64::max);
            for (floor, &length) in floors.iter_mut().zip(lengths) {
                *floor = floor.max(length * (1.0 - 1e-12) - near);
            }
        }
        floors
    }

    /// The length of the shortest path from each point to such a place.
    pub fn to_place(&self, network: &Network, legs: &[f64]) -> Vec<f64> {
        let mut lengths = legs.to_vec();
        if network.size() > MOST_POINTS_PREPARED {
            return self.settle(network, lengths);
        }
        for (last, &leg) in legs.iter().enumerate() {
            // A point with a shorter way than its own leg ends no shortest path.
            if leg <= lengths[last] {
                for (length, way) in lengths.iter_mut().zip(self.to(network, last)) {
                    *length = if way + leg < *length {
                        way + leg
                    } else {
                        *length
                    };
                }
            }
        }
        lengths
    }

    /// Where a task has an end: the paths to it, or the floors that the task brings in their place.
    pub fn to_end<'a>(&'a self, task: &Task<'a>) -> Option<&'a [f64]> {
        let to_destination = || task.destination.map(|end| self.to(task.network, end));
        let to_finish = task.finish.map(|_| task.to_finish);
        task.floors_to_end.or_else(to_destination).or(to_finish)
    }

    /// How many points' paths have been found.
    #[cfg(test)]
    pub fn found(&self) -> usize {
        self.to_point.iter().filter_map(OnceLock::get).count()
    }

    /// The points that `from` has a leg to, with that leg, nearest first.
    pub fn nearest<'a>(
        &'a self,
        network: &'a Network,
        from: usize,
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let legs = network.legs_from(from);
        self.nearest[from]
            .iter()
            .map(|&to| (usize::from(to), legs[usize::from(to)]))
    }

    pub fn nearest_points(&self, from: usize) -> &[u16] {
        &self.nearest[from]
    }

    /// The waypoints, where most legs pass one.
    pub fn streets(&self) -> Option<&Waypoints> {
        self.waypoints.as_ref().filter(|it| it.is_sparse)
    }

    /// A floor under the length of any path between two points.
    #[inline]
    pub fn least_between(&self, from: usize, to: usize) -> f64 {
        // Paths found on demand are left out, so that no search depends on those before it.
        let (row, cell) = if self.symmetric {
            (from, to)
        } else {
            (to, from)
        };
        self.to_point[row]
            .get()
            .filter(|_| self.to_point.len() <= MOST_POINTS_PREPARED)
            .map_or(0.0, |lengths| lengths[cell])
    }

    /// The length of the shortest path from each point to `end`.
    pub fn to(&self, network: &Network, end: usize) -> &[f64] {
        self.to_point[end].get_or_init(|| {
            let mut lengths = vec![f64::INFINITY; network.size()];
            lengths[end] = 0.0;
            self.settle(network, lengths).into()
        })
    }

    /// Dijkstra's algorithm backward, from the lengths that are known at first.
    fn settle(&self, network: &Network, mut lengths: Vec<f64>) -> Vec<f64> {
        let mut open: Vec<usize> = (0..network.size()).collect();
        let first = lengths.iter().copied().zip(0..);
        let mut closest = first.min_by(|a, b| a.0.total_cmp(&b.0));
        while let Some((onward, place)) = closest.take().filter(|it| it.0.is_finite()) {
            let settled = open.remove(place);
            let mut next = (f64::INFINITY, 0);
            for (place, &point) in open.iter().enumerate() {
                // A row is far quicker to read than a column.
                let leg = if self.symmetric {
                    network.leg(settled, point)
                } else {
                    network.leg(point, settled)
                };
                lengths[point] = lengths[point].min(leg + onward);
                if lengths[point] < next.0 {
                    next = (lengths[point], place);
                }
            }
            closest = Some(next);
        }
        lengths
    }
}

/// Floyd–Warshall: for each end, the shortest path from each point.
fn all_paths(network: &Network) -> Vec<Box<[f64]>> {
    let points = 0..network.size();
    let leg = |from, end| {
        if from == end {
            0.0
        } else {
            network.leg(from, end)
        }
    };
    let column = |end| points.clone().map(|from| leg(from, end)).collect();
    let mut paths: Vec<Box<[f64]>> = points.clone().map(column).collect();
    for via in points {
        let to_via = paths[via].clone();
        paths.par_iter_mut().with_min_len(64).for_each(|lengths| {
            let onward = lengths[via];
            for (length, there) in lengths.iter_mut().zip(&to_via) {
                let way = there + onward;
                *length = if way < *length { way } else { *length };
            }
        });
    }
    paths
}

/// Each is the point furthest from those before it.
fn outlying_points(network: &Network) -> Vec<usize> {
    let mut gaps = vec![f64::INFINITY; network.size()];
    let mut last = 0;
    let next = |_| {
        for (gap, &leg) in gaps.iter_mut().zip(network.legs_from(last)) {
            *gap = gap.min(leg);
        }
        gaps[last] = 0.0;
        let points = 0..gaps.len();
        last = points
            .max_by(|&a, &b| gaps[a].total_cmp(&gaps[b]))
            .unwrap_or(0);
        last
    };
    (0..LANDMARKS).map(next).collect()
}
