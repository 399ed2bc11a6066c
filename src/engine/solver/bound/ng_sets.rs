//! The neighbourhoods (ng-sets) of the ng-route relaxation. At each point, a relaxed route
//! remembers only which of a few neighbours it has visited, and may visit any other point again.

use super::problem::RelaxedProblem;

pub const MAX_BITS: usize = 16;

/// For each point, the neighbours it remembers. Bit `b` of a mask stands for neighbour `b`.
#[derive(Debug, Clone)]
pub struct NgSets {
    bits: usize,
    neighbours: Vec<u16>,
}

impl NgSets {
    /// Chooses the neighbours that are most tempting to return to: those with a short round trip
    /// for their probability. The round trip counts because legs may differ by direction.
    pub fn new(problem: &RelaxedProblem, bits: usize) -> Self {
        let size = problem.network.size();
        let bits = bits.min(size - 1).min(MAX_BITS);
        let appeal = |chance: f64| chance * chance.sqrt();
        let likeliest = appeal(problem.chances.iter().copied().fold(0.0, f64::max));
        let mut neighbours = Vec::with_capacity(size * bits);
        for point in 0..size {
            let mut best: Vec<(f64, usize)> = Vec::with_capacity(bits + 1);
            for (other, leg) in problem.nearest(point) {
                let is_beyond = |&(worst, _): &(f64, usize)| leg >= worst * likeliest;
                if best.len() == bits && best.last().is_none_or(is_beyond) {
                    break;
                }
                if problem.chances[other] > 0.0 {
                    let round_trip = leg + problem.network.leg(other, point);
                    let rate = round_trip / appeal(problem.chances[other]);
                    let place = best.partition_point(|&(kept, _)| kept <= rate);
                    best.insert(place, (rate, other));
                    best.truncate(bits);
                }
            }
            // A point is never its own successor, so it can stand in for missing neighbours.
            best.resize(bits, (0.0, point));
            neighbours.extend(best.iter().map(|&(_, other)| other as u16));
        }
        Self { bits, neighbours }
    }

    pub fn bits(&self) -> usize {
        self.bits
    }

    #[inline]
    pub fn of(&self, point: usize) -> &[u16] {
        &self.neighbours[point * self.bits..][..self.bits]
    }

    /// The mask of `point`, given a test for having been to a point.
    #[inline]
    pub fn mask(&self, point: usize, visited: impl Fn(usize) -> bool) -> usize {
        self.of(point).iter().rev().fold(0, |mask, &other| {
            mask << 1 | usize::from(visited(other.into()))
        })
    }

    /// Sets `masks_there` to what each mask at `from` becomes at `to`. Blocks of masks that allow
    /// the move alternate with equal blocks that forbid it. Returns the length of a block.
    pub fn follow(&self, from: usize, to: usize, masks_there: &mut Vec<u16>) -> usize {
        masks_there.resize(1 << self.bits, 0);
        masks_there[0] = self.bit(to, from) as u16;
        for (place, &neighbour) in self.of(from).iter().enumerate() {
            let bit = self.bit(to, neighbour.into()) as u16;
            let (without, with) = masks_there.split_at_mut(1 << place);
            for (with, without) in with.iter_mut().zip(without) {
                *with = *without | bit;
            }
        }
        match self.bit(from, to) {
            0 => masks_there.len(),
            bit => bit,
        }
    }

    /// The bit that stands for `other` at `point`, or 0 if it is not remembered there.
    #[inline]
    pub fn bit(&self, point: usize, other: usize) -> usize {
        self.of(point)
            .iter()
            .position(|&known| usize::from(known) == other)
            .map_or(0, |place| 1 << place)
    }
}
