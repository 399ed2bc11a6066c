//! Fleets, against each cab asking alone.

use anyhow::{Result, ensure};
use hailway::engine::{Builder, Fleet, Query};

use crate::city::{City, MAX_LIMIT_M, Place};
use crate::timed;

const LIMIT_M: f64 = 5000.0;

fn measure(label: &str, city: &City, cabs: Vec<Query>) -> Result<()> {
    let planner = city.planner(Builder::Auto, MAX_LIMIT_M)?;
    let fleet = Fleet::new(cabs, city.capacities.clone());
    let (plan, seconds) = timed(|| planner.plan_fleet(&fleet));
    let plan = plan?;
    let routes: Vec<_> = plan
        .plans
        .iter()
        .flatten()
        .map(|plan| &plan.route)
        .collect();
    ensure!(
        routes.len() == fleet.cabs.len() && routes.iter().all(|route| route.length <= LIMIT_M),
        "a cab has no legal route"
    );
    let proven = routes.iter().filter(|route| route.optimal).count();
    let total = plan.total_cost;
    let independent = plan.independent_cost;
    println!(
        "| {label} | {seconds:.2} s | {total:.0} | {independent:.0} | {:.3} | {proven} |",
        total / independent
    );
    Ok(())
}

fn downtown(city: &City) -> Vec<Query> {
    let mut random = fastrand::Rng::with_seed(1);
    let cabs = (0..30).map(|_| city.query(Place::downtown(&mut random, 500.0), LIMIT_M));
    cabs.collect()
}

fn heading(data: &str) {
    println!(
        "| Fleet, 5 km, {data} | Time | Planned m | Independent m | Ratio | Proven |\n|---|---|---|---|---|---|"
    );
}

pub fn run() -> Result<()> {
    heading("mined capacities");
    for hour in [3, 8, 13, 18, 22] {
        let city = City::mined(hour)?;
        measure(
            &format!("30 cabs downtown, {hour:02}:00"),
            &city,
            downtown(&city),
        )?;
    }
    let evening = City::mined(18)?;
    measure(
        "500 cabs across town, 18:00",
        &evening,
        evening.queries(500, [LIMIT_M; 2]),
    )?;

    println!();
    heading("capacity 1");
    let small = City::sample("sf-18h-100")?;
    let large = City::sample("sf-18h-200")?;
    measure("30 cabs downtown, 100 points", &small, downtown(&small))?;
    for cabs in [500, 2000] {
        measure(
            &format!("{cabs} cabs across town, 200 points"),
            &large,
            large.queries(cabs, [LIMIT_M; 2]),
        )?;
    }
    Ok(())
}
