//! A Parquet table as text, a few rows at a time.
//!
//! Each `column` decodes its `pages` and writes each of its `values` as a cell.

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

use super::{cell, guard};
use column::Column;
use pages::{CheckedFile, CheckedPages, fault};

const KIND: &str = "Parquet file";
const BATCH_ROWS: usize = 512;

pub struct Rows {
    file: SerializedFileReader<CheckedFile>,
    /// With their places in the file. Lists and maps are left out.
    fields: Vec<(usize, ColumnDescPtr)>,
    next_group: usize,
    columns: Vec<Box<dyn Column>>,
    rows_left: usize,
    text: Cursor<Vec<u8>>,
    /// For one page, or for the text of one batch.
    most_bytes: u64,
    progress: ProgressBar,
    bytes_per_row: f64,
}

impl Rows {
    pub fn new(file: File, room: u64, progress: ProgressBar) -> io::Result<Self> {
        let (size, most_bytes) = (file.len(), room / 8);
        let file = CheckedFile { file, most_bytes };
        let file = guard::decoding(KIND, || SerializedFileReader::new(file))?;
        let table = file.metadata().file_metadata();
        let fields = table.schema_descr().columns().iter().cloned().enumerate();
        let fields: Vec<_> = fields.filter(|(_, it)| it.max_rep_level() == 0).collect();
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
            most_bytes,
            progress,
        })
    }

    fn open_group(&mut self) -> Result<()> {
        let group = self.file.get_row_group(self.next_group)?;
        self.next_group += 1;
        self.rows_left = group.metadata().num_rows().try_into()?;
        self.columns.clear();
        for (place, field) in &self.fields {
            let codec = group.metadata().column(*place).compression();
            if codec == Compression::LZO {
                return Err(fault("save it with Snappy, gzip, Zstandard, LZ4 or Brotli"));
            }
            let pages = CheckedPages {
                pages: group.get_column_page_reader(*place)?,
                is_nullable: field.max_def_level() > 0,
                most_bytes: self.most_bytes,
            };
            self.columns.push(column::new(field, Box::new(pages)));
        }
        Ok(())
    }

    /// Leaves the text empty at the end of the file.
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
                return Err(fault("a column ends before the others"));
            }
        }
        let text = self.text.get_mut();
        for row in 0..rows {
            for column in &mut self.columns {
                column.write(row, text);
                text.push(b',');
                if text.len() as u64 > self.most_bytes {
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
            guard::decoding(KIND, || self.write_batch())?;
        }
        self.text.read(buffer)
    }
}

/// A member of a struct goes by its own name, unless another column shares it.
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
