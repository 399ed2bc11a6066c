//! Opens any table as a stream of text, so that no reader need know how it was stored.
//!
//! Gzip is unpacked. `parquet` and `workbook` write each row as one comma-separated line, with
//! the help of `cell`. `decoder_errors` catches the failures of their decoders.

mod cell;
mod decoder_errors;
mod parquet;
#[cfg(test)]
mod tests;
mod workbook;

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use indicatif::ProgressBar;

use super::text;
use crate::gzip::Gzip;
use crate::memory::MemoryBudget;

/// This many bytes include every format's signature. That of a tar archive comes last.
const SIGNATURE_BYTES: u64 = 512;

/// A file that is of no use anyway is searched for damage only this far, since it may be endless.
const MAX_VERIFIED_BYTES: u64 = 1 << 30;

pub type Stream = Box<dyn Read + Send>;

pub struct Source {
    /// The first bytes of `stream`, for [`text::sniff`].
    pub start: Vec<u8>,
    pub stream: Stream,
    /// The size is known only for a plain file that needs no conversion.
    pub size: Option<u64>,
    /// This says what was left out, such as further sheets.
    pub warning: Option<String>,
    /// A date that is a bare number counts days from 1904, as in workbooks from older Macs.
    pub counts_from_1904: bool,
    /// Gzip's checksum comes after the text, which is thus unchecked until it ends.
    is_gzip: bool,
}

impl Source {
    /// Detects the format from the content. A file in an unknown format is passed through
    /// unchanged. `progress` counts the bytes of the file.
    pub fn open(path: &Path, budget: MemoryBudget, progress: &ProgressBar) -> io::Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        let mut source = Self::new(progress.wrap_read(file))?;
        source.size = metadata.is_file().then_some(metadata.len());
        if source.start.starts_with(text::GZIP) {
            source = Self::new(Gzip::new(BufReader::with_capacity(1 << 16, source.stream)))?;
            source.is_gzip = true;
        }
        if source.is_parquet() {
            // Copying a stream to disk already counts its bytes.
            let progress = source
                .size
                .map_or_else(ProgressBar::hidden, |_| progress.clone());
            let file = source.seekable(path, budget)?;
            return Self::new(parquet::Rows::new(file, budget, progress)?);
        }
        if source.start.starts_with(text::ZIP)
            && let Some(sheet) = workbook::read(source.seekable(path, budget)?, budget)?
        {
            source = Self::new(Cursor::new(sheet.text))?;
            source.warning = sheet.warning;
            source.counts_from_1904 = sheet.counts_from_1904;
        }
        Ok(source)
    }

    /// Reads on to the checksum, if one is still to come. Call this before rejecting a file for
    /// its first part, since damage garbles text.
    pub fn verify_rest(&mut self) -> io::Result<()> {
        if self.is_gzip {
            let mut rest = self.stream.by_ref().take(MAX_VERIFIED_BYTES);
            io::copy(&mut rest, &mut io::sink())?;
        }
        Ok(())
    }

    fn new(mut rest: impl Read + Send + 'static) -> io::Result<Self> {
        let mut start = Vec::new();
        let mut first = rest.by_ref().take(SIGNATURE_BYTES);
        first.read_to_end(&mut start)?;
        Ok(Self {
            stream: Box::new(Cursor::new(start.clone()).chain(rest)),
            start,
            size: None,
            warning: None,
            counts_from_1904: false,
            is_gzip: false,
        })
    }

    /// A text file may also start with `PAR1`, but has no NUL byte.
    fn is_parquet(&self) -> bool {
        self.start.starts_with(b"PAR1\x15")
            || (self.start.starts_with(b"PAR1") && self.start.contains(&0))
    }

    /// Opens a plain file again. Any other stream is copied to disk, and only `start` stays in it.
    fn seekable(&mut self, path: &Path, budget: MemoryBudget) -> io::Result<File> {
        if self.size.is_some() {
            return File::open(path);
        }
        let start = Box::new(Cursor::new(self.start.clone()));
        let stream = std::mem::replace(&mut self.stream, start);
        let mut copy = tempfile::tempfile()?;
        if io::copy(&mut stream.take(budget.bytes), &mut copy)? == budget.bytes {
            let cause = "this file is too large to read from gzip or a pipe; name it as it is";
            return Err(io::Error::other(cause));
        }
        Ok(copy)
    }
}
