//! Fixes or trips in groups, usually one for each cab, in bounded memory.
//!
//! Rows come in any order, so no group is complete until the last row is read. Past a limit, all
//! records so far move to a temporary file, and each group keeps a list of its pieces there.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::marker::PhantomData;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;

use super::error::ReadError;
use crate::geo::plane::Coordinate;
use crate::memory::MemoryBudget;
use crate::records::progress::begin;
use crate::records::track::fix::RawFix;

/// This much holds 10 million fixes, or over 4 million trips.
const MAX_HELD_BYTES: u64 = 160_000_000;
/// The records in memory get one of this many parts of it. Their lists may reserve as much again.
const MEMORY_PARTS: u64 = 6;
/// A group is cleaned whole, which takes this many times its stored size.
const CLEANING_FACTOR: u64 = 5;
/// No receiver reports this often. The limit applies only to a cab with over [`MANY_ROWS`].
const MAX_ROWS_A_SECOND: u64 = 100;
const MANY_ROWS: u64 = 5_000_000;

/// A row that can be packed into a fixed number of 32-bit words.
pub trait Record: Sync {
    type Words: AsRef<[u32]> + AsMut<[u32]> + Default;

    fn time(&self) -> u32;
    fn pack(&self) -> Self::Words;
    fn unpack(words: Self::Words) -> Self;
}

impl Record for RawFix {
    type Words = [u32; 4];

    fn time(&self) -> u32 {
        self.time
    }

    fn pack(&self) -> Self::Words {
        let [lat, lon] = self.place.to_bits();
        [self.time, lat, lon, self.status]
    }

    fn unpack([time, lat, lon, status]: Self::Words) -> Self {
        Self {
            time,
            place: Coordinate::from_bits([lat, lon]),
            status,
        }
    }
}

/// Why a cab cannot be cleaned.
#[derive(Debug, thiserror::Error)]
enum Oversized {
    #[error(
        "one cab has over {MANY_ROWS} rows, and over {MAX_ROWS_A_SECOND} for each second; remove \
         repeated rows, or name the cab and date columns with --columns"
    )]
    Dense,
    #[error(
        "one cab has over {0} rows, too many for the memory that is free; take fewer days with \
         --from and --until, or name the cab column with --columns"
    )]
    Long(u64),
}

#[derive(Default)]
struct Group {
    /// The packed records that are still in memory.
    held: Vec<u8>,
    /// The offset and length in bytes of each piece in the temporary file.
    spilled: Vec<(u64, usize)>,
    count: u64,
    /// The earliest and the latest time.
    times: Option<(u32, u32)>,
}

pub struct Store<R> {
    groups: Vec<Group>,
    held_bytes: usize,
    max_held_bytes: usize,
    /// The number of records that all threads together have the memory to clean at once.
    max_cleaned: u64,
    spill: Option<Mutex<File>>,
    record: PhantomData<R>,
}

impl<R: Record> Default for Store<R> {
    fn default() -> Self {
        let budget = MemoryBudget::all_free();
        let max_held_bytes = MAX_HELD_BYTES.min(budget.bytes / MEMORY_PARTS);
        Self::new(max_held_bytes as usize, budget)
    }
}

impl<R: Record> Store<R> {
    const RECORD_BYTES: usize = size_of::<R::Words>();

    fn new(max_held_bytes: usize, budget: MemoryBudget) -> Self {
        let cleaning_bytes = CLEANING_FACTOR * Self::RECORD_BYTES as u64;
        Self {
            groups: Vec::new(),
            held_bytes: 0,
            max_held_bytes,
            max_cleaned: budget.bytes / cleaning_bytes,
            spill: None,
            record: PhantomData,
        }
    }

    pub fn count(&self) -> u64 {
        self.groups.iter().map(|group| group.count).sum()
    }

    /// `path` is the file that an error names if the group grows too large.
    pub fn add(&mut self, group: usize, records: &[R], path: &Path) -> Result<(), ReadError> {
        if group >= self.groups.len() {
            self.groups.resize_with(group + 1, Group::default);
        }
        let group = &mut self.groups[group];
        let added_bytes = records.len() * Self::RECORD_BYTES;
        let (mut first, mut last) = group.times.unwrap_or((u32::MAX, 0));
        group.held.reserve(added_bytes);
        for record in records {
            let words = record.pack();
            group
                .held
                .extend(words.as_ref().iter().flat_map(|word| word.to_ne_bytes()));
            first = first.min(record.time());
            last = last.max(record.time());
        }
        group.times = Some((first, last));
        group.count += records.len() as u64;

        let seconds = u64::from(last.saturating_sub(first)) + 1;
        if group.count > MANY_ROWS.max(seconds * MAX_ROWS_A_SECOND) {
            return Err(ReadError::file(path, Oversized::Dense));
        }
        if group.count > self.max_cleaned {
            return Err(ReadError::file(path, Oversized::Long(self.max_cleaned)));
        }
        self.held_bytes += added_bytes;
        if self.held_bytes > self.max_held_bytes {
            self.move_to_disk().map_err(ReadError::Spill)?;
        }
        Ok(())
    }

    /// If the input did not fit, moves the rest to disk too, to free memory for the work to come.
    pub fn finish(&mut self) -> Result<(), ReadError> {
        if self.spill.is_some() {
            self.move_to_disk().map_err(ReadError::Spill)?;
        }
        Ok(())
    }

    /// Passes each group's number and records to `add`, on as many cores as memory allows.
    /// Each thread has its own tally, and `merge` joins them.
    pub fn walk<T: Send>(
        &self,
        progress: &ProgressBar,
        stage: &'static str,
        new: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, usize, Vec<R>) + Sync,
        merge: impl Fn(&mut T, T),
    ) -> Result<T, ReadError> {
        begin(progress, stage, self.groups.len() as u64);
        let next_group = AtomicUsize::new(0);
        let threads = self.groups_at_once();
        let tallies = rayon::broadcast(|thread| {
            let mut tally = new();
            if (thread.index() as u64) < threads {
                let claimed = std::iter::repeat_with(|| next_group.fetch_add(1, Ordering::Relaxed));
                for group in claimed.take_while(|&group| group < self.groups.len()) {
                    let records = self.load(group).map_err(ReadError::Spill)?;
                    add(&mut tally, group, records);
                    progress.inc(1);
                }
            }
            Ok(tally)
        });
        let mut tallies = tallies.into_iter().collect::<Result<Vec<_>, ReadError>>()?;
        let mut total = tallies.pop().unwrap_or_else(new);
        for tally in tallies {
            merge(&mut total, tally);
        }
        Ok(total)
    }

    /// Returns how many groups fit in memory side by side while they are cleaned.
    fn groups_at_once(&self) -> u64 {
        let largest = self
            .groups
            .iter()
            .map(|group| group.count)
            .fold(1, u64::max);
        (self.max_cleaned / largest).max(1)
    }

    fn move_to_disk(&mut self) -> io::Result<()> {
        let spill = match &mut self.spill {
            Some(spill) => spill,
            none => none.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = spill.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut offset = file.seek(SeekFrom::End(0))?;
        let mut writer = io::BufWriter::with_capacity(1 << 20, file);
        for group in self
            .groups
            .iter_mut()
            .filter(|group| !group.held.is_empty())
        {
            let bytes = std::mem::take(&mut group.held);
            writer.write_all(&bytes)?;
            group.spilled.push((offset, bytes.len()));
            offset += bytes.len() as u64;
        }
        self.held_bytes = 0;
        writer.flush()
    }

    fn load(&self, group: usize) -> io::Result<Vec<R>> {
        let unpack = |bytes: &[u8]| {
            let mut words = R::Words::default();
            for (word, bytes) in words.as_mut().iter_mut().zip(bytes.as_chunks().0) {
                *word = u32::from_ne_bytes(*bytes);
            }
            R::unpack(words)
        };
        let group = &self.groups[group];
        let mut records = Vec::with_capacity(group.count as usize);
        records.extend(group.held.chunks_exact(Self::RECORD_BYTES).map(unpack));
        let Some(spill) = &self.spill else {
            return Ok(records);
        };
        for &(offset, length) in &group.spilled {
            let mut bytes = vec![0; length];
            let mut file = spill.lock().unwrap_or_else(PoisonError::into_inner);
            file.seek(SeekFrom::Start(offset))?;
            file.read_exact(&mut bytes)?;
            drop(file);
            records.extend(bytes.chunks_exact(Self::RECORD_BYTES).map(unpack));
        }
        Ok(records)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixes_come_back_from_disk_unchanged() {
        let fix = |time: u32| RawFix {
            time,
            place: Coordinate {
                lat: -5,
                lon: time.cast_signed(),
            },
            status: time % 2,
        };
        let bytes = 70 * 16 * CLEANING_FACTOR;
        let mut store = Store::new(7 * 16, MemoryBudget { bytes });
        for time in 0..100 {
            store
                .add(time as usize % 3, &[fix(time)], Path::new(""))
                .unwrap();
        }
        assert!(store.held_bytes <= 7 * 16);
        store.finish().unwrap();
        let expected: Vec<_> = (1..100).step_by(3).map(fix).collect();
        assert_eq!(store.load(1).unwrap(), expected);
        assert_eq!(store.groups_at_once(), 2);
    }
}
