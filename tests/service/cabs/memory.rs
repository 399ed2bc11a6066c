//! One process.

use super::*;

fn serve(points: &str) -> Service {
    Service::with_points(&Folder::new(), points, &[])
}

#[test]
fn each_cab_is_planned_against_the_others_and_never_against_itself() {
    for points in [timed_ring(), ring("capacity", 1.0)] {
        let service = serve(&points);
        let plain = ask(&service, "");
        assert_eq!(ask(&service, "cab_id=a"), plain);
        assert_eq!(ask(&service, "cab_id=a"), plain);
        let second = ask(&service, "cab_id=b");
        assert_eq!((ids(&plain), ids(&second)), (vec!["p0"], vec!["p1"]));
        assert_eq!(second["optimal"], true);
        assert_eq!(ask(&service, ""), plain);
        assert_eq!(remembered(&service), 2.0);

        assert_eq!(
            (
                forget(&service, "a").status,
                forget(&service, "unknown").status
            ),
            (204, 204)
        );
        assert_eq!(service.metric("hailway_remembered_cabs "), 1.0);
        assert_eq!(ids(&ask(&service, "cab_id=c")), ["p0"]);
    }
}

/// The chance at the only point, for a cab that asks so long after another.
fn chance_after(service: &Service, time: &str) -> f64 {
    ask(service, &format!("cab_id=first&at={NOON}"));
    let answer = ask(service, &format!("cab_id=second&at=2025-06-02T{time}Z"));
    forget(service, "second");
    assert_eq!(
        answer["pickup_probability"],
        answer["route"][0]["probability"]
    );
    number(&answer["pickup_probability"])
}

#[test]
fn a_route_fades_by_the_clock_of_the_requests() {
    for column in ["turnover_s\na,0.004,0,0.5,200", "capacity\na,0.004,0,0.5,2"] {
        let service = serve(&format!("id,lat,lon,probability,{column}"));
        let chances = ["12:00:00", "12:04:00", "12:10:00", "12:30:00"]
            .map(|time| chance_after(&service, time));
        assert!(
            chances[0] < 0.4 && chances.is_sorted_by(|a, b| a < b),
            "{chances:?}"
        );
        assert_eq!((chances[3], chance_after(&service, "11:00:00")), (0.5, 0.5));
    }
    let published = serve("id,lat,lon,probability,capacity\na,0.004,0,0.5,2");
    assert_eq!(
        chance_after(&published, "12:00:00"),
        0.5 * (1.0 - 0.5 / 2.0)
    );
}

#[test]
fn a_far_off_time_leaves_the_present_as_it_is() {
    let service = serve(&timed_ring());
    assert_eq!(stop_of(&service, "a", NOON), "p0");
    for (cab, at) in [("a", "9999-12-01T00:00:00Z"), ("z", "0001-01-01T00:00:00Z")] {
        assert_eq!(stop_of(&service, cab, at), "p0");
    }
    assert_eq!(stop_of(&service, "b", NOON), "p1");
}

#[test]
fn an_earlier_or_later_time_leaves_the_live_route_as_it_is() {
    let service = serve(&timed_ring());
    let from_now = |seconds| jiff::Timestamp::now() + jiff::SignedDuration::from_secs(seconds);
    ask(&service, &format!("cab_id=a&at={}", from_now(-20)));
    for seconds in [-3_605, -1_800, 1_800] {
        ask(&service, &format!("cab_id=a&at={}", from_now(seconds)));
        assert_eq!(ids(&ask(&service, "cab_id=b")), ["p1"], "{seconds}");
    }
}

#[test]
fn a_slow_request_does_not_undo_a_later_one() {
    let service = serve(&timed_ring());
    assert_later_requests_hold(&service, &service);
}

#[test]
fn cabs_that_ask_at_once_are_spread() {
    assert!(routes_of_a_crowd(&[&serve(&timed_ring())]) >= 6);
}

#[test]
fn routes_survive_a_rebuild_and_a_change_of_period() {
    let folder = Folder::new();
    folder.write("early.csv", timed_ring());
    let mut rows: Vec<_> = timed_ring().lines().map(str::to_owned).collect();
    rows[1..].reverse();
    folder.write("late.csv", rows.join("\n"));
    let config = "timezone = 'UTC'\nfallback_period = 'early'\npoints = 'early.csv'\n\
        [[periods]]\nname = 'early'\n\
        [[periods]]\nname = 'late'\nstart = '12:00'\nend = '13:00'\npoints = 'late.csv'";
    let service = Service::start(&["--config", &folder.write("hailway.toml", config)]);
    assert_eq!(stop_of(&service, "a", "2025-06-02T11:59:55Z"), "p0");
    assert_eq!(stop_of(&service, "b", NOON), "p1");
    folder.write("late.csv", timed_ring());
    service.rebuild().ok();
    assert_eq!(stop_of(&service, "c", NOON), "p2");
}

#[test]
fn a_fleet_call_takes_part_on_request_under_the_same_model() {
    let service = serve("id,lat,lon,probability,turnover_s\na,0.004,0,0.5,200");
    let call = |ids: Value, remember: Option<bool>| {
        let cabs = ids.as_array().unwrap().iter();
        let cabs: Vec<_> = cabs
            .map(|id| json!({"id": id, "lat": 0, "lon": 0}))
            .collect();
        let body = json!({"cabs": cabs, "at": NOON, "remember": remember});
        service.post("/recommend/fleet", &body)
    };
    let chance = |reply: Reply, cab: usize| number(&reply.ok()["cabs"][cab]["pickup_probability"]);
    let second = chance(call(json!([1, 2]), None), 1);
    assert_eq!(remembered(&service), 0.0);
    assert!((second - chance_after(&service, "12:00:00")).abs() < 1e-6);
    assert_eq!(chance(call(json!([1]), None), 0), 0.5);
    assert!((second - chance(call(json!([7]), Some(true)), 0)).abs() < 1e-6);
    assert_eq!(remembered(&service), 2.0);
    forget(&service, "7");
    assert_eq!(chance(call(json!(["first"]), Some(true)), 0), 0.5);

    for ids in [json!([7, "7"]), json!(["a", "x".repeat(65)])] {
        assert_eq!(
            call(ids, Some(true)).problem(400, "invalid_request")["field"],
            "cabs[1].id"
        );
    }
    let body = json!({"cabs": [{"id": 1, "cab_id": "a", "from": "a"}]});
    assert_mentions(&service.post("/recommend/fleet", &body).text, &["remember"]);
}

#[test]
fn memory_is_bounded_and_ids_are_neither_logged_nor_labels() {
    let folder = Folder::new();
    // Requests are logged only at this level.
    let flags = ["--max-cabs", "3", "--log-level", "debug"];
    let service = Service::with_points(&folder, &timed_ring(), &flags);
    let odd = "secret%2F%20%C3%BC%3F";
    for cab in ["secret-1", "secret-2", "secret-3", odd] {
        ask(&service, &format!("cab_id={cab}"));
    }
    assert_eq!(
        service.status()["cabs"],
        json!({"remembered": 3, "limit": 3, "store": "none"})
    );
    assert_eq!(ids(&ask(&service, "cab_id=secret-3")), ["p0"]);
    forget(&service, odd);
    assert_eq!(remembered(&service), 2.0);
    for bad in ["%0Asecret", &"secret".repeat(11)] {
        let refused = service.get(&format!("/recommend?from=p0&cab_id={bad}"));
        assert_eq!(refused.problem(400, "invalid_request")["field"], "cab_id");
        forget(&service, bad).problem(400, "invalid_request");
    }
    forget(&service, "%FF").problem(400, "invalid_request");
    for text in [service.log(), service.get("/metrics").text] {
        assert_mentions(&text, &["/cabs/{cab_id}"]);
        assert!(!text.contains("secret"), "{text}");
    }

    let config = folder.write("hailway.toml", "api_keys = ['key']");
    forget(
        &Service::with_points(&folder, NORTH, &["--config", &config]),
        "a",
    )
    .problem(401, "unauthorized");
}
