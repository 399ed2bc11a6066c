//! One column of one group of rows.

use parquet::column::page::PageReader;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::Result;
use parquet::schema::types::ColumnDescPtr;

use super::values::Meaning;
use crate::formats::source::cell;

pub trait Column: Send {
    /// Decodes the next batch, and returns its number of rows.
    fn read(&mut self, rows: usize) -> Result<usize>;
    /// Writes one cell, which is empty for a null. Call it for each row of the batch in order.
    fn write(&mut self, row: usize, line: &mut Vec<u8>);
}

type Write<T> = fn(Meaning, &<T as DataType>::T, &mut Vec<u8>);

struct Typed<T: DataType> {
    reader: ColumnReaderImpl<T>,
    meaning: Meaning,
    write: Write<T>,
    /// The definition level of a row that is not null.
    present_level: i16,
    levels: Vec<i16>,
    values: Vec<T::T>,
    next_value: usize,
}

impl<T: DataType> Column for Typed<T> {
    fn read(&mut self, rows: usize) -> Result<usize> {
        self.levels.clear();
        self.values.clear();
        self.next_value = 0;
        let levels = Some(&mut self.levels);
        let (rows_read, ..) = self
            .reader
            .read_records(rows, levels, None, &mut self.values)?;
        Ok(rows_read)
    }

    fn write(&mut self, row: usize, line: &mut Vec<u8>) {
        if self
            .levels
            .get(row)
            .is_none_or(|&level| level == self.present_level)
            && let Some(value) = self.values.get(self.next_value)
        {
            self.next_value += 1;
            (self.write)(self.meaning, value, line);
        }
    }
}

fn typed<T: DataType>(
    field: &ColumnDescPtr,
    reader: ColumnReaderImpl<T>,
    write: Write<T>,
) -> Box<dyn Column> {
    Box::new(Typed {
        reader,
        meaning: Meaning::of(field),
        write,
        present_level: field.max_def_level(),
        levels: Vec::new(),
        values: Vec::new(),
        next_value: 0,
    })
}

pub fn new(field: &ColumnDescPtr, pages: Box<dyn PageReader>) -> Box<dyn Column> {
    use ColumnReader::*;
    match get_column_reader(field.clone(), pages) {
        BoolColumnReader(reader) => typed(field, reader, |_, flag, line| cell::plain(line, flag)),
        Int32ColumnReader(reader) => typed(field, reader, |meaning, &number, line| match meaning {
            Meaning::Unsigned => cell::plain(line, number.cast_unsigned()),
            _ => meaning.write_integer(number.into(), line),
        }),
        Int64ColumnReader(reader) => typed(field, reader, |meaning, &number, line| {
            meaning.write_integer(number, line);
        }),
        // Spark and Hive, which write this type, mean UTC.
        Int96ColumnReader(reader) => typed(field, reader, |_, time, line| {
            Meaning::UTC_MILLISECONDS.write_integer(time.to_millis(), line);
        }),
        // NaN is how pandas marks a gap.
        FloatColumnReader(reader) => typed(field, reader, |_, number, line| {
            if !number.is_nan() {
                cell::plain(line, number);
            }
        }),
        DoubleColumnReader(reader) => typed(field, reader, |_, number, line| {
            if !number.is_nan() {
                cell::plain(line, number);
            }
        }),
        ByteArrayColumnReader(reader) => typed(field, reader, |meaning, bytes, line| {
            meaning.write_bytes(bytes.data(), line);
        }),
        FixedLenByteArrayColumnReader(reader) => typed(field, reader, |meaning, bytes, line| {
            meaning.write_bytes(bytes.data(), line);
        }),
    }
}
