//! Lines, directions, names, lengths and times.

use serde_json::{Value, json};

use super::network::Network;
use super::*;

const DRIVING: &str = "geometry=true&directions=true";

#[test]
fn every_line_is_legal_and_as_long_as_its_route() {
    let service = town(&[]);
    let network = Network::new();
    let places = network
        .blocks
        .iter()
        .step_by(29)
        .map(|block| at(block.middle()));
    let points = ["b1", "q2", "station"].map(|id| format!("from={id}"));
    for start in places.chain(points) {
        for objective in OBJECTIVES {
            let query = format!("{start}&{objective}&{DRIVING}&alternatives=3");
            let answer = ask(&service, &query);
            assert_eq!(answer["first_leg"], "streets");
            let runners_up = list(&answer["alternatives"]);
            // Half of every drive from the station is its one road, so fewer of them differ.
            let fewest = if start == "from=station" { 2 } else { 3 };
            assert!((fewest..=3).contains(&runners_up.len()), "{query}");
            for route in runners_up.iter().chain([&answer]) {
                lines::assert_adds_up(route);
                lines::legal_blocks(&network, &lines::of_polyline(route));
            }
        }
    }
}

#[test]
fn geojson_has_the_same_line_and_directions() {
    let service = town(&[]);
    for objective in OBJECTIVES {
        let query = format!("{}&{objective}&alternatives=2", at((700.0, 1000.0)));
        let answer = ask(&service, &format!("{query}&{DRIVING}"));
        let map = ask(&service, &format!("{query}&{DRIVING}&format=geojson"));
        let mut features = list(&map["features"]).to_vec();
        features.retain(|feature| feature["geometry"]["type"] == "LineString");
        assert_eq!(features.len(), 3);
        let routes = [&answer].into_iter().chain(list(&answer["alternatives"]));
        for (feature, route) in features.iter().zip(routes) {
            assert_eq!(feature["properties"]["line"], "streets");
            for field in ["polyline6", "directions", "distance_m", "duration_s"] {
                assert_eq!(feature["properties"][field], route[field]);
            }
            let line = lines::of_feature(feature);
            let decoded = lines::of_polyline(route);
            assert_within(lines::length_m(&line), number(&route["distance_m"]), 0.2);
            assert_eq!(line.len(), decoded.len());
            for (exact, rounded) in line.into_iter().zip(decoded) {
                assert!(lines::length_m(&[exact, rounded]) < 0.1);
            }
        }
        let plain = ask(&service, &query);
        assert_eq!(plain["route"], answer["route"]);
        assert!(plain["polyline6"].is_null() && plain["directions"].is_null());
    }
}

#[test]
fn each_cab_of_a_fleet_gets_its_own_line() {
    let service = town(&[]);
    let network = Network::new();
    let blocks: Vec<_> = (5..network.blocks.len()).step_by(61).collect();
    let cabs = blocks.iter().map(|&id| {
        let (lat, lon) = lat_lon(network.blocks[id].middle());
        json!({"id": id, "lat": lat, "lon": lon, "heading": network.blocks[id].heading(),
               "geometry": true, "directions": true})
    });
    let mut cabs: Vec<_> = cabs.collect();
    cabs.push(json!({"id": "plain", "from": "b1"}));
    for objective in ["distance", "time"] {
        let call = json!({"objective": objective, "cabs": cabs});
        let fleet = service.post("/recommend/fleet", &call).ok();
        for (place, &block) in blocks.iter().enumerate() {
            let cab = &fleet["cabs"][place];
            assert_eq!(cab["first_leg"], "streets");
            lines::assert_adds_up(cab);
            let driven = lines::legal_blocks(&network, &lines::of_polyline(cab));
            assert_eq!(driven[0], block);
        }
        let plain = &fleet["cabs"][blocks.len()];
        assert!(plain["polyline6"].is_null() && !ids(plain).is_empty());
    }
}

#[test]
fn directions_name_each_turn_and_street() {
    let points = points(&[("a", (100.0, 200.0), "270")]);
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    let answer = ask(
        &service,
        &format!("{}&heading=90&{DRIVING}", at((50.0, 5.0))),
    );
    let steps = list(&answer["directions"]).iter().map(|step| {
        let metres = number(&step["distance_m"]).round();
        json!([step["turn"], step["street"], metres])
    });
    let expected = json!([
        ["depart", "South Street", 350.0],
        ["left", "East Street", 200.0],
        ["left", "North Street", 300.0],
        ["arrive", "North Street", 0.0]
    ]);
    assert_eq!(steps.collect::<Value>(), expected);
    assert_eq!(answer["route"][0]["name"], "North Street at West Street");

    let without_map = Service::with_points(&Folder::new(), &points, &[]);
    let refusal = without_map.get("/recommend?from=a&directions=true");
    assert_eq!(
        refusal.problem(400, "invalid_request")["field"],
        "directions"
    );
}

#[test]
fn names_come_from_the_file_or_else_from_the_map_as_plain_text() {
    let service = town(&[]);
    let network = Network::new();
    let name = |id| ask(&service, &format!("from={id}"))["route"][0]["name"].to_string();
    assert_eq!(name("b1"), "\"Fish Market\"");
    assert!(name("b13").starts_with("\"Sjöhäst Street at "));

    let crescent = "Hook & Line <Old> Crescent";
    let block = (0..)
        .find(|&block| network.street(block) == crescent)
        .unwrap();
    let start = at(network.blocks[block].middle());
    let answer = ask(&service, &format!("{start}&{DRIVING}"));
    assert_eq!(answer["directions"][0]["street"], crescent);
}

#[test]
fn time_takes_the_quicker_way_and_distance_the_shorter() {
    let map = tagged(&block_map(), "South Street", "maxspeed", "5");
    let points = points(&[("a", (400.0, 50.0), "")]);
    let service = serve(&Folder::new(), &map, &points, &[]);
    // To a place, since a point would be served in one fixed direction.
    let trip = format!("{}&{}&exclude=a", at((0.0, 50.0)), ending_at((400.0, 50.0)));
    // Streets are driven at 80% of their limit, which is 30 km/h unless tagged.
    let slow = 4.0 / 3.6;
    let usual = 24.0 / 3.6;
    for (objective, metres, seconds) in [
        ("distance", 500.0, 100.0 / usual + 400.0 / slow),
        ("time", 700.0, 700.0 / usual),
    ] {
        let answer = ask(&service, &format!("{trip}&objective={objective}"));
        assert_within(number(&answer["distance_m"]), metres, 0.2);
        assert_within(number(&answer["duration_s"]), seconds, 0.2);
    }
}

#[test]
fn speed_kmh_scales_every_time_and_no_length() {
    let own = town(&[]);
    let own_kmh = number(&own.status()["speed_kmh"]);
    assert!((24.0..=40.0).contains(&own_kmh), "{own_kmh}");
    let slow = town(&["--speed-kmh", &(own_kmh / 2.0).to_string()]);
    let trip = format!("{}&{}", at((700.0, 1000.0)), ending_at((2160.0, 400.0)));
    let by_distance = OBJECTIVES[0];
    let by_time = "objective=time&max_time_s";
    for (own_limit, slow_limit) in [
        (by_distance.to_owned(), by_distance.to_owned()),
        (format!("{by_time}=600"), format!("{by_time}=1200")),
    ] {
        let own = ask(&own, &format!("{trip}&{own_limit}"));
        let slow = ask(&slow, &format!("{trip}&{slow_limit}"));
        assert!(ids(&own).len() > 1 && ids(&own) == ids(&slow));
        assert_close(&slow["distance_m"], number(&own["distance_m"]));
        let ratio = number(&slow["duration_s"]) / number(&own["duration_s"]);
        assert_within(ratio, 2.0, 0.002);
    }
}

#[test]
fn straight_lines_and_matrices_give_both_length_and_time() {
    let folder = Folder::new();
    let points = points(&[("a", (0.0, 0.0), ""), ("b", (0.0, 1000.0), "")]);
    let distances = folder.write("distances.csv", "id,a,b\na,0,1500\nb,1500,0\n");
    let durations = folder.write("durations.csv", "id,a,b\na,0,400\nb,400,0\n");
    for (flags, metres, seconds) in [
        (
            ["--detour-factor", "1.2", "--speed-kmh", "36"],
            1200.0,
            120.0,
        ),
        (
            ["--distances", &distances, "--speed-kmh", "36"],
            1500.0,
            150.0,
        ),
        (
            ["--distances", &distances, "--durations", &durations],
            1500.0,
            400.0,
        ),
    ] {
        let service = Service::with_points(&folder, &points, &flags);
        for objective in ["distance", "time"] {
            let query = format!("from=a&objective={objective}&geometry=true");
            let answer = ask(&service, &query);
            assert_close(&answer["distance_m"], metres);
            assert_close(&answer["duration_s"], seconds);
            assert_within(lines::length_m(&lines::of_polyline(&answer)), 1000.0, 0.2);
        }
    }
}

#[test]
fn a_cab_off_the_map_is_joined_by_a_straight_line() {
    let points = points(&[("a", (100.0, 0.0), "90"), ("b", (400.0, 100.0), "0")]);
    let place = (100.0, -600.0);
    let query = format!("{}&{DRIVING}", at(place));
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    let answer = ask(&service, &query);
    assert_eq!(answer["first_leg"], "straight_line");
    assert_eq!(ids(&answer), ["a", "b"]);
    let detour = number(&service.status()["detour_factor"]);
    assert_within(number(&answer["route"][0]["leg_m"]), 600.0 * detour, 1.0);
    let line = lines::of_polyline(&answer);
    assert!(lines::length_m(&[line[0], lat_lon(place)]) < 0.2);
    assert_within(lines::length_m(&line), 600.0 + 400.0, 0.5);

    let flags = ["--streets-max-snap-m", "700"];
    let lenient = serve(&Folder::new(), &block_map(), &points, &flags);
    assert_eq!(ask(&lenient, &query)["first_leg"], "streets");
}
