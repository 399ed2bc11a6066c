//! Cuts the files into blocks of whole lines, so that even a single file is parsed on every core.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use indicatif::ProgressBar;
use memchr::{memchr_iter, memchr2, memrchr};

use super::files::{self, Stream, TraceFile};
use super::layout::{self, Layout, LayoutError};
use super::{ReadError, ReadOptions};
use crate::input::{Problem, text};

const BLOCK_BYTES: usize = 1 << 20;

pub struct Block<'a> {
    pub path: &'a Path,
    pub layout: Arc<Layout>,
    pub first_line: usize,
    pub bytes: Vec<u8>,
}

/// A file that holds no traces.
pub struct Skipped {
    pub why: Problem,
    pub bytes: u64,
}

pub struct Blocks<'a> {
    files: std::slice::Iter<'a, TraceFile>,
    options: &'a ReadOptions,
    progress: &'a ProgressBar,
    current: Option<(Cutter, &'a Path, Arc<Layout>)>,
    pub skipped: Vec<Skipped>,
}

impl<'a> Blocks<'a> {
    pub fn new(
        files: &'a [TraceFile],
        options: &'a ReadOptions,
        progress: &'a ProgressBar,
    ) -> Self {
        Self {
            files: files.iter(),
            options,
            progress,
            current: None,
            skipped: Vec::new(),
        }
    }

    fn next_block(&mut self) -> Result<Option<Block<'a>>, ReadError> {
        if let Some((cutter, path, layout)) = &mut self.current {
            let first_line = cutter.line;
            let bytes = cutter.cut().map_err(|error| ReadError::file(path, error))?;
            if !bytes.is_empty() {
                return Ok(Some(Block {
                    path,
                    layout: Arc::clone(layout),
                    first_line,
                    bytes,
                }));
            }
            self.current = None;
        }
        while let Some(file) = self.files.next() {
            if let Some(block) = self.first_block(file)? {
                return Ok(Some(block));
            }
        }
        Ok(None)
    }

    fn first_block(&mut self, file: &'a TraceFile) -> Result<Option<Block<'a>>, ReadError> {
        let path = file.path.as_path();
        let failed = |error| ReadError::file(path, error);
        let mut skip = |cause: &dyn std::fmt::Display| {
            self.skipped.push(Skipped {
                why: super::problem(path, cause),
                bytes: file.bytes,
            });
            Ok(None)
        };
        let stream = match files::open(path, self.progress).map_err(failed)? {
            Ok(stream) => stream,
            Err(not_text) => return skip(&not_text),
        };
        let mut cutter = Cutter {
            stream,
            unfinished: Vec::new(),
            line: 1,
        };
        let bytes = cutter.cut().map_err(failed)?;
        if bytes.trim_ascii().is_empty() {
            return Ok(None);
        }
        let detect = |columns| layout::detect(&decode(&bytes), columns);
        let found = match (
            detect(self.options.columns.as_ref()),
            &self.options.fallback_columns,
        ) {
            (Err(LayoutError::Unsure { .. }), Some(columns)) => detect(Some(columns)),
            (found, _) => found,
        };
        let layout = match found {
            Ok(layout) => Arc::new(layout),
            Err(error @ LayoutError::NotTraces) => return skip(&error),
            Err(unsure) => return Err(ReadError::file(path, unsure)),
        };
        self.current = Some((cutter, path, Arc::clone(&layout)));
        Ok(Some(Block {
            path,
            layout,
            first_line: 1,
            bytes,
        }))
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Result<Block<'a>, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = self.next_block();
        if block.is_err() {
            (self.files, self.current) = (Default::default(), None);
        }
        block.transpose()
    }
}

struct Cutter {
    stream: Stream,
    unfinished: Vec<u8>,
    line: usize,
}

impl Cutter {
    /// Empty at the end of the file.
    fn cut(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.unfinished);
        bytes.reserve(BLOCK_BYTES);
        if self
            .stream
            .by_ref()
            .take(BLOCK_BYTES as u64)
            .read_to_end(&mut bytes)?
            == BLOCK_BYTES
            && let Some(end) = memrchr(b'\n', &bytes).or_else(|| memrchr(b'\r', &bytes))
        {
            self.line += memchr_iter(bytes[end], &bytes).count();
            self.unfinished = bytes.split_off(end + 1);
        }
        Ok(bytes)
    }
}

/// Falls back line by line, so that one damaged row does not respell the cabs of its whole block.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => bytes
            .split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
            .map(text::utf8_or_western)
            .collect::<String>()
            .into(),
    }
}

/// Ends a line at LF, CRLF or a lone CR.
pub fn lines(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) =
            text.split_at(memchr2(b'\n', b'\r', text.as_bytes()).unwrap_or(text.len()));
        text = rest
            .strip_prefix("\r\n")
            .or_else(|| rest.get(1..))
            .unwrap_or_default();
        Some(line)
    })
}
