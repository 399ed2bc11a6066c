//! Finds the files that repeat each other's trips.
//!
//! Where places are zones and times are rounded, two different trips often look alike. So a single
//! match proves nothing. Two files are copies only if, at nearly every time that both have, they
//! have exactly the same trips.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::records::read::trips::Trip;

/// Only so many files are compared at one time, which bounds the number of pairs.
const MAX_FILES: usize = 32;
const MIN_SAME_TRIPS: u64 = 3;
/// A file may begin and end in the middle of the trips of one time.
const CUT_TIMES: u64 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FilePair {
    earlier: u32,
    later: u32,
}

#[derive(Default)]
struct Agreement {
    same_times: u64,
    same_trips: u64,
    differing_times: u64,
}

/// What one file holds at one time.
#[derive(Default, PartialEq)]
struct Digest {
    trips: u64,
    hash_sum: u64,
}

#[derive(Default)]
pub struct Comparison(FxHashMap<FilePair, Agreement>);

impl Comparison {
    /// `trips` must be in order of time.
    pub fn add(&mut self, trips: &[Trip]) {
        for at_once in trips.chunk_by(|a, b| a.time == b.time) {
            if at_once.iter().all(|trip| trip.file == at_once[0].file) {
                continue;
            }
            let mut digests = BTreeMap::<u32, Digest>::new();
            for trip in at_once {
                let digest = digests.entry(trip.file).or_default();
                digest.trips += 1;
                let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(trip.journey());
                digest.hash_sum = digest.hash_sum.wrapping_add(hash);
            }
            for (&later, digest) in digests.iter().take(MAX_FILES) {
                for (&earlier, other) in digests.range(..later) {
                    let agreement = self.0.entry(FilePair { earlier, later }).or_default();
                    if digest == other {
                        agreement.same_times += 1;
                        agreement.same_trips += digest.trips;
                    } else {
                        agreement.differing_times += 1;
                    }
                }
            }
        }
    }

    pub fn copies(&self) -> Copies {
        let pairs = self.0.iter().filter(|(_, found)| {
            let max_differing = found.same_times.min(CUT_TIMES) + found.same_times / 10;
            found.same_trips >= MIN_SAME_TRIPS && found.differing_times <= max_differing
        });
        Copies(pairs.map(|(&pair, _)| pair).collect())
    }
}

pub struct Copies(FxHashSet<FilePair>);

impl Copies {
    /// Removes the trips that an earlier copy of their file has too, and returns their number.
    pub fn remove(&self, trips: &mut Vec<Trip>) -> u64 {
        if self.0.is_empty() {
            return 0;
        }
        let before = trips.len();
        let key = |trip: &Trip| (trip.journey(), trip.is_reversal());
        trips.sort_by_key(|trip| (key(trip), trip.file));
        let mut kept = Vec::new();
        for alike in trips.chunk_by(|a, b| key(a) == key(b)) {
            let by_file: Vec<_> = alike.chunk_by(|a, b| a.file == b.file).collect();
            for (index, own) in by_file.iter().enumerate() {
                let copies = by_file[..index].iter().take(MAX_FILES).filter(|other| {
                    self.0.contains(&FilePair {
                        earlier: other[0].file,
                        later: own[0].file,
                    })
                });
                let repeated = copies.map(|other| other.len()).max().unwrap_or(0);
                kept.extend(own.iter().skip(repeated));
            }
        }
        *trips = kept;
        trips.sort_unstable_by_key(Trip::sort_key);
        (before - trips.len()) as u64
    }
}
