//! Which column of a table gives which field.

use super::aliases::{Alias, Listing, alias};
use super::record::Field;
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, Rows, plain_name};
use crate::geo::wkt;

pub const EXPECTED: &str = "the header must name id, lat, lon and probability";

/// The geometry column is looked for in this many rows.
const SAMPLED_ROWS: usize = 20;

#[derive(Default)]
pub struct Columns {
    pub fields: Vec<(usize, Field)>,
    /// This column holds well-known text, in place of `lat` and `lon`.
    pub geometry: Option<usize>,
    /// The coordinates are called `x` and `y`.
    pub may_be_projected: bool,
}

impl Columns {
    pub fn find(header: &Row, body: Rows, listing: Listing) -> Result<Self, Problems> {
        let mut problems = Problems::default();
        let mut columns = Self::default();
        for (column, name) in header.cells.iter().enumerate() {
            let Some(field) = Field::named(name) else {
                continue;
            };
            if let Some(first) = columns.of(field).filter(|_| !field.is_lenient()) {
                let cause = format!(
                    "{} gives {} again, after column {}; rename one of them",
                    quoted(name),
                    field.name(),
                    first + 1
                );
                problems.push(header.problem(column, cause));
            }
            columns.fields.push((column, field));
        }
        if columns.of(Field::Lat).or(columns.of(Field::Lon)).is_none() {
            let mut rows = body.take(SAMPLED_ROWS).flatten();
            let is_geometry = |cell: &str| wkt::centre(cell).is_some();
            columns.geometry =
                rows.find_map(|row| row.cells.iter().position(|cell| is_geometry(cell)));
        }
        columns.add_aliases(header, listing);
        for field in [Field::Lat, Field::Lon] {
            if columns.of(field).or(columns.geometry).is_none() {
                problems.push(missing(header, field));
            }
        }
        problems.or(columns)
    }

    pub fn of(&self, field: Field) -> Option<usize> {
        let found = self.fields.iter().find(|(_, given)| *given == field);
        found.map(|&(column, _)| column)
    }

    fn add_aliases(&mut self, header: &Row, listing: Listing) {
        let names = header.cells.iter().enumerate();
        let mut found: Vec<_> = names
            .filter_map(|(column, name)| Some((alias(name, listing)?, column)))
            .collect();
        found.sort_by_key(|(alias, _)| alias.rank);
        for (Alias { field, .. }, column) in found {
            let is_coordinate = matches!(field, Field::Lat | Field::Lon);
            if self.of(field).is_none() && !(is_coordinate && self.geometry.is_some()) {
                self.fields.push((column, field));
                self.may_be_projected |=
                    is_coordinate && !plain_name(header.cell(column)).starts_with('l');
            }
        }
    }
}

pub fn missing(header: &Row, field: Field) -> Problem {
    let cause = format!("there is no {} column; {EXPECTED}", field.name());
    Problem::new(header.file, cause).on_line(header.line)
}
