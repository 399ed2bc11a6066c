//! Which column of a table gives which field.

use super::record::Field;
use super::stand_ins::{Listing, stand_in};
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, Rows, plain_name};
use crate::geo::wkt;

pub const EXPECTED: &str = "the header must name id, lat, lon and probability";

/// Rows that show which column holds geometry.
const SAMPLED_ROWS: usize = 20;

pub struct Columns {
    pub fields: Vec<(usize, Field)>,
    /// Well-known text, in the place of `lat` and `lon`.
    pub geometry: Option<usize>,
    /// The coordinates are called `x` and `y`.
    pub may_be_projected: bool,
}

impl Columns {
    pub fn find(file: &str, header: &Row, body: Rows, listing: Listing) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let mut columns = Self {
            fields: Vec::new(),
            geometry: None,
            may_be_projected: false,
        };
        for (column, name) in header.cells.iter().enumerate() {
            let Some(field) = Field::named(name) else {
                continue;
            };
            if let Some(first) = columns.of(field).filter(|_| !field.is_lenient()) {
                let (name, field, first) = (quoted(name), field.name(), first + 1);
                let cause =
                    format!("{name} gives {field} again, after column {first}; rename one of them");
                problems.push(Problem::new(file, cause).at(header.line, column + 1));
            }
            columns.fields.push((column, field));
        }
        if columns.of(Field::Lat).or(columns.of(Field::Lon)).is_none() {
            let mut rows = body.take(SAMPLED_ROWS).flatten();
            columns.geometry =
                rows.find_map(|row| row.cells.iter().position(|it| wkt::centre(it).is_some()));
        }
        columns.add_stand_ins(header, listing);
        for field in [Field::Lat, Field::Lon] {
            if columns.of(field).or(columns.geometry).is_none() {
                problems.push(missing(file, header.line, field));
            }
        }
        problems.or(columns)
    }

    pub fn of(&self, field: Field) -> Option<usize> {
        let found = self.fields.iter().find(|(_, it)| *it == field);
        found.map(|&(column, _)| column)
    }

    fn add_stand_ins(&mut self, header: &Row, listing: Listing) {
        let names = header.cells.iter().enumerate();
        let mut found: Vec<_> = names
            .filter_map(|(column, name)| Some((stand_in(name, listing)?, column)))
            .collect();
        found.sort_by_key(|((rank, _), _)| *rank);
        for ((_, field), column) in found {
            let is_coordinate = matches!(field, Field::Lat | Field::Lon);
            if self.of(field).is_none() && !(is_coordinate && self.geometry.is_some()) {
                self.fields.push((column, field));
                self.may_be_projected |=
                    is_coordinate && !plain_name(header.cell(column)).starts_with('l');
            }
        }
    }
}

pub fn missing(file: &str, header_line: usize, field: Field) -> Problem {
    let cause = format!("there is no {} column; {EXPECTED}", field.name());
    Problem::new(file, cause).on_line(header_line)
}
