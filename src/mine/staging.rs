//! The hidden folder in which a run prepares its files. What a killed run leaves there tells the
//! next one which files are its own, and is then removed.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const FOLDER: &str = ".hailway-unfinished";
const LOCK: &str = "lock";
const JOURNAL: &str = "journal.json";
const JOURNAL_DRAFT: &str = "journal.draft";

/// File names, each with the SHA-256 of a file that `mine` may have put there.
pub type Written = BTreeSet<(String, String)>;

pub struct Staging {
    path: PathBuf,
    _lock: File,
}

impl Staging {
    pub fn open(out: &Path) -> io::Result<Self> {
        let path = out.join(FOLDER);
        fs::create_dir_all(&path)?;
        let lock = File::create(path.join(LOCK))?;
        // A file system without locks is no reason to fail.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(io::Error::other("another run is writing to it"));
        }
        Ok(Self { path, _lock: lock })
    }

    /// Returns what runs that did not finish may have written to `out`.
    pub fn journal(out: &Path) -> Written {
        let json = fs::read(out.join(FOLDER).join(JOURNAL)).unwrap_or_default();
        serde_json::from_slice(&json).unwrap_or_default()
    }

    pub fn write_journal(&self, written: &Written) -> io::Result<()> {
        self.add(JOURNAL_DRAFT, &serde_json::to_vec(written)?)?;
        self.move_to(JOURNAL_DRAFT, &self.path.join(JOURNAL))?;
        sync_names(&self.path);
        Ok(())
    }

    pub fn add(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        let mut file = File::create(self.path.join(name))?;
        file.write_all(bytes)?;
        file.sync_all()
    }

    pub fn move_to(&self, name: &str, place: &Path) -> io::Result<()> {
        fs::rename(self.path.join(name), place)
    }

    /// Call this once the manifest lists all that is there.
    pub fn finish(self) -> io::Result<()> {
        fs::remove_file(self.path.join(JOURNAL))
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        if !self.path.join(JOURNAL).exists() {
            // If this fails, the next run tries again.
            let _ = fs::remove_dir_all(&self.path);
        }
    }
}

/// Flushes the renames so far, so that a power cut cannot reorder them with later ones.
pub fn sync_names(folder: &Path) {
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
}
