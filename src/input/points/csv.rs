//! Points as the rows of a table.

use super::record::{Field, Record, Value};
use crate::input::number::{self, Notation};
use crate::input::problems::{Problem, Problems, quoted};
use crate::input::table::{Row, TextTable};

const EXPECTED: &str = "the header must name id, lat, lon and probability";

fn known_names(row: &Row) -> usize {
    row.cells
        .iter()
        .filter_map(|name| Field::named(name))
        .filter(|field| !field.is_lenient())
        .count()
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
    problems: &mut Problems,
) -> Result<(Vec<Record<'a>>, Notation), Problems> {
    let TextTable {
        above,
        header,
        body,
    } = TextTable::find(file, text, known_names).ok_or_else(|| {
        let cause = format!("no header found; {EXPECTED}, between commas, semicolons or tabs");
        Problem::new(file, cause).on_line(1)
    })?;
    let columns = columns(file, &header)?;
    for row in above {
        let mut coordinates = columns
            .iter()
            .filter(|(_, field)| matches!(field, Field::Lat | Field::Lon));
        if coordinates.all(|&(column, _)| number::small(row.cell(column)).is_ok()) {
            let cause = format!("this point stands above the header on line {}", header.line);
            problems.push(Problem::new(file, cause).on_line(row.line));
        }
    }
    let notation = Notation::new(body.separator);
    let record = |row: Row| {
        if let Some(problem) = row.overflow(file, &header) {
            return Err(problem);
        }
        let value = |&(column, field): &(usize, Field)| Value {
            field,
            text: row.cell(column).to_owned(),
            in_percent: header.cell(column).contains('%'),
            line: row.line,
            column: column + 1,
        };
        Ok(Record {
            file,
            line: row.line,
            values: columns.iter().map(value).collect(),
        })
    };
    let records = body.filter_map(|row| {
        row.and_then(record)
            .map_err(|problem| problems.push(problem))
            .ok()
    });
    Ok((records.collect(), notation))
}

fn columns(file: &str, header: &Row) -> Result<Vec<(usize, Field)>, Problems> {
    let mut problems = Problems::default();
    let mut columns: Vec<(usize, Field)> = Vec::new();
    for (column, name) in header.cells.iter().enumerate() {
        let Some(field) = Field::named(name) else {
            continue;
        };
        if !field.is_lenient()
            && let Some((first, _)) = columns.iter().find(|(_, seen)| *seen == field)
        {
            let (name, field, first) = (quoted(name), field.name(), first + 1);
            let cause =
                format!("{name} gives {field} again, after column {first}; rename one of them");
            problems.push(Problem::new(file, cause).at(header.line, column + 1));
        }
        columns.push((column, field));
    }
    for field in Field::REQUIRED {
        if columns.iter().all(|(_, seen)| *seen != field) {
            let cause = format!("there is no {} column; {EXPECTED}", field.name());
            problems.push(Problem::new(file, cause).on_line(header.line));
        }
    }
    problems.or(columns)
}
