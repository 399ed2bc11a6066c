//! The limit on connections, against clients that are idle or slow.

use std::process::Command;

use crate::support::*;

const TWO_CONNECTIONS: [&str; 4] = ["--max-connections", "2", "--read-timeout-s", "600"];
const BODY: &str = r#"{"from": "n1"}"#;

/// Asks on a new connection.
fn get(service: &Service, path: &str) -> Reply {
    Reply::to(client().get(service.url(path)))
}

fn await_admission(service: &Service) {
    wait_until("requests are admitted", || {
        get(service, "/recommend?from=n1").status == 200
    });
}

#[test]
fn past_the_connection_limit_only_probes_answer() {
    let service = Service::with_points(&Folder::new(), NORTH, &TWO_CONNECTIONS);
    // The connection that asked whether it is ready takes a place until it has been idle a while.
    let first = service.begin_post("/recommend", BODY.len());
    await_admission(&service);
    let mut second = None;
    wait_until("a second request is under way", || {
        let mut connection = service.send_raw(
            "POST /recommend HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n\
             Content-Length: 9\r\nExpect: 100-continue\r\n\r\n",
        );
        let is_admitted = connection.read_until("\r\n\r\n").contains("100 Continue");
        second = Some(connection);
        is_admitted
    });
    get(&service, "/recommend?from=n1").problem(503, "overloaded");
    get(&service, "/healthz").ok();
    drop((first, second));
    await_admission(&service);
}

#[test]
fn an_idle_connection_makes_way_and_an_older_request_under_way_does_not() {
    let service = Service::with_points(&Folder::new(), NORTH, &TWO_CONNECTIONS);
    let mut busy = service.begin_post("/recommend", BODY.len());
    let _idle = [(); 3].map(|()| service.send_raw(""));
    await_admission(&service);
    busy.send(BODY);
    assert_mentions(&busy.read_until("\r\n"), &["200 OK"]);
}

#[test]
#[cfg(target_os = "linux")]
fn idle_sockets_are_not_held_past_the_limit() {
    let service = Service::with_points(&Folder::new(), NORTH, &TWO_CONNECTIONS);
    let before = service.open_files();
    let _idle: Vec<_> = (0..200).map(|_| service.send_raw("")).collect();
    get(&service, "/healthz").ok();
    // Two are admitted, and eight are spare.
    assert!(service.open_files() <= before + 10);
}

#[test]
fn with_few_open_files_it_warns_and_still_answers_probes_and_rebuilds() {
    let slow_body = "POST /recommend HTTP/1.1\r\nHost: localhost\r\n\
                     Content-Type: application/json\r\nContent-Length: 9\r\n\r\n{";
    for start in ["", "GET /healthz HTTP/1.1\r\nHo", slow_body] {
        let folder = Folder::new();
        let points = folder.write("points.csv", NORTH);
        let mut command = Command::new("sh");
        command.args(["-c", "ulimit -n 96; exec \"$@\"", "sh"]);
        command.arg(hailway().get_program());
        command.args(["serve", "--points", &points, "--read-timeout-s", "600"]);
        let service = Service::spawn(&mut command).ready();
        assert_mentions(&service.log(), &["max_connections is lowered", "is 96"]);
        let version = || get(&service, "/readyz").ok()["index_version"].clone();
        let old = version();

        let _holders: Vec<_> = (0..150).map(|_| service.send_raw(start)).collect();
        get(&service, "/healthz").ok();
        folder.write("points.csv", SOUTH);
        service.signal(rustix::process::Signal::HUP);
        wait_until("the rebuild has read its file", || version() != old);
        assert!(!service.log().contains("cannot accept"));
    }
}
