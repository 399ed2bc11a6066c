//! OSRM's table service, asked in blocks that its size limit allows.

use std::ops::Range;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use serde::Deserialize;

use super::client::Osrm;
use super::error::OsrmError;
use super::location::{Location, has_headings, join};
use crate::engine::MAX_COST;
use crate::legs::estimate::DEFAULT_SPEED_KMH;
use crate::legs::leg::Leg;

pub const BUILD_TRIES: u32 = 3;
const RETRY_PAUSE: Duration = Duration::from_millis(300);
const BLOCKS_AT_ONCE: usize = 4;

/// OSRM hangs up on a request head above 48 bytes × its largest limit on coordinates + 1,024. That
/// is 25 KB for its default of 500 in a route, and a larger table limit only adds to it. A position
/// takes up to 23 bytes of the URL, and 4 more to list it as a source or destination, which a block
/// of one row does without.
const MAX_ROW_WIDTH: usize = 1_000;
const MAX_POSITIONS: usize = 850;
/// A heading takes up to 7 bytes more, so this share of the positions fits.
const PERCENT_WITH_HEADINGS: usize = 75;

impl Leg {
    const UNREACHABLE: Self = Self {
        metres: f64::INFINITY,
        seconds: f64::INFINITY,
    };

    /// OSRM now and then sends a negative cell for a leg that does exist. Zero would make that
    /// leg free, so the straight line stands in.
    fn from_cells(metres: Option<f64>, seconds: Option<f64>, line_m: impl Fn() -> f64) -> Self {
        match metres.zip(seconds) {
            Some((metres, seconds)) if metres.max(seconds) <= MAX_COST => {
                let metres = if metres < 0.0 { line_m() } else { metres };
                let guess = metres * 3.6 / DEFAULT_SPEED_KMH;
                let seconds = if seconds < 0.0 { guess } else { seconds };
                Self { metres, seconds }
            }
            _ => Self::UNREACHABLE,
        }
    }
}

pub struct LegTable {
    /// There is one row for each source.
    pub rows: Vec<Vec<Leg>>,
    /// OSRM moved each source this far to reach a street.
    pub snapped_m: Vec<f64>,
}

/// The part of a table that one call asks for.
struct Block {
    rows: Range<usize>,
    columns: Range<usize>,
}

#[derive(Deserialize)]
struct Cells {
    distances: Vec<Vec<Option<f64>>>,
    durations: Vec<Vec<Option<f64>>>,
    sources: Vec<Waypoint>,
}

#[derive(Deserialize)]
struct Waypoint {
    distance: f64,
}

impl Osrm {
    /// Returns the peak memory of fetching every leg between this many points.
    pub fn matrix_bytes(&self, points: usize) -> u64 {
        let side = points.min(self.table_size).min(MAX_POSITIONS / 2);
        // A block's cell is held as text and parsed, both in lists that grow by doubling.
        (points * points * size_of::<Leg>() + BLOCKS_AT_ONCE * side * side * 96) as u64
    }

    pub(super) async fn table(
        &self,
        sources: &[Location],
        destinations: &[Location],
        tries: u32,
    ) -> Result<LegTable, OsrmError> {
        let mut table = LegTable {
            rows: vec![vec![Leg::UNREACHABLE; destinations.len()]; sources.len()],
            snapped_m: vec![0.0; sources.len()],
        };
        let percent = if has_headings(sources) || has_headings(destinations) {
            PERCENT_WITH_HEADINGS
        } else {
            100
        };
        let blocks = blocks(sources.len(), destinations.len(), self.table_size, percent);
        let mut answers = stream::iter(blocks)
            .map(|block| async move {
                let from = &sources[block.rows.clone()];
                let to = &destinations[block.columns.clone()];
                (block, self.fetch_with_retries(from, to, tries).await)
            })
            .buffer_unordered(BLOCKS_AT_ONCE);
        while let Some((block, cells)) = answers.next().await {
            let cells = cells?;
            for (row, from) in block.rows.enumerate() {
                table.snapped_m[from] = cells.sources[row].distance.max(table.snapped_m[from]);
                for (column, to) in block.columns.clone().enumerate() {
                    table.rows[from][to] = Leg::from_cells(
                        cells.distances[row][column],
                        cells.durations[row][column],
                        || sources[from].position.distance_m(destinations[to].position),
                    );
                }
            }
        }
        Ok(table)
    }

    async fn fetch_with_retries(
        &self,
        from: &[Location],
        to: &[Location],
        tries: u32,
    ) -> Result<Cells, OsrmError> {
        for attempt in 1..tries {
            match self.fetch(from, to).await {
                Err(error) if error.is_outage() => tokio::time::sleep(RETRY_PAUSE * attempt).await,
                result => return result,
            }
        }
        self.fetch(from, to).await
    }

    async fn fetch(&self, from: &[Location], to: &[Location]) -> Result<Cells, OsrmError> {
        let locations = [from, to].concat();
        let sources = join(0..from.len());
        let mut options = format!("annotations=distance,duration&sources={sources}");
        if from.len() > 1 {
            options += &format!("&destinations={}", join(from.len()..locations.len()));
        }
        let mut cells: Cells = self.get("table", &locations, &options).await?;
        if from.len() == 1 {
            // Without a list of destinations, OSRM counts the source as the first one.
            for row in cells.distances.iter_mut().chain(&mut cells.durations) {
                row.drain(..row.len().min(1));
            }
        }
        let fits = |rows: &[Vec<_>]| {
            rows.len() == from.len() && rows.iter().all(|row| row.len() == to.len())
        };
        if fits(&cells.distances) && fits(&cells.durations) && cells.sources.len() == from.len() {
            Ok(cells)
        } else {
            let cause = "its table is not of the size asked for";
            Err(OsrmError::BadAnswer(cause.to_owned()))
        }
    }
}

/// Cuts a table into blocks of at most `size`² cells, which is how OSRM counts its limit. Each
/// block also has at most `percent` of the positions that fit in a request head without headings.
fn blocks(rows: usize, columns: usize, size: usize, percent: usize) -> Vec<Block> {
    let max_positions = MAX_POSITIONS * percent / 100;
    let height = rows.clamp(1, size.min(max_positions / 2));
    let width = match height {
        1 => (MAX_ROW_WIDTH * percent / 100).min(size * size - 1),
        _ => (max_positions - height).min(size * size / height),
    };
    let mut blocks = Vec::new();
    for top in (0..rows).step_by(height) {
        blocks.extend((0..columns).step_by(width).map(|left| Block {
            rows: top..rows.min(top + height),
            columns: left..columns.min(left + width),
        }));
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_cover_the_table_within_the_limit() {
        for (rows, columns, count) in [
            (1, 1000, 1),
            (1, 5000, 5),
            (2, 1000, 2),
            (1000, 1000, 100),
            (150, 150, 4),
            (30, 500, 2),
        ] {
            let blocks = blocks(rows, columns, 100, 100);
            let cells = blocks
                .iter()
                .map(|block| block.rows.len() * block.columns.len());
            assert_eq!(blocks.len(), count);
            assert!(cells.clone().all(|cells| cells <= 10_000));
            assert_eq!(cells.sum::<usize>(), rows * columns);
        }
    }
}
