//! Replaces a file whole or not at all.

use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// Writes in place only what cannot be replaced: a pipe, a device, a link to nothing, or a file
/// that is mounted alone or whose folder is read-only.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if path.symlink_metadata().is_err() {
        return through_draft(path, bytes, None);
    }
    let target = fs::canonicalize(path)
        .ok()
        .filter(|target| target.is_file());
    let Some(target) = target else {
        return fs::write(path, bytes);
    };
    // Opened for writing, so that a file that is protected stays so.
    let permissions = File::options()
        .write(true)
        .open(&target)?
        .metadata()?
        .permissions();
    through_draft(&target, bytes, Some(permissions)).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy => {
            fs::write(path, bytes)
        }
        _ => Err(error),
    })
}

/// The draft has a fixed name, so that the next run clears what a killed one left.
fn through_draft(path: &Path, bytes: &[u8], permissions: Option<Permissions>) -> io::Result<()> {
    let mut name = OsString::from(".");
    name.push(path.file_name().ok_or(ErrorKind::InvalidFilename)?);
    name.push(".unfinished");
    let draft = path.with_file_name(name);
    let _ = fs::remove_file(&draft);
    let mut file = File::create_new(&draft)?;
    if let Some(permissions) = permissions {
        // Some file systems have none.
        let _ = file.set_permissions(permissions);
    }
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    written
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| {
            let _ = fs::remove_file(&draft);
        })
}
