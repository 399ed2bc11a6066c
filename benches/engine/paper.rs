//! The paper's Tables 3 and 4 and its pruning ratios, with the index beside its methods.

use std::time::{Duration, Instant};

use anyhow::Result;
use hailway::engine::{Builder, Planner, Query};

use crate::city::{City, looked_up};
use crate::dense::{self, DenseTable};
use crate::dominance::{Sequences, Skyline, block_nested_loops, divide_and_conquer};
use crate::{agree, timed, timed_each};

/// As in the paper, so large that every route fits.
const LIMIT_M: f64 = 200_000.0;
const CABS: usize = 10;
const LENGTHS: [Option<usize>; 5] = [Some(2), Some(3), Some(4), Some(5), None];
const METHODS: [&str; 7] = [
    "BFS", "LCPS", "SR(D&C)S", "SR(BNL)S", "IPS", "IBPS", "Index",
];
/// A method is left out where it would list more sequences than this, or take longer for all cabs.
const MAX_LISTED: f64 = 12e6;
const PATIENCE: Duration = Duration::from_secs(10);

/// One method on one length.
struct Cell {
    costs: Vec<f64>,
    seconds: f64,
    /// The sequences that it keeps, where that is counted for the length.
    kept: Option<usize>,
}

impl Cell {
    fn new(queries: &[Query], kept: Option<usize>, best: impl Fn(&Query) -> f64) -> Self {
        let (costs, seconds) = timed_each(queries, best);
        Self {
            costs,
            seconds,
            kept,
        }
    }
}

fn sequence_count(points: usize, length: Option<usize>) -> f64 {
    let of_length = |length| (0..length).map(|taken| (points - taken) as f64).product();
    length.map_or_else(|| (1..=points).map(of_length).sum(), of_length)
}

fn listed(city: &City, queries: &[Query], lists: &[Sequences]) -> Cell {
    let kept = lists.iter().map(|list| list.iter().len()).sum();
    Cell::new(queries, Some(kept), |query| {
        lists
            .iter()
            .map(|list| list.scan(city, query))
            .fold(f64::INFINITY, f64::min)
    })
}

fn sky_route(city: &City, queries: &[Query], list: &Sequences, method: Skyline) -> Option<Cell> {
    let deadline = Instant::now() + PATIENCE;
    let answer = |query| {
        list.skyline(city, query, method, deadline)
            .map(|skyline| (skyline.scan(city, query), skyline.iter().len()))
    };
    let (answers, seconds) = timed(|| {
        queries
            .iter()
            .map(answer)
            .collect::<Option<(Vec<f64>, Vec<usize>)>>()
    });
    let (costs, kept) = answers?;
    Some(Cell {
        costs,
        seconds: seconds / CABS as f64,
        kept: Some(kept.iter().sum::<usize>() / CABS),
    })
}

/// The cells of one length, in the order of `METHODS`.
fn column(
    city: &City,
    table: &DenseTable,
    planner: &Planner,
    length: Option<usize>,
) -> Result<[Option<Cell>; 7]> {
    let mut queries = city.queries(CABS, [LIMIT_M; 2]);
    queries
        .iter_mut()
        .for_each(|query| query.max_stops = length);
    let lengths = length.map_or(1..=city.size(), |length| length..=length);
    let all: Option<Vec<_>> = (sequence_count(city.size(), length) <= MAX_LISTED).then(|| {
        lengths
            .map(|length| Sequences::all(city.size(), length))
            .collect()
    });
    let undominated: Option<Vec<_>> = all
        .as_ref()
        .map(|all| all.iter().map(|list| list.undominated(city)).collect());
    let skyline = |method| {
        length
            .and(all.as_ref())
            .and_then(|all| sky_route(city, &queries, &all[0], method))
    };
    // The longest list is read from the table in place, since a copy would not fit in memory.
    let pruned: Option<Vec<_>> = length.map(|_| table.candidates(length).collect());
    let incremental = |query: &Query| match &pruned {
        Some(pruned) => dense::scan(city, query, pruned.iter().copied()),
        None => dense::scan(city, query, table.candidates(None)),
    };
    let batch = table.batch_pruned(length);
    let on_envelopes = length
        .is_none()
        .then(|| planner.report().on_envelopes as usize);
    let cells = [
        all.as_ref().map(|all| listed(city, &queries, all)),
        undominated.map(|kept| listed(city, &queries, &kept)),
        skyline(divide_and_conquer),
        skyline(block_nested_loops),
        Some(Cell::new(
            &queries,
            Some(table.candidates(length).count()),
            incremental,
        )),
        Some(Cell::new(&queries, Some(batch.len()), |query| {
            dense::scan(city, query, batch.iter().copied())
        })),
        Some(Cell::new(&queries, on_envelopes, |query| {
            looked_up(planner, query)
        })),
    ];
    let costs: Vec<_> = cells.iter().flatten().map(|cell| &cell.costs).collect();
    costs
        .windows(2)
        .try_for_each(|pair| agree(pair[0], pair[1]))?;
    Ok(cells)
}

fn compare(title: &str, city: &City) -> Result<()> {
    let planner = city.planner(Builder::BpGrowth, LIMIT_M)?;
    let table = DenseTable::new(city);
    let columns: Vec<_> = LENGTHS
        .iter()
        .map(|&length| column(city, &table, &planner, length))
        .collect::<Result<_>>()?;
    let print = |heading: &str, show: &dyn Fn(&Cell, usize) -> Option<String>| {
        println!(
            "| {title}: {heading} | L = 2 | L = 3 | L = 4 | L = 5 | All |\n|---|---|---|---|---|---|"
        );
        for (row, method) in METHODS.iter().enumerate() {
            let cell = |place: usize| {
                columns[place][row]
                    .as_ref()
                    .and_then(|cell| show(cell, place))
                    .unwrap_or("–".into())
            };
            println!(
                "| {method} | {} |",
                (0..LENGTHS.len()).map(cell).collect::<Vec<_>>().join(" | ")
            );
        }
        println!();
    };
    print("µs a query (speed-up over BFS)", &|cell, place| {
        let speed_up = columns[place][0]
            .as_ref()
            .map(|brute| format!(" ({:.2})", brute.seconds / cell.seconds));
        Some(format!(
            "{:.2}{}",
            cell.seconds * 1e6,
            speed_up.unwrap_or_default()
        ))
    });
    print("pruning ratio (sequences kept)", &|cell, place| {
        let ratio = |kept| 1.0 - kept as f64 / sequence_count(city.size(), LENGTHS[place]);
        cell.kept.map(|kept| format!("{:.4} ({kept})", ratio(kept)))
    });
    Ok(())
}

pub fn run() -> Result<()> {
    compare("San Francisco, 10 points", &City::sample("sf-14h-10")?)?;
    for size in [10, 15, 20, 25] {
        compare(
            &format!("Uniform, {size} points"),
            &City::uniform(size, 3000.0, 1.0),
        )?;
    }
    println!(
        "All methods agree on every cost. A dash marks one that was capped, or a count that does not apply."
    );
    Ok(())
}
