//! `mine --streets` on the fictional town, whose demand is known.

use crate::simulation::metres_between;
use crate::town::demand::Demand;
use crate::town::map::lat_lon;
use crate::town::network::Network;
use crate::town::{shipped, shipped_rows};
use crate::workspace::{Point, Workspace, assert_near, assert_says};

/// Holds the town as `town.osm` and `town.gz`.
pub fn town() -> Workspace {
    let workspace = Workspace::with(&[]);
    for (name, source) in [("town.osm", "town.osm"), ("town.gz", "traces.csv.gz")] {
        workspace.write(name, std::fs::read(shipped(source)).unwrap());
    }
    workspace
}

pub const MINE: &str = "mine town.gz --streets town.osm --timezone UTC --out out";

fn is_on(point: &Point, network: &Network, block: usize) -> bool {
    let block = &network.blocks[block];
    let turn = (point.number("heading") - block.heading()).rem_euclid(360.0);
    let place = (point.number("lat"), point.number("lon"));
    !(20.0..340.0).contains(&turn)
        && metres_between(place, lat_lon(block.middle())) < block.length_m / 2.0
}

#[test]
fn each_hours_best_points_are_the_busy_sides_of_its_busy_blocks() {
    let workspace = town();
    let network = Network::new();
    let said = workspace.succeed(&format!("{MINE} --periods hourly"));
    assert_says(&said, "Matched 100% of");
    let demand = Demand::new(&network);
    for hour in 17..20 {
        let points = workspace.points(&format!("out/points-hour-{hour}.csv"));
        let busy: Vec<_> = demand
            .busy
            .iter()
            .filter(|block| block.hours.contains(&hour))
            .collect();
        assert!(!busy.is_empty(), "no block is busy at {hour}");
        for block in &busy {
            let street = network.street(block.block);
            let best = points.iter().take(2 * busy.len());
            let point = best
                .into_iter()
                .find(|point| is_on(point, &network, block.block));
            let point = point.unwrap_or_else(|| panic!("no {street} at {hour}"));
            assert_says(&point.0["name"], street);
        }
    }
}

#[test]
fn the_table_of_blocks_agrees_with_the_points_of_every_period() {
    let workspace = town();
    workspace.succeed(&format!("{MINE} --periods hourly --count 30"));
    assert_eq!(
        workspace
            .read("out/street-fares.csv")
            .lines()
            .next()
            .unwrap(),
        "lat,lon,heading,probability,id,turnover_s,probability:hour-17,turnover_s:hour-17,\
         probability:hour-18,turnover_s:hour-18,probability:hour-19,turnover_s:hour-19"
    );
    let blocks = workspace.points("out/street-fares.csv");
    assert!(blocks.len() > 200, "{}", blocks.len());
    assert!(blocks.iter().all(|block| block.number("probability") > 0.0));
    for period in ["", ":hour-17", ":hour-18", ":hour-19"] {
        let points = workspace.points(&format!("out/points{}.csv", period.replace(':', "-")));
        for point in &points[..20] {
            let block = blocks.iter().find(|block| block.0["id"] == point.0["id"]);
            let block = block.unwrap();
            for column in ["lat", "lon", "heading"] {
                assert_eq!(block.0[column], point.0[column]);
            }
            for column in ["probability", "turnover_s"] {
                let in_period = block.number(&format!("{column}{period}"));
                assert_near(in_period, point.number(column), 6e-5);
            }
        }
    }
}

#[test]
fn radio_calls_and_queues_make_no_hotspot() {
    let workspace = town();
    let network = Network::new();
    workspace.succeed(MINE);
    let demand = Demand::new(&network);
    let points = workspace.points("out/points.csv");
    let on = |block| {
        points
            .iter()
            .find(|point| is_on(point, &network, block))
            .unwrap()
    };
    let busy = on(demand.busy[0].block);
    let radio = on(demand.radio_calls);
    let station = on(demand.station);
    for phantom in [radio, station] {
        assert!(phantom.number("pickups") > 50.0, "{phantom:?}");
        assert!(
            phantom.number("probability") < busy.number("probability") / 10.0,
            "{phantom:?}"
        );
    }
    assert_eq!((&*station.0["queue"], &*busy.0["queue"]), ("true", "false"));
    assert!(station.number("wait_probability") < radio.number("wait_probability"));
    // The traces cover three hours on each of eight days.
    assert_near(busy.number("capacity"), busy.number("pickups") / 96.0, 1e-3);
}

#[test]
fn the_folder_serves_as_it_is_and_the_same_rows_give_the_same_bytes() {
    let workspace = town();
    workspace.succeed(&format!("{MINE} --periods hourly"));
    let first = workspace.contents("out");
    workspace.succeed(&format!("{MINE} --periods hourly"));
    assert!(first == workspace.contents("out"));

    std::fs::remove_file(workspace.path("town.osm")).unwrap();
    std::fs::rename(workspace.path("out"), workspace.path("moved")).unwrap();
    let answer = workspace.json(
        "recommend --config moved/hailway.toml --lat 36.0094 --lon -39.9895 --heading 90 \
         --at 2024-06-12T18:30:00Z --format geojson",
    );
    let route = &answer["features"][0]["properties"];
    assert_eq!(
        (&route["line"], &route["period"]),
        (&"streets".into(), &"hour-18".into())
    );
    assert!(route["pickup_probability"].as_f64().unwrap() > 0.9);
}

#[test]
fn thin_data_gives_fewer_points_and_says_so() {
    let workspace = town();
    let said = workspace.succeed(&format!("{MINE} --until 2024-06-03"));
    let found = workspace.points("out/points.csv").len();
    assert!((1..40).contains(&found), "{found}");
    assert_says(&said, &format!("support only {found} of the"));
}

/// The town's rows, each changed or dropped.
fn rewrite(workspace: &Workspace, mut change: impl FnMut(usize, f64, f64) -> Option<(f64, f64)>) {
    let mut text = String::from("cab,time,lat,lon,occupied\n");
    for (number, row) in shipped_rows().iter().enumerate() {
        let cells: Vec<_> = row.split(',').collect();
        if let Some((lat, lon)) =
            change(number, cells[2].parse().unwrap(), cells[3].parse().unwrap())
        {
            text += &format!("{},{},{lat:.6},{lon:.6},{}\n", cells[0], cells[1], cells[4]);
        }
    }
    workspace.write("town.gz", text);
}

#[test]
fn a_poor_match_names_its_cause() {
    let workspace = town();
    rewrite(&workspace, |_, lat, lon| Some((lat + 1.0, lon)));
    assert_says(&workspace.fail(MINE), "km away");
    rewrite(&workspace, |_, lat, lon| Some((lat + 0.04, lon)));
    assert_says(&workspace.fail(MINE), "another city");
    rewrite(&workspace, |row, lat, lon| {
        (row % 7 == 0).then_some((lat, lon))
    });
    assert_says(&workspace.succeed(MINE), "too few fixes");
}

#[test]
fn a_run_that_fails_still_gives_its_warnings() {
    let workspace = town();
    // Amsterdam, the wrong way round.
    rewrite(&workspace, |_, lat, lon| Some((lon + 44.87, lat + 16.36)));
    assert_says(&workspace.fail(MINE), "may be swapped");
}

#[test]
fn chinas_offset_is_noticed_and_corrected() {
    // The town, moved to where the shift is known: 22.543847, 113.912316.
    let north = 22.543847 - 36.01;
    let east = 113.912316 + 39.98;
    let workspace = town();
    let shift = |line: &str| {
        let mut parts: Vec<_> = line.split('"').map(str::to_owned).collect();
        if line.contains("<node") {
            for (place, by) in [(5, north), (7, east)] {
                parts[place] = format!("{:.7}", parts[place].parse::<f64>().unwrap() + by);
            }
        }
        parts.join("\"") + "\n"
    };
    workspace.write(
        "town.osm",
        workspace
            .read("town.osm")
            .lines()
            .map(shift)
            .collect::<String>(),
    );
    rewrite(&workspace, |_, lat, lon| {
        Some((lat + north - 0.003051, lon + east + 0.004860))
    });
    assert_says(&workspace.succeed(MINE), "add --gcj02");
    let said = workspace.succeed(&format!("{MINE} --gcj02"));
    assert!(!said.contains("poorly"), "{said}");
    assert_says(&workspace.read("out/mined.json"), "\"gcj02\": true");
}
