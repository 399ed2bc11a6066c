//! What a matrix file is expected to hold, and the steps that all its layouts share.

use super::units::{CostError, Quantity, Unit};
use crate::engine::CostMatrix;
use crate::formats::Point;
use crate::formats::number::Notation;
use crate::formats::problems::{Problem, quoted};
use crate::formats::table::Row;

#[derive(Clone, Copy)]
pub struct MatrixSpec<'a> {
    pub file: &'a str,
    pub points: &'a [Point],
    pub quantity: Quantity,
    /// This unit applies unless the file states its own.
    pub unit: Option<Unit>,
}

impl MatrixSpec<'_> {
    /// Parses a cell. An empty one gives `None`, for no way. The diagonal may hold any word.
    pub(super) fn cost(
        &self,
        cell: &str,
        notation: Notation,
        is_diagonal: bool,
    ) -> Result<Option<f64>, CostError> {
        match notation.read(cell) {
            Ok(value) => self.unit.unwrap_or(Unit::BASE).convert(value).map(Some),
            Err(_) if cell.is_empty() || is_diagonal => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// Names a leg in a message.
    pub(super) fn leg_label(&self, from: usize, to: usize) -> String {
        let id = |point: usize| quoted(&self.points[point].id);
        format!("from {} to {}", id(from), id(to))
    }

    /// Builds the matrix with one call of `legs_from` for each point, holding one row at a time.
    pub(super) fn matrix_from_rows(
        &self,
        mut legs_from: impl FnMut(usize) -> Vec<Option<f64>>,
    ) -> Result<CostMatrix, Problem> {
        let mut current_from = None;
        let mut legs = Vec::new();
        let matrix = CostMatrix::from_fn(self.points.len(), |from, to| {
            if current_from.replace(from) != Some(from) {
                legs = legs_from(from);
            }
            legs.get(to).copied().flatten()
        });
        matrix.map_err(|error| Problem::new(self.file, error))
    }
}

pub fn bad_cell(row: &Row, column: usize, leg: &str, error: CostError) -> Problem {
    let cell = quoted(row.cell(column));
    let cause = format!("{cell} ({leg}) {error}; an empty cell means no way");
    row.problem(column, cause)
}
