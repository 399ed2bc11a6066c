//! The admin token, API keys and CORS.

use reqwest::Method;
use serde_json::json;

use crate::support::*;

fn call(service: &Service, method: Method, path: &str, headers: &[(&str, &str)]) -> Reply {
    let request = service.request(method, path);
    Reply::to(headers.iter().fold(request, |request, &(name, value)| {
        request.header(name, value)
    }))
}

fn rebuild(service: &Service, headers: &[(&str, &str)]) -> Reply {
    call(service, Method::POST, "/rebuild?wait=true", headers)
}

#[test]
fn keys_and_the_token_open_only_their_own_routes_and_stay_out_of_the_log() {
    let folder = Folder::new();
    let points = folder.write("points.csv", NORTH);
    let service = Service::spawn(
        hailway()
            .args(["serve", "--points", &points, "--log-level", "debug"])
            .env("HAILWAY_ADMIN_TOKEN", "s3cret-token\n")
            .env("HAILWAY_API_KEYS", "s3cret-one, s3cret-two"),
    )
    .ready();

    assert_eq!(rebuild(&service, &[]).header("www-authenticate"), "Bearer");
    for wrong in [
        "Bearer s3cret",
        "Bearer s3cret-one",
        "Basic s3cret-token",
        "s3cret-token",
    ] {
        rebuild(&service, &[("authorization", wrong)]).problem(401, "unauthorized");
    }
    rebuild(&service, &[("authorization", "bearer s3cret-token")]).ok();

    for path in ["/recommend?from=n1", "/points", "/status"] {
        let get = |headers: &[_]| call(&service, Method::GET, path, headers);
        get(&[]).problem(401, "unauthorized");
        get(&[("x-api-key", "")]).problem(401, "unauthorized");
        get(&[("x-api-key", "s3cret-token")]).problem(401, "unauthorized");
        get(&[("x-api-key", "s3cret-one")]).ok();
        get(&[("authorization", "Bearer s3cret-two")]).ok();
    }
    let fleet = service.post("/recommend/fleet", &json!({"cabs": []}));
    fleet.problem(401, "unauthorized");
    for path in ["/healthz", "/readyz", "/metrics", "/openapi.json"] {
        assert_eq!(service.get(path).status, 200);
    }
    assert!(!service.log().contains("s3cret"));
}

#[test]
fn without_a_token_only_a_direct_local_call_may_rebuild() {
    let folder = Folder::new();
    let service = Service::with_points(&folder, NORTH, &["--cors-origins", "*"]);
    rebuild(&service, &[]).ok();
    let own_page = service.url("");
    rebuild(
        &service,
        &[("origin", &own_page), ("sec-fetch-site", "same-origin")],
    )
    .ok();
    let refused: [&[_]; 5] = [
        &[("origin", "https://other.example")],
        &[("origin", "null")],
        &[("sec-fetch-site", "cross-site")],
        &[
            ("host", "other.example"),
            ("origin", "http://other.example"),
        ],
        &[("x-forwarded-for", "192.0.2.7")],
    ];
    for headers in refused {
        rebuild(&service, headers).problem(403, "forbidden");
    }
}

#[test]
fn without_a_token_a_public_listener_refuses_to_rebuild() {
    let service = Service::with_points(&Folder::new(), NORTH, &["--listen", "0.0.0.0:0"]);
    let problem = service.rebuild().problem(403, "forbidden");
    assert_mentions(&problem["detail"].to_string(), &["HAILWAY_ADMIN_TOKEN"]);
}

#[test]
fn only_configured_origins_pass_cors_and_preflight_needs_no_key() {
    const ALLOWED: &str = "access-control-allow-origin";
    let folder = Folder::new();
    let config = "cors_origins = ['https://App.example/']\napi_keys = ['key']";
    let config = folder.write("hailway.toml", config);
    let service = Service::with_points(&folder, NORTH, &["--config", &config]);
    let preflight = |service, origin| {
        let headers = [
            ("origin", origin),
            ("access-control-request-method", "POST"),
        ];
        call(service, Method::OPTIONS, "/recommend", &headers)
    };

    let reply = preflight(&service, "https://app.example");
    assert_eq!(
        (reply.status, reply.header(ALLOWED)),
        (200, "https://app.example")
    );
    assert_mentions(
        reply.header("access-control-allow-headers"),
        &["content-type", "x-api-key"],
    );
    assert_eq!(
        preflight(&service, "https://other.example").header(ALLOWED),
        ""
    );
    let error = call(
        &service,
        Method::GET,
        "/points",
        &[("origin", "https://app.example")],
    );
    assert_eq!(
        (error.status, error.header(ALLOWED)),
        (401, "https://app.example")
    );

    let closed = Service::with_points(&folder, NORTH, &[]);
    assert_eq!(
        preflight(&closed, "https://app.example").header(ALLOWED),
        ""
    );
}
