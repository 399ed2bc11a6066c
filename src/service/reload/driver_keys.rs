//! The keys of the drivers, each of which serves one cab.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::formats::Problems;
use crate::formats::drivers::{self, DriverTable};
use crate::formats::files::Files;

#[derive(Clone, Default)]
pub struct DriverKeys {
    /// Only a key's hash is kept, so the time that a lookup takes says nothing of the keys.
    cabs: HashMap<[u8; 32], Arc<str>>,
    /// Once there was a table, a call needs a key until the service restarts.
    pub is_required: bool,
}

impl DriverKeys {
    pub fn cab_of(&self, key: &[u8]) -> Option<Arc<str>> {
        self.cabs.get(&hash(key)).cloned()
    }

    /// Takes the keys of the table at `path`. A table with bad rows lets nobody new in, but still
    /// shuts out those who have been taken off it.
    pub(super) fn read(&mut self, path: Option<&Path>, files: &mut Files) -> Result<(), Problems> {
        let Some(path) = path else {
            self.cabs.clear();
            return Ok(());
        };
        self.is_required = true;
        let bytes = files.read(path, &drivers::FORMAT)?;
        let table = DriverTable::parse(&path.to_string_lossy(), &bytes)?;
        let rows = table.drivers.into_iter();
        let rows = rows.map(|driver| (hash(driver.key.as_bytes()), driver.cab_id.into()));
        let is_allowed =
            |(key, cab): &(_, _)| table.problems.is_empty() || self.cabs.get(key) == Some(cab);
        self.cabs = rows.filter(is_allowed).collect();
        table.problems.or(())
    }
}

fn hash(key: &[u8]) -> [u8; 32] {
    Sha256::digest(key).into()
}
