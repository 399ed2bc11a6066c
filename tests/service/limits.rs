//! Limits on size, time and work in flight.

use crate::support::*;

#[test]
fn an_oversized_body_is_refused_with_or_without_a_length() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    let chunked = |length: usize| {
        let body = r#"{"from": "n1"}"#.to_owned() + &" ".repeat(length - 14);
        let head = "POST /recommend HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\
                    Content-Type: application/json\r\nTransfer-Encoding: chunked";
        let request = format!("{head}\r\n\r\n{length:x}\r\n{body}\r\n0\r\n\r\n");
        service.send_raw(&request).read_to_end()
    };
    assert_mentions(&chunked(131_072), &["200 OK"]);
    assert_mentions(
        &chunked(131_073),
        &["413", "application/problem+json", "too_large"],
    );

    // This client sends all 20 MB before it reads, and must still see the refusal.
    let head = "POST /recommend/fleet HTTP/1.1\r\nHost: localhost\r\nContent-Length: 20000000";
    let eager = service.send_raw(&format!("{head}\r\n\r\n{}", " ".repeat(20_000_000)));
    assert_mentions(&eager.read_to_end(), &["413", "too_large"]);
}

#[test]
fn slow_and_oversized_requests_are_cut_off() {
    let service = Service::with_points(&Folder::new(), NORTH, &["--read-timeout-s", "1"]);
    let slow_head = service.send_raw("GET /healthz HTTP/1.1\r\nHost: loc");
    let slow_body = service.begin_post("/recommend", 100);
    let long_head = service.send_raw(&format!(
        "GET / HTTP/1.1\r\nA: {}\r\n\r\n",
        "a".repeat(70_000)
    ));
    assert_eq!(slow_head.read_to_end(), "");
    assert_mentions(&slow_body.read_to_end(), &["408", "request_timeout"]);
    assert_mentions(&long_head.read_to_end(), &["431"]);
}

#[test]
fn clients_that_stop_reading_lose_their_connections() {
    let flags = [
        "--max-connections",
        "2",
        "--read-timeout-s",
        "600",
        "--write-timeout-s",
        "0.2",
    ];
    let service = Service::with_points(&Folder::new(), NORTH, &flags);
    // Far more in answers than the system's buffers hold.
    let requests = "GET /openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n".repeat(1000);
    let _holders = [(); 3].map(|()| service.send_raw(&requests));
    wait_until("requests are admitted again", || {
        Reply::to(client().get(service.url("/recommend?from=n1"))).status == 200
    });
}

#[test]
fn searches_past_the_limit_are_shed_while_other_routes_answer() {
    let points = sample("sf-18h-200");
    let service = Service::start(&[
        "--points",
        &points,
        "--fill-budget-s",
        "0",
        "--max-searches",
        "1",
    ]);
    let search = || {
        let reply = service.get("/recommend?from=h1&max_distance_m=40000&destination=h150");
        if reply.status != 200 {
            reply.problem(503, "overloaded");
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    };
    under_load(4, search, || {
        wait_until("some are answered and some shed", || {
            service.get("/healthz").ok();
            let metrics = service.get("/metrics").text;
            let has =
                |status| metrics.contains(&format!("route=\"/recommend\",status=\"{status}\""));
            has(200) && has(503)
        });
    });
    service.get("/recommend?from=h1&destination=h2").ok();
}
