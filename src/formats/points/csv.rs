//! Points as the rows of a table.

use super::aliases::{Listing, alias};
use super::apostrophes;
use super::columns::{self, Columns, EXPECTED};
use super::record::{Field, Record, Value};
use super::scale::{Records, Scale};
use crate::formats::number::{self, Notation};
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, TextTable, plain_name};
use crate::geo::wkt;

fn known_names(row: &Row) -> usize {
    let is_known = |name: &str| match Field::named(name) {
        Some(field) => !field.is_lenient(),
        None => alias(name, Listing::Points).is_some() || plain_name(name) == "wkt",
    };
    row.cells.iter().filter(|name| is_known(name)).count()
}

/// Counts the rows. In a partial file an open quote ends the count, since it may close later.
pub fn count(text: &str, is_whole: bool) -> usize {
    TextTable::find("", text, known_names).map_or(0, |table| {
        let rows = table.body.take_while(|row| is_whole || row.is_ok());
        rows.flatten().count()
    })
}

pub fn records<'a>(
    file: &'a str,
    text: &'a str,
    listing: Listing,
    problems: &mut Problems,
    warn: impl FnOnce(&str),
) -> Result<Records<'a>, Problems> {
    let table = TextTable::find(file, text, known_names).ok_or_else(|| {
        let cause = format!("no header found; {EXPECTED}, between commas, semicolons or tabs");
        Problem::new(file, cause).on_line(1)
    })?;
    let header = &table.header;
    let columns = Columns::find(header, table.body.clone(), listing)?;
    if columns.of(Field::Id).is_none()
        && columns.of(Field::Probability).is_some()
        && listing == Listing::Points
    {
        return Err(columns::missing(header, Field::Id).into());
    }
    for row in table.titles {
        let is_number = |column| number::small(row.cell(column)).is_ok();
        let has_number = |field| columns.of(field).is_some_and(is_number);
        if has_number(Field::Lat) && has_number(Field::Lon) {
            let cause = format!("this point stands above the header on line {}", header.line);
            problems.push(Problem::new(file, cause).on_line(row.line));
        }
    }
    let notation = Notation::new(table.body.separator);
    let read = |row: Row<'a>| record(&row, header, &columns);
    let rows = table.body;
    let records = rows.filter_map(|row| problems.check(row.and_then(read)));
    let mut list: Vec<_> = records.collect();
    if let Some(warning) = apostrophes::remove_unmarked(header, &mut list) {
        warn(&warning);
    }
    let lat_column = columns.of(Field::Lat).filter(|_| !columns.may_be_projected);
    let scale = match lat_column.map(|column| plain_name(header.cell(column))) {
        None => Scale::Map,
        Some(name) if name.ends_with("e6") => Scale::Decimals(6),
        Some(name) if name.ends_with("e7") => Scale::Decimals(7),
        Some(_) => Scale::Unstated,
    };
    Ok(Records {
        list,
        notation,
        scale,
    })
}

fn record<'a>(row: &Row<'a>, header: &Row, columns: &Columns) -> Result<Record<'a>, Problem> {
    row.check_width(header)?;
    let value = |&(column, field): &(usize, Field)| Value {
        in_percent: header.cell(column).contains('%'),
        ..Value::new(field, row.cell(column), row.line, column + 1)
    };
    let mut record = Record {
        file: row.file,
        line: row.line,
        values: columns.fields.iter().map(value).collect(),
        is_shape: false,
    };
    if let Some(column) = columns.geometry {
        let cell = row.cell(column);
        let (lon, lat) = wkt::centre(cell).ok_or_else(|| {
            let cause = match cell {
                "" => format!("{} has no geometry", record.label()),
                _ => format!("{} is not one point, a line or a polygon", quoted(cell)),
            };
            row.problem(column, cause)
        })?;
        record.is_shape = wkt::point(cell).is_none();
        record.values.extend([
            Value::new(Field::Lat, lat, row.line, column + 1),
            Value::new(Field::Lon, lon, row.line, column + 1),
        ]);
    }
    Ok(record)
}
