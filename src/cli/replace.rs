//! Replaces a file atomically.

use std::ffi::OsString;
use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// Writes in place only what cannot be replaced: a pipe, a device, a link to nothing, or a file
/// that is mounted alone or whose folder is read-only.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if path.symlink_metadata().is_err() {
        return write_and_rename(path, bytes, None);
    }
    let target = match fs::canonicalize(path) {
        Ok(target) if target.is_file() => target,
        _ => return fs::write(path, bytes),
    };
    // Opening the file for writing fails if it is write-protected, which a rename would ignore.
    let metadata = File::options().write(true).open(&target)?.metadata()?;
    let permissions = metadata.permissions();
    write_and_rename(&target, bytes, Some(permissions)).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::ResourceBusy => {
            fs::write(path, bytes)
        }
        _ => Err(error),
    })
}

/// The draft has a fixed name, so that the next run clears what a killed one left.
fn write_and_rename(path: &Path, bytes: &[u8], permissions: Option<Permissions>) -> io::Result<()> {
    let mut name = OsString::from(".");
    name.push(path.file_name().ok_or(ErrorKind::InvalidFilename)?);
    name.push(".unfinished");
    let draft = path.with_file_name(name);
    let _ = fs::remove_file(&draft);
    let mut file = File::create_new(&draft)?;
    if let Some(permissions) = permissions {
        // Some file systems have no permissions.
        let _ = file.set_permissions(permissions);
    }
    let written = file.write_all(bytes).and_then(|()| file.sync_all());
    let renamed = written.and_then(|()| fs::rename(&draft, path));
    if renamed.is_err() {
        let _ = fs::remove_file(&draft);
    }
    renamed
}
