//! Reads a table of ranks: the places where cabs queue, with the wait and the fare to expect there.
//!
//! A rank has a row for each period. A row without a period serves all periods that have none.

use std::collections::HashSet;

use super::bounded::Format;
use super::number::{self, Notation, NumberError};
use super::points::apostrophes;
use super::problems::{Problem, Problems, quoted};
use super::table::{self, Row, TextTable};
use super::text;
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;

const REQUIRED: [&str; 7] = [
    "id",
    "lat",
    "lon",
    "wait_s",
    "fare_m",
    "fare_s",
    "fares_per_hour",
];
const DEFAULT_RADIUS_M: f64 = 200.0;
const DAY_S: f64 = 86_400.0;

pub const FORMAT: Format = Format {
    weight: 40,
    extra: table::parsing_bytes,
    check_start: text::check_start,
};

/// A rank in one period.
#[derive(Debug, Clone, PartialEq)]
pub struct Rank {
    pub id: String,
    pub name: Option<String>,
    pub position: Position,
    pub heading: Option<Heading>,
    /// A cab is in the queue, and its wait is counted, from when it comes this near.
    pub radius_m: f64,
    /// `None` stands for all other periods.
    pub period: Option<String>,
    /// `None` where the rank is not in use.
    pub queue: Option<Queue>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Queue {
    /// The typical wait, and the range in which most waits lie.
    pub wait_s: f64,
    pub wait_low_s: f64,
    pub wait_high_s: f64,
    /// The typical fare, as driven.
    pub fare_m: f64,
    pub fare_s: f64,
    pub fares_per_hour: f64,
}

/// Returns each rank's row for a period.
pub fn in_period<'a>(rows: &'a [Rank], period: Option<&str>) -> Vec<&'a Rank> {
    let is_own = |row: &&Rank| row.period.as_deref() == period;
    let mut ranks: Vec<_> = rows.iter().filter(is_own).collect();
    ranks.extend(rows.iter().filter(|row| row.period.is_none()));
    ranks.sort_by_key(|rank| &rank.id);
    ranks.dedup_by_key(|rank| &rank.id);
    ranks
}

pub fn parse(file: &str, bytes: &[u8]) -> Result<Vec<Rank>, Problems> {
    let text = text::decode(file, bytes)?;
    let has = |header: &Row, name| header.find(&table::plain_name(name)).is_some();
    let known_names = |header: &Row| REQUIRED.iter().filter(|name| has(header, name)).count();
    let table = TextTable::find(file, &text, known_names);
    let table = table.filter(|table| known_names(&table.header) == REQUIRED.len());
    let Some(TextTable { header, body, .. }) = table else {
        let cause = format!("the header must name {}", REQUIRED.join(", "));
        return Err(Problem::new(file, cause).on_line(1).into());
    };
    let mut notation = Notation::new(body.separator);
    let rows: Vec<_> = body.collect();
    for cell in rows.iter().flatten().flat_map(|row| &row.cells) {
        notation.observe(cell);
    }
    let mut seen = HashSet::new();
    let mut read = |row: Row| {
        row.check_width(&header)?;
        let cells = Cells {
            header: &header,
            row: &row,
            notation,
        };
        let rank = cells.rank()?;
        if seen.insert((rank.id.clone(), rank.period.clone())) {
            Ok(rank)
        } else {
            let cause = format!("{} has two rows for one period", quoted(&rank.id));
            Err(cells.problem("id", cause))
        }
    };
    let mut problems = Problems::default();
    let ranks = rows
        .into_iter()
        .filter_map(|row| problems.check(row.and_then(&mut read)));
    let ranks = ranks.collect();
    problems.or(ranks)
}

/// One row, read by the names of its columns.
struct Cells<'a> {
    header: &'a Row<'a>,
    row: &'a Row<'a>,
    notation: Notation,
}

impl Cells<'_> {
    fn rank(&self) -> Result<Rank, Problem> {
        let lat = self.required("lat", -90.0, 90.0)?;
        let lon = self.required("lon", -180.0, 180.0)?;
        let wait_s = self.number("wait_s", 0.0, DAY_S)?;
        Ok(Rank {
            id: (self.text("id")).ok_or_else(|| self.problem("id", "the id is empty"))?,
            name: self.text("name"),
            position: Position::from_lat_lon(lat, lon)
                .map_err(|error| self.problem("lat", error))?,
            heading: self
                .number("heading", 0.0, 360.0)?
                .and_then(Heading::from_degrees),
            radius_m: self
                .number("radius_m", 0.0, 10_000.0)?
                .unwrap_or(DEFAULT_RADIUS_M),
            period: self.text("period"),
            queue: wait_s.map(|wait_s| self.queue(wait_s)).transpose()?,
        })
    }

    fn queue(&self, wait_s: f64) -> Result<Queue, Problem> {
        Ok(Queue {
            wait_s,
            wait_low_s: self.number("wait_low_s", 0.0, wait_s)?.unwrap_or(wait_s),
            wait_high_s: self.number("wait_high_s", wait_s, DAY_S)?.unwrap_or(wait_s),
            fare_m: self.required("fare_m", 0.0, 1e6)?,
            fare_s: self.required("fare_s", 1.0, DAY_S)?,
            fares_per_hour: self.required("fares_per_hour", 0.001, 1e5)?,
        })
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.header.find(&table::plain_name(name))
    }

    fn cell(&self, name: &str) -> Option<&str> {
        Some(self.row.cell(self.column(name)?)).filter(|cell| !cell.is_empty())
    }

    fn text(&self, name: &str) -> Option<String> {
        let cell = self.cell(name)?;
        let marked = self.cell(apostrophes::COLUMN).unwrap_or_default();
        let is_marked = marked.split(' ').any(|column| column == name);
        let bare = cell
            .strip_prefix('\'')
            .filter(|bare| is_marked && apostrophes::is_formula(bare));
        Some(bare.unwrap_or(cell).to_owned())
    }

    fn number(&self, name: &str, min: f64, max: f64) -> Result<Option<f64>, Problem> {
        let parse = |cell| match name {
            "lat" | "lon" | "heading" => number::small(cell),
            _ => self.notation.read(cell),
        };
        let read = |cell| match parse(cell) {
            Ok(value) if (min..=max).contains(&value) => Ok(value),
            Err(error @ NumberError::Ambiguous) => {
                Err(self.problem(name, format!("{name} {} {error}", quoted(cell))))
            }
            _ => {
                let cause = format!("{name} {} is no number from {min} to {max}", quoted(cell));
                Err(self.problem(name, cause))
            }
        };
        self.cell(name).map(read).transpose()
    }

    fn required(&self, name: &str, min: f64, max: f64) -> Result<f64, Problem> {
        let value = self.number(name, min, max)?;
        value.ok_or_else(|| self.problem(name, format!("{name} is empty")))
    }

    fn problem(&self, name: &str, cause: impl std::fmt::Display) -> Problem {
        self.row
            .problem(self.column(name).unwrap_or_default(), cause)
    }
}
