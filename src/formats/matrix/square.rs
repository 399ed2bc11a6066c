//! A square table: ids in the header and the first column, row = from.
//!
//! The file is read twice, first for its `layout` and its decimal mark, then row by row straight
//! into the matrix, so that the cells are never held twice.

use super::layout::Layout;
use super::spec::{MatrixSpec, bad_cell};
use crate::engine::CostMatrix;
use crate::formats::problems::Problems;

pub fn parse(spec: &MatrixSpec, text: &str) -> Result<CostMatrix, Problems> {
    let layout = Layout::find(spec.file, text, spec.points)?;
    let mut problems = Problems::default();
    let matrix = spec.matrix_from_rows(|from| {
        let Some(Ok(row)) = layout.rows[from].clone().next() else {
            return Vec::new();
        };
        let leg = |(to, &column): (usize, &usize)| {
            let cost = spec.cost(row.cell(column), layout.notation, to == from);
            cost.unwrap_or_else(|error| {
                problems.push_with(|| bad_cell(&row, column, &spec.leg_label(from, to), error));
                None
            })
        };
        layout.columns.iter().enumerate().map(leg).collect()
    })?;
    problems.in_file_order().or(matrix)
}
