//! The chance of a fare on each block of a map: a table of `lat`, `lon`, `heading` and `probability`.

use super::bounded::Format;
use super::problems::{Problem, Problems, quoted};
use super::table::{self, Row, TextTable, plain_name};
use super::{number, text};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::streets::BlockChance;

const COLUMNS: [&str; 4] = ["lat", "lon", "heading", "probability"];

pub const FORMAT: Format = Format {
    weight: 6,
    extra: table::parsing_bytes,
    check_start: |name, start| text::decode_start(name, start).map(drop),
};

pub fn parse(file: &str, bytes: &[u8]) -> Result<Vec<BlockChance>, Problems> {
    let text = text::decode(file, bytes)?;
    let find = |row: &Row, name| row.cells.iter().position(|cell| plain_name(cell) == name);
    let known = |row: &Row| COLUMNS.iter().filter_map(|&name| find(row, name)).count();
    let table = TextTable::find(file, &text, known).filter(|it| known(&it.header) == COLUMNS.len());
    let Some(TextTable { header, body, .. }) = table else {
        let cause = format!("the header must name {}", COLUMNS.join(", "));
        return Err(Problem::new(file, cause).on_line(1).into());
    };
    let columns = COLUMNS.map(|name| find(&header, name).unwrap_or_default());
    let read = |row: Row| {
        if let Some(problem) = row.overflow(file, &header) {
            return Err(problem);
        }
        let value = |index: usize, least: f64, most: f64| {
            let (name, cell) = (COLUMNS[index], row.cell(columns[index]));
            let value = number::small(cell).ok();
            value
                .filter(|it| (least..=most).contains(it))
                .ok_or_else(|| {
                    let cause = format!(
                        "{name} {} is no number from {least} to {most}",
                        quoted(cell)
                    );
                    Problem::new(file, cause).at(row.line, columns[index] + 1)
                })
        };
        let position = Position::from_lat_lon(value(0, -90.0, 90.0)?, value(1, -180.0, 180.0)?);
        Ok(BlockChance {
            position: position.map_err(|error| Problem::new(file, error).on_line(row.line))?,
            heading: Heading::from_degrees(value(2, 0.0, 360.0)?),
            probability: value(3, 0.0, 1.0)?,
        })
    };
    let mut problems = Problems::default();
    let rows = body.filter_map(|row| row.and_then(read).map_err(|it| problems.push(it)).ok());
    let rows = rows.collect();
    problems.or(rows)
}
