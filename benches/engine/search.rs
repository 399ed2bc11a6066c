//! Search on the answer tables and on harder seeded queries, and the envelopes that it fills.

use anyhow::{Result, ensure};
use hailway::engine::{Builder, Planner, PointIndex, Progress, Query};

use crate::city::{City, MAX_LIMIT_M, Place, looked_up, read_csv};
use crate::{agree, quantile, timed, timed_each};

/// Times each query once and prints a row. `optima` are checked where they are known.
fn measure(
    label: &str,
    planner: &Planner,
    queries: &[Query],
    optima: &[Option<f64>],
) -> Result<()> {
    let mut times = Vec::new();
    let mut gaps = Vec::new();
    let mut proven = 0;
    for (place, query) in queries.iter().enumerate() {
        let (plan, seconds) = timed(|| planner.plan(query));
        let route = plan.ok().map(|plan| plan.route);
        if let Some(&optimum) = optima.get(place) {
            let right = route.as_ref().zip(optimum).map_or(
                route.is_none() && optimum.is_none(),
                |(route, best)| {
                    route.lower_bound <= best + 1e-3
                        && (best - 1e-3..=best * 1.005).contains(&route.cost)
                },
            );
            ensure!(
                right,
                "{label}, query {place}: {route:?} against {optimum:?}"
            );
        }
        times.push(seconds * 1e3);
        proven += usize::from(route.as_ref().is_none_or(|route| route.optimal));
        gaps.push(route.map_or(0.0, |route| 100.0 * (1.0 - route.lower_bound / route.cost)));
    }
    let [median, ninetieth, slowest] = [0.5, 0.9, 1.0].map(|share| quantile(&mut times, share));
    let [gap, worst] = [0.9, 1.0].map(|share| quantile(&mut gaps, share));
    println!(
        "| {label} | {proven} of {} | {median:.3} | {ninetieth:.1} | {slowest:.0} | {gap:.2}% | {worst:.2}% |",
        queries.len()
    );
    Ok(())
}

fn answer_table(city: &City, name: &str) -> Result<(Vec<Query>, Vec<Option<f64>>)> {
    let rows = read_csv(&format!("tests/data/answers/{name}"))?;
    let cases = rows.iter().map(|row| {
        let mut query = city.query(Place::of(row)?, row["max_distance_m"].parse()?);
        query.destination = city
            .ids
            .iter()
            .position(|id| *id == row["destination"])
            .map(PointIndex::new);
        query.max_stops = row["max_stops"].parse().ok();
        Ok((query, row["ptd_m"].parse::<f64>().ok()))
    });
    cases.collect()
}

pub fn tables() -> Result<()> {
    println!(
        "| Queries | Proven | Median ms | 90% ms | Slowest ms | Gap at 90% | Worst gap |\n|---|---|---|---|---|---|---|"
    );
    for size in [25, 100, 200, 500, 1000] {
        let name = format!("sf-18h-{size}");
        let city = City::sample(&name)?;
        let planner = city.planner(Builder::Auto, MAX_LIMIT_M)?;
        let (queries, optima) = answer_table(&city, &name)?;
        measure(
            &format!("{size} points, answer table"),
            &planner,
            &queries,
            &optima,
        )?;
        if size == 1000 {
            measure(
                "1000 points, 10 km",
                &planner,
                &city.queries(200, [10_000.0; 2]),
                &[],
            )?;
            let mut queries = city.queries(200, [5_000.0; 2]);
            let mut random = fastrand::Rng::with_seed(2);
            for query in &mut queries {
                let in_reach: Vec<usize> = (0..size)
                    .filter(|&point| query.first_legs[point] < query.limit)
                    .collect();
                query.destination = random.choice(in_reach).map(PointIndex::new);
            }
            measure(
                "1000 points, 5 km, any destination in reach",
                &planner,
                &queries,
                &[],
            )?;
        }
    }
    let city = City::uniform(5000, 8000.0, 0.15);
    let (planner, seconds) = timed(|| city.planner(Builder::Auto, MAX_LIMIT_M));
    measure(
        &format!("5000 uniform points (built in {seconds:.0} s), 5 km"),
        &planner?,
        &city.queries(200, [5_000.0; 2]),
        &[],
    )
}

pub fn envelopes() -> Result<()> {
    println!(
        "| Points | Filled to 10 km in | Sequences | Lookup µs | Search µs |\n|---|---|---|---|---|"
    );
    for size in [100, 200] {
        let city = City::sample(&format!("sf-18h-{size}"))?;
        let empty = city.planner(Builder::Auto, MAX_LIMIT_M)?;
        let (filled, seconds) = timed(|| empty.fill(10_000.0, &Progress::default()));
        let queries = city.queries(500, [1000.0, 10_000.0]);
        let (found, lookup) = timed_each(&queries, |query| looked_up(&filled, query));
        let (searched, search) = timed_each(&queries, |query| {
            empty
                .plan(query)
                .map_or(f64::INFINITY, |plan| plan.route.cost)
        });
        agree(&found, &searched)?;
        println!(
            "| {size} | {seconds:.1} s | {} | {:.1} | {:.0} |",
            filled.report().on_envelopes,
            lookup * 1e6,
            search * 1e6
        );
    }
    Ok(())
}
