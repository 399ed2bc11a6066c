//! Finds the trace files, and opens each as a stream of text whatever its compression and encoding.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufReader, Cursor, Read};
use std::path::{Path, PathBuf};

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use indicatif::ProgressBar;

use super::error::ReadError;
use super::gzip::Gzip;
use crate::input::text::{self, NotText};

/// Reaches the signature of a tar archive.
const SIGNATURE_BYTES: u64 = 512;

pub type Stream = Box<dyn Read + Send>;

pub struct TraceFile {
    pub path: PathBuf,
    pub bytes: u64,
}

/// Every file named or in a folder named, each once, in a fixed order. Hidden ones are passed over.
pub fn list(paths: &[PathBuf]) -> Result<Vec<TraceFile>, ReadError> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    let mut pending: Vec<_> = paths
        .iter()
        .rev()
        .map(|path| (path.clone(), true))
        .collect();
    while let Some((path, named)) = pending.pop() {
        let failed = |error| ReadError::file(&path, error);
        let metadata = fs::metadata(&path).map_err(failed)?;
        if !seen.insert(fs::canonicalize(&path).unwrap_or_else(|_| path.clone())) {
            continue;
        }
        if metadata.is_dir() {
            let inside = visible_entries(&path).map_err(failed)?;
            pending.extend(inside.into_iter().rev().map(|path| (path, false)));
        } else if named || metadata.is_file() {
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
        if !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

/// UTF-16 comes out as UTF-8; anything else as it is, less its byte-order mark.
pub fn open(path: &Path, progress: &ProgressBar) -> io::Result<Result<Stream, NotText>> {
    let (mut start, mut rest) = peek(Box::new(progress.wrap_read(File::open(path)?)))?;
    if start.starts_with(b"\x1F\x8B") {
        let whole = BufReader::with_capacity(1 << 16, Cursor::new(start).chain(rest));
        (start, rest) = peek(Box::new(Gzip::new(whole)))?;
    }
    Ok(text::sniff(&start).map(|encoding| -> Stream {
        if encoding == Some(UTF_8) {
            start.drain(.."\u{feff}".len());
        }
        let whole = Cursor::new(start).chain(rest);
        match encoding.filter(|&encoding| encoding != UTF_8) {
            None => Box::new(whole),
            utf16 => Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(utf16)
                    .strip_bom(true)
                    .build(whole),
            ),
        }
    }))
}

fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut start = Vec::new();
    stream
        .by_ref()
        .take(SIGNATURE_BYTES)
        .read_to_end(&mut start)?;
    Ok((start, stream))
}
