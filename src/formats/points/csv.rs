//! Points as the rows of a table.

use super::columns::{self, Columns, EXPECTED};
use super::record::{Field, Record, Value};
use super::scale::{Records, Scale};
use super::stand_ins::{Listing, stand_in};
use crate::formats::number::{self, Notation};
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, TextTable, plain_name};
use crate::geo::wkt;

fn known_names(row: &Row) -> usize {
    let is_known = |name: &str| match Field::named(name) {
        Some(field) => !field.is_lenient(),
        None => stand_in(name, Listing::Points).is_some() || plain_name(name) == "wkt",
    };
    row.cells.iter().filter(|name| is_known(name)).count()
}

/// In the start of a file, an open quote ends the count: it may close further on.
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
) -> Result<Records<'a>, Problems> {
    let TextTable {
        above,
        header,
        body,
    } = TextTable::find(file, text, known_names).ok_or_else(|| {
        let cause = format!("no header found; {EXPECTED}, between commas, semicolons or tabs");
        Problem::new(file, cause).on_line(1)
    })?;
    let columns = Columns::find(file, &header, body.clone(), listing)?;
    if columns.of(Field::Id).is_none()
        && columns.of(Field::Probability).is_some()
        && listing == Listing::Points
    {
        return Err(columns::missing(file, header.line, Field::Id).into());
    }
    for row in above {
        let is_number = |column| number::small(row.cell(column)).is_ok();
        let coordinates = [Field::Lat, Field::Lon].map(|field| columns.of(field));
        if coordinates.iter().all(|it| it.is_some_and(is_number)) {
            let cause = format!("this point stands above the header on line {}", header.line);
            problems.push(Problem::new(file, cause).on_line(row.line));
        }
    }
    let notation = Notation::new(body.separator);
    let records = body.filter_map(|row| {
        row.and_then(|row| record(file, &row, &header, &columns))
            .map_err(|problem| problems.push(problem))
            .ok()
    });
    let lat_heading = columns.of(Field::Lat).map(|it| plain_name(header.cell(it)));
    let scale = match lat_heading.filter(|_| !columns.may_be_projected) {
        None => Scale::Map,
        Some(name) if name.ends_with("e6") => Scale::Decimals(6),
        Some(name) if name.ends_with("e7") => Scale::Decimals(7),
        Some(_) => Scale::Unstated,
    };
    Ok(Records {
        list: records.collect(),
        notation,
        scale,
    })
}

fn record<'a>(
    file: &'a str,
    row: &Row,
    header: &Row,
    columns: &Columns,
) -> Result<Record<'a>, Problem> {
    if let Some(problem) = row.overflow(file, header) {
        return Err(problem);
    }
    let value = |&(column, field): &(usize, Field)| Value {
        field,
        text: row.cell(column).to_owned(),
        in_percent: header.cell(column).contains('%'),
        line: row.line,
        column: column + 1,
    };
    let mut record = Record {
        file,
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
            Problem::new(file, cause).at(row.line, column + 1)
        })?;
        record.is_shape = wkt::point(cell).is_none();
        for (field, degrees) in [(Field::Lat, lat), (Field::Lon, lon)] {
            record.values.push(Value {
                field,
                text: degrees.to_string(),
                in_percent: false,
                line: row.line,
                column: column + 1,
            });
        }
    }
    Ok(record)
}
