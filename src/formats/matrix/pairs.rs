//! A matrix with one row for each leg: from, to and cost.

use super::ids::Ids;
use super::units::{Quantity, Unit};
use super::wanted::Wanted;
use crate::engine::CostMatrix;
use crate::formats::number::{self, Notation};
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, Rows, TextTable, plain_name};

const FROM: [&str; 6] = ["from", "origin", "source", "start", "input", "src"];
const TO: [&str; 6] = ["to", "destination", "target", "end", "dest", "dst"];

/// The memory for one leg, in a list that grows by doubling.
pub const LEG_BYTES: u64 = 2 * size_of::<Leg>() as u64;

struct Leg {
    ends: (u32, u32),
    line: usize,
    cost: Option<f64>,
}

pub struct Pairs<'a> {
    wanted: &'a Wanted<'a>,
    ids: Ids<'a>,
    /// Without names, it is the first leg.
    header: Row<'a>,
    body: Rows<'a>,
}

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
    /// `None` for a table of another shape.
    pub fn find(wanted: &'a Wanted<'a>, text: &'a str) -> Option<Self> {
        let ids = Ids::new(wanted.points);
        let TextTable { header, body, .. } = TextTable::find(wanted.file, text, |row| {
            let is_id = |column| ids.find(row.cell(column)).is_some();
            let has_cost = row.width() == 3 && number::small(row.cell(2)).is_ok();
            match named_ends(row) {
                Some(_) => 2,
                None => usize::from(has_cost && is_id(0) && is_id(1)),
            }
        })?;
        // Where ids are numbers, a row of a square table of two points looks like a leg too.
        (named_ends(&header).is_some() || wanted.points.len() > 2).then_some(Self {
            wanted,
            ids,
            header,
            body,
        })
    }

    fn cost_column(&self, ends: (usize, usize)) -> Result<usize, Problem> {
        let quantity = self.wanted.quantity;
        let others = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let columns = (0..self.header.width()).filter(|&it| it != ends.0 && it != ends.1);
            columns.filter(|&it| test(self.header.cell(it))).collect()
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
        match choices.iter().find(|it| !it.is_empty()).map(Vec::as_slice) {
            Some(&[column]) => Ok(column),
            _ => {
                let name = quantity.name();
                let cause =
                    format!("beside from and to, one column alone must be named for {name}");
                Err(Problem::new(self.wanted.file, cause).on_line(self.header.line))
            }
        }
    }

    /// A pair with no row has no way. Rows of further points are passed over.
    pub fn read(&self) -> Result<CostMatrix, Problems> {
        let Wanted {
            file,
            points,
            quantity,
            unit,
        } = *self.wanted;
        let named = named_ends(&self.header);
        let ends = named.unwrap_or((0, 1));
        let column = named.map_or(Ok(2), |ends| self.cost_column(ends))?;
        let unit = unit_in(self.header.cell(column), quantity).or(unit);
        let wanted = Wanted {
            unit,
            ..*self.wanted
        };
        let mut notation = Notation::new(self.body.separator);
        notation.observe(self.header.cell(column));
        (self.body.clone().flatten()).for_each(|row| notation.observe(row.cell(column)));

        let (mut legs, mut problems) = (Vec::new(), Problems::default());
        let mut is_listed = vec![false; points.len()];
        let mut add = |row: &Row| {
            row.overflow(file, &self.header).map_or(Ok(()), Err)?;
            let [Some(from), Some(to)] = [ends.0, ends.1].map(|it| self.ids.find(row.cell(it)))
            else {
                return Ok(());
            };
            (is_listed[from], is_listed[to]) = (true, true);
            let cost = wanted
                .cost(row.cell(column), notation, from == to)
                .map_err(|fault| wanted.bad_cell(row, column, (from, to), fault))?;
            let (ends, line) = ((from as u32, to as u32), row.line);
            legs.push(Leg { ends, line, cost });
            Ok(())
        };
        let first = named.is_none().then(|| add(&self.header));
        let rest = self.body.clone().map(|row| add(&row?));
        let faults = first.into_iter().chain(rest).filter_map(Result::err);
        faults.for_each(|problem| problems.push(problem));

        legs.sort_unstable_by_key(|leg| (leg.ends, leg.line));
        for [first, again] in legs.array_windows() {
            if first.ends == again.ends && first.cost != again.cost {
                let cause = format!("this leg has another cost on line {}", first.line);
                problems.push(Problem::new(file, cause).at(again.line, column + 1));
            }
        }
        for (point, _) in points.iter().zip(is_listed).filter(|(_, it)| !it) {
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
