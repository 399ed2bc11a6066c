//! A priority queue of buckets, each about 16 m of weight wide (Dial's algorithm).
//!
//! Within a bucket the order is arbitrary, so an edge may come up again with a better cost. That
//! is rare, and cheaper than keeping a heap in order.

use super::cost::{Cost, weight};

const BUCKET_BITS: u32 = 14;
const END: u32 = u32::MAX;

#[inline]
pub fn bucket_of(cost: Cost) -> usize {
    (weight(cost) >> BUCKET_BITS) as usize
}

#[derive(Default)]
pub struct BucketQueue {
    /// For each bucket, its latest entry.
    heads: Vec<u32>,
    /// An entry is an item and the index of the entry before it in its bucket.
    entries: Vec<(u32, u32)>,
    /// No bucket below this holds anything.
    lowest: usize,
}

impl BucketQueue {
    pub fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
        self.lowest = 0;
    }

    #[inline]
    pub fn push(&mut self, bucket: usize, item: u32) {
        if bucket >= self.heads.len() {
            self.heads.resize(bucket + 64, END);
        }
        let before = std::mem::replace(&mut self.heads[bucket], self.entries.len() as u32);
        self.entries.push((item, before));
        self.lowest = self.lowest.min(bucket);
    }

    /// Takes an item from the lowest bucket, and returns the bucket and the item.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, u32)> {
        loop {
            let head = self.heads.get_mut(self.lowest)?;
            if let Some(&(item, before)) = self.entries.get(*head as usize) {
                *head = before;
                return Some((self.lowest, item));
            }
            self.lowest += 1;
        }
    }

    /// Returns every item pushed since the queue was cleared.
    pub fn history(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().map(|&(item, _)| item)
    }
}
