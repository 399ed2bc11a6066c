//! The matrix with each leg cut to the shortest path through other points (its metric closure).
//!
//! In the closure, skipping a stop never lengthens a route, which lets a search drop far more
//! partial routes. No route costs more there, so a lower bound there also holds in the matrix.

use rayon::prelude::*;

use super::network::Network;

/// A path that is shorter than a leg by less than this share is the same, summed in another order.
const ROUNDING: f64 = 1e-12;
/// A closure that takes more than this share off the sum of all legs is too loose to be useful.
const MAX_SAVED: f64 = 0.04;

/// A sparse matrix has at most this many direct legs from a point, on average.
const MAX_DIRECT_LEGS: usize = 40;
/// For a dense matrix, only this many direct legs are listed from each point.
const MAX_LISTED_IF_DENSE: usize = 32;

/// How well a matrix obeys the triangle inequality.
pub enum TriangleInequality {
    Holds,
    /// It holds in this closure, which is close to the matrix.
    NearlyHolds(Network),
    Fails,
}

impl TriangleInequality {
    /// `shortest(from, to)` is the shortest path through the matrix.
    pub fn of(network: &Network, shortest: impl Fn(usize, usize) -> f64) -> Self {
        let closure = network.with_legs(|from, to| {
            let leg = network.leg(from, to);
            let path = shortest(from, to);
            let is_shorter = path < leg * (1.0 - ROUNDING);
            if is_shorter { path } else { leg }
        });
        if closure.costs() == network.costs() {
            return Self::Holds;
        }
        let rows = (0..network.size())
            .map(|from| closure.legs_from(from).iter().zip(network.legs_from(from)));
        let pairs = rows.flatten().filter(|(path, _)| path.is_finite());
        let paths: f64 = pairs.clone().map(|(path, _)| path).sum();
        let legs: f64 = pairs.map(|(_, leg)| leg).sum();
        if paths >= (1.0 - MAX_SAVED) * legs {
            Self::NearlyHolds(closure)
        } else {
            Self::Fails
        }
    }
}

/// The points that each leg passes without a detour, as legs along streets often do.
pub struct Waypoints {
    /// For each start and end, the last point that the leg passes, or the start if there is none.
    last: Vec<Box<[u16]>>,
    /// For each start, the end and length of every direct leg, which is one that passes no point.
    direct: Vec<Box<[(u16, f32)]>>,
    /// Whether the direct legs are few, as on streets. Only then are they all listed.
    pub is_sparse: bool,
}

impl Waypoints {
    /// `nearest` lists the points that each has a leg to, nearest first.
    pub fn new(network: &Network, nearest: &[Box<[u16]>]) -> Self {
        // For each start and end, find the first point that the leg passes, or else the end.
        let row = |from: usize| {
            let mut first: Box<[u16]> = (0..network.size() as u16).collect();
            let legs = network.legs_from(from);
            for &via in &nearest[from] {
                let there = legs[usize::from(via)];
                if first[usize::from(via)] != via || there == 0.0 {
                    continue;
                }
                let onward = network.legs_from(via.into());
                for ((first, &leg), &rest) in first.iter_mut().zip(legs).zip(onward) {
                    // Each waypoint is strictly nearer the end, so that a walk along them ends.
                    let passes =
                        (rest < leg) & (there < leg) & (there + rest <= leg * (1.0 + ROUNDING));
                    *first = if passes { via } else { *first };
                }
            }
            first
        };
        let first: Vec<_> = (0..nearest.len()).into_par_iter().map(row).collect();
        // The last points are stored instead, so that walking a leg backward reads only one row.
        let last = |from: usize, to: usize| {
            let next = |&at: &usize| Some(usize::from(first[at][to])).filter(|&via| via != to);
            let last = std::iter::successors(next(&from), next).last();
            let is_nearer = |&last: &usize| network.leg(from, last) < network.leg(from, to);
            last.filter(is_nearer).unwrap_or(from) as u16
        };
        let row = |from| (0..first.len()).map(|to| last(from, to)).collect();
        let last: Vec<Box<[u16]>> = (0..first.len()).into_par_iter().map(row).collect();
        let ends = |from: usize| {
            let row = &last[from];
            let ends = nearest[from].iter().copied();
            ends.filter(move |&to| usize::from(row[usize::from(to)]) == from)
        };
        let count: usize = (0..last.len()).map(|from| ends(from).count()).sum();
        let is_sparse = count <= MAX_DIRECT_LEGS.min(last.len() / 2) * last.len();
        let max_listed = if is_sparse {
            count
        } else {
            MAX_LISTED_IF_DENSE
        };
        let direct = |from| {
            let leg = |to: u16| (network.leg(from, to.into()) as f32).next_down().max(0.0);
            ends(from)
                .map(|to| (to, leg(to)))
                .take(max_listed)
                .collect()
        };
        Self {
            direct: (0..last.len()).map(direct).collect(),
            last,
            is_sparse,
        }
    }

    /// Yields the ends of the legs from `from` whose last waypoint is `via`, which may be `from`.
    #[inline]
    pub fn after(&self, from: usize, via: usize) -> impl Iterator<Item = usize> {
        let row = &*self.last[from];
        let ends = self.direct[via].iter().map(|&(to, _)| usize::from(to));
        ends.filter(move |&to| usize::from(row[to]) == via && to != from)
    }

    /// The legs that pass no point, shortest first and rounded down, with their ends.
    pub fn direct_legs(&self, from: usize) -> &[(u16, f32)] {
        &self.direct[from]
    }

    /// Yields some or all of the waypoints between two points, from the last backward.
    #[inline]
    pub fn between(&self, from: usize, to: usize) -> impl Iterator<Item = usize> {
        let row = &*self.last[from];
        let next = move |&at: &usize| Some(usize::from(row[at])).filter(|&via| via != from);
        std::iter::successors(next(&to), next)
    }
}
