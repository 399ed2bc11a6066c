//! A square table: ids in the header and the first column, row = from.
//!
//! The file is read twice, first for its `layout` and its decimal mark, then row by row straight
//! into the matrix, so that the cells are never held twice.

use super::layout::Layout;
use super::wanted::Wanted;
use crate::engine::CostMatrix;
use crate::formats::problems::{Problem, Problems};

pub fn parse(wanted: &Wanted, text: &str) -> Result<CostMatrix, Problems> {
    let layout = Layout::find(wanted.file, text, wanted.points)?;
    let mut problems = Problems::default();
    let mut current = (usize::MAX, Vec::new());
    let matrix = CostMatrix::from_fn(wanted.points.len(), |from, to| {
        if current.0 != from {
            current = (from, legs_from(wanted, &layout, from, &mut problems));
        }
        current.1.get(to).copied().flatten()
    });
    let matrix = matrix.map_err(|error| Problem::new(wanted.file, error))?;
    problems.in_file_order().or(matrix)
}

fn legs_from(
    wanted: &Wanted,
    layout: &Layout,
    from: usize,
    problems: &mut Problems,
) -> Vec<Option<f64>> {
    let Some(Ok(row)) = layout.rows[from].clone().next() else {
        return Vec::new();
    };
    let leg = |(to, &column): (usize, &usize)| {
        let cost = wanted.cost(row.cell(column), layout.notation, to == from);
        cost.unwrap_or_else(|fault| {
            problems.push_with(|| wanted.bad_cell(&row, column, (from, to), fault));
            None
        })
    };
    layout.columns.iter().enumerate().map(leg).collect()
}
