//! Finds the trace files, and opens each as a stream of text whatever its compression and encoding.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use super::error::ReadError;
use crate::formats::source::Source;
use crate::formats::text::{self, NotText};
use crate::memory::MemoryBudget;

/// Spark, Hive, Arrow and Dask write these beside a table's parts. Other names that start with `_`
/// may hold records.
const BOOKKEEPING_NAMES: [&str; 6] = [
    "_metadata",
    "_common_metadata",
    "_SUCCESS",
    "_temporary",
    "_spark_metadata",
    "_delta_log",
];
const BOOKKEEPING_PREFIXES: [&str; 2] = ["_started_", "_committed_"];
const BOOKKEEPING_SUFFIXES: [&str; 2] = [".crc", "_$folder$"];

pub struct TraceFile {
    pub path: PathBuf,
    pub bytes: u64,
}

/// Lists the given files and those in the given folders, each once and in a fixed order. Hidden
/// files and bookkeeping in folders are left out.
pub fn list(paths: &[PathBuf]) -> Result<Vec<TraceFile>, ReadError> {
    let mut files = Vec::new();
    let mut seen = HashSet::new();
    // The flag marks a path that the operator named, which may also be a pipe.
    let named = paths.iter().rev().map(|path| (path.clone(), true));
    let mut pending: Vec<_> = named.collect();
    while let Some((path, is_named)) = pending.pop() {
        let failed = |error| ReadError::file(&path, error);
        let metadata = fs::metadata(&path).map_err(failed)?;
        if !seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
            continue;
        }
        if metadata.is_dir() {
            let inside = visible_entries(&path).map_err(failed)?;
            pending.extend(inside.into_iter().rev().map(|path| (path, false)));
        } else if is_named || metadata.is_file() {
            files.push(TraceFile {
                path,
                bytes: metadata.len(),
            });
        }
    }
    Ok(files)
}

fn visible_entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !is_left_out(&entry.file_name().to_string_lossy()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn is_left_out(name: &str) -> bool {
    name.starts_with('.')
        || BOOKKEEPING_NAMES.contains(&name)
        || BOOKKEEPING_PREFIXES
            .iter()
            .any(|start| name.starts_with(start))
        || BOOKKEEPING_SUFFIXES.iter().any(|end| name.ends_with(end))
}

/// Opens a file without its byte-order mark, and converts UTF-16 to UTF-8.
pub fn open(
    path: &Path,
    budget: MemoryBudget,
    progress: &ProgressBar,
) -> io::Result<Result<Source, NotText>> {
    let mut source = Source::open(path, budget, progress)?;
    match text::sniff(&source.start) {
        Err(not_text) => return source.verify_rest().map(|()| Err(not_text)),
        Ok(None) => {}
        Ok(Some(utf8)) if utf8 == UTF_8 => source.stream.read_exact(&mut [0; "\u{feff}".len()])?,
        Ok(utf16) => {
            let mut decoder = DecodeReaderBytesBuilder::new();
            source.stream = Box::new(decoder.encoding(utf16).strip_bom(true).build(source.stream));
        }
    }
    Ok(Ok(source))
}
