//! Headings reach OSRM as bearings.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};

use serde_json::json;

use super::*;
use crate::osrm_faults::matrix;

/// A server's URL, and the first line of each request that it has had.
fn mock() -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let (sender, requests) = channel();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().map(Result::unwrap) {
            let lines = BufReader::new(&stream).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            let Some(request) = head.first() else {
                continue;
            };
            let body = if request.starts_with("GET /table/") {
                matrix(request, |_, cost| json!(cost))
            } else {
                let line = json!({"coordinates": [[-40, 36], [-40, 36.001]]});
                json!({"code": "Ok", "routes": [{"geometry": line}]}).to_string()
            };
            let _ = sender.send(request.clone());
            let _ = write!(stream, "HTTP/1.1 200 -\r\nConnection: close\r\n\r\n{body}");
        }
    });
    (url, requests)
}

/// Checks that each position of a request has the heading that belongs to its latitude.
#[track_caller]
fn assert_bearings(request: &str, expected: &[(&str, &str)]) {
    let (path, options) = request.split_once('?').unwrap();
    let bearings = options
        .split('&')
        .find_map(|option| option.strip_prefix("bearings="));
    let bearings: Vec<_> = bearings.expect(request).split(';').collect();
    assert_eq!(bearings.len(), path.split(';').count(), "{request}");
    for (position, bearing) in path.split(';').zip(bearings) {
        let (_, heading) = expected
            .iter()
            .find(|(lat, _)| position.ends_with(lat))
            .unwrap();
        assert_eq!(bearing.split(',').next().unwrap(), *heading, "{request}");
    }
}

#[test]
fn the_headings_of_points_and_cabs_are_passed_on() {
    let (url, requests) = mock();
    let points = "id,lat,lon,probability,heading\na,36.001,-40,0.5,359.7\nb,36.002,-40,0.4,\n";
    let headings = [("36.001000", "0"), ("36.002000", ""), ("36.003000", "135")];
    let flags = ["--osrm", &url, "--osrm-timeout-s", "60"];
    let service = Service::with_points(&Folder::new(), points, &flags);
    assert_bearings(&requests.try_iter().last().unwrap(), &headings);

    let answer = ask(&service, "lat=36.003&lon=-40&heading=135&geometry=true");
    assert_eq!(answer["first_leg"], "osrm");
    assert_eq!(
        lines::of_polyline(&answer),
        [(36.0, -40.0), (36.001, -40.0)]
    );
    assert!(answer["distance_m"] == 1400.0 && answer["duration_s"] == 140.0);
    let requests: Vec<_> = requests.try_iter().collect();
    assert_eq!(requests.len(), 2, "a table and a route");
    for request in requests {
        assert_mentions(&request, &["36.001000", "36.003000"]);
        assert_bearings(&request, &headings);
    }
}
