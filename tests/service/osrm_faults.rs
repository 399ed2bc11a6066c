//! Faults that a real OSRM cannot be made to produce, from a mock.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use crate::support::*;

const ASK: &str = "/recommend?lat=37.78123&lon=-122.40";
/// What OSRM allows up to a `--max-table-size` of 500.
const HEAD_LIMIT: usize = 48 * 500 + 1024;

#[derive(Clone, Copy)]
enum Behaviour {
    /// Every leg is 700 m and 70 s.
    Sound,
    /// Legs to the first destination are negative, and those to the second are null.
    OddCells,
    Status(u16),
    Body(&'static str),
    Silence,
    /// Closes the connection with no answer.
    HangUp,
}

#[derive(Default)]
struct Script {
    /// One for each call; the last one repeats.
    behaviours: Vec<Behaviour>,
    calls: usize,
}

struct Mock {
    url: String,
    script: Arc<Mutex<Script>>,
}

impl Mock {
    fn start(behaviours: &[Behaviour]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self {
            url: format!(
                "http://user:s3cret@{}/osrm/",
                listener.local_addr().unwrap()
            ),
            script: Arc::default(),
        };
        mock.play(behaviours);
        let script = Arc::clone(&mock.script);
        std::thread::spawn(move || {
            let mut kept_waiting = Vec::new();
            for stream in listener.incoming() {
                kept_waiting.extend(respond(stream.unwrap(), &script));
            }
        });
        mock
    }

    fn play(&self, behaviours: &[Behaviour]) {
        let behaviours = behaviours.to_vec();
        *self.script.lock().unwrap() = Script {
            behaviours,
            calls: 0,
        };
    }

    fn calls(&self) -> usize {
        self.script.lock().unwrap().calls
    }

    fn service(&self, flags: &[&str]) -> (Service, Folder) {
        let folder = Folder::new();
        let flags = [&["--osrm", &self.url], flags].concat();
        (Service::with_points(&folder, NORTH, &flags), folder)
    }
}

/// Returns the connection if it is to get no answer.
fn respond(mut stream: TcpStream, script: &Mutex<Script>) -> Option<TcpStream> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let request = head.first()?;
    let mut script = script.lock().unwrap();
    let behaviour = script.behaviours[script.calls.min(script.behaviours.len() - 1)];
    script.calls += 1;
    let (status, body) = match behaviour {
        _ if !request.starts_with("GET /osrm/table/v1/car/") => (404, String::new()),
        _ if head.join("\r\n").len() > HEAD_LIMIT => return None,
        Behaviour::HangUp => return None,
        Behaviour::Silence => return Some(stream),
        Behaviour::Status(status) => (status, "<html>".to_owned()),
        Behaviour::Body(body) => (200, body.to_owned()),
        Behaviour::Sound => (200, matrix(request, |_, cost| json!(cost))),
        Behaviour::OddCells => (200, matrix(request, |to, _| json!((to == 0).then_some(-3)))),
    };
    let _ = write!(
        stream,
        "HTTP/1.1 {status} -\r\nConnection: close\r\n\r\n{body}"
    );
    None
}

pub fn matrix(request: &str, cell: impl Fn(usize, u32) -> Value) -> String {
    let count = |name| {
        let list = request
            .split('&')
            .find_map(|option| option.strip_prefix(name));
        list.map(|list| list.split(';').count())
    };
    let rows = count("sources=").unwrap();
    let positions = request.split('?').next().unwrap().split(';').count();
    let columns = count("destinations=").unwrap_or(positions);
    let cells = |cost| vec![(0..columns).map(|to| cell(to, cost)).collect::<Vec<_>>(); rows];
    let sources = vec![json!({"distance": 1}); rows];
    json!({"code": "Ok", "distances": cells(700), "durations": cells(70), "sources": sources})
        .to_string()
}

#[test]
fn a_build_retries_a_few_times_and_then_keeps_the_old_index() {
    let mock = Mock::start(&[
        Behaviour::Status(502),
        Behaviour::Body("{"),
        Behaviour::Sound,
    ]);
    let (service, _folder) = mock.service(&["--osrm-timeout-s", "0.1"]);
    assert_eq!(mock.calls(), 3);
    let before = service.get("/recommend?from=n1").ok();
    assert_eq!(before["distance_m"], 700.0);

    let short = r#"{"distances": [[0]], "durations": [[0]], "sources": [{"distance": 0}]}"#;
    for (fault, cause) in [
        (Behaviour::Status(500), "HTTP 500"),
        (Behaviour::Body(short), "size"),
        (Behaviour::Silence, "in time"),
    ] {
        mock.play(&[fault]);
        let problem = service.rebuild().problem(422, "invalid_data");
        assert_mentions(&problem["detail"].to_string(), &[cause]);
        assert_eq!(mock.calls(), 3);
        assert_eq!(service.get("/recommend?from=n1").ok(), before);
    }
}

#[test]
fn a_null_cell_is_no_way_and_a_negative_one_is_the_straight_line() {
    let (service, _folder) = Mock::start(&[Behaviour::OddCells]).service(&[]);
    service
        .get("/recommend?from=n1&destination=n2")
        .problem(422, "no_route");
    assert_close(
        &service.get("/recommend?from=n2&destination=n1").ok()["distance_m"],
        1111.95,
    );
}

#[test]
fn a_silent_server_is_not_waited_for_again_until_it_is_back() {
    let mock = Mock::start(&[Behaviour::Sound]);
    let (service, _folder) = mock.service(&["--log-level", "debug"]);
    let first_leg = || service.get(ASK).ok()["first_leg"].clone();
    mock.play(&[Behaviour::Sound]);
    assert_eq!((first_leg(), mock.calls()), (json!("osrm"), 1));

    mock.play(&[Behaviour::Silence]);
    for _ in 0..10 {
        assert_eq!(first_leg(), "straight_line");
    }
    assert!(mock.calls() < 5, "{} calls", mock.calls());
    assert!(service.metric("hailway_osrm_faults_total{kind=\"timeout\"}") >= 2.0);
    let map = service.get("/recommend?from=n1&format=geojson").ok();
    assert_eq!(map["features"][0]["properties"]["line"], "straight_line");

    mock.play(&[Behaviour::Sound]);
    wait_until("it asks OSRM again", || first_leg() == "osrm");
    let log = service.log();
    assert!(
        !log.contains("37.78123") && !log.contains("s3cret"),
        "{log}"
    );
}

#[test]
fn a_fleets_first_legs_come_in_blocks() {
    let mock = Mock::start(&[Behaviour::Sound]);
    let (service, _folder) = mock.service(&["--osrm-table-size", "4"]);
    mock.play(&[Behaviour::Sound]);
    let cabs: Vec<_> = (0..10)
        .map(|id| json!({"id": id, "lat": 37.78, "lon": -122.4}))
        .collect();
    let fleet = service
        .post("/recommend/fleet", &json!({"cabs": cabs}))
        .ok();
    assert!((0..10).all(|cab| fleet["cabs"][cab]["route"][0]["leg_m"] == 700.0));
    assert_eq!(mock.calls(), 3);
}

#[test]
fn a_watched_change_that_met_an_outage_is_tried_again() {
    let mock = Mock::start(&[Behaviour::Sound]);
    let (service, folder) = mock.service(&["--watch", "--watch-interval-s", "0.02"]);
    mock.play(&[Behaviour::Status(503)]);
    folder.write("points.csv", SOUTH);
    wait_until("the build fails", || {
        service.status()["last_failure"].is_object()
    });
    mock.play(&[Behaviour::Sound]);
    wait_until("the new data serves", || {
        service.get("/recommend?from=s1").status == 200
    });
}

#[test]
fn a_call_that_loses_its_connection_is_sent_once_more() {
    let mock = Mock::start(&[Behaviour::Sound]);
    let (service, _folder) = mock.service(&["--osrm-timeout-s", "60"]);
    let first_leg = || service.get(ASK).ok()["first_leg"].clone();
    mock.play(&[Behaviour::HangUp, Behaviour::Sound]);
    assert_eq!((first_leg(), mock.calls()), (json!("osrm"), 2));
    mock.play(&[Behaviour::HangUp]);
    assert_eq!((first_leg(), mock.calls()), (json!("straight_line"), 2));
}

#[test]
fn blocks_fit_the_request_head_at_any_table_size() {
    let mock = Mock::start(&[Behaviour::Sound]);
    let folder = Folder::new();
    let points = folder.write("points.csv", grid(520));
    for size in ["500", "800", "10000"] {
        let osrm = ["--osrm", &mock.url, "--osrm-table-size", size];
        run(&[&["check", "--points", &points], &osrm[..]].concat()).output();
    }
}
