//! Cuts the files into blocks of whole lines, so that even a single file is parsed on every core.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use indicatif::ProgressBar;
use memchr::{memchr_iter, memrchr};
use rayon::prelude::*;

use super::detect::Layout;
use super::error::ReadError;
use super::files::{self, TraceFile};
use super::lines::{Transcoder, decode, lines};
use super::options::ReadOptions;
use super::partition::Partition;
use super::quotes::join_lines;
use super::recognise::{Recognise, Rejection, SerialDates};
use crate::formats::Problem;
use crate::formats::source::Source;
use crate::formats::table::split_row;
use crate::memory::MemoryBudget;
use crate::records::progress::begin;

const BLOCK_BYTES: usize = 1 << 20;

pub struct Block<'a, L = Layout> {
    pub path: &'a Path,
    pub layout: Arc<L>,
    partition: Arc<Partition>,
    pub first_line: usize,
    pub bytes: Vec<u8>,
}

impl<L> Block<'_, L> {
    /// Passes on the number of each line that holds a row, with its cells or why it has none.
    pub fn for_each_row(
        &self,
        separator: u8,
        preamble_lines: usize,
        mut visit: impl FnMut(usize, Result<&[Cow<str>], String>),
    ) {
        let text = decode(&self.bytes);
        let mut cells = Vec::new();
        for (line, text) in (self.first_line..).zip(lines(&text)) {
            match split_row(text, separator, &mut cells) {
                _ if line <= preamble_lines => {}
                Ok(_) if cells.iter().all(|cell| cell.is_empty()) => {}
                Ok(_) => {
                    self.partition.complete(&mut cells, separator);
                    visit(line, Ok(&cells));
                }
                Err(open_quote) => visit(line, Err(open_quote.to_string())),
            }
        }
    }
}

/// A file that holds no traces.
pub struct Skipped {
    pub why: Problem,
    pub bytes: u64,
}

pub struct Blocks<'a, L> {
    recognise: Recognise<L>,
    files: std::slice::Iter<'a, TraceFile>,
    options: &'a ReadOptions,
    progress: &'a ProgressBar,
    budget: MemoryBudget,
    current: Option<(BlockReader, &'a Path, Arc<L>)>,
    pub skipped: Vec<Skipped>,
    /// These say what may have been misread or left out.
    pub warnings: Vec<Problem>,
}

impl<'a, L: SerialDates + Send + Sync> Blocks<'a, L> {
    pub fn new(
        files: &'a [TraceFile],
        options: &'a ReadOptions,
        progress: &'a ProgressBar,
        recognise: Recognise<L>,
    ) -> Self {
        Self {
            recognise,
            files: files.iter(),
            options,
            progress,
            budget: MemoryBudget::all_free(),
            current: None,
            skipped: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Parses the blocks on every core, and adds one result at a time to `total`.
    pub fn parse_into<T: Send, P>(
        &mut self,
        total: &mut T,
        parse: impl Fn(&Block<L>) -> Result<P, ReadError> + Sync,
        add: fn(&mut T, &Block<L>, P) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let bytes = self.files.clone().map(|file| file.bytes).sum();
        begin(self.progress, "reading", bytes);
        let shared = Mutex::new(total);
        self.par_bridge().try_for_each(|block| {
            let block = block?;
            let parsed = parse(&block)?;
            let mut total = shared.lock().unwrap_or_else(PoisonError::into_inner);
            add(&mut total, &block, parsed)
        })
    }

    fn next_block(&mut self) -> Result<Option<Block<'a, L>>, ReadError> {
        if let Some((reader, path, layout)) = &mut self.current {
            let first_line = reader.line;
            let bytes = reader
                .read_block()
                .map_err(|error| ReadError::file(path, error))?;
            if !bytes.is_empty() {
                return Ok(Some(Block {
                    path,
                    layout: Arc::clone(layout),
                    partition: Arc::clone(&reader.partition),
                    first_line,
                    bytes,
                }));
            }
            let warning = reader.transcoder.warning.take();
            self.warnings
                .extend(warning.map(|cause| Problem::in_file(path, cause)));
            self.current = None;
        }
        while let Some(file) = self.files.next() {
            if let Some(block) = self.first_block(file)? {
                return Ok(Some(block));
            }
        }
        Ok(None)
    }

    fn first_block(&mut self, file: &'a TraceFile) -> Result<Option<Block<'a, L>>, ReadError> {
        let path = file.path.as_path();
        let failed = |error| ReadError::file(path, error);
        let mut skip = |cause: &dyn std::fmt::Display| {
            self.skipped.push(Skipped {
                why: Problem::in_file(path, cause),
                bytes: file.bytes,
            });
            Ok(None)
        };
        let source = match files::open(path, self.budget, self.progress).map_err(failed)? {
            Ok(source) => source,
            Err(not_text) => return skip(&not_text),
        };
        let mut reader = BlockReader {
            source,
            partition: Arc::default(),
            transcoder: Transcoder::default(),
            unfinished: Vec::new(),
            line: 1,
        };
        let bytes = reader.read_block().map_err(failed)?;
        if bytes.trim_ascii().is_empty() {
            reader.source.verify_rest().map_err(failed)?;
            return Ok(None);
        }
        let recognise = |start: &str| (self.recognise)(start, self.options);
        let layout = Partition::recognise(path, &decode(&bytes), recognise);
        if layout.is_err() {
            reader.source.verify_rest().map_err(failed)?;
        }
        let (partition, mut layout) = match layout {
            Ok(found) => found,
            Err(Rejection::Skip(cause)) => return skip(&cause),
            Err(Rejection::Stop(cause)) => return Err(ReadError::file(path, cause)),
        };
        if reader.source.counts_from_1904 {
            layout.count_from_1904();
        }
        let layout = Arc::new(layout);
        let partition = Arc::new(partition);
        reader.partition = Arc::clone(&partition);
        let warning = reader.source.warning.take();
        self.warnings
            .extend(warning.map(|cause| Problem::in_file(path, cause)));
        self.current = Some((reader, path, Arc::clone(&layout)));
        Ok(Some(Block {
            path,
            layout,
            partition,
            first_line: 1,
            bytes,
        }))
    }
}

impl<'a, L: SerialDates + Send + Sync> Iterator for Blocks<'a, L> {
    type Item = Result<Block<'a, L>, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = self.next_block();
        if block.is_err() {
            self.files = Default::default();
            self.current = None;
        }
        block.transpose()
    }
}

struct BlockReader {
    source: Source,
    partition: Arc<Partition>,
    transcoder: Transcoder,
    unfinished: Vec<u8>,
    line: usize,
}

impl BlockReader {
    /// Returns no bytes at the end of the file. A line longer than a block is split, to bound
    /// memory.
    fn read_block(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.unfinished);
        bytes.reserve(BLOCK_BYTES);
        let mut part = self.source.stream.by_ref().take(BLOCK_BYTES as u64);
        if part.read_to_end(&mut bytes)? < BLOCK_BYTES {
            join_lines(&mut bytes, true);
        } else if let Some(end) = memrchr(b'\n', &bytes).or_else(|| memrchr(b'\r', &bytes)) {
            let line_end = bytes[end];
            let last_line = bytes.split_off(end + 1);
            let lines = memchr_iter(line_end, &bytes).count();
            self.unfinished = join_lines(&mut bytes, false);
            self.line += lines - memchr_iter(line_end, &self.unfinished).count();
            self.unfinished.extend(last_line);
        }
        Ok(self.transcoder.convert(bytes))
    }
}
