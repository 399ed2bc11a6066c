//! OSRM's table service, asked in blocks that its size limit allows.

use std::ops::Range;
use std::time::Duration;

use futures_util::{StreamExt, stream};
use serde::Deserialize;

use super::client::Osrm;
use super::error::OsrmError;
use super::location::Location;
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
const WIDEST_ROW: usize = 1_000;
const MOST_POSITIONS: usize = 850;
/// A heading takes up to 7 bytes more, so this share of the positions fits.
const PERCENT_WITH_HEADINGS: usize = 75;

impl Leg {
    const NO_WAY: Self = Self {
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
            _ => Self::NO_WAY,
        }
    }
}

pub struct LegTable {
    /// One row for each source.
    pub rows: Vec<Vec<Leg>>,
    /// How far each source was moved to reach a street.
    pub snapped_m: Vec<f64>,
}

#[derive(Deserialize)]
struct Block {
    distances: Vec<Vec<Option<f64>>>,
    durations: Vec<Vec<Option<f64>>>,
    sources: Vec<Waypoint>,
}

#[derive(Deserialize)]
struct Waypoint {
    distance: f64,
}

impl Osrm {
    /// The most memory that fetching every leg between so many points takes.
    pub fn matrix_bytes(&self, points: usize) -> u64 {
        let side = points.min(self.table_size).min(MOST_POSITIONS / 2);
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
            rows: vec![vec![Leg::NO_WAY; destinations.len()]; sources.len()],
            snapped_m: vec![0.0; sources.len()],
        };
        let has_headings = sources
            .iter()
            .chain(destinations)
            .any(|it| it.heading.is_some());
        let blocks = blocks(
            sources.len(),
            destinations.len(),
            self.table_size,
            has_headings,
        );
        let mut answers = stream::iter(blocks)
            .map(|(rows, columns)| async move {
                let (from, to) = (&sources[rows.clone()], &destinations[columns.clone()]);
                (
                    rows,
                    columns,
                    self.block_with_retries(from, to, tries).await,
                )
            })
            .buffer_unordered(BLOCKS_AT_ONCE);
        while let Some((rows, columns, block)) = answers.next().await {
            let block = block?;
            for (row, from) in rows.enumerate() {
                table.snapped_m[from] = block.sources[row].distance.max(table.snapped_m[from]);
                for (column, to) in columns.clone().enumerate() {
                    table.rows[from][to] = Leg::from_cells(
                        block.distances[row][column],
                        block.durations[row][column],
                        || sources[from].position.distance_m(destinations[to].position),
                    );
                }
            }
        }
        Ok(table)
    }

    async fn block_with_retries(
        &self,
        from: &[Location],
        to: &[Location],
        tries: u32,
    ) -> Result<Block, OsrmError> {
        for attempt in 1..tries {
            match self.block(from, to).await {
                Err(error) if error.is_outage() => tokio::time::sleep(RETRY_PAUSE * attempt).await,
                result => return result,
            }
        }
        self.block(from, to).await
    }

    async fn block(&self, from: &[Location], to: &[Location]) -> Result<Block, OsrmError> {
        let list = |places: Range<usize>| {
            let places: Vec<_> = places.map(|place| place.to_string()).collect();
            places.join(";")
        };
        let mut options = format!(
            "annotations=distance,duration&sources={}",
            list(0..from.len())
        );
        if from.len() > 1 {
            options += &format!("&destinations={}", list(from.len()..from.len() + to.len()));
        }
        let mut block: Block = self.get("table", from.iter().chain(to), &options).await?;
        if from.len() == 1 {
            // With no list of destinations, the source is one too.
            for row in block.distances.iter_mut().chain(&mut block.durations) {
                row.drain(..row.len().min(1));
            }
        }
        let fits = |cells: &[Vec<_>]| {
            cells.len() == from.len() && cells.iter().all(|row| row.len() == to.len())
        };
        if fits(&block.distances) && fits(&block.durations) && block.sources.len() == from.len() {
            Ok(block)
        } else {
            let cause = "its table is not of the size asked for";
            Err(OsrmError::BadAnswer(cause.to_owned()))
        }
    }
}

/// Cuts a table into blocks of at most `size`² cells, which is how OSRM counts its limit,
/// and of few enough positions for its request head.
fn blocks(
    rows: usize,
    columns: usize,
    size: usize,
    has_headings: bool,
) -> Vec<(Range<usize>, Range<usize>)> {
    let percent = if has_headings {
        PERCENT_WITH_HEADINGS
    } else {
        100
    };
    let [widest_row, most_positions] = [WIDEST_ROW, MOST_POSITIONS].map(|it| it * percent / 100);
    let height = rows.clamp(1, size.min(most_positions / 2));
    let width = match height {
        1 => widest_row.min(size * size - 1),
        _ => (most_positions - height).min(size * size / height),
    };
    let cut = |length: usize, step: usize| {
        (0..length)
            .step_by(step)
            .map(move |start| start..length.min(start + step))
    };
    cut(rows, height)
        .flat_map(|band| cut(columns, width).map(move |piece| (band.clone(), piece)))
        .collect()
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
            let blocks = blocks(rows, columns, 100, false);
            let cells = blocks
                .iter()
                .map(|(rows, columns)| rows.len() * columns.len());
            assert_eq!(blocks.len(), count);
            assert!(cells.clone().all(|cells| cells <= 10_000));
            assert_eq!(cells.sum::<usize>(), rows * columns);
        }
    }
}
