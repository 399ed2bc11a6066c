//! Reads the chance of a fare on each block of a map from a table.
//!
//! Every table has a place and a chance for each block. One that also has `id` and `turnover_s`
//! lets cabs be planned over all blocks, and may have `probability:NAME` and `turnover_s:NAME` for
//! each period.

use std::collections::HashSet;
use std::sync::Arc;

use super::bounded::Format;
use super::problems::{Problem, Problems, quoted};
use super::table::{self, Row, TextTable, plain_name};
use super::{number, text};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::streets::BlockChance;

const COLUMNS: [&str; 4] = ["lat", "lon", "heading", "probability"];
pub const MAX_TURNOVER_S: f64 = 86_400.0;

pub const FORMAT: Format = Format {
    weight: 6,
    extra: table::parsing_bytes,
    check_start: text::check_start,
};

pub struct StreetFares {
    pub blocks: Vec<BlockChance>,
    pub columns: Option<BlockColumns>,
}

#[derive(Clone, Copy)]
pub struct BlockDemand {
    pub probability: f64,
    pub turnover_s: f32,
}

/// The further columns. Each list has an entry for each block.
pub struct BlockColumns {
    id_column: usize,
    pub ids: Vec<Arc<str>>,
    /// The columns for all hours come first.
    periods: Vec<PeriodColumns>,
}

struct PeriodColumns {
    /// As [`plain_name`] gives it. Empty for all hours.
    name: String,
    probability_column: usize,
    turnover_column: usize,
    demand: Vec<BlockDemand>,
}

impl BlockColumns {
    /// A period without a turnover of its own has that of all hours.
    fn find(header: &Row) -> Option<Self> {
        let all_hours_turnover = header.find("turnovers")?;
        let period = |name: String, probability_column| PeriodColumns {
            turnover_column: header
                .find(&format!("turnovers{name}"))
                .unwrap_or(all_hours_turnover),
            name,
            probability_column,
            demand: Vec::new(),
        };
        let mut periods = vec![period(String::new(), header.find("probability")?)];
        for (column, heading) in header.cells.iter().enumerate() {
            if let Some((kind, name)) = heading.split_once(':')
                && plain_name(kind) == "probability"
            {
                periods.push(period(plain_name(name), column));
            }
        }
        Some(Self {
            id_column: header.find("id")?,
            ids: Vec::new(),
            periods,
        })
    }

    /// The demand in a period, or in all hours if the table has no columns for that period.
    pub fn demand_in(&self, period: Option<&str>) -> &[BlockDemand] {
        let name = plain_name(period.unwrap_or_default());
        let own = self.periods.iter().find(|columns| columns.name == name);
        &own.unwrap_or(&self.periods[0]).demand
    }

    fn read(
        &mut self,
        row: &Row,
        header: &Row,
        seen: &mut HashSet<Arc<str>>,
    ) -> Result<(), Problem> {
        let id: Arc<str> = row.cell(self.id_column).into();
        if id.is_empty() {
            return Err(row.problem(self.id_column, "the id is empty"));
        }
        if !seen.insert(Arc::clone(&id)) {
            return Err(row.problem(
                self.id_column,
                format!("the id {} is used twice", quoted(&id)),
            ));
        }
        self.ids.push(id);
        for period in &mut self.periods {
            period.demand.push(BlockDemand {
                probability: value(row, header, period.probability_column, 0.0, 1.0)?,
                turnover_s: value(row, header, period.turnover_column, 1.0, MAX_TURNOVER_S)? as f32,
            });
        }
        Ok(())
    }
}

fn value(row: &Row, header: &Row, column: usize, min: f64, max: f64) -> Result<f64, Problem> {
    match number::small(row.cell(column)) {
        Ok(value) if (min..=max).contains(&value) => Ok(value),
        _ => {
            let name = header.cell(column).escape_debug();
            let cell = quoted(row.cell(column));
            Err(row.problem(
                column,
                format!("{name} {cell} is no number from {min} to {max}"),
            ))
        }
    }
}

pub fn parse(file: &str, bytes: &[u8]) -> Result<StreetFares, Problems> {
    let text = text::decode(file, bytes)?;
    let known_names = |row: &Row| COLUMNS.iter().filter_map(|name| row.find(name)).count();
    let table = TextTable::find(file, &text, known_names)
        .filter(|table| known_names(&table.header) == COLUMNS.len());
    let Some(TextTable { header, body, .. }) = table else {
        let cause = format!("the header must name {}", COLUMNS.join(", "));
        return Err(Problem::new(file, cause).on_line(1).into());
    };
    let [lat, lon, heading, probability] =
        COLUMNS.map(|name| header.find(name).unwrap_or_default());
    let mut columns = BlockColumns::find(&header);
    let mut ids = HashSet::new();
    let mut read = |row: Row| {
        row.check_width(&header)?;
        let value = |column, min, max| value(&row, &header, column, min, max);
        let position = Position::from_lat_lon(value(lat, -90.0, 90.0)?, value(lon, -180.0, 180.0)?);
        let block = BlockChance {
            position: position.map_err(|error| Problem::new(file, error).on_line(row.line))?,
            heading: Heading::from_degrees(value(heading, 0.0, 360.0)?),
            probability: value(probability, 0.0, 1.0)?,
        };
        if let Some(columns) = &mut columns {
            columns.read(&row, &header, &mut ids)?;
        }
        Ok(block)
    };
    let mut problems = Problems::default();
    let blocks = body.filter_map(|row| problems.check(row.and_then(&mut read)));
    let blocks = blocks.collect();
    problems.or(StreetFares { blocks, columns })
}
