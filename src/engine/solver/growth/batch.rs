//! Batch pruning, the paper's Algorithm 2: of the sequences with one first stop and one length,
//! keep those that no other beats on both F1 and PE.
//!
//! Hundreds of millions are offered and a few thousand stay, so a table of thresholds turns
//! nearly all of them away with one comparison.

use super::subsets::MAX_POINTS;

const BUCKETS: usize = 256;

/// A sequence without its first stop.
#[derive(Debug, Clone, Copy)]
pub struct Tail {
    pub set: u32,
    /// 1 − PE of the set.
    pub miss: f64,
    /// F1 of the whole sequence.
    pub f1: f64,
}

/// The surviving sequences of one length, for each first stop.
pub struct ParetoFronts {
    /// Each front rises in `miss`, and so falls in `f1`.
    fronts: Vec<Vec<Tail>>,
    /// For each bucket of `miss` and first stop, the least F1 among survivors in lower buckets.
    thresholds: Vec<[f64; MAX_POINTS]>,
    lowest_bits: u64,
    shift: u32,
}

impl ParetoFronts {
    /// `miss` is expected between `lowest` and `highest`; values outside are only slower.
    pub fn new(points: usize, lowest: f64, highest: f64) -> Self {
        // The bits of a float rise with its logarithm, which spreads products evenly.
        let lowest_bits = lowest.max(highest * 1e-12).to_bits();
        let span = highest.to_bits().saturating_sub(lowest_bits);
        Self {
            fronts: vec![Vec::new(); points],
            thresholds: vec![[f64::INFINITY; MAX_POINTS]; BUCKETS],
            lowest_bits,
            shift: (span / BUCKETS as u64 + 1).next_power_of_two().ilog2(),
        }
    }

    pub fn bucket(&self, miss: f64) -> usize {
        ((miss.to_bits().saturating_sub(self.lowest_bits) >> self.shift) as usize).min(BUCKETS - 1)
    }

    /// A quick test that never turns a survivor away.
    pub fn may_survive(&self, bucket: usize, first: usize, f1: f64) -> bool {
        f1 < self.thresholds[bucket][first]
    }

    pub fn offer(&mut self, first: usize, tail: Tail) {
        let above = self.bucket(tail.miss) + 1;
        let front = &mut self.fronts[first];
        // The set breaks exact ties, so the result does not depend on the order of offers.
        let key = |tail: &Tail| (tail.miss, tail.f1, tail.set);
        let place = front.partition_point(|kept| key(kept) < key(&tail));
        if place > 0 && front[place - 1].f1 <= tail.f1 {
            return;
        }
        let beaten = front[place..].partition_point(|kept| kept.f1 >= tail.f1);
        front.splice(place..place + beaten, [tail]);
        let rows = self.thresholds[above..].iter_mut();
        for row in rows.take_while(|row| row[first] > tail.f1) {
            row[first] = tail.f1;
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        for (first, tail) in other.survivors() {
            self.offer(first, tail);
        }
        self
    }

    pub fn survivors(&self) -> impl Iterator<Item = (usize, Tail)> {
        let fronts = self.fronts.iter().enumerate();
        fronts.flat_map(|(first, front)| front.iter().map(move |&tail| (first, tail)))
    }
}
