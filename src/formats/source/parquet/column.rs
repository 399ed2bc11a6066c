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
    /// To be called for each row of the batch in turn. A null is an empty cell.
    fn write(&mut self, row: usize, line: &mut Vec<u8>);
}

type Write<T> = fn(Meaning, &<T as DataType>::T, &mut Vec<u8>);

struct Typed<T: DataType> {
    reader: ColumnReaderImpl<T>,
    meaning: Meaning,
    write: Write<T>,
    /// The definition level of a row that is not null.
    present: i16,
    levels: Vec<i16>,
    values: Vec<T::T>,
    next_value: usize,
}

impl<T: DataType> Column for Typed<T> {
    fn read(&mut self, rows: usize) -> Result<usize> {
        self.levels.clear();
        self.values.clear();
        self.next_value = 0;
        let (levels, values) = (Some(&mut self.levels), &mut self.values);
        Ok(self.reader.read_records(rows, levels, None, values)?.0)
    }

    fn write(&mut self, row: usize, line: &mut Vec<u8>) {
        if self.levels.get(row).is_none_or(|&it| it == self.present)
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
        present: field.max_def_level(),
        levels: Vec::new(),
        values: Vec::new(),
        next_value: 0,
    })
}

pub fn new(field: &ColumnDescPtr, pages: Box<dyn PageReader>) -> Box<dyn Column> {
    use ColumnReader::*;
    match get_column_reader(field.clone(), pages) {
        BoolColumnReader(it) => typed(field, it, |_, flag, line| cell::plain(line, flag)),
        Int32ColumnReader(it) => typed(field, it, |meaning, &number, line| match meaning {
            Meaning::Unsigned => cell::plain(line, number.cast_unsigned()),
            _ => meaning.write_integer(number.into(), line),
        }),
        Int64ColumnReader(it) => typed(field, it, |meaning, &number, line| {
            meaning.write_integer(number, line);
        }),
        // Spark and Hive, which write this type, mean UTC.
        Int96ColumnReader(it) => typed(field, it, |_, time, line| {
            Meaning::UTC_MILLISECONDS.write_integer(time.to_millis(), line);
        }),
        // NaN is how pandas marks a gap.
        FloatColumnReader(it) => typed(field, it, |_, number, line| {
            if !number.is_nan() {
                cell::plain(line, number);
            }
        }),
        DoubleColumnReader(it) => typed(field, it, |_, number, line| {
            if !number.is_nan() {
                cell::plain(line, number);
            }
        }),
        ByteArrayColumnReader(it) => typed(field, it, |meaning, bytes, line| {
            meaning.write_bytes(bytes.data(), line);
        }),
        FixedLenByteArrayColumnReader(it) => typed(field, it, |meaning, bytes, line| {
            meaning.write_bytes(bytes.data(), line);
        }),
    }
}
