//! Square tables of distances or durations: ids in the header and the first column, row = from.
//!
//! The file is read twice, first for its ids and its decimal mark, then row by row straight into
//! the matrix, so that the cells are never held twice.

mod layout;

use super::Point;
use super::bounded::Format;
use super::problems::{Problem, Problems, quoted};
use super::{table, text};
use crate::engine::{CostMatrix, MAX_COST};
use layout::Layout;

pub const FORMAT: Format = Format {
    weight: 1,
    extra: table::parsing_bytes,
    check_start: |name, start| text::decode_start(name, start).map(drop),
};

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

impl Layout<'_> {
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
            ",,a,b,007\n,a,0,1200,3.5\n,b,4,0,\n,007,5,6,0",
            ",from,a,b,007\n0,a,0,1200,3.5\n1,b,4,0,\n2,007,5,6,0",
            "007,b,a,id\n3.5,1200,0,a\n,0,4,b\n0,6,5,007",
            "id,a,z,b,007,\na,0,9,1200,3.5,\nz,9,0,9,9,\nb,4,9,0,,\n007,5,9,6,0,",
        ] {
            assert_eq!(read(text).as_ref(), Ok(&clean), "{text}");
        }
    }

    #[test]
    fn row_numbers_are_not_taken_for_ids() {
        let points = b"id,lat,lon,prob\n0,1,1,0\n1,1,1,0";
        let points = crate::input::points::parse("p.csv", points).unwrap();
        let matrix = parse("m.csv", b",id,1,0\n0,1,0,70\n1,0,90,0", &points).unwrap();
        assert_eq!(
            [matrix.get(0, 1), matrix.get(1, 0)],
            [Some(90.0), Some(70.0)]
        );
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
