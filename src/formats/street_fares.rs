//! Reads the chance of a fare on each block of a map from a table.

use super::bounded::Format;
use super::problems::{Problem, Problems, quoted};
use super::table::{self, Row, TextTable};
use super::{number, text};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::streets::BlockChance;

const COLUMNS: [&str; 4] = ["lat", "lon", "heading", "probability"];

pub const FORMAT: Format = Format {
    weight: 6,
    extra: table::parsing_bytes,
    check_start: text::check_start,
};

pub fn parse(file: &str, bytes: &[u8]) -> Result<Vec<BlockChance>, Problems> {
    let text = text::decode(file, bytes)?;
    let known_names = |row: &Row| COLUMNS.iter().filter_map(|name| row.find(name)).count();
    let table = TextTable::find(file, &text, known_names)
        .filter(|table| known_names(&table.header) == COLUMNS.len());
    let Some(TextTable { header, body, .. }) = table else {
        let cause = format!("the header must name {}", COLUMNS.join(", "));
        return Err(Problem::new(file, cause).on_line(1).into());
    };
    let [lat, lon, heading, probability] =
        COLUMNS.map(|name| (name, header.find(name).unwrap_or_default()));
    let read = |row: Row| {
        row.check_width(&header)?;
        let value = |(name, column), min: f64, max: f64| match number::small(row.cell(column)) {
            Ok(value) if (min..=max).contains(&value) => Ok(value),
            _ => {
                let cell = quoted(row.cell(column));
                let cause = format!("{name} {cell} is no number from {min} to {max}");
                Err(row.problem(column, cause))
            }
        };
        let position = Position::from_lat_lon(value(lat, -90.0, 90.0)?, value(lon, -180.0, 180.0)?);
        Ok(BlockChance {
            position: position.map_err(|error| Problem::new(file, error).on_line(row.line))?,
            heading: Heading::from_degrees(value(heading, 0.0, 360.0)?),
            probability: value(probability, 0.0, 1.0)?,
        })
    };
    let mut problems = Problems::default();
    let chances = body.filter_map(|row| problems.check(row.and_then(read)));
    let chances = chances.collect();
    problems.or(chances)
}
