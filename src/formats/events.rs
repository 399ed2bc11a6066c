//! Reads a table of events: places where many passengers are expected for a while.

use jiff::tz::TimeZone;

use super::number;
use super::problems::{Problem, Problems, quoted};
use super::table::{Row, TextTable};
use super::text;
use super::time_span::{FROM_NAMES, TimeSpan, UNTIL_NAMES};
use crate::geo::great_circle::Position;

pub use super::ranks::FORMAT;

const ID_NAMES: &[&str] = &["id", "eventid"];
const NAME_NAMES: &[&str] = &["name", "event", "eventname", "title", "venue", "place"];
const PASSENGER_NAMES: &[&str] = &[
    "passengers",
    "expectedpassengers",
    "passengersexpected",
    "expected",
    "pax",
    "riders",
    "people",
];
const REQUIRED: [&[&str]; 5] = [
    &["lat", "latitude"],
    &["lon", "lng", "long", "longitude"],
    FROM_NAMES,
    UNTIL_NAMES,
    PASSENGER_NAMES,
];
const MAX_PASSENGERS: f64 = 1e7;

#[derive(Debug, Clone)]
pub struct Event {
    pub id: String,
    pub name: String,
    pub position: Position,
    /// Both ends are given.
    pub span: TimeSpan,
    pub passengers: f64,
}

/// Times without an offset are in `zone`.
pub fn parse(file: &str, bytes: &[u8], zone: Option<&TimeZone>) -> Result<Vec<Event>, Problems> {
    let text = text::decode(file, bytes)?;
    if text.trim().is_empty() {
        return Ok(Vec::new());
    }
    let columns = |header: &Row| REQUIRED.map(|names| find(header, names));
    let table = TextTable::find(file, &text, |row| columns(row).iter().flatten().count());
    let found = table.as_ref().map(|table| columns(&table.header));
    let (
        Some(table),
        Some(
            [
                Some(lat),
                Some(lon),
                Some(from),
                Some(until),
                Some(passengers),
            ],
        ),
    ) = (table, found)
    else {
        let cause = "the header must name lat, lon, from, until and passengers";
        return Err(Problem::new(file, cause).on_line(1).into());
    };
    let TextTable { header, body, .. } = table;
    let read = |row: Row, number: usize| {
        row.check_width(&header)?;
        let refuse = |column, expected| {
            let name = header.cell(column);
            let cell = quoted(row.cell(column));
            row.problem(column, format!("{name} {cell} is not {expected}"))
        };
        let degrees =
            |column| number::small(row.cell(column)).map_err(|_| refuse(column, "a number"));
        let position = Position::from_lat_lon(degrees(lat)?, degrees(lon)?);
        if let Some(column) = [from, until]
            .into_iter()
            .find(|&at| row.cell(at).is_empty())
        {
            return Err(refuse(column, "a time"));
        }
        let span = TimeSpan::parse(row.cell(from), row.cell(until), zone).map_err(|cause| {
            row.problem(
                if cause.starts_with("from") {
                    from
                } else {
                    until
                },
                cause,
            )
        });
        let count = count_of(row.cell(passengers));
        let count = count.filter(|count| (0.0..=MAX_PASSENGERS).contains(count));
        let label = |names| Some(row.cell(find(&header, names)?)).filter(|cell| !cell.is_empty());
        Ok(Event {
            id: label(ID_NAMES).map_or_else(|| format!("event-{number}"), str::to_owned),
            name: label(NAME_NAMES)
                .or(label(ID_NAMES))
                .unwrap_or("Event")
                .to_owned(),
            position: position.map_err(|error| row.problem(lat, error))?,
            span: span?,
            passengers: count.ok_or_else(|| refuse(passengers, "a number of passengers"))?,
        })
    };
    let mut problems = Problems::default();
    let rows = body.zip(1..);
    let events =
        rows.filter_map(|(row, number)| problems.check(row.and_then(|row| read(row, number))));
    let events = events.collect();
    problems.or(events)
}

fn find(header: &Row, names: &[&str]) -> Option<usize> {
    names.iter().find_map(|name| header.find(name))
}

/// Passengers come whole, so a mark before three digits separates thousands.
fn count_of(cell: &str) -> Option<f64> {
    let groups: Vec<_> = cell.split([',', '.', ' ', '\'', '\u{a0}']).collect();
    let is_grouped = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    let digits = is_grouped.then(|| groups.concat());
    number::small(digits.as_deref().unwrap_or(cell)).ok()
}
