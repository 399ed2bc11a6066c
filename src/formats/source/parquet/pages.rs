//! Checks the sizes that a file states before the decoder reserves them, since a failed allocation
//! ends the process.

use std::fs::File;
use std::io::{BufRead, BufReader};

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

/// A decoded value takes at most this much memory, apart from its text.
const VALUE_BYTES: u64 = 32;
/// In Thrift's compact protocol, this byte announces that the next field is a 32-bit number.
const NEXT_I32: u8 = 0x15;

pub fn error(cause: &str) -> ParquetError {
    ParquetError::General(cause.to_owned())
}

pub fn too_large() -> ParquetError {
    error("a part of it is too large for the memory that is available")
}

fn require(fits: bool) -> Result<()> {
    if fits { Ok(()) } else { Err(too_large()) }
}

/// Decodes the variable-length unsigned integers at the start of `bytes`.
fn varints(bytes: &[u8]) -> impl Iterator<Item = u64> {
    bytes.split_inclusive(|byte| *byte < 0x80).map(|digits| {
        let digits = digits.iter().rev();
        digits.fold(0, |sum: u64, digit| {
            sum.saturating_mul(128) | u64::from(digit & 0x7F)
        })
    })
}

pub struct CheckedFile {
    pub file: File,
    pub max_bytes: u64,
}

impl Length for CheckedFile {
    fn len(&self) -> u64 {
        self.file.len()
    }
}

impl ChunkReader for CheckedFile {
    type T = BufReader<File>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        let mut reader = self.file.get_read(start)?;
        // A page's header starts with its kind and its unpacked size, which is stored doubled.
        if let [NEXT_I32, _, NEXT_I32, size @ ..] = reader.fill_buf()?
            && start + 8 < self.len()
        {
            require(varints(size).next().unwrap_or(0) / 2 <= self.max_bytes)?;
        }
        Ok(reader)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        if start.saturating_add(length as u64) > self.len() {
            return Err(error("it ends too soon"));
        }
        require(length as u64 <= self.max_bytes)?;
        self.file.get_bytes(start, length)
    }
}

pub struct CheckedPages {
    pub pages: Box<dyn PageReader>,
    pub is_nullable: bool,
    pub max_bytes: u64,
}

impl CheckedPages {
    /// Returns the number of values for which the decoder will allocate memory at once.
    fn reserved_values(&self, page: &Page) -> Option<u64> {
        let bytes = page.buffer();
        let levels = match page {
            Page::DictionaryPage { num_values, .. } => return Some(u64::from(*num_values)),
            Page::DataPage { .. } if self.is_nullable => {
                4 + u32::from_le_bytes(*bytes.first_chunk()?) as usize
            }
            Page::DataPage { .. } => 0,
            Page::DataPageV2 {
                def_levels_byte_len,
                rep_levels_byte_len,
                ..
            } => *def_levels_byte_len as usize + *rep_levels_byte_len as usize,
        };
        match page.encoding() {
            // The third number of a delta header is the count of values.
            Encoding::DELTA_LENGTH_BYTE_ARRAY | Encoding::DELTA_BYTE_ARRAY => {
                varints(bytes.get(levels..)?).nth(2)
            }
            _ => None,
        }
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.pages.get_next_page()?;
        let values = page.as_ref().and_then(|page| self.reserved_values(page));
        require(values.unwrap_or(0) <= self.max_bytes / VALUE_BYTES)?;
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}
