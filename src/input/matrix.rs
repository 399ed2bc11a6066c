//! Square tables of distances or durations: ids in the header and the first column, row = from.
//!
//! The file is read twice, first for its ids and its decimal mark, then row by row straight into
//! the matrix, so that the cells are never held twice.

use std::collections::{HashMap, HashSet};

use super::number::Notation;
use super::table::{Row, Rows, Table};
use super::{Point, Problem, Problems, quoted, text};
use crate::engine::{CostMatrix, MAX_COST};

/// Reads the legs between `points`, in their order. The file may cover further points.
pub fn parse(file_name: &str, bytes: &[u8], points: &[Point]) -> Result<CostMatrix, Problems> {
    let text = text::decode(file_name, bytes)?;
    if text.trim().is_empty() {
        return Err(Problem::new(file_name, "the file is empty").into());
    }
    let layout = Layout::find(file_name, &text, points)?;
    let mut problems = Problems::default();
    let mut current = (usize::MAX, Vec::new());
    let matrix = CostMatrix::from_fn(points.len(), |from, to| {
        if current.0 != from {
            current = (from, layout.legs_from(from, &mut problems));
        }
        current.1.get(to).copied().flatten()
    });
    let matrix = matrix.map_err(|error| Problem::new(file_name, error))?;
    problems.in_file_order().or(matrix)
}

/// Finds a point by its id, or failing that by an id that differs only in case.
struct Ids<'a> {
    exact: HashMap<&'a str, usize>,
    caseless: HashMap<String, Option<usize>>,
}

impl<'a> Ids<'a> {
    fn new(points: &'a [Point]) -> Self {
        let mut caseless = HashMap::new();
        for (index, point) in points.iter().enumerate() {
            let entry = caseless.entry(point.id.to_lowercase());
            entry
                .and_modify(|shared| *shared = None)
                .or_insert(Some(index));
        }
        let exact = points
            .iter()
            .map(|point| point.id.as_str())
            .zip(0..)
            .collect();
        Self { exact, caseless }
    }

    fn find(&self, id: &str) -> Option<usize> {
        self.exact
            .get(id)
            .copied()
            .or_else(|| *self.caseless.get(&id.to_lowercase())?)
    }
}

/// Where each point's row and column are.
struct Layout<'a> {
    file: &'a str,
    points: &'a [Point],
    columns: Vec<usize>,
    rows: Vec<Rows<'a>>,
    notation: Notation,
}

impl<'a> Layout<'a> {
    fn find(file: &'a str, text: &'a str, points: &'a [Point]) -> Result<Self, Problems> {
        let ids = Ids::new(points);
        let known_ids = |row: &Row| {
            let found: HashSet<_> = row.cells.iter().filter_map(|id| ids.find(id)).collect();
            // Read with the wrong separator, a row is one cell.
            if row.cells.len() > 1 { found.len() } else { 0 }
        };
        let Table { mut header, mut body, .. } = Table::find(file, text, known_ids).ok_or_else(|| {
            let cause = "no header lists the points' ids; they must stand in the header and in the first column";
            Problem::new(file, cause).on_line(1)
        })?;
        // R and some other tools leave out the corner cell.
        if ids.find(header.cell(0)).is_some() && !header.cells[1..].contains(&header.cells[0]) {
            header.cells.insert(0, "".into());
        }

        let mut problems = Problems::default();
        let mut report =
            |cause: String, line, column| problems.push(Problem::new(file, cause).at(line, column));
        let mut columns = vec![None; points.len()];
        for (column, id) in header.cells.iter().enumerate().skip(1) {
            if let Some(first) = ids
                .find(id)
                .and_then(|point| columns[point].replace(column))
            {
                let cause = format!(
                    "duplicate id {}, first used in column {}",
                    quoted(id),
                    first + 1
                );
                report(cause, header.line, column + 1);
            }
        }
        let width = columns.iter().flatten().max().map_or(0, |last| last + 1);
        let mut rows = vec![None; points.len()];
        let mut notation = Notation::new(body.separator);
        loop {
            let bookmark = body.clone();
            let row = match body.next() {
                None => break,
                Some(Ok(row)) => row,
                Some(Err(problem)) => {
                    problems.push(problem);
                    continue;
                }
            };
            let id = row.cell(0);
            let at_id = |cause: String| Problem::new(file, cause).at(row.line, 1);
            let Some(point) = ids.find(id) else {
                if id.is_empty() || !header.cells[1..].contains(&row.cells[0]) {
                    problems.push(at_id(format!(
                        "{} is not the id of a point or of a column",
                        quoted(id)
                    )));
                }
                continue;
            };
            if let Some((line, _)) = rows[point].replace((row.line, bookmark)) {
                problems.push(at_id(format!(
                    "duplicate id {}, first used on line {line}",
                    quoted(id)
                )));
            } else if let Some(problem) = row.overflow(file, header.cells.len()) {
                problems.push(problem);
            } else if row.cells.len() < width {
                let found = row.cells.len();
                let cause = format!(
                    "this row ends after {found} cells, and the header has {}",
                    header.width()
                );
                problems.push(Problem::new(file, cause).at(row.line, found + 1));
            }
            columns
                .iter()
                .flatten()
                .for_each(|&column| notation.observe(row.cell(column)));
        }

        for ((point, column), row) in points.iter().zip(&columns).zip(&rows) {
            let lacking = match (column, row) {
                (Some(_), Some(_)) => continue,
                (None, Some(_)) => "column",
                (Some(_), None) => "row",
                (None, None) => "row and no column",
            };
            let cause = format!(
                "point {} has no {lacking}{}",
                quoted(&point.id),
                zeros_hint(&point.id, &header)
            );
            problems.push(Problem::new(file, cause).on_line(header.line));
        }
        problems.in_file_order().or(Self {
            file,
            points,
            columns: columns.into_iter().flatten().collect(),
            rows: rows
                .into_iter()
                .flatten()
                .map(|(_, bookmark)| bookmark)
                .collect(),
            notation,
        })
    }

    fn legs_from(&self, from: usize, problems: &mut Problems) -> Vec<Option<f64>> {
        let Some(Ok(row)) = self.rows[from].clone().next() else {
            return Vec::new();
        };
        let leg = |(to, &column): (usize, &usize)| {
            let cell = row.cell(column);
            let reading = match self.notation.read(cell) {
                Ok(cost) if (0.0..=MAX_COST).contains(&cost) => return Some(cost),
                Err(_) if cell.is_empty() || to == from => return None,
                reading => reading,
            };
            problems.push_with(|| {
                let fault = match reading {
                    Ok(cost) if cost < 0.0 => "is negative".to_owned(),
                    Ok(_) => "is too large".to_owned(),
                    Err(error) => error.to_string(),
                };
                let [cell, from, to] =
                    [cell, &self.points[from].id, &self.points[to].id].map(quoted);
                let cause =
                    format!("{cell} (from {from} to {to}) {fault}; an empty cell means no way");
                Problem::new(self.file, cause).at(row.line, column + 1)
            });
            None
        };
        self.columns.iter().enumerate().map(leg).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<CostMatrix, String> {
        let points = "id,lat,lon,prob\na,1,1,0\nb,1,1,0\n007,1,1,0";
        let points = crate::input::points::parse("p.csv", points.as_bytes()).unwrap();
        parse("m.csv", text.as_bytes(), &points).map_err(|problems| problems.to_string())
    }

    #[test]
    fn spreadsheet_forms_give_the_same_matrix() {
        let clean = read("id,a,b,007\na,0,1200,3.5\nb,4,0,\n007,5,6,0").unwrap();
        assert_eq!(
            [clean.get(0, 1), clean.get(1, 0), clean.get(1, 2)],
            [Some(1200.0), Some(4.0), None]
        );
        for text in [
            "Metres\r\n\r\n;007;B;A\r\nb;;-;4\r\n007;-;6;5\r\n;;;\r\na;3,5;1.200;-\r\n",
            "a\tb\t007\na\t0\t1,200\t3.5\nb\t4\t0\t\n007\t5\t6\t0",
            "id,a,z,b,007,\na,0,9,1200,3.5,\nz,9,0,9,9,\nb,4,9,0,,\n007,5,9,6,0,",
        ] {
            assert_eq!(read(text).as_ref(), Ok(&clean), "{text}");
        }
    }

    #[test]
    fn faults_are_named_with_their_place() {
        for (text, expected) in [
            (
                ",a,b,007\na,0,-1,3\nb,4,0,1\n007,5,6,0",
                "line 2, column 3: \"-1\" (from \"a\" to \"b\") is negative",
            ),
            (
                ",a,b,007\na,0,1,3\nb,4,0,NaN\n007,5,6,0",
                "line 3, column 4: \"NaN\"",
            ),
            (
                ";a;b;007\na;0;1.200;3\nb;4;0;1\n007;5;6;0",
                "a decimal mark or a thousands mark",
            ),
            (
                ",a,b,007\na,0,1,3\nb,4,0,1\n007,5",
                "line 4, column 3: this row ends",
            ),
            (
                ",a,b,007\na,0,1,3,5\nb,4,0,1\n007,5,6,0",
                "line 2, column 5: this row has 5 cells",
            ),
            (
                ",a,b,007\na,0,1,3\na,4,0,1\n007,5,6,0",
                "line 3, column 1: duplicate id",
            ),
            (",a,b,007\na,0,1,3\n007,5,6,0", "point \"b\" has no row"),
            (",a,b,7\na,0,1,3\nb,4,0,1\n7,5,6,0", "leading zeros"),
            (
                ",a,b,007\na,0,1,3\nb,4,0,1\n007,5,6,0\nTotal,9,7,4",
                "line 5, column 1: \"Total\"",
            ),
            ("0,1,3\n4,0,1\n5,6,0", "no header"),
        ] {
            let message = read(text).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
    }
}
