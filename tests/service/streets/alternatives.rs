//! Alternatives are different drives, as judged from their lines alone.

use serde_json::{Value, json};

use super::*;

const STARTS: [Xy; 3] = [(700.0, 1000.0), (1500.0, 1300.0), (2100.0, 800.0)];

/// The share of a route's line that lies on the line of another.
fn shared(route: &Value, other: &Value) -> f64 {
    let line = lines::of_polyline(route);
    let other = lines::of_polyline(other);
    let is_on_other = |place| {
        let detour_m = |piece: &[(f64, f64)]| {
            lines::length_m(&[piece[0], place, piece[1]]) - lines::length_m(piece)
        };
        other.windows(2).any(|piece| detour_m(piece) < 0.05)
    };
    let shared_m = line.windows(2).map(|piece| {
        let between = |from: f64, to: f64, tenth: f64| from + (to - from) * (tenth + 0.5) / 10.0;
        let samples = (0..10).map(f64::from).map(|tenth| {
            let lat = between(piece[0].0, piece[1].0, tenth);
            (lat, between(piece[0].1, piece[1].1, tenth))
        });
        lines::length_m(piece) * samples.filter(|&place| is_on_other(place)).count() as f64 / 10.0
    });
    shared_m.sum::<f64>() / lines::length_m(&line)
}

/// Checks that there are `count` alternatives, all different and cheapest first. Returns them.
#[track_caller]
fn different_drives(answer: &Value, count: usize) -> &[Value] {
    let alternatives = list(&answer["alternatives"]);
    assert_eq!(alternatives.len(), count, "{answer}");
    let routes: Vec<_> = [answer].into_iter().chain(alternatives).collect();
    for (rank, route) in routes.iter().enumerate() {
        for earlier in &routes[..rank] {
            let most = shared(route, earlier).max(shared(earlier, route));
            assert!(most < 0.7, "{most}: {:?}, {:?}", ids(earlier), ids(route));
        }
    }
    let cost = |route: &&Value| {
        let costs = ["ptd_m", "ptt_s", "ptw_s"].map(|field| route[field].as_f64());
        costs.into_iter().flatten().next().expect("a cost")
    };
    assert!(routes.iter().map(cost).is_sorted());
    alternatives
}

/// Checks a route's cost and chance against its own stops.
#[track_caller]
fn assert_true_figures(route: &Value, limit_m: f64) {
    let mut empty = 1.0;
    let mut cost_m = 0.0;
    for stop in list(&route["route"]) {
        let chance = number(&stop["probability"]);
        cost_m += empty * chance * number(&stop["cumulative_m"]);
        empty *= 1.0 - chance;
    }
    assert_within(number(&route["ptd_m"]), cost_m + empty * limit_m, 0.05);
    assert_within(number(&route["pickup_probability"]), 1.0 - empty, 1e-6);
    assert!(number(&route["lower_bound_m"]) <= number(&route["ptd_m"]));
    assert!(number(&route["distance_m"]) <= limit_m);
}

#[test]
fn each_objective_gets_different_drives_and_the_same_best_route() {
    let service = town(&[]);
    for start in STARTS {
        for objective in OBJECTIVES {
            let query = format!("{}&{objective}&geometry=true", at(start));
            let mut answer = ask(&service, &format!("{query}&alternatives=3"));
            different_drives(&answer, 3);
            answer.as_object_mut().unwrap().remove("alternatives");
            assert_eq!(answer, ask(&service, &query));
        }
    }
}

#[test]
fn alternatives_obey_the_request_and_have_the_true_chances() {
    let service = town(&[]);
    let points = std::fs::read_to_string(project_file("config/town/points.csv")).unwrap();
    let chance_of = |id: &str| {
        let row = points.lines().find(|row| row.split(',').next() == Some(id));
        json!(
            row.unwrap()
                .split(',')
                .nth(3)
                .unwrap()
                .parse::<f64>()
                .unwrap()
        )
    };
    for start in STARTS {
        for ending in ["destination=b8".to_owned(), ending_at((2100.0, 1800.0))] {
            let limits = "max_distance_m=6000&max_stops=4&exclude=b2,b9";
            let query = format!(
                "{}&{ending}&{limits}&alternatives=2&geometry=true",
                at(start)
            );
            let answer = ask(&service, &query);
            let end = lines::of_polyline(&answer).pop();
            for route in different_drives(&answer, 2) {
                assert_true_figures(route, 6000.0);
                assert_eq!(lines::of_polyline(route).pop(), end);
                let stops = ids(route);
                assert!(stops.len() <= 4 && !stops.contains(&"b2") && !stops.contains(&"b9"));
                for (id, stop) in stops.into_iter().zip(list(&route["route"])) {
                    assert_eq!(stop["probability"], chance_of(id));
                }
            }
        }
    }
}

#[test]
fn cabs_among_others_get_different_drives_at_their_own_chances() {
    let service = town(&[]);
    let (lat, lon) = lat_lon(STARTS[0]);
    let cab = json!({"lat": lat, "lon": lon, "max_distance_m": 7000, "alternatives": 2,
                     "geometry": true});
    let named = |field: &str, id: &str| {
        let mut cab = cab.clone();
        cab[field] = json!(id);
        cab
    };
    let call = json!({"cabs": (["a", "b", "c"].map(|id| named("id", id)))});
    let mut answers = list(&service.post("/recommend/fleet", &call).ok()["cabs"]).to_vec();
    answers.extend(["d", "e"].map(|id| service.post("/recommend", &named("cab_id", id)).ok()));
    let mut compared = 0;
    for answer in &answers {
        for route in different_drives(answer, 2) {
            assert_true_figures(route, 7000.0);
            for stop in list(&route["route"]) {
                let mut on_best = list(&answer["route"]).iter();
                if let Some(same) = on_best.find(|other| other["id"] == stop["id"]) {
                    assert_eq!(stop["probability"], same["probability"]);
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > answers.len());
}

#[test]
fn the_command_line_gives_the_same_alternatives() {
    let mut command = hailway();
    command
        .args("recommend --from b3 --max-distance-m 7000 --alternatives 3 --geometry".split(' '));
    command.args(["--points", &project_file("config/town/points.csv")]);
    command.args(["--streets", &project_file("config/town/town.osm")]);
    let printed: Value = serde_json::from_str(Run::of(&mut command).output()).unwrap();
    let query = "from=b3&max_distance_m=7000&alternatives=3&geometry=true";
    let served = ask(&town(&[]), query);
    assert_eq!(different_drives(&printed, 3), list(&served["alternatives"]));
}

#[test]
fn one_street_gives_one_drive_however_many_points_lie_on_it() {
    let points = points(&[
        ("a", (150.0, 0.0), "90"),
        ("b", (250.0, 0.0), "90"),
        ("c", (350.0, 0.0), "90"),
        ("north", (0.0, 180.0), "0"),
    ]);
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    let query = format!(
        "{}&max_distance_m=380&alternatives=100&geometry=true",
        at((0.0, 10.0))
    );
    let answer = ask(&service, &query);
    assert_eq!(ids(&answer), ["a", "b", "c"]);
    assert_eq!(ids(&different_drives(&answer, 1)[0]), ["north"]);
}
