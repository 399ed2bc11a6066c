//! Periods of the week.

use serde_json::json;

use crate::support::*;

const WEEK: &str = r#"
timezone = "America/Los_Angeles"
points = "north.csv"

[[periods]]
name = "rush"
days = ["mon", "Tuesday"]
start = "18:00"
end = "19:00"

[[periods]]
name = "sunday night"
days = ["sun"]
start = "22:00"
end = "04:00"
points = "south.csv"
speed_kmh = 40

[[periods]]
name = "one"
days = ["sun"]
start = 01:00:00
end = "02:00"

[[periods]]
name = "two"
days = ["sun"]
start = "02:00"
end = "03:00"
"#;

fn write(folder: &Folder, config: &str) -> String {
    folder.write("north.csv", NORTH);
    folder.write("south.csv", SOUTH);
    folder.write("hailway.toml", config)
}

fn ask(service: &Service, at: &str) -> Reply {
    service.get(&format!("/recommend?lat=37.78&lon=-122.4&at={at}"))
}

#[test]
fn at_picks_the_period_by_the_local_clock() {
    let service = Service::start(&["--config", &write(&Folder::new(), WEEK)]);
    for (at, period) in [
        ("2025-06-02T18:00:00-07:00", "rush"),
        ("2025-06-03T03:59:59+02:00", "rush"),
        ("2025-06-02T19:00:00-07:00", ""),
        ("2025-06-04T18:30:00-07:00", ""),
        // The same hour of UTC is 18:30 in summer and 17:30 in winter.
        ("2025-06-03T01:30:00Z", "rush"),
        ("2025-01-07T01:30:00Z", ""),
        // Past midnight and past the end of the week.
        ("2025-06-02T03:59:00-07:00", "sunday night"),
        ("2025-06-01T03:30:00-07:00", ""),
        // In spring, 01:59 is followed by 03:00.
        ("2025-03-09T09:59:00Z", "one"),
        ("2025-03-09T10:00:00Z", ""),
        // In autumn, the hour from 01:00 comes twice.
        ("2025-11-02T08:30:00Z", "one"),
        ("2025-11-02T09:30:00Z", "one"),
        ("2025-11-02T10:30:00Z", "two"),
    ] {
        let reply = ask(&service, at);
        if period.is_empty() {
            assert_eq!(reply.problem(422, "no_period")["field"], "at");
        } else {
            assert_eq!(reply.ok()["period"], period, "{at}");
        }
    }
}

#[test]
fn each_period_has_its_own_data_and_the_fallback_takes_the_rest() {
    let folder = Folder::new();
    let config = write(
        &folder,
        &format!("fallback_period = 'rest'\n{WEEK}[[periods]]\nname = 'rest'"),
    );
    let service = Service::start(&["--config", &config]);
    let status = service.status();
    assert_eq!(status["timezone"], "America/Los_Angeles");
    assert_eq!(status["periods"].as_array().unwrap().len(), 5);
    for period in status["periods"].as_array().unwrap() {
        let at = period["next_at"].as_str().unwrap();
        let is_night = period["name"] == "sunday night";
        let (id, speed) = if is_night { ("s1", 40.0) } else { ("n1", 20.0) };
        let reply = ask(&service, at);
        assert_eq!(reply.ok()["period"], period["name"]);
        assert_eq!(ids(&reply.ok())[0], id);
        assert_eq!(period["speed_kmh"], speed);
        let points = service.get(&format!("/points?at={at}")).ok();
        assert_eq!(points["features"][0]["properties"]["id"], id);
        let command = run(&[
            "recommend",
            "--config",
            &config,
            "--lat=37.78",
            "--lon=-122.4",
            "--at",
            at,
        ]);
        assert_eq!(command.output(), reply.text);
    }
    assert!(service.get("/recommend?lat=37.78&lon=-122.4").ok()["period"].is_string());

    let [rush, night] = [0, 1].map(|period| &status["periods"][period]["next_at"]);
    let cabs = json!([{"id": 1, "from": "s1", "at": night}, {"id": 2, "from": "s2"}]);
    let fleet = service.post("/recommend/fleet", &json!({"cabs": cabs}));
    assert_eq!(fleet.ok()["cabs"][1]["period"], "sunday night");
    let mixed = service.post("/recommend/fleet", &json!({"cabs": cabs, "at": rush}));
    assert_eq!(mixed.problem(400, "invalid_request")["field"], "cabs[0].at");
}

#[test]
fn a_cruising_route_may_hold_the_points_of_another_period() {
    let service = Service::start(&["--config", &write(&Folder::new(), WEEK)]);
    let plan = |route: &[&str]| {
        let cabs = json!([{"id": 1, "from": "n1", "at": "2025-06-02T18:00:00-07:00"}]);
        service.post(
            "/recommend/fleet",
            &json!({"cabs": cabs, "cruising": [route]}),
        )
    };
    assert_eq!(plan(&["s1", "n1"]).ok(), plan(&["n1"]).ok());
    plan(&["s1", "gone"]).problem(422, "unknown_point");
}

#[test]
fn exclude_may_hold_the_points_of_another_period() {
    let folder = Folder::new();
    let at = "2025-06-02T18:00:00-07:00";
    let config = write(&folder, WEEK);
    let service = Service::start(&["--config", &config]);
    let without = |ids: &str| ask(&service, &format!("{at}&exclude={ids}"));
    assert_eq!(ids(&without("s1,n1").ok()), ["n2"]);
    let unknown = without("s1,gone").problem(422, "unknown_point");
    assert_eq!(unknown["field"], "exclude");

    let cabs = json!([{"id": 1, "from": "n1", "exclude": ["s1", "n1"]}]);
    let fleet = service.post("/recommend/fleet", &json!({"cabs": cabs, "at": at}));
    assert_eq!(ids(&fleet.ok()["cabs"][0]), ["n2"]);

    let flags = ["--lat=37.78", "--lon=-122.4", "--exclude=s1,n1", "--at", at];
    let command = Run::of(
        hailway()
            .args(["recommend", "--config", &config])
            .args(flags),
    );
    assert_eq!(command.output(), without("n1").text);
}

#[test]
fn a_rebuild_swaps_all_periods_or_none() {
    let folder = Folder::new();
    let service = Service::start(&["--config", &write(&folder, WEEK)]);
    let rush = || ask(&service, "2025-06-02T18:00:00-07:00").ok();
    let before = rush();
    folder.write("north.csv", NORTH.replace("n1", "new"));
    folder.write("south.csv", "broken");
    service.rebuild().problem(422, "invalid_data");
    assert_eq!(rush(), before);
    folder.write("south.csv", SOUTH);
    service.rebuild().ok();
    assert_eq!(ids(&rush())[0], "new");
}

#[test]
fn a_schedule_that_makes_no_sense_is_refused() {
    for (config, cause) in [
        (
            WEEK.replace("\"18:00\"", "\"03:30\""),
            "line 11, column 1: period \"sunday night\" overlaps \"rush\" on mon at 03:30",
        ),
        (WEEK.replace("timezone", "#"), "timezone is needed"),
        (WEEK.replace("Los_Angeles", "Gotham"), "IANA"),
        (WEEK.replace("\"two\"", "\"one\""), "listed twice"),
        (WEEK.replace("Tuesday", "noon"), "among mon, tue"),
        (WEEK.replace("[\"sun\"]", "[]"), "days is empty"),
        (WEEK.replace("19:00", "25:00"), "end must be a time"),
        (WEEK.replace("end = \"19:00\"", ""), "end is needed"),
        (WEEK.replace("points = \"north.csv\"", ""), "has no points"),
        (
            format!("{WEEK}[[periods]]\nname = 'x'"),
            "needs start and end",
        ),
        (format!("fallback_period = 'x'\n{WEEK}"), "names no period"),
    ] {
        run(&["check", "--config", &write(&Folder::new(), &config)]).assert_failed_with(&[cause]);
    }
}
