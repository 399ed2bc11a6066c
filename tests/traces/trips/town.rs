//! The fictional town, of which only the trips are known.

use super::{HEADER, table, town_trips, town_with_trips};
use crate::simulation::metres_between;
use crate::town::demand::Demand;
use crate::town::map::lat_lon;
use crate::town::network::Network;
use crate::workspace::{Point, assert_near, assert_says};

const MINE: &str = "mine trips.csv --streets town.osm --timezone UTC --out out";

/// Returns whether a point lies on a block, on either side of its street.
fn is_beside(point: &Point, network: &Network, block: usize) -> bool {
    let block = &network.blocks[block];
    let place = (point.number("lat"), point.number("lon"));
    metres_between(place, lat_lon(block.middle())) < block.length_m / 2.0
}

#[test]
fn each_hours_best_points_lie_on_its_busy_streets() {
    let workspace = town_with_trips();
    let network = Network::new();
    assert_says(
        &workspace.succeed(&format!("{MINE} --periods hourly")),
        "Placed 100% of",
    );
    let demand = Demand::new(&network);
    for hour in 17..20 {
        let points = workspace.points(&format!("out/points-hour-{hour}.csv"));
        let busy: Vec<_> = demand
            .busy
            .iter()
            .filter(|busy| busy.hours.contains(&hour))
            .collect();
        for block in &busy {
            let mut best = points.iter().take(4 * busy.len());
            let street = network.street(block.block);
            assert!(
                best.any(|point| is_beside(point, &network, block.block)),
                "no {street} at {hour}"
            );
        }
    }
    workspace.succeed("check --config out/hailway.toml");

    let first = workspace.contents("out");
    let reversed = town_trips().into_iter().rev().map(|cells| cells.join(","));
    workspace.write("trips.csv", table(HEADER, reversed));
    workspace.succeed(&format!("{MINE} --periods hourly"));
    assert!(first == workspace.contents("out"));
}

#[test]
fn a_busy_dead_end_is_in_the_table_of_blocks_but_is_no_point() {
    let workspace = town_with_trips();
    let network = Network::new();
    let mut blocks = 0..network.blocks.len();
    let close = blocks.find(|&block| network.street(block) == "Castaway Close");
    let close = close.unwrap();
    let (lat, lon) = lat_lon(network.blocks[close].middle());
    let mut trips = town_trips();
    for (number, cells) in trips.iter_mut().enumerate().step_by(5) {
        cells[0] = format!("visitor-{number}");
        cells[2] = format!("{:.6}", lat + (number % 41) as f64 * 1e-6);
        cells[3] = format!("{:.6}", lon + (number % 97) as f64 * 1e-6);
    }
    let rows = trips.iter().map(|cells| cells.join(","));
    workspace.write("trips.csv", table(HEADER, rows));
    workspace.succeed(&format!("{MINE} --periods hourly"));

    let blocks = workspace.points("out/street-fares.csv");
    let chance = |block: &Point| block.number("probability:hour-18");
    let best = blocks.iter().max_by(|a, b| chance(a).total_cmp(&chance(b)));
    assert!(is_beside(best.unwrap(), &network, close), "{best:?}");
    for file in ["out/points.csv", "out/points-hour-18.csv"] {
        let points = workspace.points(file);
        assert!(points.len() > 20);
        assert!(!points.iter().any(|point| is_beside(point, &network, close)));
    }
}

#[test]
fn a_cab_id_tells_the_queue_from_a_hotspot() {
    let workspace = town_with_trips();
    let network = Network::new();
    let station = Demand::new(&network).station;
    let at_station = |command: &str| {
        workspace.succeed(command);
        let points = workspace.points("out/points.csv").into_iter();
        let points = points.filter(|point| is_beside(point, &network, station));
        let point = points
            .max_by_key(|point| point.number("pickups") as u32)
            .unwrap();
        let is_queue = point.0["queue"] == "true";
        (is_queue, point.number("probability") > 0.0)
    };
    let without_cab =
        "--columns _,pickup_time,pickup_lat,pickup_lon,dropoff_time,dropoff_lat,dropoff_lon";
    for command in [MINE, "mine trips.csv --out out"] {
        assert_eq!(at_station(command), (true, false), "{command}");
        assert_eq!(
            at_station(&format!("{command} {without_cab}")),
            (false, true),
            "{command}"
        );
    }
}

#[test]
fn a_backtest_replays_the_advice_and_no_drivers() {
    let workspace = town_with_trips();
    workspace.succeed(&format!("{MINE} --periods hourly --until 2024-06-07"));
    let command = "backtest trips.csv --config out/hailway.toml --from 2024-06-08 --starts 200 --max-distance-m 5000";
    let report = workspace.json(&format!("{command} --json --html page.html"));
    assert!(report["drivers"].is_null() && report["replay"]["cabs"] == 200);
    let strategies = report["replay"]["strategies"].as_array().unwrap();
    let metres: Vec<_> = strategies
        .iter()
        .map(|strategy| strategy["empty_m"]["value"].as_f64().unwrap())
        .collect();
    assert_eq!(strategies[0]["name"], "hailway");
    assert_eq!(metres.len(), 4);
    assert!(metres[0] < 4_500.0 && metres[0] < metres[3], "{metres:?}");
    let best = report["calibration"].as_array().unwrap().last().unwrap();
    assert_near(
        best["mined"].as_f64().unwrap(),
        best["observed"]["value"].as_f64().unwrap(),
        0.05,
    );
    assert_says(
        &workspace.read("page.html"),
        "nothing here compares hailway with real drivers",
    );

    workspace.succeed("mine trips.csv --out out --timezone UTC --until 2024-06-07");
    let said = workspace.succeed(command);
    assert_says(&said, "There is no replay, since the config has no streets");
    assert_says(&said, "From 200 real drop-offs");
}
