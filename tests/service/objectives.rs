//! Time and waiting, on maps small enough to work out by hand.

use serde_json::Value;

use crate::support::*;

const POINTS: &str = "id,lat,lon,probability,wait_probability\n\
                      a,0,0,0.2,0.1\nb,0,0.01,0.5,0.9\nc,0.01,0,0.5,\n";
/// From a, b is the nearer and c the quicker.
const DISTANCES: &str = "id,a,b,c\na,0,1500,2000\nb,1500,0,\nc,2000,,0\n";
const DURATIONS: &str = "id,a,b,c\na,0,300,100\nb,300,0,\nc,100,,0\n";

fn serve(matrices: &[(&str, &str)], flags: &[&str]) -> Service {
    let folder = Folder::new();
    let files: Vec<_> = matrices
        .iter()
        .map(|(flag, text)| format!("--{flag}={}", folder.write(flag, text)))
        .collect();
    let flags: Vec<_> = files
        .iter()
        .map(String::as_str)
        .chain(flags.iter().copied())
        .collect();
    Service::with_points(&folder, POINTS, &flags)
}

fn ask(service: &Service, query: &str) -> Value {
    service.get(&format!("/recommend?{query}")).ok()
}

#[test]
fn each_objective_has_its_own_best_route() {
    let service = serve(&[("distances", DISTANCES), ("durations", DURATIONS)], &[]);

    let by_distance = ask(&service, "from=a&max_distance_m=2500");
    assert_eq!(ids(&by_distance), ["a", "b"]);
    assert_close(&by_distance["ptd_m"], 0.4 * 1500.0 + 0.4 * 2500.0);

    let by_time = ask(&service, "from=a&objective=time&max_time_s=390");
    assert_eq!(ids(&by_time), ["a", "c"]);
    assert_close(&by_time["ptt_s"], 0.4 * 100.0 + 0.4 * 390.0);
    assert_eq!(by_time["lower_bound_s"], by_time["ptt_s"]);
    assert_eq!(by_time["route"][1]["leg_s"], 100.0);
    assert_eq!(by_time["first_leg"], "matrix");
    assert!(by_time["ptd_m"].is_null());

    let waiting = ask(
        &service,
        "from=a&objective=wait&max_time_s=3000&wait_s=60&exclude=c",
    );
    assert_eq!(ids(&waiting), ["a", "b"]);
    assert_close(
        &waiting["ptw_s"],
        0.4 * 300.0 + 0.36 * 360.0 + 0.04 * 3000.0,
    );
    assert_eq!(waiting["duration_s"], 300.0);
    assert_eq!(waiting["pickup_probability"], 0.96);

    let too_long =
        service.get("/recommend?from=a&objective=wait&max_time_s=350&wait_s=60&destination=b");
    assert_close(&too_long.problem(422, "no_route")["needed_s"], 360.0);
}

#[test]
fn a_measured_wait_makes_the_chance_follow_the_wait_at_every_speed() {
    let folder = Folder::new();
    let points = "id,lat,lon,probability,wait_probability,measured_wait_s\na,0,0,0.2,0.5,300\n";
    folder.write("points.csv", points);
    let config = folder.write(
        "hailway.toml",
        "points = 'points.csv'\ntimezone = 'UTC'\n\
         [[periods]]\nname = 'fast'\nstart = '00:00'\nend = '12:00'\nspeed_kmh = 40\n\
         [[periods]]\nname = 'slow'\nstart = '12:00'\nend = '00:00'\nspeed_kmh = 10\n",
    );
    let service = Service::start(&["--config", &config]);
    for hour in ["06", "18"] {
        let trip = format!("from=a&objective=wait&max_time_s=900&at=2024-06-10T{hour}:00:00Z");
        for (wait_s, chance) in [(0, 0.2), (300, 0.6), (600, 0.8)] {
            for cab in ["", "&cab_id=7"] {
                let answer = ask(&service, &format!("{trip}&wait_s={wait_s}{cab}"));
                assert_close(&answer["pickup_probability"], chance);
            }
        }
    }
    let listed = service.get("/points").ok();
    assert_eq!(
        listed["features"][0]["properties"]["measured_wait_s"],
        300.0
    );
    let again = Service::with_points(&Folder::new(), &listed.to_string(), &[]);
    let answer = ask(&again, "from=a&objective=wait&max_time_s=900&wait_s=600");
    assert_close(&answer["pickup_probability"], 0.8);
}

#[test]
fn without_durations_time_is_distance_over_speed() {
    let service = serve(&[("distances", DISTANCES)], &["--speed-kmh", "27"]);
    // 1,500 m take exactly the 200 s allowed.
    let exact_fit = ask(
        &service,
        "from=a&objective=time&max_time_s=200&destination=b",
    );
    assert_eq!(exact_fit["duration_s"], 200.0);
    let waiting = ask(
        &service,
        "from=a&objective=wait&max_time_s=9000&wait_s=60&exclude=c",
    );
    assert_close(
        &waiting["ptw_s"],
        0.4 * 200.0 + 0.36 * 260.0 + 0.04 * 9000.0,
    );
}

#[test]
fn the_cabs_own_leg_takes_its_detour_and_speed_from_the_matrices() {
    const DEGREE_M: f64 = 111_195.08;
    let matrices = [
        (
            "distances",
            "id,a,b,c\na,0,1667.9,1667.9\nb,1667.9,0,9000\nc,1667.9,,0\n",
        ),
        (
            "durations",
            "id,a,b,c\na,0,166.79,166.79\nb,166.79,0,10\nc,166.79,,0\n",
        ),
    ];
    let service = serve(&matrices, &[]);
    let status = service.status();
    assert_eq!(
        (
            number(&status["detour_factor"]),
            number(&status["speed_kmh"])
        ),
        (1.5, 36.0)
    );
    let to_a = "lat=-0.001&lon=0&destination=a&max_stops=1";
    let by_distance = ask(&service, to_a);
    assert_eq!(by_distance["first_leg"], "straight_line");
    assert_close(&by_distance["distance_m"], 0.001 * DEGREE_M * 1.5);
    let by_time = ask(&service, &format!("{to_a}&objective=time"));
    assert_close(&by_time["duration_s"], 0.001 * DEGREE_M * 1.5 / 10.0);

    let given = serve(&matrices, &["--detour-factor", "2"]);
    assert_close(&ask(&given, to_a)["distance_m"], 0.001 * DEGREE_M * 2.0);
}
