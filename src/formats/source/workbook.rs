//! One sheet of an .xlsx workbook, as text.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, Read};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use zip::ZipArchive;

use super::{cell, decoder_errors};
use crate::formats::problems::quoted;
use crate::memory::MemoryBudget;

/// Bytes of memory for each byte of the XML that is held whole, such as the shared strings.
const XML_WEIGHT: u64 = 8;
/// Bytes of memory for each byte of the text that a sheet becomes.
const TEXT_WEIGHT: u64 = 4;
const MAX_COLUMNS: u32 = 1 << 14;
const MAX_ROWS: u32 = 1 << 20;

type Workbook = Xlsx<BufReader<File>>;

#[derive(Default)]
pub struct Sheet {
    pub text: Vec<u8>,
    pub warning: Option<String>,
    pub counts_from_1904: bool,
}

/// Reads the first visible sheet that holds a table. Returns `None` for any other kind of zip.
pub fn read(file: File, budget: MemoryBudget) -> io::Result<Option<Sheet>> {
    let open = || ZipArchive::new(BufReader::new(file));
    let mut archive = decoder_errors::catch("workbook or zip archive", open)?;
    if archive.index_for_name("xl/workbook.xml").is_none() {
        return Ok(None);
    }
    let too_large = |cause| io::Error::other(format!("{cause}; save it as CSV"));
    // The archive is unpacked once to measure it, since the sizes that it states need not be true.
    let mut xml_bytes = 0;
    for index in 0..archive.len() {
        let bytes_left = budget.bytes / XML_WEIGHT - xml_bytes;
        xml_bytes += decoder_errors::catch("workbook", || {
            let mut part = archive.by_index(index)?.take(bytes_left + 1);
            io::copy(&mut part, &mut io::sink())
        })?;
        budget.require(xml_bytes * XML_WEIGHT).map_err(too_large)?;
    }
    let sheet = decoder_errors::catch("workbook", || {
        first_table(Xlsx::new(archive.into_inner())?, budget.bytes / TEXT_WEIGHT)
    })?;
    let needed = sheet.text.len() as u64 * TEXT_WEIGHT;
    budget.require(needed).map_err(too_large)?;
    Ok(Some(sheet))
}

/// The text stops short once it is longer than `max_bytes`.
fn first_table(mut workbook: Workbook, max_bytes: u64) -> Result<Sheet, XlsxError> {
    let mut tables = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            let extent = Extent::of(&mut workbook, &sheet.name)?;
            tables.extend((extent.width > 0).then_some((sheet.name, extent)));
        }
    }
    // A cover sheet has only text.
    let chosen = tables.iter().find(|(_, extent)| extent.has_numbers);
    let Some((name, extent)) = chosen.or(tables.first()) else {
        return Ok(Sheet::default());
    };
    let warning = (tables.len() > 1).then(|| {
        let name = quoted(name);
        let count = tables.len();
        format!("of its {count} sheets, only {name} is read; save any other as a file of its own")
    });
    let text = write(&mut workbook, name, extent, max_bytes)?;
    Ok(Sheet {
        text,
        warning,
        counts_from_1904: workbook.has_1904_epoch(),
    })
}

#[derive(Default)]
struct Extent {
    width: u32,
    has_numbers: bool,
    /// The columns whose dates have a time of day, even if some fall on midnight.
    columns_with_time: HashSet<u32>,
}

impl Extent {
    fn of(workbook: &mut Workbook, name: &str) -> Result<Self, XlsxError> {
        let mut extent = Self::default();
        let mut cells = workbook.worksheet_cells_reader(name)?;
        while let Some(cell) = cells.next_cell()? {
            let (row, column) = cell.get_position();
            match cell.get_value() {
                _ if row >= MAX_ROWS || column >= MAX_COLUMNS => {
                    return Err(XlsxError::Unexpected("a cell lies outside the sheet"));
                }
                DataRef::Empty => continue,
                DataRef::Int(_) | DataRef::Float(_) => extent.has_numbers = true,
                DataRef::DateTime(time) if time.as_f64().fract() != 0.0 => {
                    extent.columns_with_time.insert(column);
                }
                _ => {}
            }
            extent.width = extent.width.max(column + 1);
        }
        Ok(extent)
    }
}

fn write(
    workbook: &mut Workbook,
    name: &str,
    extent: &Extent,
    max_bytes: u64,
) -> Result<Vec<u8>, XlsxError> {
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let mut text = Vec::new();
    let mut last = None;
    let repeat = |text: &mut Vec<u8>, byte, count| text.resize(text.len() + count as usize, byte);
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let (row, column) = cell.get_position();
        if *cell.get_value() == DataRef::Empty || column >= extent.width {
            continue;
        }
        if last >= Some((row, column)) {
            return Err(XlsxError::Unexpected("the cells are out of order"));
        }
        let (last_row, mut last_column) = last.replace((row, column)).unwrap_or_default();
        if row > last_row {
            repeat(&mut text, b',', extent.width - 1 - last_column);
            repeat(&mut text, b'\n', row - last_row);
            last_column = 0;
        }
        repeat(&mut text, b',', column - last_column);
        let format = cells.styles().get(style);
        let format = format.and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let has_time = extent.columns_with_time.contains(&column);
        write_value(&mut text, cell.get_value(), format, has_time);
        if text.len() as u64 > max_bytes {
            break;
        }
    }
    let (_, last_column) = last.unwrap_or_default();
    repeat(&mut text, b',', extent.width - 1 - last_column);
    Ok(text)
}

fn write_value(line: &mut Vec<u8>, value: &DataRef, format: &str, has_time: bool) {
    match value {
        DataRef::Empty => {}
        DataRef::Int(number) => write_number(line, *number as f64, format),
        DataRef::Float(number) => write_number(line, *number, format),
        DataRef::Bool(flag) => cell::plain(line, flag),
        DataRef::DateTime(time) => write_time(line, time, has_time),
        DataRef::SharedString(text) => cell::text(line, text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            cell::text(line, text);
        }
        DataRef::Error(error) => cell::text(line, &error.to_string()),
    }
}

/// Keeps what the format adds to the meaning: a percent sign, or the leading zeros of an id.
fn write_number(line: &mut Vec<u8>, number: f64, format: &str) {
    if format.ends_with("0%") {
        // Multiplying by 100 would change the last digit.
        let percent: f64 = format!("{number}e2").parse().unwrap_or(number * 100.0);
        cell::plain(line, format_args!("{percent}%"));
    } else if format.len() <= 32 && format.bytes().all(|byte| byte == b'0') {
        cell::plain(line, format_args!("{number:0width$}", width = format.len()));
    } else {
        cell::plain(line, number);
    }
}

fn write_time(line: &mut Vec<u8>, time: &ExcelDateTime, has_time: bool) {
    let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
    let date = format_args!("{year:04}-{month:02}-{day:02}");
    let clock = format_args!("{hour:02}:{minute:02}:{second:02}");
    if time.as_f64() < 1.0 {
        cell::plain(line, clock);
    } else if has_time {
        cell::plain(line, format_args!("{date} {clock}"));
    } else {
        cell::plain(line, date);
    }
}
