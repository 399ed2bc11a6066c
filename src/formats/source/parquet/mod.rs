//! A Parquet table as text, a few rows at a time.
//!
//! `column` decodes one column, `pages` checks the sizes of its pages, and `values` formats cells.

mod column;
mod pages;
mod values;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Cursor, Read};

use indicatif::ProgressBar;
use parquet::basic::Compression;
use parquet::errors::Result;
use parquet::file::reader::{FileReader, Length, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;

use super::{cell, decoder_errors};
use crate::memory::MemoryBudget;
use column::Column;
use pages::{CheckedFile, CheckedPages, error};

const KIND: &str = "Parquet file";
const BATCH_ROWS: usize = 512;

pub struct Rows {
    file: SerializedFileReader<CheckedFile>,
    /// Each field comes with its column index in the file. Lists and maps are left out.
    fields: Vec<(usize, ColumnDescPtr)>,
    next_group: usize,
    columns: Vec<Box<dyn Column>>,
    rows_left: usize,
    text: Cursor<Vec<u8>>,
    /// This limits one page, and also the text of one batch.
    max_bytes: u64,
    progress: ProgressBar,
    bytes_per_row: f64,
}

impl Rows {
    pub fn new(file: File, budget: MemoryBudget, progress: ProgressBar) -> io::Result<Self> {
        let size = file.len();
        let max_bytes = budget.bytes / 8;
        let file = CheckedFile { file, max_bytes };
        let file = decoder_errors::catch(KIND, || SerializedFileReader::new(file))?;
        let table = file.metadata().file_metadata();
        let columns = table.schema_descr().columns();
        let mut fields: Vec<_> = columns.iter().cloned().enumerate().collect();
        fields.retain(|(_, field)| field.max_rep_level() == 0);
        if fields.is_empty() {
            return Err(io::Error::other("this Parquet file has no plain columns"));
        }
        Ok(Self {
            text: Cursor::new(header(&fields)),
            bytes_per_row: size as f64 / table.num_rows().max(1) as f64,
            file,
            fields,
            next_group: 0,
            columns: Vec::new(),
            rows_left: 0,
            max_bytes,
            progress,
        })
    }

    fn open_group(&mut self) -> Result<()> {
        let group = self.file.get_row_group(self.next_group)?;
        self.next_group += 1;
        self.rows_left = group.metadata().num_rows().try_into()?;
        self.columns.clear();
        for (index, field) in &self.fields {
            let chunk = group.metadata().column(*index);
            // No checksum covers the footer, and too low a count there would drop rows.
            if chunk.num_values() > group.metadata().num_rows() {
                return Err(error("a column has more values than the table has rows"));
            }
            if chunk.compression() == Compression::LZO {
                return Err(error("save it with Snappy, gzip, Zstandard, LZ4 or Brotli"));
            }
            let pages = CheckedPages {
                pages: group.get_column_page_reader(*index)?,
                is_nullable: field.max_def_level() > 0,
                max_bytes: self.max_bytes,
            };
            self.columns.push(column::new(field, Box::new(pages)));
        }
        Ok(())
    }

    /// Replaces `text` with the next batch of rows. It stays empty at the end of the file.
    fn write_batch(&mut self) -> Result<()> {
        self.text.set_position(0);
        self.text.get_mut().clear();
        while self.rows_left == 0 && self.next_group < self.file.num_row_groups() {
            self.open_group()?;
        }
        let rows = self.rows_left.min(BATCH_ROWS);
        self.rows_left -= rows;
        for column in &mut self.columns {
            if column.read(rows)? != rows {
                return Err(error("a column ends before the others"));
            }
        }
        let text = self.text.get_mut();
        for row in 0..rows {
            for column in &mut self.columns {
                column.write(row, text);
                text.push(b',');
                if text.len() as u64 > self.max_bytes {
                    return Err(pages::too_large());
                }
            }
            text.pop();
            text.push(b'\n');
        }
        self.progress.inc((rows as f64 * self.bytes_per_row) as u64);
        Ok(())
    }
}

impl Read for Rows {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            decoder_errors::catch(KIND, || self.write_batch())?;
        }
        self.text.read(buffer)
    }
}

/// Writes the header. A member of a struct gets its full path only if its name is not unique.
fn header(fields: &[(usize, ColumnDescPtr)]) -> Vec<u8> {
    let mut uses = HashMap::new();
    for (_, field) in fields {
        *uses.entry(field.name()).or_insert(0) += 1;
    }
    let mut line = Vec::new();
    for (_, field) in fields {
        match uses[field.name()] {
            1 => cell::text(&mut line, field.name()),
            _ => cell::text(&mut line, &field.path().parts().join("_")),
        }
        line.push(b',');
    }
    line.pop();
    line.push(b'\n');
    line
}
