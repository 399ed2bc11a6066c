//! `advice=true`: whether to cruise, to queue at a rank, or to return.

use jiff::{SignedDuration, Timestamp};
use reqwest::Method;
use serde_json::{Value, json};

use crate::support::*;

/// A busy centre, and an airport 20 km south of it whose chance leaves out its queue.
const POINTS: &str = "id,lat,lon,probability,queue\n\
    a,0.000,0,0.5,\nb,0.003,0,0.5,\nc,0.006,0,0.5,\nkerb,-0.18,0,0.9,true\n";
const HEADER: &str =
    "id,name,lat,lon,radius_m,period,wait_s,wait_low_s,wait_high_s,fare_m,fare_s,fares_per_hour\n";
const RANKS: &str = "airport,Airport,-0.18,0,1000,,1200,600,2400,22000,1200,6\n\
    airport,Airport,-0.18,0,1000,dawn,9000,6000,12000,22000,1200,6\n\
    airport,Airport,-0.18,0,1000,night,,,,,,\n\
    station,,0.01,0,,,1800,,,4000,720,10\n";
const AT_AIRPORT: &str = "lat=-0.181&lon=0";
const IN_TOWN: &str = "lat=0.001&lon=0";
const NOON: i64 = 12 * 60;
const DAWN: i64 = 5 * 60;

fn config(folder: &Folder, ranks: &str) -> String {
    folder.write("points.csv", POINTS);
    folder.write("ranks.csv", ranks);
    let periods = [("night", 0, 4), ("dawn", 4, 8), ("day", 8, 24)].map(|(name, start, end)| {
        format!("[[periods]]\nname = '{name}'\nstart = '{start:02}:00'\nend = '{end:02}:00'\n")
    });
    let top = "points = 'points.csv'\nranks = 'ranks.csv'\ntimezone = 'UTC'\nspeed_kmh = 36\n";
    folder.write("hailway.toml", top.to_owned() + &periods.concat())
}

fn serve(flags: &[&str]) -> Service {
    let folder = Folder::new();
    let config = config(&folder, &format!("{HEADER}{RANKS}"));
    Service::start(&[&["--config", &config], flags].concat())
}

fn time(minutes: i64) -> Timestamp {
    "2025-06-02T00:00:00Z".parse::<Timestamp>().unwrap() + SignedDuration::from_mins(minutes)
}

#[track_caller]
fn ask(service: &Service, minutes: i64, more: &str) -> Value {
    let query = format!("/recommend?advice=true&at={}&{more}", time(minutes));
    service.get(&query).ok()
}

fn wait_s(answer: &Value) -> f64 {
    number(&answer["advice"]["rank"]["wait_s"])
}

#[test]
fn the_wait_decides_between_the_queue_and_the_way_back() {
    let service = serve(&[]);
    let noon = ask(&service, NOON, AT_AIRPORT);
    assert_eq!(noon["advice"]["action"], "queue");
    assert_eq!(ids(&noon), ["airport"]);
    assert_eq!(noon["route"][0]["queue"], true);
    let rank = &noon["advice"]["rank"];
    assert_eq!(rank["name"], "Airport");
    assert_eq!(rank["radius_m"], 1000.0);
    let waits = ["wait_low_s", "wait_s", "wait_high_s"].map(|field| number(&rank[field]));
    assert_eq!(waits, [600.0, 1200.0, 2400.0]);
    let earnings = &noon["advice"]["earnings"];
    assert_eq!(earnings["unit"], "paid_metres");
    assert_eq!(earnings["duration_s"], 2400.0);
    assert_eq!(earnings["queue"], 22_000.0);
    // The way back, at the speed of the airport's fares, leaves time for nearly one cycle of 600 s
    // empty and a fare of 720 s and 4 km.
    let cycles = (2400.0 - 20_126.3 / 22_000.0 * 1200.0) / 1320.0;
    assert!((number(&earnings["cruise"]) - cycles * 4000.0).abs() < 1.0);

    let dawn = ask(&service, DAWN, AT_AIRPORT);
    assert_eq!(dawn["advice"]["action"], "return");
    assert_eq!(ids(&dawn), ["a"]);
    assert!(number(&dawn["distance_m"]) > 20_000.0, "{dawn}");
    assert_eq!(wait_s(&dawn), 9000.0);

    let night = ask(&service, 60, AT_AIRPORT);
    assert_eq!(night["advice"], json!({"action": "return"}));
    let refusing = ask(&service, NOON, &format!("{AT_AIRPORT}&exclude=airport,a"));
    assert_eq!(refusing["advice"], json!({"action": "return"}));
    assert_eq!(ids(&refusing), ["b"]);
}

#[test]
fn in_town_the_cab_cruises_as_it_would_without_advice() {
    let service = serve(&[]);
    for objective in ["distance", "time"] {
        let query = format!("{IN_TOWN}&objective={objective}");
        let mut advised = ask(&service, NOON, &query);
        let advice = advised.as_object_mut().unwrap().remove("advice").unwrap();
        assert_eq!(advice["action"], "cruise");
        assert_eq!(advice["rank"]["id"], "station");
        let plain = service.get(&format!("/recommend?at={}&{query}", time(NOON)));
        assert_eq!(advised, plain.ok());
    }
    let homeward = ask(&service, NOON, &format!("{IN_TOWN}&destination=station"));
    assert_eq!(homeward["advice"], json!({"action": "cruise"}));
    assert_eq!(homeward["last_leg"]["lat"], 0.01);
}

#[test]
fn a_short_wait_at_a_rank_with_few_fares_draws_no_cab() {
    for (fares_per_hour, action) in [(30.0, "queue"), (0.5, "cruise")] {
        let folder = Folder::new();
        let ranks = format!("{HEADER}hotel,,0.002,0,,,120,,,8000,800,{fares_per_hour}\n");
        let service = Service::start(&["--config", &config(&folder, &ranks)]);
        assert_eq!(ask(&service, NOON, IN_TOWN)["advice"]["action"], action);
    }
}

#[test]
fn a_tariff_that_favours_short_fares_turns_the_choice() {
    let in_money = |flags: &[&str]| {
        let advice =
            ask(&serve(flags), NOON, "lat=-0.08&lon=0&max_distance_m=12000")["advice"].take();
        assert_eq!(advice["earnings"]["unit"], "money");

        advice["action"].clone()
    };
    assert_eq!(in_money(&["--tariff-per-km", "2"]), "queue");
    assert_eq!(in_money(&["--tariff-start", "10"]), "cruise");
    run(&["check", "--running-cost-per-km", "0.3"]).assert_failed_with(&["needs tariff_start"]);
}

#[test]
fn cabs_that_were_sent_lengthen_the_queue_and_keep_their_places() {
    let service = serve(&[]);
    let cab = |id: usize, minutes| ask(&service, minutes, &format!("{AT_AIRPORT}&cab_id={id}"));
    let answers: Vec<_> = (0..20).map(|id| cab(id, NOON)).collect();
    assert_eq!(
        [0, 1, 2].map(|id| wait_s(&answers[id])),
        [1200.0, 1800.0, 2400.0]
    );
    let is_queueing = |answer: &&Value| answer["advice"]["action"] == "queue";
    let queueing = answers.iter().take_while(is_queueing).count();
    assert!((3..20).contains(&queueing), "{queueing}");
    assert_eq!(answers[19]["advice"]["action"], "return");
    assert_eq!(answers[19]["advice"]["rank"]["cabs_sent"], queueing);

    assert_eq!(wait_s(&cab(1, NOON + 5)), 1500.0);
    assert_eq!(wait_s(&cab(1, NOON + 10)), 1200.0);
    Reply::to(service.request(Method::DELETE, "/cabs/2"));
    assert_eq!(
        cab(19, NOON + 10)["advice"]["rank"]["cabs_sent"],
        queueing - 1
    );
}

#[test]
fn a_fleet_call_and_geojson_give_the_same_advice() {
    let service = serve(&[]);
    let cab = |id| json!({"id": id, "lat": -0.181, "lon": 0, "advice": true});
    let cabs = [cab(1), cab(2), json!({"id": 3, "from": "a"})];
    let fleet = service
        .post("/recommend/fleet", &json!({"at": time(NOON), "cabs": cabs}))
        .ok();
    let alone = ask(&service, NOON, AT_AIRPORT);
    assert_eq!(fleet["cabs"][0]["advice"], alone["advice"]);
    assert_eq!(wait_s(&fleet["cabs"][1]), 1800.0);
    assert_eq!(fleet["cabs"][2].get("advice"), None);
    let geojson = ask(&service, NOON, &format!("{AT_AIRPORT}&format=geojson"));
    assert_eq!(geojson["advice"], alone["advice"]);
}

#[test]
fn without_ranks_a_far_cab_returns_unless_its_position_must_be_wrong() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    let far = ask(&service, NOON, "lat=37.2&lon=-122.4");
    assert_eq!(far["advice"], json!({"action": "return"}));
    assert_eq!(ids(&far), ["n1"]);
    assert!(number(&far["distance_m"]) > 60_000.0);
    service
        .get("/recommend?advice=true&lat=3&lon=4")
        .problem(422, "no_route");
}

#[test]
fn a_table_of_ranks_is_checked_row_by_row() {
    let check = |ranks: &str| run(&["check", "--config", &config(&Folder::new(), ranks)]);
    let bad = "x,,0,0,,,600,900,,1,1,1\ny,,0,0,,,600,,,,1,1\nz,,0,0,,,,,,,,\nz,,0,0,,,,,,,,\n";
    check(&format!("{HEADER}{bad}")).assert_failed_with(&[
        "ranks.csv, line 2, column 8",
        "wait_low_s \"900\" is no number from 0 to 600",
        "fare_m is empty",
        "\"z\" has two rows for one period",
    ]);
    check("id,lat,lon\n").assert_failed_with(&["the header must name", "fares_per_hour"]);
    let grouped = "id;lat;lon;wait_s;fare_m;fare_s;fares_per_hour\nx;0,5;0;1.200;22.000;900;6,5\n";
    let service = Service::start(&["--config", &config(&Folder::new(), grouped)]);
    assert_eq!(wait_s(&ask(&service, NOON, "lat=0.5&lon=0")), 1200.0);
    let unused = check(&format!("{HEADER}x,,0,0,,dusk,,,,,,\n"));
    assert_mentions(
        &(unused.output().to_owned() + &unused.stderr),
        &["no period \"dusk\""],
    );
}
