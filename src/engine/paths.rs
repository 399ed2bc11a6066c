//! Shortest paths through the matrix. A direct leg may be missing, or longer than a way round,
//! so only these say whether a destination is in reach.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::Network;
use super::PlanError;
use super::task::{Candidate, Task};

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

    /// The shortest legal route. If it does not fit, that proves that none does.
    pub fn shortest_route(&self, task: &Task) -> Result<Candidate, PlanError> {
        let usable = task.usable_points();
        let (length, stops) = match task.destination {
            Some(end) if usable[end] => self.shortest_route_to(task, &usable, end),
            Some(_) => (f64::INFINITY, Vec::new()),
            None => {
                let firsts = task
                    .first_legs
                    .iter()
                    .enumerate()
                    .filter(|&(first, _)| usable[first]);
                let nearest = firsts.min_by(|a, b| a.1.total_cmp(b.1));
                nearest.map_or((f64::INFINITY, Vec::new()), |(first, &leg)| {
                    (leg, vec![first])
                })
            }
        };
        let needed = length.is_finite().then(|| length + task.wait_time());
        task.settle(&stops).ok_or(PlanError::NoRoute { needed })
    }

    /// Bellman–Ford, one round for each stop allowed, leaving out what cannot beat the best so far.
    fn shortest_route_to(&self, task: &Task, usable: &[bool], end: usize) -> (f64, Vec<usize>) {
        let onward = self.to(task.network, end);
        let mut lengths = vec![f64::INFINITY; usable.len()];
        // Each step is a point and the step before it.
        let mut steps: Vec<(usize, Option<usize>)> = Vec::new();
        let mut frontier: Vec<(Option<usize>, f64)> = vec![(None, 0.0)];
        let mut arrival = None;
        for _ in 0..task.max_stops {
            let mut improved = vec![None; usable.len()];
            for &(step, driven) in &frontier {
                let from = step.map(|step| steps[step].0);
                for to in std::iter::once(end)
                    .chain(0..usable.len())
                    .filter(|&to| usable[to])
                {
                    let length = driven + task.leg(from, to);
                    if length < lengths[to] && length + onward[to] < lengths[end] {
                        lengths[to] = length;
                        improved[to] = Some(step);
                    }
                }
            }
            frontier.clear();
            for (point, before) in improved.into_iter().enumerate() {
                let Some(before) = before else { continue };
                if point == end {
                    arrival = Some(steps.len());
                } else {
                    frontier.push((Some(steps.len()), lengths[point]));
                }
                steps.push((point, before));
            }
            if frontier.is_empty() {
                break;
            }
        }
        let backward = std::iter::successors(arrival, |&step| steps[step].1);
        let mut stops: Vec<usize> = backward.map(|step| steps[step].0).collect();
        stops.reverse();
        (lengths[end], stops)
    }
}
