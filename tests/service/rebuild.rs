//! Building and swapping the index.

use std::collections::HashMap;
use std::sync::Mutex;

use reqwest::Method;
use rustix::process::Signal;

use crate::support::*;

const ASK: &str = "/recommend?lat=37.78&lon=-122.40";
const SUCCESSES: &str = "hailway_rebuilds_total{result=\"success\"}";

fn first_stop(service: &Service) -> String {
    ids(&service.get(ASK).ok())[0].to_owned()
}

#[test]
fn the_port_opens_before_the_first_index_is_in() {
    let folder = Folder::new();
    let mut gate = folder.gate("points.csv");
    let service = Service::spawn(hailway().args(["serve", "--points", &gate.path]));
    gate.await_reader();
    service.get("/healthz").ok();
    for path in ["/readyz", ASK, "/points"] {
        service.get(path).problem(503, "not_ready");
    }
    let status = service.status();
    assert_eq!(status["ready"], false);
    assert_eq!(status["building"]["stage"], "reading");
    run(&["health", "--listen", &service.address]).assert_failed_with(&["not ready"]);

    gate.release(NORTH);
    let service = service.ready();
    assert_eq!(
        run(&["health", "--listen", &service.address]).output(),
        "ready\n"
    );
    assert_eq!(first_stop(&service), "n1");
}

#[test]
fn no_request_fails_or_mixes_snapshots_in_a_hundred_rebuilds() {
    let folder = Folder::new();
    let data_sets =
        ["sf-14h-10", "sf-18h-downtown"].map(|name| std::fs::read(sample(name)).unwrap());
    let service = Service::with_points(&folder, NORTH, &[]);
    let swap_in = |round: usize| {
        folder.write("points.csv", &data_sets[round % 2]);
        service.rebuild().ok()["index_version"].to_string()
    };
    // One is answered from the index and one by a search.
    let questions = [ASK.to_owned(), format!("{ASK}&destination=h4")];
    let ask_all = || questions.each_ref().map(|path| service.get(path).ok());
    let expected: HashMap<_, _> = (0..2).map(|round| (swap_in(round), ask_all())).collect();
    assert_eq!(expected.len(), 2);

    let seen = Mutex::new(HashMap::<String, usize>::new());
    let check = || {
        for (question, answer) in ask_all().iter().enumerate() {
            let version = answer["index_version"].to_string();
            assert_eq!(answer, &expected[&version][question]);
            *seen.lock().unwrap().entry(version).or_default() += 1;
        }
        // Builds give way to requests, so leave them some time.
        std::thread::sleep(std::time::Duration::from_millis(2));
    };
    under_load(4, check, || {
        for round in 0..100 {
            let version = swap_in(round);
            assert_eq!(service.get(ASK).ok()["index_version"].to_string(), version);
        }
    });
    assert_eq!(seen.into_inner().unwrap().len(), 2);
}

#[test]
fn a_broken_file_leaves_the_old_index_serving() {
    let folder = Folder::new();
    let service = Service::with_points(&folder, NORTH, &[]);
    let before = service.get(ASK).ok();

    folder.write("points.csv", SOUTH.replace("0.6", "sixty"));
    let problem = service.rebuild().problem(422, "invalid_data");
    assert_mentions(
        &problem["detail"].to_string(),
        &["points.csv", "line 3", "sixty"],
    );
    assert_eq!(
        service.status()["last_failure"]["detail"],
        problem["detail"]
    );
    assert_eq!(service.get(ASK).ok(), before);
    service.get("/readyz").ok();
    assert_eq!(
        service.metric("hailway_rebuilds_total{result=\"failure\"}"),
        1.0
    );

    folder.write("points.csv", SOUTH);
    service.rebuild().ok();
    assert!(service.status()["last_failure"].is_null());
    assert_eq!(first_stop(&service), "s1");
}

#[test]
fn calls_during_a_build_share_one_follow_up_that_reads_the_newest_file() {
    let folder = Folder::new();
    let service = Service::with_points(&folder, NORTH, &[]);
    let call = || {
        assert_eq!(
            Reply::to(service.request(Method::POST, "/rebuild")).status,
            202
        );
    };
    let mut gate = folder.gate("points.csv");
    call();
    gate.await_reader();
    (0..5).for_each(|_| call());
    assert!(service.status()["building"].is_object());
    assert_eq!(first_stop(&service), "n1");

    let mut follow_up = folder.gate("points.csv");
    gate.release(NORTH);
    follow_up.await_reader();
    follow_up.release(SOUTH);
    wait_until("the newest file serves", || first_stop(&service) == "s1");
    // A further build would stay at the gate.
    wait_until("no build is left", || {
        service.status()["building"].is_null()
    });
    assert_eq!(service.metric(SUCCESSES), 3.0);
}

#[test]
fn a_client_that_hangs_up_does_not_cancel_the_build() {
    let folder = Folder::new();
    let service = Service::with_points(&folder, NORTH, &[]);
    let mut gate = folder.gate("points.csv");
    let caller = service.send_raw("POST /rebuild?wait=true HTTP/1.1\r\nHost: localhost\r\n\r\n");
    gate.await_reader();
    drop(caller);
    service.get("/healthz").ok();
    gate.release(SOUTH);
    wait_until("the new data serves", || first_stop(&service) == "s1");
}

#[test]
fn a_broken_config_neither_brings_in_the_sample_nor_fails_the_health_check() {
    let folder = Folder::new();
    folder.write("north.csv", NORTH);
    let config = folder.write("hailway.toml", "points = 'north.csv'");
    let service = Service::start(&["--config", &config]);
    for broken in ["", "points = 'nor"] {
        folder.write("hailway.toml", broken);
        service.rebuild().problem(422, "invalid_data");
        assert_eq!(first_stop(&service), "n1");
        run(&["health", "--config", &config, "--listen", &service.address]).output();
    }
    folder.write(
        "hailway.toml",
        format!("listen = '{}'\ntypo = 1", service.address),
    );
    run(&["health", "--config", &config]).output();
}

#[test]
fn sighup_reads_the_config_and_its_data_again() {
    let folder = Folder::new();
    folder.write("north.csv", NORTH);
    folder.write("south.csv", SOUTH);
    let config = folder.write("hailway.toml", "points = 'north.csv'");
    let service = Service::start(&["--config", &config]);
    folder.write("hailway.toml", "points = 'south.csv'\ndetour_factor = 1.5");
    service.signal(Signal::HUP);
    wait_until("the new data serves", || first_stop(&service) == "s1");
    assert_eq!(service.status()["detour_factor"], 1.5);
}
