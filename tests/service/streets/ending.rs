//! `destination_lat` and `destination_lon`, with streets and without.

use super::network::Network;
use super::*;

#[test]
fn ending_at_a_place_is_like_ending_at_a_point_with_no_chance() {
    // The station is on a one-way street, so a place there is reached in the point's direction.
    let file = project_file("config/town/points.csv");
    let station = table(&file).pop().unwrap();
    assert_eq!(station["probability"], "0.000");
    let lat = &station["lat"];
    let lon = &station["lon"];
    let place = format!("destination_lat={lat}&destination_lon={lon}&exclude=station");
    for (service, source) in [
        (town(&[]), "streets"),
        (Service::start(&["--points", &file]), "straight_line"),
    ] {
        for start in [at((700.0, 1000.0)), "from=b3".to_owned()] {
            for (limit, cost) in [
                ("max_distance_m=8000", "ptd_m"),
                ("objective=time&max_time_s=1100", "ptt_s"),
            ] {
                let to_point = ask(&service, &format!("{start}&{limit}&destination=station"));
                let to_place = ask(&service, &format!("{start}&{limit}&{place}"));
                assert!(to_point["optimal"] == true && to_place["optimal"] == true);
                assert!(ids(&to_place).len() > 1 && to_point["last_leg"].is_null());
                assert_eq!(ids(&to_point), [ids(&to_place), vec!["station"]].concat());
                for field in [cost, "distance_m", "duration_s", "pickup_probability"] {
                    assert_close(&to_place[field], number(&to_point[field]));
                }
                assert_eq!(to_place["last_leg"]["source"], source);
            }
        }
    }
}

#[test]
fn the_line_goes_on_to_the_place() {
    let service = town(&[]);
    let network = Network::new();
    for block in network.blocks.iter().step_by(37) {
        let trip = format!("from=b1&{}", ending_at(block.middle()));
        for objective in OBJECTIVES {
            let query = format!("{trip}&{objective}&geometry=true&directions=true");
            let answer = ask(&service, &query);
            lines::assert_adds_up(&answer);
            let line = lines::of_polyline(&answer);
            lines::legal_blocks(&network, &line);
            let last_leg = &answer["last_leg"];
            assert!(lines::length_m(&[line[line.len() - 1], lines::position(last_leg)]) < 0.2);
            let (so_far, whole) = if objective.contains("time") {
                ("cumulative_s", "duration_s")
            } else {
                ("cumulative_m", "distance_m")
            };
            let stop = list(&answer["route"]).last().unwrap();
            assert_close(
                &answer[whole],
                number(&stop[so_far]) + number(&last_leg[whole]),
            );
        }
    }
}

#[test]
fn a_tight_limit_gives_no_stops_and_a_tighter_one_says_what_is_needed() {
    let folder = Folder::new();
    let points = points(&[("a", (200.0, 200.0), "")]);
    let trip = format!("{}&{}", at((100.0, 0.0)), ending_at((600.0, 0.0)));
    let on_streets = serve(&folder, &block_map(), &points, &[]);
    for service in [on_streets, Service::with_points(&folder, &points, &[])] {
        let refusal = service.get(&format!("/recommend?{trip}&max_distance_m=300"));
        let needed_m = number(&refusal.problem(422, "no_route")["needed_m"]);
        assert_within(needed_m, 500.0, 0.2);

        let query = format!("{trip}&max_distance_m={needed_m}&geometry=true");
        let answer = ask(&service, &query);
        assert!(ids(&answer).is_empty());
        assert_eq!(answer["pickup_probability"], 0.0);
        assert_close(&answer["ptd_m"], needed_m);
        assert_close(&answer["last_leg"]["distance_m"], needed_m);
        assert_within(lines::length_m(&lines::of_polyline(&answer)), 500.0, 0.3);
        assert_eq!(ids(&ask(&service, &trip)), ["a"]);

        let refusal = service.get(&format!("/recommend?{trip}&objective=time&max_time_s=5"));
        let needed_s = number(&refusal.problem(422, "no_route")["needed_s"]);
        let answer = ask(
            &service,
            &format!("{trip}&objective=time&max_time_s={needed_s}"),
        );
        assert_close(&answer["duration_s"], needed_s);
    }
}

#[test]
fn a_place_off_the_map_is_joined_by_a_straight_line() {
    let points = points(&[("a", (100.0, 0.0), "90")]);
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    let query = format!("from=a&{}&geometry=true", ending_at((100.0, -600.0)));
    let answer = ask(&service, &query);
    assert_eq!(answer["last_leg"]["source"], "straight_line");
    assert_within(lines::length_m(&lines::of_polyline(&answer)), 600.0, 0.3);
}

#[test]
fn a_place_needs_both_coordinates_and_no_other_destination() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    for (query, field) in [
        ("destination_lat=37.8", "destination_lon"),
        ("destination_lon=-122.4", "destination_lat"),
        (
            "destination_lat=-122.4&destination_lon=37.8",
            "destination_lat",
        ),
        (
            "destination_lat=37.8&destination_lon=-122.4&destination=n2",
            "destination",
        ),
    ] {
        let refusal = service.get(&format!("/recommend?from=n1&{query}"));
        assert_eq!(refusal.problem(400, "invalid_request")["field"], field);
    }
}

#[test]
fn swapped_coordinates_of_the_place_are_pointed_out() {
    let service = town(&[]);
    let detail = |start: &str, [lat, lon]: [f64; 2]| {
        let query = format!("/recommend?{start}&destination_lat={lat}&destination_lon={lon}");
        service.get(&query).json()["detail"].to_string()
    };
    let right = "lat=36.009&lon=-39.99";
    let swapped = "lat=-39.99&lon=36.009";
    for (start, place, fields) in [
        (
            right,
            [-39.98, 36.008],
            "destination_lat and destination_lon",
        ),
        (
            "from=b1",
            [-39.98, 36.008],
            "destination_lat and destination_lon",
        ),
        (right, [-122.4, 37.8], "destination_lat and destination_lon"),
        (swapped, [36.008, -39.98], "with lat and lon"),
    ] {
        assert_mentions(&detail(start, place), &[&format!("{fields} swapped")]);
    }
    let far = detail(right, [37.0, -39.98]);
    assert!(
        far.contains("no route") && !far.contains("swapped"),
        "{far}"
    );
}
