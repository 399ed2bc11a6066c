//! Fixes grouped by cab, in bounded memory.
//!
//! Rows come in any order, so no cab is complete until the last is read. Past a limit, every cab's
//! fixes so far move to a temporary file, where each cab keeps a list of its pieces.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::geo::plane::Coordinate;
use crate::traces::track::fix::RawFix;

/// 160 MB of fixes.
pub const MOST_IN_MEMORY: usize = 10_000_000;
const FIX_BYTES: usize = 16;

#[derive(Default)]
struct Cab {
    held: Vec<RawFix>,
    /// Offset and length in bytes.
    spilled: Vec<(u64, usize)>,
}

pub struct Store {
    cabs: Vec<Cab>,
    held: usize,
    limit: usize,
    spill: Option<Mutex<File>>,
}

impl Store {
    pub fn new(limit: usize) -> Self {
        Self {
            cabs: Vec::new(),
            held: 0,
            limit,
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
        self.cabs[cab].held.extend_from_slice(fixes);
        self.held += fixes.len();
        if self.held > self.limit {
            self.move_to_disk()
        } else {
            Ok(())
        }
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
        let mut fixes = cab.held.clone();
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
        let mut store = Store::new(7);
        (0..100).for_each(|time| store.add(time as usize % 3, &[fix(time)]).unwrap());
        assert!(store.held <= 7);
        store.finish().unwrap();
        let expected: Vec<_> = (1..100).step_by(3).map(fix).collect();
        assert_eq!(store.load(1).unwrap(), expected);
    }
}
