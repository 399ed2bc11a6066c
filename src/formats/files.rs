//! Reads files and remembers their metadata, so that a later change can be noticed.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::bounded::{self, Format};
use super::problems::{Problem, Problems};
use crate::memory::{MemoryBudget, MemoryLimit};

/// The files that one load has read or failed to read.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Files {
    stamps: BTreeMap<PathBuf, Option<Stamp>>,
    /// These describe what looks wrong in the files but is no reason to refuse them.
    pub warnings: Vec<String>,
    /// A file is refused if reading and parsing it would exceed this limit.
    pub memory: MemoryLimit,
}

#[derive(Debug, Clone, PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    /// The inode and change time reveal a replaced file or link, even at equal size and time.
    #[cfg(unix)]
    identity: (u64, i64, i64),
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;

        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Self {
            length: file.len(),
            modified: file.modified().ok(),
            #[cfg(unix)]
            identity: (file.ino(), file.ctime(), file.ctime_nsec()),
        })
    }
}

impl Files {
    pub fn read(&mut self, path: &Path, format: &Format) -> Result<Vec<u8>, Problems> {
        self.read_within(path, format, self.memory.budget())
    }

    pub fn read_within(
        &mut self,
        path: &Path,
        format: &Format,
        budget: MemoryBudget,
    ) -> Result<Vec<u8>, Problems> {
        self.watch(path);
        let (bytes, warnings) = bounded::read(path, format, budget)?;
        for cause in warnings {
            self.warn(path, &cause);
        }
        Ok(bytes)
    }

    /// Adds a warning only once, since several periods may name the same file.
    pub fn warn(&mut self, path: &Path, cause: &str) {
        let warning = Problem::in_file(path, cause).to_string();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Remembers the metadata of a file that is about to be read, here or elsewhere.
    pub fn watch(&mut self, path: &Path) {
        let stamp = self.stamps.entry(path.to_owned());
        stamp.or_insert_with(|| Stamp::of(path));
    }

    /// Returns the same files with their current metadata.
    pub fn now(&self) -> Self {
        let mut current = self.clone();
        for (path, stamp) in &mut current.stamps {
            *stamp = Stamp::of(path);
        }
        current
    }
}
