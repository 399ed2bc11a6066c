//! Writes the output folder: each file whole or not at all, and none of the operator's own lost.
//!
//! Wherever a run is killed, the config names only files that are there, and the next run accepts
//! the folder.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::ids::{Ids, POINT_PREFIX};
use super::manifest::{self, Manifest};
use super::output::{CONFIG_FILE, FARES_FILE};
use super::staging::{Staging, Written, sync_names};
use crate::formats::Problems;

#[derive(Debug, thiserror::Error)]
pub enum FolderError {
    #[error(
        "{} is not as an earlier run left it, and would be overwritten; choose another --out, or add --force",
        .0.display()
    )]
    NotOurs(PathBuf),
    #[error("cannot write {}: {cause}", .path.display())]
    Write { path: PathBuf, cause: io::Error },
    #[error(transparent)]
    Manifest(#[from] Problems),
}

pub struct Folder<'a> {
    path: &'a Path,
    /// What earlier runs wrote here.
    earlier: Written,
    ids: Ids,
}

impl<'a> Folder<'a> {
    /// Fails if writing `names` would replace a file that was put there or edited by hand.
    pub fn claim(path: &'a Path, names: &[String], force: bool) -> Result<Self, FolderError> {
        if path.exists() && !path.is_dir() {
            return Err(failed(path)(io::ErrorKind::NotADirectory.into()));
        }
        let manifest = match Manifest::read(path) {
            Err(_) if force => None,
            manifest => manifest?,
        };
        let foreign_manifest = manifest.is_none().then_some(manifest::FILE_NAME);
        let mut earlier = Staging::journal(path);
        let mut ids = Ids::default();
        if let Some(manifest) = manifest {
            earlier.extend(manifest.files);
            ids = manifest.ids;
        }
        let folder = Self { path, earlier, ids };
        for name in names.iter().map(String::as_str).chain(foreign_manifest) {
            if !force && path.join(name).symlink_metadata().is_ok() && !folder.is_ours(name) {
                return Err(FolderError::NotOurs(path.join(name)));
            }
        }
        Ok(folder)
    }

    /// Returns the ids that earlier runs gave. The tables among `names` are read too, since
    /// `--force` may have passed over the list of files.
    pub fn into_ids(mut self, names: &[String]) -> Ids {
        let written = self.earlier.iter().map(|(name, _)| name.as_str());
        let names = names.iter().map(String::as_str).chain([FARES_FILE]);
        for name in written.chain(names).collect::<BTreeSet<_>>() {
            let path = self.path.join(name);
            if path.extension() == Some("csv".as_ref())
                && path.is_file()
                && let Ok(bytes) = fs::read(&path)
            {
                self.ids.read_table(&String::from_utf8_lossy(&bytes));
            }
        }
        self.ids.adopt_from_tables(POINT_PREFIX);
        self.ids
    }

    fn is_ours(&self, name: &str) -> bool {
        let is_listed = |bytes: Vec<u8>| self.earlier.contains(&(name.to_owned(), sha256(&bytes)));
        Path::new(name).file_name() == Some(name.as_ref())
            && fs::read(self.path.join(name)).is_ok_and(is_listed)
    }

    /// Claims `names` anew, since mining takes long enough for someone to have edited a file. Then
    /// puts `files` in the place of what earlier runs wrote.
    pub fn write(
        path: &'a Path,
        names: &[String],
        force: bool,
        files: &[(String, Vec<u8>)],
        mut manifest: Manifest,
    ) -> Result<(), FolderError> {
        let staging = Staging::open(path).map_err(failed(path))?;
        let folder = Self::claim(path, names, force)?;
        manifest.files = files
            .iter()
            .map(|(name, bytes)| (name.clone(), sha256(bytes)))
            .collect();
        let json = serde_json::to_string_pretty(&manifest).map_err(io::Error::from);
        let json = json.map_err(failed(path))? + "\n";
        let listing = (manifest::FILE_NAME.to_owned(), json.into_bytes());
        for (name, bytes) in files.iter().chain([&listing]) {
            staging.add(name, bytes).map_err(failed(&path.join(name)))?;
        }
        let mut written = folder.earlier.clone();
        written.extend(manifest.files.clone());
        staging.write_journal(&written).map_err(failed(path))?;
        folder.swap_in(&staging, &manifest)?;
        staging.finish().map_err(failed(path))
    }

    /// Moves the config in after the files that it names, and only then removes the old one's files.
    fn swap_in(&self, staging: &Staging, manifest: &Manifest) -> Result<(), FolderError> {
        let put = |name: &str| {
            let place = self.path.join(name);
            staging.move_to(name, &place).map_err(failed(&place))
        };
        sync_names(self.path);
        for name in manifest.files.keys().filter(|name| *name != CONFIG_FILE) {
            put(name)?;
        }
        sync_names(self.path);
        put(CONFIG_FILE)?;
        sync_names(self.path);
        for (name, _) in &self.earlier {
            if !manifest.files.contains_key(name) && self.is_ours(name) {
                let path = self.path.join(name);
                fs::remove_file(&path).map_err(failed(&path))?;
            }
        }
        put(manifest::FILE_NAME)?;
        sync_names(self.path);
        Ok(())
    }
}

fn failed(path: &Path) -> impl Fn(io::Error) -> FolderError {
    move |cause| FolderError::Write {
        path: path.to_owned(),
        cause,
    }
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
