//! One step of BP-Growth with incremental pruning, the paper's Algorithm 1.
//!
//! For each set of points and each point outside it, keep the one order with the least F1 that
//! starts at that point and then covers the set. By Formula (7),
//!
//! ```text
//! F1(j, set) = min over i in set of  (1 − P(i))·F1(i, set − i) + D(j, i)·PE(set)
//! ```
//!
//! A layer holds one row for each first stop, in numeric order of the sets. Going through the sets
//! in that order therefore reads and writes every row sequentially.
//!
//! The minimum is taken for every `j` at once, in vector registers. Each value carries its `i` in
//! its five lowest bits, so the minimum names its own winner.

use multiversion::multiversion;
use rayon::prelude::*;

use super::batch::{ParetoFronts, Tail};
use super::subsets::{self, MAX_POINTS, binomial, members};
use crate::engine::model::network::Network;
use crate::engine::progress::Progress;

const LINK_BITS: u64 = MAX_POINTS as u64 - 1;
/// A job is small enough that its part of both layers fits in a core's cache.
const SETS_PER_JOB: usize = 2048;

/// The network in the shape that the inner loop reads.
pub struct Grower {
    points: usize,
    misses: [f64; MAX_POINTS],
    /// For each byte of a set, the chance of missing at all the members in it.
    byte_misses: [[f64; 256]; 4],
    /// `legs_into[i][j]` is the leg from `j` to `i`.
    legs_into: [[f64; MAX_POINTS]; MAX_POINTS],
}

/// What a step leaves besides its layer.
pub struct Grown {
    pub fronts: ParetoFronts,
    /// The sequences that incremental pruning kept.
    pub kept: u64,
}

/// Consecutive sets, with the part of each first stop's row that they read and write.
struct Job<'a> {
    start: u32,
    sets: usize,
    shorter: [&'a [f64]; MAX_POINTS],
    longer: [&'a mut [f64]; MAX_POINTS],
    links: [&'a mut [u8]; MAX_POINTS],
}

impl Job<'_> {
    /// Brings the rows into cache one by one, since the processor cannot prefetch dozens at once.
    fn prefetch(&mut self) {
        for row in self.shorter {
            let cache_lines = row.iter().step_by(8);
            std::hint::black_box(cache_lines.fold(0, |bits, f1| bits | f1.to_bits()));
        }
        self.longer.iter_mut().for_each(|row| row.fill(0.0));
        self.links.iter_mut().for_each(|row| row.fill(0));
    }
}

/// Where the sequence `first, set…` lies in its layer.
pub fn slot(points: usize, set: u32, first: usize) -> usize {
    first * binomial(points - 1, set.count_ones() as usize) + subsets::earlier_without(set, first)
}

impl Grower {
    pub fn new(network: &Network) -> Self {
        let points = network.size();
        let mut misses = [1.0; MAX_POINTS];
        let mut legs_into = [[f64::INFINITY; MAX_POINTS]; MAX_POINTS];
        for from in 0..points {
            misses[from] = 1.0 - network.chances.passing[from];
            for (to, &leg) in network.legs_from(from).iter().enumerate() {
                legs_into[to][from] = leg;
            }
        }
        let byte_misses = [0, 8, 16, 24].map(|shift| {
            std::array::from_fn(|byte| {
                members((byte as u32) << shift)
                    .map(|member| misses[member])
                    .product()
            })
        });
        Self {
            points,
            misses,
            byte_misses,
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
    ) -> Option<Grown> {
        let mut misses = self.misses[..self.points].to_vec();
        misses.sort_by(f64::total_cmp);
        let lowest = misses.iter().take(size).product();
        let highest = misses.iter().rev().take(size).product();
        let nothing = || Grown {
            fronts: ParetoFronts::new(self.points, lowest, highest),
            kept: 0,
        };
        let work = |mut found, mut job: Job| {
            if !progress.is_cancelled() {
                let sequences = job.sets * (self.points - size);
                job.prefetch();
                run_job(self, job, &mut found);
                progress.advance(sequences);
            }
            found
        };
        let merge = |a: Grown, b: Grown| Grown {
            fronts: a.fronts.merge(b.fronts),
            kept: a.kept + b.kept,
        };
        let jobs = self.jobs(size, shorter, longer, links).into_par_iter();
        jobs.fold(nothing, work)
            .reduce_with(merge)
            .filter(|_| !progress.is_cancelled())
    }

    fn jobs<'a>(
        &self,
        size: usize,
        shorter: &'a [f64],
        longer: &'a mut [f64],
        links: &'a mut [u8],
    ) -> Vec<Job<'a>> {
        let sets = binomial(self.points, size);
        let shorter_row = binomial(self.points - 1, size - 1);
        let longer_row = binomial(self.points - 1, size);
        let mut longer: Vec<_> = longer.chunks_mut(longer_row).collect();
        let mut links: Vec<_> = links.chunks_mut(longer_row).collect();
        // Jobs are made from the last backward, each splitting its part off the end of every row.
        let job = |rank| {
            let mut job = Job {
                start: subsets::unrank(rank, size),
                sets: SETS_PER_JOB.min(sets - rank),
                shorter: Default::default(),
                longer: Default::default(),
                links: Default::default(),
            };
            for first in 0..self.points {
                let written = subsets::earlier_without(job.start, first);
                job.longer[first] = longer[first].split_off_mut(written..).unwrap_or_default();
                job.links[first] = links[first].split_off_mut(written..).unwrap_or_default();
                let reads = job.sets - job.links[first].len();
                job.shorter[first] = &shorter[first * shorter_row + rank - written..][..reads];
            }
            job
        };
        (0..sets).step_by(SETS_PER_JOB).rev().map(job).collect()
    }
}

/// The inner loop. It is compiled for several instruction sets, which all round alike, and the
/// processor's best one is picked at run time.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx2+bmi1+bmi2+popcnt",
    "x86_64+avx2+bmi1+bmi2+popcnt"
))]
fn run_job(grower: &Grower, job: Job, found: &mut Grown) {
    let all_points = u32::MAX >> (MAX_POINTS - grower.points);
    // `written[point]` counts the sets so far that lack the point. The others read from its row.
    let mut written = [0; MAX_POINTS];
    let mut set = job.start;
    let mut kept = 0;
    for done in 0..job.sets {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|byte| grower.byte_misses[byte][usize::from(set.to_le_bytes()[byte])]);
        let miss = (a * b) * (c * d);
        let mut least = [f64::INFINITY; MAX_POINTS];
        for second in members(set) {
            let rest = grower.misses[second] * job.shorter[second][done - written[second]];
            for (least, leg) in least.iter_mut().zip(&grower.legs_into[second]) {
                let f1 = rest + leg * (1.0 - miss);
                let tagged = f64::from_bits(f1.to_bits() & !LINK_BITS | second as u64);
                // A missing leg gives infinity or NaN, and neither is ever less.
                *least = if tagged < *least { tagged } else { *least };
            }
        }
        let bucket = found.fronts.bucket(miss);
        for first in members(all_points & !set) {
            let tagged = least[first].to_bits();
            let f1 = f64::from_bits(tagged & !LINK_BITS);
            job.longer[first][written[first]] = f1;
            job.links[first][written[first]] = (tagged & LINK_BITS) as u8;
            written[first] += 1;
            kept += u64::from(f1 < f64::INFINITY);
            if found.fronts.may_survive(bucket, first, f1) {
                found.fronts.offer(first, Tail { set, miss, f1 });
            }
        }
        set = subsets::next(set);
    }
    found.kept += kept;
}
