//! One step of BP-Growth with incremental pruning, the paper's Algorithm 1.
//!
//! For each set of points and each point outside it, keep the one order with the least F1 that
//! starts at that point and then covers the set. By Formula (7),
//!
//! ```text
//! F1(j, set) = min over i in set of  (1 − P(i))·F1(i, set − i) + D(j, i)·PE(set)
//! ```
//!
//! The minimum is taken for every `j` at once, in vector registers. Each value carries its `i` in
//! its five lowest bits, so the minimum names its own winner.

use rayon::prelude::*;

use super::batch::{Fronts, Tail};
use super::subsets::{self, MOST_POINTS, binomial, members};
use crate::engine::{Network, Progress};

const LINK_BITS: u64 = MOST_POINTS as u64 - 1;
const SETS_PER_JOB: usize = 4096;
/// Reading for many sets before computing for any lets the cache misses overlap.
const SETS_PER_READ: usize = 32;

/// The network in the shape that the inner loop reads.
pub struct Grower {
    points: usize,
    misses: [f64; MOST_POINTS],
    /// `legs_into[i][j]` is the leg from `j` to `i`.
    legs_into: Vec<[f64; MOST_POINTS]>,
}

/// The sequences that cover one set.
#[derive(Clone, Copy, Default)]
struct Tails {
    set: u32,
    /// 1 − PE, which is the same for all of them.
    miss: f64,
    /// By the place of the first stop in the set.
    f1: [f64; MOST_POINTS],
}

/// What a step leaves besides its layer.
pub struct Yield {
    pub fronts: Fronts,
    /// The sequences that incremental pruning kept.
    pub kept: u64,
}

/// Where the sequence `first, set…` lies in its layer: by the rank of the set, then by the place
/// of `first` among the points outside it.
pub fn slot(points: usize, set: u32, first: usize) -> usize {
    let below = (set & ((1 << first) - 1)).count_ones() as usize;
    subsets::rank(set) * (points - set.count_ones() as usize) + first - below
}

impl Grower {
    pub fn new(network: &Network) -> Self {
        let points = network.size();
        let mut misses = [1.0; MOST_POINTS];
        let mut legs_into = vec![[f64::INFINITY; MOST_POINTS]; points];
        for from in 0..points {
            misses[from] = 1.0 - network.chances.passing[from];
            for (to, legs) in legs_into.iter_mut().enumerate() {
                legs[from] = network.leg(from, to);
            }
        }
        Self {
            points,
            misses,
            legs_into,
        }
    }

    /// From the sequences of `size` points in `shorter`, fills `longer` with the F1 of those one
    /// point longer, and `links` with the second stop of each.
    pub fn grow(
        &self,
        size: usize,
        shorter: &[f64],
        longer: &mut [f64],
        links: &mut [u8],
        progress: &Progress,
    ) -> Option<Yield> {
        let mut misses = self.misses[..self.points].to_vec();
        misses.sort_by(f64::total_cmp);
        let lowest = misses.iter().take(size).product();
        let highest = misses.iter().rev().take(size).product();
        let job = SETS_PER_JOB * (self.points - size);
        let jobs = longer
            .par_chunks_mut(job)
            .zip(links.par_chunks_mut(job))
            .enumerate();
        jobs.fold(
            || Yield {
                fronts: Fronts::new(self.points, lowest, highest),
                kept: 0,
            },
            |mut found, (job, (longer, links))| {
                if !progress.is_cancelled() {
                    let start = subsets::unrank(job * SETS_PER_JOB, size);
                    self.grow_sets(start, shorter, longer, links, &mut found);
                    progress.advance(links.len());
                }
                found
            },
        )
        .reduce_with(|a, b| Yield {
            fronts: a.fronts.merge(b.fronts),
            kept: a.kept + b.kept,
        })
        .filter(|_| !progress.is_cancelled())
    }

    fn grow_sets(
        &self,
        mut set: u32,
        shorter: &[f64],
        longer: &mut [f64],
        links: &mut [u8],
        found: &mut Yield,
    ) {
        let everyone = u32::MAX >> (MOST_POINTS - self.points);
        let size = set.count_ones() as usize;
        let outside = self.points - size;
        let mut tails = [Tails::default(); SETS_PER_READ];
        let mut kept = 0;
        for (longer, links) in longer
            .chunks_mut(outside * SETS_PER_READ)
            .zip(links.chunks_mut(outside * SETS_PER_READ))
        {
            for tails in &mut tails[..links.len() / outside] {
                self.read(set, shorter, outside + 1, tails);
                set = subsets::next(set);
            }
            let rows = longer
                .chunks_exact_mut(outside)
                .zip(links.chunks_exact_mut(outside));
            for ((longer, links), tails) in rows.zip(&tails) {
                let Tails { set, miss, .. } = *tails;
                let least = match self.points {
                    ..=20 => self.least_f1::<10>(tails, size),
                    21..=28 => self.least_f1::<14>(tails, size),
                    _ => self.least_f1::<16>(tails, size),
                };
                let bucket = found.fronts.bucket(miss);
                for ((first, f1), link) in members(everyone & !set).zip(longer).zip(links) {
                    let tagged = least[first].to_bits();
                    *link = (tagged & LINK_BITS) as u8;
                    *f1 = f64::from_bits(tagged & !LINK_BITS);
                    kept += u64::from(*f1 < f64::INFINITY);
                    if found.fronts.may_survive(bucket, first, *f1) {
                        found.fronts.offer(first, Tail { set, miss, f1: *f1 });
                    }
                }
            }
        }
        found.kept += kept;
    }

    fn read(&self, set: u32, shorter: &[f64], stride: usize, tails: &mut Tails) {
        // The rank of the set less one member: those below keep their places, those above move down.
        let (mut rank, mut miss) = (0, 1.0);
        for (place, member) in members(set).enumerate() {
            rank += binomial(member, place);
            miss *= self.misses[member];
        }
        for (place, first) in members(set).enumerate() {
            rank -= binomial(first, place);
            tails.f1[place] = shorter[rank * stride + first - place];
            rank += binomial(first, place + 1);
        }
        (tails.set, tails.miss) = (set, miss);
    }

    /// The tagged least F1 for every point put in front of a set, in two halves that each fit in
    /// the registers.
    fn least_f1<const HALF: usize>(&self, tails: &Tails, size: usize) -> [f64; MOST_POINTS] {
        let mut all = [f64::INFINITY; MOST_POINTS];
        for start in [0, HALF] {
            let mut least = [f64::INFINITY; HALF];
            for (second, f1) in members(tails.set).zip(&tails.f1[..size]) {
                let rest = self.misses[second] * f1;
                for (least, leg) in least.iter_mut().zip(&self.legs_into[second][start..]) {
                    let f1 = rest + leg * (1.0 - tails.miss);
                    let tagged = f64::from_bits(f1.to_bits() & !LINK_BITS | second as u64);
                    // A missing leg gives infinity or NaN, and neither is ever less.
                    *least = if tagged < *least { tagged } else { *least };
                }
            }
            all[start..][..HALF].copy_from_slice(&least);
        }
        all
    }
}
