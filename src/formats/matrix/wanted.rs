//! What is asked of a matrix file, and how a cell of it is read.

use super::units::{Quantity, Unit};
use crate::formats::Point;
use crate::formats::number::{Notation, NumberError};
use crate::formats::problems::{Problem, quoted};
use crate::formats::table::Row;

#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub file: &'a str,
    pub points: &'a [Point],
    pub quantity: Quantity,
    /// For a file that does not state its own.
    pub unit: Option<Unit>,
}

pub enum Fault {
    Number(NumberError),
    Range(&'static str),
}

impl Wanted<'_> {
    /// `None` means no way. The diagonal may hold any word.
    pub(super) fn cost(
        &self,
        cell: &str,
        notation: Notation,
        is_diagonal: bool,
    ) -> Result<Option<f64>, Fault> {
        let unit = self.unit.unwrap_or(Unit::BASE);
        match notation.read(cell) {
            Ok(value) => unit.convert(value).map(Some).map_err(Fault::Range),
            Err(_) if cell.is_empty() || is_diagonal => Ok(None),
            Err(error) => Err(Fault::Number(error)),
        }
    }

    pub(super) fn bad_cell(
        &self,
        row: &Row,
        column: usize,
        (from, to): (usize, usize),
        fault: Fault,
    ) -> Problem {
        let fault = match fault {
            Fault::Number(error) => error.to_string(),
            Fault::Range(cause) => cause.to_owned(),
        };
        let [cell, from, to] =
            [row.cell(column), &self.points[from].id, &self.points[to].id].map(quoted);
        let cause = format!("{cell} (from {from} to {to}) {fault}; an empty cell means no way");
        Problem::new(self.file, cause).at(row.line, column + 1)
    }
}
