//! `mine` recovers what the simulation put in.

use crate::simulation::{self, Fix, INTERVAL_S, SPEED_M_S, SPOTS, Spot, ZONE, fleet};
use crate::workspace::{HEADER, Workspace, assert_near, assert_says, row, table};

fn assert_recovers_the_streets(workspace: &Workspace, tolerance: f64) {
    for (index, spot) in SPOTS.into_iter().enumerate() {
        let point = workspace.point_at("out/points.csv", index);
        if let Spot::Street(morning, afternoon) = spot
            && morning == afternoon
        {
            assert_near(point.number("probability"), morning, tolerance);
        }
    }
}

#[test]
fn the_spots_their_probabilities_waits_and_queues_are_recovered() {
    let days = 3;
    let workspace = Workspace::with(&fleet(40, days));
    let summary = workspace.succeed("mine traces.csv --out out --count 20");
    assert_says(&summary, "only 8 of the 20 points");
    assert_recovers_the_streets(&workspace, 0.025);
    for (index, spot) in SPOTS.into_iter().enumerate() {
        let point = workspace.point_at("out/points.csv", index);
        assert_near(
            point.number("capacity"),
            point.number("pickups") / (days * 96) as f64,
            1e-3,
        );
        assert_eq!(point.0["queue"] == "true", matches!(spot, Spot::Queue));
        let is_street = matches!(spot, Spot::Street(..));
        assert_eq!(
            point.0["measured_wait_s"],
            if is_street { "" } else { "300" }
        );
        match spot {
            Spot::Street(..) => assert_eq!(point.0["wait_probability"], ""),
            Spot::Stand => assert_near(
                point.number("wait_probability"),
                1.0 - (-1.0f64).exp(),
                0.05,
            ),
            Spot::Queue => assert_near(point.number("wait_probability"), 0.0, 0.01),
        }
    }

    let config: toml::Table = workspace.read("out/hailway.toml").parse().unwrap();
    assert_near(config["detour_factor"].as_float().unwrap(), 1.2, 0.1);
    // Boarding is part of a trip, so trips are a little slower than the cabs.
    assert_near(
        config["speed_kmh"].as_float().unwrap(),
        SPEED_M_S * 3.6 * 0.9,
        1.5,
    );
    let stand = workspace.point_at("out/points.csv", 3);
    let request = format!(
        "--from {} --objective wait --wait-s 300 --max-time-s 1200",
        stand.0["id"]
    );
    assert_eq!(
        workspace.json(&format!("recommend --config out/hailway.toml {request}"))["optimal"],
        true
    );
}

#[test]
fn frequent_fixes_give_the_same_probabilities() {
    let workspace = Workspace::with(&simulation::fleet_reporting_every(3, 12, 1));
    workspace.succeed("mine traces.csv --out out");
    assert_recovers_the_streets(&workspace, 0.07);
    assert_eq!(workspace.point_at("out/points.csv", 6).0["queue"], "true");
}

#[test]
fn a_meter_that_reports_late_does_not_move_the_points() {
    let mut fixes = fleet(20, 2);
    let flags: Vec<_> = fixes.iter().map(|fix| fix.occupied).collect();
    fixes[1..]
        .iter_mut()
        .zip(flags)
        .for_each(|(fix, before)| fix.occupied &= before);
    let workspace = Workspace::with(&fixes);
    workspace.succeed("mine traces.csv --out out");
    assert_says(&workspace.read("out/mined.json"), "last_vacant");
    assert_recovers_the_streets(&workspace, 0.04);
}

#[test]
fn periods_follow_the_local_clock_and_keep_their_ids() {
    let workspace = Workspace::with(&fleet(40, 3));
    workspace.succeed(&format!(
        "mine traces.csv --out out --periods bands --timezone {ZONE}"
    ));
    let [morning, evening] = ["weekend-06-10", "weekday-16-20"]
        .map(|name| workspace.point_at(&format!("out/points-{name}.csv"), 0));
    assert_near(morning.number("probability"), 0.6, 0.07);
    assert_near(evening.number("probability"), 0.1, 0.07);
    assert_eq!(morning.0["id"], evening.0["id"]);

    workspace.succeed(&format!(
        "mine traces.csv --out out --periods hourly --hours 11-13 --timezone {ZONE}"
    ));
    let probability = |hour| {
        workspace
            .point_at(&format!("out/points-hour-{hour}.csv"), 0)
            .number("probability")
    };
    assert!(probability(11) > 0.5 && probability(12) < 0.2);
    for (at, period) in [
        ("11:59", "hour-11"),
        ("12:00", "hour-12"),
        ("13:00", "other-times"),
    ] {
        let answer = workspace.json(&format!(
            "recommend --config out/hailway.toml --from p1 --at 2024-07-01T{at}:00+09:30"
        ));
        assert_eq!(answer["period"], period);
    }
}

#[test]
fn dirt_is_counted_by_rule_and_changes_nothing() {
    let fixes = fleet(10, 1);
    let workspace = Workspace::with(&fixes);
    workspace.succeed("mine traces.csv --out clean");

    let in_trips = fixes
        .windows(3)
        .filter(|fixes| fixes.iter().all(|fix| fix.occupied));
    let between: Vec<_> = in_trips
        .step_by(100)
        .take(5)
        .map(|fixes| Fix {
            time: fixes[1].time + 1,
            ..fixes[1]
        })
        .collect();
    let every_minute = |count: i64| {
        (0..count).map(|minute| Fix {
            time: fixes[0].time + minute * INTERVAL_S,
            ..fixes[0]
        })
    };
    let mut dirt = vec![fixes[7]; 2];
    dirt.extend([0, 1, 2].map(|index| Fix {
        lat: -30.0,
        ..between[index]
    }));
    dirt.push(Fix {
        occupied: false,
        ..between[3]
    });
    dirt.extend(
        [Fix {
            lat: 0.0,
            lon: 0.0,
            ..fixes[9]
        }; 4],
    );
    dirt.extend(every_minute(50).map(|fix| Fix { cab: 98, ..fix }));
    dirt.extend(every_minute(90).map(|fix| Fix {
        cab: 99,
        occupied: fix.time < fixes[2].time,
        lat: -34.8,
        ..fix
    }));
    dirt.push(Fix {
        time: fixes[0].time - 7200,
        ..fixes[0]
    });
    let text = table(HEADER, &[fixes, dirt].concat(), row)
        + "cab1,soon,1,1,0\n"
        + &row(&between[4])
            .replace(",1\n", ",9\n")
            .replace("cab", "van");
    workspace.write("dirty.csv", text);
    let summary = workspace.succeed("mine dirty.csv --out dirty");
    for line in [
        " 1  unreadable",
        " 4  at 0, 0",
        " 1  with an unknown status",
        " 2  duplicates",
        " 3  impossible jumps",
        " 1  alone between gaps",
        " 1  flag flickers",
        " 50  of cabs whose flag never changes",
        " 86  of parked cabs",
        "column 2: time \"soon\" is not",
        "unknown status values: \"9\" (1 rows)",
    ] {
        assert_says(&summary, line);
    }
    assert_eq!(
        workspace.read("dirty/points.csv"),
        workspace.read("clean/points.csv")
    );
}

#[test]
fn the_backdrop_shows_only_streets_that_several_cabs_used() {
    let mut fixes = fleet(20, 1);
    // One cab circles a smaller ring all day, which nobody else enters.
    let lat = -34.93;
    let lon = 138.6;
    let loner = fleet(1, 1).into_iter().map(|fix| Fix {
        cab: 99,
        lat: lat + (fix.lat - lat) / 3.0,
        lon: lon + (fix.lon - lon) / 3.0,
        ..fix
    });
    fixes.extend(loner);
    let workspace = Workspace::with(&fixes);
    workspace.succeed("mine traces.csv --out out");

    let config: toml::Table = workspace.read("out/hailway.toml").parse().unwrap();
    let [south, west, north, east] =
        ["south", "west", "north", "east"].map(|edge| config["backdrop"][edge].as_float().unwrap());
    let mut decoder = png::Decoder::new(std::io::Cursor::new(
        workspace.contents("out")["backdrop.png"].clone(),
    ));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    let drawn: Vec<u32> = (0..)
        .zip(pixels.chunks(4))
        .filter(|(_, rgba)| rgba[3] > 0)
        .map(|(index, _)| index)
        .collect();
    assert!(drawn.len() > 200);
    let ring_m = simulation::metres_between(simulation::spot_position(0), (lat, lon));
    for index in drawn {
        let share = |step: u32, steps: u32| (f64::from(step) + 0.5) / f64::from(steps);
        let at = (
            north - (north - south) * share(index / frame.width, frame.height),
            west + (east - west) * share(index % frame.width, frame.width),
        );
        assert_near(simulation::metres_between(at, (lat, lon)), ring_m, 50.0);
    }
}

#[test]
fn a_queue_counts_whole_though_cabs_stand_for_most_of_it_elsewhere() {
    let mut traces = String::from("cab,time,lat,lon,occupied\n");
    for cab in 0..60 {
        for minute in 0..50 {
            // The cab stands in a lot, then 900 m on at the kerb, and leaves with a fare.
            let north = match minute {
                ..30 => 0.0,
                30 => 0.004,
                31..=35 => 0.008,
                _ => 0.008 + 0.004 * f64::from(minute - 35),
            };
            let time = 1_718_000_000 + cab * 600 + minute * 60;
            let occupied = u8::from((35..48).contains(&minute));
            traces += &format!("c{cab},{time},{:.5},10.0,{occupied}\n", 50.0 + north);
        }
    }
    let workspace = Workspace::with(&[]);
    workspace.write("airport.csv", &traces);
    workspace.succeed("mine airport.csv --out out");
    let kerb = &workspace.points("out/points.csv")[0];
    assert_eq!(kerb.0["queue"], "true");
    assert_near(kerb.number("wait_probability"), 0.0, 0.01);
}

#[test]
fn an_hour_with_few_waits_draws_on_those_of_the_whole_day() {
    let workspace = Workspace::with(&fleet(10, 1));
    workspace.succeed(&format!(
        "mine traces.csv --out out --timezone {ZONE} --periods"
    ));
    let stand = workspace.point_at("out/points-hour-15.csv", 3);
    assert!(stand.number("passes") < 20.0);
    assert_near(stand.number("wait_probability"), 1.0 - (-1.0f64).exp(), 0.2);
    let request = "--from p1 --objective wait --wait-s 300 --at 2024-07-01T15:30:00+09:30";
    let answer = workspace.json(&format!("recommend --config out/hailway.toml {request}"));
    assert_eq!(answer["period"], "hour-15");
}

#[test]
fn periods_does_not_take_the_traces_as_its_value() {
    let workspace = Workspace::with(&fleet(20, 1));
    let mine = format!("mine --timezone {ZONE} --hours 11-13 --out");
    workspace.succeed(&format!("{mine} bare --periods traces.csv"));
    workspace.write("hourly", "a file with the name of a kind");
    workspace.succeed(&format!("{mine} named --periods hourly traces.csv"));
    assert!(workspace.path("bare/points-hour-11.csv").exists());
    assert!(workspace.contents("bare") == workspace.contents("named"));
    let misspelled = workspace.fail(&format!("{mine} out --periods band traces.csv"));
    assert_says(&misspelled, "possible values: hourly, bands, weekly");
}
