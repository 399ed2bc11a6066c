//! Writes the output folder: each file whole or not at all, and none of the operator's own lost.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::traces::manifest::{self, Manifest};

#[derive(Debug, thiserror::Error)]
pub enum FolderError {
    #[error(
        "{} is not as an earlier run left it, and would be overwritten; choose another --out, or add --force",
        .0.display()
    )]
    NotOurs(PathBuf),
    #[error("cannot write {}: {cause}", .path.display())]
    Write { path: PathBuf, cause: io::Error },
}

pub struct Folder<'a> {
    path: &'a Path,
    /// What the last run wrote here.
    earlier: BTreeMap<String, String>,
}

impl<'a> Folder<'a> {
    /// Refuses where writing `names` would replace a file that was put there or edited by hand.
    pub fn claim(path: &'a Path, names: &[String], force: bool) -> Result<Self, FolderError> {
        if path.exists() && !path.is_dir() {
            return Err(failed(path)(io::ErrorKind::NotADirectory.into()));
        }
        let manifest = Manifest::read(path);
        let foreign_manifest = manifest.is_none().then_some(manifest::FILE_NAME);
        let folder = Self {
            path,
            earlier: manifest.map(|manifest| manifest.files).unwrap_or_default(),
        };
        for name in names.iter().map(String::as_str).chain(foreign_manifest) {
            if !force && path.join(name).symlink_metadata().is_ok() && !folder.is_ours(name) {
                return Err(FolderError::NotOurs(path.join(name)));
            }
        }
        Ok(folder)
    }

    fn is_ours(&self, name: &str) -> bool {
        let written = self
            .earlier
            .get(name)
            .filter(|_| Path::new(name).file_name() == Some(name.as_ref()));
        written.is_some_and(|hash| {
            fs::read(self.path.join(name)).is_ok_and(|bytes| fingerprint(&bytes) == *hash)
        })
    }

    /// Writes everything beside its place, then renames in order. Removes what an earlier run left over.
    pub fn write(
        &self,
        files: &[(String, Vec<u8>)],
        mut manifest: Manifest,
    ) -> Result<(), FolderError> {
        fs::create_dir_all(self.path).map_err(failed(self.path))?;
        manifest.files = files
            .iter()
            .map(|(name, bytes)| (name.clone(), fingerprint(bytes)))
            .collect();
        let json = serde_json::to_string_pretty(&manifest)
            .map_err(io::Error::from)
            .map_err(failed(self.path))?;
        let listing = (
            manifest::FILE_NAME.to_owned(),
            format!("{json}\n").into_bytes(),
        );
        let mut staged = Vec::new();
        for (name, bytes) in files.iter().chain([&listing]) {
            let path = self.path.join(name);
            staged.push((stage(&path, bytes).map_err(failed(&path))?, path));
        }
        for (file, path) in staged {
            file.persist(&path)
                .map_err(|error| failed(&path)(error.error))?;
        }
        for name in self
            .earlier
            .keys()
            .filter(|name| !manifest.files.contains_key(*name) && self.is_ours(name))
        {
            let path = self.path.join(name);
            fs::remove_file(&path).map_err(failed(&path))?;
        }
        Ok(())
    }
}

/// A hidden file beside `path`, with the usual permissions, since another user may run the service.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}

fn failed(path: &Path) -> impl Fn(io::Error) -> FolderError {
    move |cause| FolderError::Write {
        path: path.to_owned(),
        cause,
    }
}

fn fingerprint(bytes: &[u8]) -> String {
    Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}
