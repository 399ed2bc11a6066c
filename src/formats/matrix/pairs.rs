//! A matrix with one row for each leg: from, to and cost.

use super::ids::Ids;
use super::spec::{MatrixSpec, bad_cell};
use super::units::{Quantity, Unit};
use crate::engine::CostMatrix;
use crate::formats::number::{self, Notation};
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, Rows, TextTable, plain_name};

const FROM: [&str; 6] = ["from", "origin", "source", "start", "input", "src"];
const TO: [&str; 6] = ["to", "destination", "target", "end", "dest", "dst"];

/// The memory for one leg, in a list that grows by doubling.
pub const LEG_BYTES: u64 = 2 * size_of::<Leg>() as u64;

struct Leg {
    /// The indexes of the points that the leg goes from and to.
    ends: (u32, u32),
    line: usize,
    cost: Option<f64>,
}

pub struct Pairs<'a> {
    spec: &'a MatrixSpec<'a>,
    ids: Ids<'a>,
    /// In a file without a header, this row is the first leg.
    header: Row<'a>,
    body: Rows<'a>,
}

/// Returns the columns that a header names as "from" and "to".
fn named_ends(row: &Row) -> Option<(usize, usize)> {
    let find = |names: [&str; 6]| {
        row.cells.iter().position(|cell| {
            let name = plain_name(cell);
            let name = name.strip_suffix("id").unwrap_or(&name);
            names.contains(&name.strip_suffix("point").unwrap_or(name))
        })
    };
    find(FROM).zip(find(TO))
}

fn unit_in(heading: &str, quantity: Quantity) -> Option<Unit> {
    let mut words = heading.rsplit(|c: char| !c.is_alphabetic());
    quantity.unit(words.find(|word| !word.is_empty())?)
}

fn measures(heading: &str, quantity: Quantity) -> bool {
    let words = match quantity {
        Quantity::Distance => ["dist", "length"],
        Quantity::Duration => ["duration", "time"],
    };
    let name = plain_name(heading);
    words.iter().any(|word| name.contains(word)) || unit_in(heading, quantity).is_some()
}

impl<'a> Pairs<'a> {
    /// Returns `None` for a table of another shape.
    pub fn find(spec: &'a MatrixSpec<'a>, text: &'a str) -> Option<Self> {
        let ids = Ids::new(spec.points);
        let TextTable { header, body, .. } = TextTable::find(spec.file, text, |row| {
            let is_id = |column| ids.find(row.cell(column)).is_some();
            let has_cost = row.width() == 3 && number::small(row.cell(2)).is_ok();
            match named_ends(row) {
                Some(_) => 2,
                None => usize::from(has_cost && is_id(0) && is_id(1)),
            }
        })?;
        // Where ids are numbers, a row of a square table of two points looks like a leg too.
        (named_ends(&header).is_some() || spec.points.len() > 2).then_some(Self {
            spec,
            ids,
            header,
            body,
        })
    }

    fn cost_column(&self, from_column: usize, to_column: usize) -> Result<usize, Problem> {
        let quantity = self.spec.quantity;
        let others = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..self.header.width())
                .filter(|&column| column != from_column && column != to_column)
                .filter(|&column| test(self.header.cell(column)))
                .collect()
        };
        let is_neutral = |name: &str| {
            !name.is_empty()
                && !measures(name, Quantity::Distance)
                && !measures(name, Quantity::Duration)
        };
        let choices = [
            others(&|name| measures(name, quantity)),
            others(&|name| ["cost", "totalcost"].contains(&&*plain_name(name))),
            others(&is_neutral),
        ];
        let best = choices.iter().find(|columns| !columns.is_empty());
        if let Some(&[column]) = best.map(Vec::as_slice) {
            return Ok(column);
        }
        let name = quantity.name();
        let cause = format!("beside from and to, one column alone must be named for {name}");
        Err(Problem::new(self.spec.file, cause).on_line(self.header.line))
    }

    /// Reads the matrix. A pair with no row has no way, and rows of unknown points are ignored.
    pub fn read(&self) -> Result<CostMatrix, Problems> {
        let MatrixSpec { file, points, .. } = *self.spec;
        let named = named_ends(&self.header);
        let (from_column, to_column, column) = match named {
            Some((from, to)) => (from, to, self.cost_column(from, to)?),
            None => (0, 1, 2),
        };
        let mut spec = *self.spec;
        spec.unit = unit_in(self.header.cell(column), spec.quantity).or(spec.unit);
        let mut notation = Notation::new(self.body.separator);
        notation.observe(self.header.cell(column));
        for row in self.body.clone().flatten() {
            notation.observe(row.cell(column));
        }

        let mut legs = Vec::new();
        let mut is_listed = vec![false; points.len()];
        let mut add = |row: &Row| {
            row.check_width(&self.header)?;
            let point_in = |column| self.ids.find(row.cell(column));
            let Some((from, to)) = point_in(from_column).zip(point_in(to_column)) else {
                return Ok(());
            };
            is_listed[from] = true;
            is_listed[to] = true;
            let cost = spec
                .cost(row.cell(column), notation, from == to)
                .map_err(|error| bad_cell(row, column, &spec.leg_label(from, to), error))?;
            legs.push(Leg {
                ends: (from as u32, to as u32),
                line: row.line,
                cost,
            });
            Ok(())
        };
        let mut problems = Problems::default();
        if named.is_none() {
            problems.check(add(&self.header));
        }
        for row in self.body.clone() {
            problems.check(row.and_then(|row| add(&row)));
        }

        legs.sort_unstable_by_key(|leg| (leg.ends, leg.line));
        for [first, again] in legs.array_windows() {
            if first.ends == again.ends && first.cost != again.cost {
                let cause = format!("this leg has another cost on line {}", first.line);
                problems.push(Problem::new(file, cause).at(again.line, column + 1));
            }
        }
        for (point, _) in points.iter().zip(is_listed).filter(|(_, listed)| !listed) {
            let cause = format!("point {} has no row", quoted(&point.id));
            problems.push(Problem::new(file, cause));
        }
        let matrix = CostMatrix::from_fn(points.len(), |from, to| {
            let found = legs.binary_search_by_key(&(from as u32, to as u32), |leg| leg.ends);
            legs[found.ok()?].cost
        });
        let matrix = matrix.map_err(|error| Problem::new(file, error))?;
        problems.in_file_order().or(matrix)
    }
}
