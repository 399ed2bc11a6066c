//! What the service sends for the pages. tests/browser tests what they do.

use std::fs;
use std::io::Read;

use flate2::read::GzDecoder;
use reqwest::Method;

use crate::streets::{serving_town, town};
use crate::support::*;

/// Holds the middle of the town.
const TOWN_TILE: &str = "/assets/streets/13/3186/3216";

fn unpacked(response: reqwest::blocking::Response) -> String {
    assert_eq!(response.headers()["content-encoding"], "gzip");
    assert_eq!(response.headers()["vary"], "accept-encoding");
    let mut text = String::new();
    GzDecoder::new(response).read_to_string(&mut text).unwrap();
    text
}

#[test]
fn every_file_of_the_pages_is_served_under_a_policy() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    let mut served = 0;
    let pages = [("map", "/"), ("drive", "/drive"), ("docs", "/docs")];
    for (folder, page) in pages.into_iter().chain([("shared", "")]) {
        for entry in fs::read_dir(project_file(&format!("src/http/page/{folder}"))).unwrap() {
            let file = entry.unwrap();
            let path = match file.file_name().to_str().unwrap() {
                "types.d.ts" => continue,
                "index.html" => page.to_owned(),
                name => format!("/assets/{folder}/{name}"),
            };
            let reply = service.get(&path);
            assert!(
                reply.text == fs::read_to_string(file.path()).unwrap(),
                "{path}"
            );
            let policy = reply.header("content-security-policy");
            assert_mentions(
                policy,
                &[
                    "default-src 'none'",
                    "script-src 'self';",
                    "connect-src 'self';",
                ],
            );
            assert!(!policy.contains("unsafe"), "{path}: {policy}");
            if path != "/docs" {
                assert_mentions(policy, &["img-src 'self';", "require-trusted-types-for"]);
            }
            served += 1;
        }
    }
    assert!(served > 20);
    service.get("/assets/missing.js").problem(404, "not_found");
}

#[test]
fn the_viewer_s_files_are_gzipped_only_for_a_client_that_asks() {
    let service = Service::with_points(&Folder::new(), NORTH, &[]);
    for (name, media_type, part) in [
        ("swagger-ui.css", "text/css", ".swagger-ui"),
        ("swagger-ui-bundle.js", "text/javascript", "SwaggerUIBundle"),
    ] {
        let path = format!("/assets/swagger/{name}");
        let accepting = |codings| {
            service
                .request(Method::GET, &path)
                .header("accept-encoding", codings)
        };
        let plain = service.get(&path);
        assert!(plain.text.contains(part), "{name}");
        assert_mentions(plain.header("content-type"), &[media_type]);
        assert!(Reply::to(accepting("gzip;q=0")).text == plain.text);

        let packed = accepting("br, gzip").send().unwrap();
        assert!(unpacked(packed) == plain.text, "{name}");
    }
    // The crate's own page names an outside document.
    service
        .get("/assets/swagger/index.html")
        .problem(404, "not_found");
}

#[test]
fn streets_points_and_scripts_are_compressed_and_sent_only_once() {
    let service = town(&[]);
    for path in [TOWN_TILE, "/points", "/assets/drive/main.js"] {
        let plain = service.get(path);
        let with = |name, value| service.request(Method::GET, path).header(name, value);
        let packed = with("accept-encoding", "gzip").send().unwrap();
        assert!(packed.content_length().unwrap() < plain.text.len() as u64 / 2);
        assert!(unpacked(packed) == plain.text, "{path}");
        let known = Reply::to(with("if-none-match", plain.header("etag")));
        assert_eq!((known.status, known.text.as_str()), (304, ""), "{path}");
        assert!(Reply::to(with("if-none-match", "\"other\"")).text == plain.text);
    }
}

#[test]
fn a_street_tile_holds_its_own_streets_and_needs_the_key() {
    let service = town(&[]);
    assert_eq!(service.status()["has_streets"], true);
    let tile = service.get(TOWN_TILE);
    assert_mentions(&tile.text, &["Quahog Street"]);
    assert_mentions(tile.header("cache-control"), &["public", "max-age"]);
    let ocean = service.get("/assets/streets/13/3190/3216").ok();
    assert_eq!(ocean["streets"], serde_json::json!([]));
    for numbers in ["16/0/0", "1/2/0", "1/0/-1", "300/0/0", "a/b/c"] {
        let reply = service.get(&format!("/assets/streets/{numbers}"));
        reply.problem(404, "not_found");
    }

    let guarded = Service::spawn(serving_town().env("HAILWAY_API_KEYS", "k")).ready();
    guarded.get(TOWN_TILE).problem(401, "unauthorized");
    let with_key = guarded.request(Method::GET, TOWN_TILE);
    let tile = Reply::to(with_key.header("x-api-key", "k"));
    assert_mentions(tile.header("cache-control"), &["private"]);

    let without_streets = Service::with_points(&Folder::new(), NORTH, &[]);
    without_streets.get(TOWN_TILE).problem(404, "not_found");
}

#[test]
fn the_sample_has_the_backdrop_of_the_sample_config_and_other_data_has_none() {
    let image = fs::read(project_file("config/samples/sf-backdrop.png")).unwrap();
    let config = project_file("config/hailway.toml");
    let services = [Service::start(&[]), Service::start(&["--config", &config])];
    for service in &services {
        let response = service
            .request(Method::GET, "/backdrop.png")
            .send()
            .unwrap();
        assert_eq!(response.headers()["content-type"], "image/png");
        assert!(response.bytes().unwrap() == image);
    }
    let [built_in, configured] = services.map(|service| service.status()["backdrop"].clone());
    assert!(built_in.is_object());
    assert_eq!(built_in, configured);

    let other = Service::with_points(&Folder::new(), NORTH, &[]);
    assert!(other.status()["backdrop"].is_null());
    other.get("/backdrop.png").problem(404, "not_found");
}

#[test]
fn the_policy_admits_the_tile_server_alone() {
    let url = "https://tiles.example:8443/a/{z}/{x}/{y}.png?key=k";
    let flags = ["--tile-url", url, "--tile-attribution", "© Example"];
    let service = Service::with_points(&Folder::new(), NORTH, &flags);
    let page = service.get("/");
    let policy = page.header("content-security-policy");
    assert_mentions(policy, &["img-src 'self' https://tiles.example:8443;"]);
    let viewer = service.get("/docs");
    assert_mentions(
        viewer.header("content-security-policy"),
        &["img-src 'self' data: blob:;"],
    );
    assert_eq!(service.get("/assets/tiles.json").ok()["url"], url);
}

#[test]
fn tile_settings_that_cannot_work_are_refused() {
    for (url, credit, cause) in [
        (
            "https://tiles.example/{z}/{x}/{y}.png",
            "",
            "needs tile_attribution",
        ),
        ("https://tiles.example/{z}/{x}.png", "©", "{z}, {x} and {y}"),
        (
            "https://{s}.tiles.example/{z}/{x}/{y}.png",
            "©",
            "nothing else in braces",
        ),
        ("tiles.example/{z}/{x}/{y}.png", "©", "begins with http"),
        (
            "https://me:pw@tiles.example/{z}/{x}/{y}.png",
            "©",
            "user or password",
        ),
        ("https://a;b.example/{z}/{x}/{y}.png", "©", "one server"),
        ("https://{z}.tiles.example/{x}/{y}.png", "©", "one server"),
    ] {
        let mut check = hailway();
        check.arg("check").env("HAILWAY_TILE_URL", url);
        Run::of(check.env("HAILWAY_TILE_ATTRIBUTION", credit)).assert_failed_with(&[cause]);
    }
}
