//! Finds each point's row and column in a matrix file.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::ids::Ids;
use crate::formats::Point;
use crate::formats::number::Notation;
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::{Row, Rows, TextTable, plain_name};

/// The id column is looked for in this many rows.
const SAMPLED_ROWS: usize = 50;

pub struct Layout<'a> {
    pub columns: Vec<usize>,
    /// Each of these iterators yields the point's row next.
    pub rows: Vec<Rows<'a>>,
    pub notation: Notation,
}

impl<'a> Layout<'a> {
    pub fn find(file: &'a str, text: &'a str, points: &'a [Point]) -> Result<Self, Problems> {
        let ids = Ids::new(points);
        let known_ids = |row: &Row| {
            let found: HashSet<_> = row.cells.iter().filter_map(|id| ids.find(id)).collect();
            // Read with the wrong separator, a row is one cell.
            if row.cells.len() > 1 { found.len() } else { 0 }
        };
        let Some(mut table) = TextTable::find(file, text, known_ids) else {
            let cause = "no header lists the points' ids; \
                         they must stand in the header and in the first column";
            return Err(Problem::new(file, cause).on_line(1).into());
        };
        let mut search = Search {
            id_column: id_column(&mut table.header, table.body.clone(), &ids),
            ids,
            header: table.header,
            columns: vec![None; points.len()],
            rows: vec![None; points.len()],
            notation: Notation::new(table.body.separator),
            problems: Problems::default(),
        };
        search.find_columns();
        search.find_rows(table.body);
        search.report_missing(points);
        let rows = search.rows.into_iter().flatten();
        search.problems.in_file_order().or(Self {
            columns: search.columns.into_iter().flatten().collect(),
            rows: rows.map(|(_, bookmark)| bookmark).collect(),
            notation: search.notation,
        })
    }
}

/// Finds the column of the rows' ids. It has the most ids among those that no point heads.
fn id_column(header: &mut Row, body: Rows, ids: &Ids) -> usize {
    let starts_with_a_point = ids.find(header.cell(0)).is_some();
    if starts_with_a_point && header.cells[1..].contains(&header.cells[0]) {
        return 0;
    }
    let rows: Vec<_> = body.take(SAMPLED_ROWS).flatten().collect();
    let headings: HashSet<_> = header.cells.iter().map(|cell| &**cell).collect();
    let is_id =
        |cell: &&str| !cell.is_empty() && (headings.contains(cell) || ids.find(cell).is_some());
    let ids_in = |column| {
        let cells = rows.iter().map(|row| row.cell(column));
        cells.filter(is_id).collect::<HashSet<_>>().len()
    };
    let is_aligned = rows
        .first()
        .is_some_and(|row| row.cells.len() == header.cells.len());
    let best = (0..header.cells.len())
        .filter(|&column| ids.find(header.cell(column)).is_none() && ids_in(column) > 0)
        // Row numbers, as pandas adds them, may look like ids too.
        .max_by_key(|&column| {
            let is_called_id = plain_name(header.cell(column)) == "id";
            (ids_in(column), is_called_id, Reverse(column))
        })
        .filter(|_| is_aligned || !starts_with_a_point);
    if best.is_none() && starts_with_a_point {
        // R and some other tools leave out the corner cell.
        header.cells.insert(0, "".into());
    }
    best.unwrap_or(0)
}

struct Search<'a> {
    ids: Ids<'a>,
    header: Row<'a>,
    id_column: usize,
    columns: Vec<Option<usize>>,
    /// Each point's row comes with its line number.
    rows: Vec<Option<(usize, Rows<'a>)>>,
    notation: Notation,
    problems: Problems,
}

impl<'a> Search<'a> {
    fn find_columns(&mut self) {
        for (column, id) in self.header.cells.iter().enumerate() {
            let point = self.ids.find(id).filter(|_| column != self.id_column);
            if let Some(first) = point.and_then(|point| self.columns[point].replace(column)) {
                let id = quoted(id);
                let cause = format!("duplicate id {id}, first used in column {}", first + 1);
                self.problems.push(self.header.problem(column, cause));
            }
        }
    }

    fn find_rows(&mut self, mut body: Rows<'a>) {
        let mut bookmark = body.clone();
        while let Some(row) = body.next() {
            let added = row.and_then(|row| self.add_row(&row, bookmark));
            self.problems.check(added);
            bookmark = body.clone();
        }
    }

    fn add_row(&mut self, row: &Row, bookmark: Rows<'a>) -> Result<(), Problem> {
        let id = row.cell(self.id_column);
        let Some(point) = self.ids.find(id) else {
            if !id.is_empty() && self.header.cells.iter().any(|heading| heading == id) {
                return Ok(());
            }
            let cause = format!("{} is not the id of a point or of a column", quoted(id));
            return Err(row.problem(self.id_column, cause));
        };
        if let Some((line, _)) = self.rows[point].replace((row.line, bookmark)) {
            let cause = format!("duplicate id {}, first used on line {line}", quoted(id));
            return Err(row.problem(self.id_column, cause));
        }
        let found = row.cells.len();
        for &column in self.columns.iter().flatten() {
            if column >= found {
                let expected = self.header.width();
                let cause =
                    format!("this row ends after {found} cells, and the header has {expected}");
                return Err(row.problem(found, cause));
            }
            self.notation.observe(row.cell(column));
        }
        row.check_width(&self.header)
    }

    fn report_missing(&mut self, points: &[Point]) {
        for ((point, column), row) in points.iter().zip(&self.columns).zip(&self.rows) {
            let lacking = match (column, row) {
                (Some(_), Some(_)) => continue,
                (None, Some(_)) => "column",
                (Some(_), None) => "row",
                (None, None) => "row and no column",
            };
            let hint = zeros_hint(&point.id, &self.header);
            let cause = format!("point {} has no {lacking}{hint}", quoted(&point.id));
            let problem = Problem::new(self.header.file, cause).on_line(self.header.line);
            self.problems.push(problem);
        }
    }
}

fn zeros_hint(id: &str, header: &Row) -> &'static str {
    let bare = id.trim_start_matches('0');
    if bare != id && header.cells.iter().any(|cell| cell == bare) {
        "; a spreadsheet may have dropped its leading zeros"
    } else {
        ""
    }
}
