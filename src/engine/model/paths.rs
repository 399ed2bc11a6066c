//! Shortest paths through the matrix. A direct leg may be missing, or longer than a way round,
//! so only these say whether a destination is in reach.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::network::Network;

/// Above this size, paths to a point are found when a query first asks for them.
const MOST_POINTS_PREPARED: usize = 1_200;

/// What searches need to know of the matrix, beyond its cells.
pub struct Paths {
    /// For each point, those it has a leg to, nearest first.
    nearest: Vec<Box<[u16]>>,
    to_point: Vec<OnceLock<Box<[f64]>>>,
    symmetric: bool,
}

impl Paths {
    pub fn new(network: &Network) -> Self {
        let size = network.size();
        let nearest = |from| {
            let legs = network.legs_from(from);
            let mut order: Vec<u16> = (0..size as u16)
                .filter(|&to| legs[usize::from(to)].is_finite())
                .collect();
            order.sort_unstable_by_key(|&to| (legs[usize::from(to)].to_bits(), to));
            order.into_boxed_slice()
        };
        let paths = Self {
            nearest: (0..size).into_par_iter().map(nearest).collect(),
            to_point: (0..size).map(|_| OnceLock::new()).collect(),
            symmetric: (0..size).all(|a| (0..a).all(|b| network.leg(a, b) == network.leg(b, a))),
        };
        if size <= MOST_POINTS_PREPARED {
            (0..size)
                .into_par_iter()
                .for_each(|end| _ = paths.to(network, end));
        }
        paths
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
            let mut open: Vec<usize> = (0..network.size()).filter(|&point| point != end).collect();
            let mut settled = end;
            lengths[end] = 0.0;
            loop {
                let (onward, mut closest) = (lengths[settled], (f64::INFINITY, 0));
                for (place, &point) in open.iter().enumerate() {
                    // A row is far quicker to read than a column.
                    let leg = if self.symmetric {
                        network.leg(settled, point)
                    } else {
                        network.leg(point, settled)
                    };
                    lengths[point] = lengths[point].min(leg + onward);
                    if lengths[point] < closest.0 {
                        closest = (lengths[point], place);
                    }
                }
                if closest.0.is_infinite() {
                    return lengths.into();
                }
                settled = open.remove(closest.1);
            }
        })
    }
}
