//! Shortest paths through the matrix. A direct leg may be missing, or longer than a way round,
//! so only these say whether a destination is in reach.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::closure::{TriangleInequality, Waypoints};
use super::cost::fast_min;
use super::network::Network;
use super::task::Task;

/// Above this size, paths to a point are found when a query first asks for them.
pub const MAX_POINTS_ALL_PAIRS: usize = 1_200;
/// The paths to this many outlying points are prepared at any size.
const LANDMARKS: usize = 12;

/// What searches need to know of the matrix, beyond its cells.
pub struct Paths {
    /// For each point, those it has a leg to, nearest first.
    nearest: Vec<Box<[u16]>>,
    /// For each point, the length of the shortest path to it from every point.
    to_point: Vec<OnceLock<Box<[f64]>>>,
    /// The points whose paths are prepared, where not all are.
    landmarks: Vec<usize>,
    symmetric: bool,
    /// Set where the triangle inequality is known to hold.
    pub waypoints: Option<Waypoints>,
    /// The metric closure and its paths, where the triangle inequality nearly holds.
    closure: Option<Box<(Network, Paths)>>,
}

impl Paths {
    pub fn new(network: &Network) -> Self {
        let mut paths = Self::without_shortest_paths(network);
        if network.size() > MAX_POINTS_ALL_PAIRS {
            paths.landmarks = choose_landmarks(network);
            let landmarks = paths.landmarks.par_iter();
            landmarks.for_each(|&end| _ = paths.to(network, end));
            return paths;
        }
        paths.to_point = all_paths(network).into_iter().map(OnceLock::from).collect();
        match TriangleInequality::of(network, |from, to| paths.to(network, to)[from]) {
            TriangleInequality::Holds => {
                paths.waypoints = Some(Waypoints::new(network, &paths.nearest));
            }
            TriangleInequality::NearlyHolds(closure) => {
                let mut closure_paths = Self::without_shortest_paths(&closure);
                closure_paths.waypoints = Some(Waypoints::new(&closure, &closure_paths.nearest));
                paths.closure = Some(Box::new((closure, closure_paths)));
            }
            TriangleInequality::Fails => {}
        }
        paths
    }

    /// The metric closure and its paths, where it differs from the matrix, but only a little.
    pub fn closure(&self) -> Option<(&Network, &Self)> {
        let (network, paths) = self.closure.as_deref()?;
        Some((network, paths))
    }

    fn without_shortest_paths(network: &Network) -> Self {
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

    /// The search steps that the shortest paths to one point are charged, even if they are cached.
    /// Returns `None` where all paths are prepared.
    pub fn steps_per_destination(&self) -> Option<u64> {
        let size = self.to_point.len();
        let cells_per_step = if self.symmetric { 16 } else { 6 };
        (size > MAX_POINTS_ALL_PAIRS).then_some((size * size / cells_per_step) as u64)
    }

    /// Returns a lower bound on the path from each point to `end`, without reading the matrix. It
    /// uses the fact that no path to a landmark is longer than the way there via `end`.
    pub fn lower_bounds_to(&self, network: &Network, end: usize) -> Vec<f64> {
        let excess = |far: f64, near: f64| far * (1.0 - 1e-12) - near;
        let mut bounds = vec![0.0_f64; network.size()];
        for &landmark in &self.landmarks {
            let lengths = self.to(network, landmark);
            for (bound, &length) in bounds.iter_mut().zip(lengths) {
                // Where neither reaches the landmark this is NaN, which `max` passes over.
                *bound = bound.max(excess(length, lengths[end]));
                if self.symmetric {
                    *bound = bound.max(excess(lengths[end], length));
                }
            }
        }
        bounds
    }

    /// As [`Self::lower_bounds_to`], for a place to which `legs` lead from each point.
    pub fn lower_bounds_to_place(&self, network: &Network, legs: &[f64]) -> Vec<f64> {
        let mut bounds = vec![0.0_f64; network.size()];
        for &landmark in &self.landmarks {
            let lengths = self.to(network, landmark);
            let ways = lengths.iter().zip(legs).filter(|(_, leg)| leg.is_finite());
            let near = ways
                .map(|(length, leg)| length - leg)
                .fold(f64::NEG_INFINITY, f64::max);
            for (bound, &length) in bounds.iter_mut().zip(lengths) {
                *bound = bound.max(length * (1.0 - 1e-12) - near);
            }
        }
        bounds
    }

    /// The length of the shortest path from each point to a place to which `legs` lead.
    pub fn to_place(&self, network: &Network, legs: &[f64]) -> Vec<f64> {
        let mut lengths = legs.to_vec();
        if network.size() > MAX_POINTS_ALL_PAIRS {
            return self.dijkstra(network, lengths);
        }
        for (last, &leg) in legs.iter().enumerate() {
            // A point with a shorter way than its own leg ends no shortest path.
            if leg <= lengths[last] {
                for (length, way) in lengths.iter_mut().zip(self.to(network, last)) {
                    *length = fast_min(way + leg, *length);
                }
            }
        }
        lengths
    }

    /// The shortest paths to a task's end, or the task's own lower bounds on them.
    pub fn to_end<'a>(&'a self, task: &Task<'a>) -> Option<&'a [f64]> {
        let to_destination = || task.destination.map(|end| self.to(task.network, end));
        let to_finish = task.finish.map(|_| task.to_finish);
        task.bounds_to_end.or_else(to_destination).or(to_finish)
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

    /// Returns the waypoints if most legs pass one, as they do on streets.
    pub fn streets(&self) -> Option<&Waypoints> {
        self.waypoints
            .as_ref()
            .filter(|waypoints| waypoints.is_sparse)
    }

    /// A lower bound on the length of any path between two points.
    #[inline]
    pub fn lower_bound_between(&self, from: usize, to: usize) -> f64 {
        // Paths found on demand are not used, so that no search depends on those before it.
        if self.to_point.len() > MAX_POINTS_ALL_PAIRS {
            return 0.0;
        }
        let (row, cell) = if self.symmetric {
            (from, to)
        } else {
            (to, from)
        };
        self.to_point[row]
            .get()
            .map_or(0.0, |lengths| lengths[cell])
    }

    /// The length of the shortest path from each point to `end`.
    pub fn to(&self, network: &Network, end: usize) -> &[f64] {
        self.to_point[end].get_or_init(|| {
            let mut lengths = vec![f64::INFINITY; network.size()];
            lengths[end] = 0.0;
            self.dijkstra(network, lengths).into()
        })
    }

    /// Runs Dijkstra's algorithm backward, starting from the given `lengths`.
    fn dijkstra(&self, network: &Network, mut lengths: Vec<f64>) -> Vec<f64> {
        let mut open: Vec<usize> = (0..network.size()).collect();
        let first = lengths.iter().copied().zip(0..);
        let mut closest = first.min_by(|(a, _), (b, _)| a.total_cmp(b));
        while let Some((onward, place)) = closest.filter(|(length, _)| length.is_finite()) {
            let settled = open.remove(place);
            let mut next_length = f64::INFINITY;
            let mut next_place = 0;
            for (place, &point) in open.iter().enumerate() {
                // A row is far quicker to read than a column.
                let leg = if self.symmetric {
                    network.leg(settled, point)
                } else {
                    network.leg(point, settled)
                };
                lengths[point] = lengths[point].min(leg + onward);
                if lengths[point] < next_length {
                    next_length = lengths[point];
                    next_place = place;
                }
            }
            closest = Some((next_length, next_place));
        }
        lengths
    }
}

/// Floyd–Warshall: for each end, the shortest path from each point.
fn all_paths(network: &Network) -> Vec<Box<[f64]>> {
    let points = 0..network.size();
    let leg = |from, end| network.costs().get(from, end).unwrap_or(f64::INFINITY);
    let column = |end| points.clone().map(|from| leg(from, end)).collect();
    let mut paths: Vec<Box<[f64]>> = points.clone().map(column).collect();
    for via in points {
        let to_via = paths[via].clone();
        paths.par_iter_mut().with_min_len(64).for_each(|lengths| {
            let onward = lengths[via];
            for (length, there) in lengths.iter_mut().zip(&to_via) {
                *length = fast_min(there + onward, *length);
            }
        });
    }
    paths
}

/// Picks each landmark as the point furthest from those before it.
fn choose_landmarks(network: &Network) -> Vec<usize> {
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
