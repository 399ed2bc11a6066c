//! SIGTERM.

use rustix::process::Signal;

use crate::support::*;

const BODY: &str = r#"{"from": "n1"}"#;

fn terminate(service: &Service) {
    service.signal(Signal::TERM);
    wait_until("it drains", || service.log().contains("shutting down"));
}

#[test]
fn a_request_in_flight_is_answered_and_an_idle_connection_is_closed() {
    let flags = ["--read-timeout-s", "600", "--shutdown-timeout-s", "600"];
    let mut service = Service::with_points(&Folder::new(), NORTH, &flags);
    let idle = service.send_raw("GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n");
    let mut busy = service.begin_post("/recommend", BODY.len());
    terminate(&service);
    assert_mentions(&idle.read_to_end(), &["200 OK"]);
    busy.send(BODY);
    assert_mentions(
        &busy.read_to_end(),
        &["200 OK", "connection: close", "ptd_m"],
    );
    assert!(service.wait_for_exit().success());
}

#[test]
fn a_stuck_request_does_not_hold_the_process() {
    let flags = ["--read-timeout-s", "600", "--shutdown-timeout-s", "0.1"];
    let mut service = Service::with_points(&Folder::new(), NORTH, &flags);
    let _stuck = service.begin_post("/recommend", BODY.len());
    terminate(&service);
    assert!(service.wait_for_exit().success());
}

#[test]
fn during_the_delay_it_answers_but_is_not_ready() {
    let mut service = Service::with_points(&Folder::new(), NORTH, &["--shutdown-delay-s", "600"]);
    terminate(&service);
    service.get("/readyz").problem(503, "not_ready");
    let reply = service.get("/recommend?from=n1");
    assert_eq!((reply.status, reply.header("connection")), (200, "close"));
    service.signal(Signal::TERM);
    assert!(service.wait_for_exit().success(), "a second signal ends it");
}

#[test]
fn a_build_that_never_ends_does_not_hold_the_process() {
    let folder = Folder::new();
    let mut service = Service::with_points(&folder, NORTH, &["--shutdown-timeout-s", "600"]);
    let mut gate = folder.gate("points.csv");
    let caller = service.send_raw("POST /rebuild?wait=true HTTP/1.1\r\nHost: localhost\r\n\r\n");
    gate.await_reader();
    terminate(&service);
    assert_mentions(&caller.read_to_end(), &["503", "shutting down"]);
    assert!(service.wait_for_exit().success());
}

#[test]
fn it_stops_in_the_middle_of_bp_growth() {
    let points = sample("sf-18h-25");
    let flags = ["serve", "--points", &points, "--builder", "bp-growth"];
    let mut service = Service::spawn(hailway().args(flags));
    let progress = || service.status()["building"]["fraction"].as_f64();
    wait_until("the build is under way", || progress() > Some(0.0));
    terminate(&service);
    assert!(service.wait_for_exit().success());
    assert!(!service.log().contains("index ready"));
}

#[test]
fn it_stops_in_the_middle_of_a_fill() {
    let points = sample("sf-18h-200");
    let mut service = Service::start(&["--points", &points, "--default-max-distance-m", "50000"]);
    wait_until("it fills", || service.status()["filling"].is_object());
    terminate(&service);
    assert!(service.wait_for_exit().success());
}
