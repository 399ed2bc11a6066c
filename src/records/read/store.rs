//! Fixes grouped by cab, in bounded memory.
//!
//! Rows come in any order, so no cab is complete until the last is read. Past a limit, every cab's
//! fixes so far move to a temporary file, where each cab keeps a list of its pieces.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::geo::plane::Coordinate;
use crate::records::track::fix::RawFix;

/// 160 MB of fixes.
pub const MOST_IN_MEMORY: usize = 10_000_000;
const FIX_BYTES: usize = 16;
/// A cab is cleaned whole, with a few copies of its fixes.
const CLEANING_BYTES_A_FIX: u64 = 80;
/// No receiver reports this often. It is held only against a cab with very many rows.
const MOST_FIXES_A_SECOND: u64 = 100;
const MANY_FIXES: u64 = 5_000_000;

/// Why a cab cannot be cleaned.
#[derive(Debug, thiserror::Error)]
pub enum Oversized {
    #[error(
        "one cab has over {MANY_FIXES} rows, and over {MOST_FIXES_A_SECOND} for each second; remove \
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
struct Cab {
    held: Vec<RawFix>,
    /// Offset and length in bytes.
    spilled: Vec<(u64, usize)>,
    count: u64,
    /// The earliest and the latest.
    times: Option<(u32, u32)>,
}

pub struct Store {
    cabs: Vec<Cab>,
    held: usize,
    limit: usize,
    /// The fixes that the memory lets all threads together clean at once.
    most_cleaned: u64,
    spill: Option<Mutex<File>>,
}

impl Store {
    pub fn new(limit: usize, memory_bytes: Option<u64>) -> Self {
        Self {
            cabs: Vec::new(),
            held: 0,
            limit,
            most_cleaned: memory_bytes.unwrap_or(u64::MAX) / CLEANING_BYTES_A_FIX,
            spill: None,
        }
    }

    pub fn cabs(&self) -> usize {
        self.cabs.len()
    }

    pub fn add(&mut self, cab: usize, fixes: &[RawFix]) -> io::Result<()> {
        if cab >= self.cabs.len() {
            self.cabs.resize_with(cab + 1, Cab::default);
        }
        let cab = &mut self.cabs[cab];
        cab.held.extend_from_slice(fixes);
        cab.count += fixes.len() as u64;
        let widen =
            |(first, last): (u32, u32), fix: &RawFix| (first.min(fix.time), last.max(fix.time));
        cab.times = Some(fixes.iter().fold(cab.times.unwrap_or((u32::MAX, 0)), widen));
        self.held += fixes.len();
        if self.held > self.limit {
            self.move_to_disk()
        } else {
            Ok(())
        }
    }

    pub fn check_size(&self, cab: usize) -> Result<(), Oversized> {
        let Cab { count, times, .. } = self.cabs[cab];
        let seconds = times.map_or(0, |(first, last)| u64::from(last.saturating_sub(first)) + 1);
        if count > MANY_FIXES.max(seconds * MOST_FIXES_A_SECOND) {
            Err(Oversized::Dense)
        } else if count > self.most_cleaned {
            Err(Oversized::Long(self.most_cleaned))
        } else {
            Ok(())
        }
    }

    /// How many cabs fit in memory side by side while they are cleaned.
    pub fn cabs_at_once(&self) -> u64 {
        let largest = self.cabs.iter().map(|cab| cab.count).fold(1, u64::max);
        (self.most_cleaned / largest).max(1)
    }

    /// Input that did not fit leaves all the memory to the work that follows.
    pub fn finish(&mut self) -> io::Result<()> {
        if self.spill.is_some() {
            self.move_to_disk()
        } else {
            Ok(())
        }
    }

    fn move_to_disk(&mut self) -> io::Result<()> {
        let spill = match &mut self.spill {
            Some(spill) => spill,
            none => none.insert(Mutex::new(tempfile::tempfile()?)),
        };
        let file = spill.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut offset = file.seek(SeekFrom::End(0))?;
        let mut writer = io::BufWriter::with_capacity(1 << 20, file);
        for cab in self.cabs.iter_mut().filter(|cab| !cab.held.is_empty()) {
            let length = cab.held.len() * FIX_BYTES;
            for fix in std::mem::take(&mut cab.held) {
                let words = [
                    fix.time,
                    fix.place.lat.cast_unsigned(),
                    fix.place.lon.cast_unsigned(),
                    fix.status,
                ];
                writer.write_all(words.map(u32::to_ne_bytes).as_flattened())?;
            }
            cab.spilled.push((offset, length));
            offset += length as u64;
        }
        self.held = 0;
        writer.flush()
    }

    pub fn load(&self, cab: usize) -> io::Result<Vec<RawFix>> {
        let cab = &self.cabs[cab];
        let mut fixes = Vec::with_capacity(cab.count as usize);
        fixes.extend_from_slice(&cab.held);
        let Some(spill) = &self.spill else {
            return Ok(fixes);
        };
        for &(offset, length) in &cab.spilled {
            let mut bytes = vec![0; length];
            {
                let mut file = spill.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(offset))?;
                file.read_exact(&mut bytes)?;
            }
            let (words, _) = bytes.as_chunks::<4>();
            fixes.extend(words.as_chunks::<4>().0.iter().map(|words| {
                let [time, lat, lon, status] = words.map(u32::from_ne_bytes);
                RawFix {
                    time,
                    place: Coordinate {
                        lat: lat.cast_signed(),
                        lon: lon.cast_signed(),
                    },
                    status,
                }
            }));
        }
        Ok(fixes)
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
        let mut store = Store::new(7, Some(70 * CLEANING_BYTES_A_FIX));
        (0..100).for_each(|time| store.add(time as usize % 3, &[fix(time)]).unwrap());
        assert!(store.held <= 7);
        store.finish().unwrap();
        let expected: Vec<_> = (1..100).step_by(3).map(fix).collect();
        assert_eq!(store.load(1).unwrap(), expected);
        assert_eq!(store.cabs_at_once(), 2);
    }
}
