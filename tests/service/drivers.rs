//! Drivers' own keys, and the command that gives them out.

use std::fs;

use reqwest::{Method, Url};

use crate::support::*;

const OFFICE_KEY: &str = "office";
const ASK: &str = "/recommend?lat=37.79&lon=-122.4&advice=true";

fn serve(folder: &Folder, table: &str, flags: &[&str]) -> Service {
    let drivers = folder.write("drivers.csv", table);
    let config = folder.write("hailway.toml", format!("api_keys = '{OFFICE_KEY}'"));
    let own = ["--config", &config, "--drivers", &drivers];
    Service::with_points(folder, NORTH, &[&own, flags].concat())
}

fn call(service: &Service, method: Method, path: &str, key: &str) -> Reply {
    Reply::to(service.request(method, path).header("x-api-key", key))
}

fn status_of_own_request(service: &Service, cab: &str, key: &str) -> u16 {
    let cab: String = form_urlencoded::byte_serialize(cab.as_bytes()).collect();
    call(service, Method::GET, &format!("{ASK}&cab_id={cab}"), key).status
}

#[test]
fn a_key_serves_only_its_cab_and_only_what_the_page_needs() {
    let service = serve(&Folder::new(), "cab_id,key\na,key-a\nb,key-b\n", &[]);
    assert_eq!(status_of_own_request(&service, "b", "key-b"), 200);
    for (method, path, status) in [
        (Method::GET, &*format!("{ASK}&cab_id=a"), 200),
        (Method::GET, &format!("{ASK}&cab_id=b"), 403),
        (Method::GET, ASK, 403),
        (Method::GET, &format!("{ASK}&cab_id=a&alternatives=9"), 403),
        (Method::GET, "/recommend/geojson?from=n1&cab_id=b", 403),
        (Method::POST, "/recommend/fleet", 403),
        (Method::GET, "/points", 403),
        (Method::GET, "/cabs", 403),
        (Method::DELETE, "/cabs/b", 403),
        (Method::DELETE, "/cabs/a", 204),
    ] {
        assert_eq!(
            call(&service, method, path, "key-a").status,
            status,
            "{path}"
        );
    }
    let status = call(&service, Method::GET, "/status", "key-a").ok();
    assert_eq!((&status["cab_id"], status.get("cabs")), (&"a".into(), None));
    let cabs = call(&service, Method::GET, "/cabs", OFFICE_KEY).ok();
    assert_eq!(cabs["cabs"].as_array().unwrap().len(), 1);
    assert_eq!(cabs["cabs"][0]["cab_id"], "b");
    assert!(!service.log().contains("key-"));
}

#[test]
fn a_table_alone_closes_the_service_to_others() {
    let folder = Folder::new();
    let drivers = folder.write("drivers.csv", "cab_id,key\n");
    let service = Service::with_points(&folder, NORTH, &["--drivers", &drivers]);
    service.get("/points").problem(401, "unauthorized");
    assert_mentions(&service.log(), &["only drivers are served"]);
}

#[test]
fn a_leaver_is_shut_out_even_by_a_table_with_a_bad_row() {
    let folder = Folder::new();
    let watch = ["--watch", "--watch-interval-s", "0.05"];
    let service = serve(&folder, "cab_id,key\na,key-a\nb,key-b\nc,key-c\n", &watch);
    let statuses = || {
        ["a", "b", "c", "d"].map(|cab| status_of_own_request(&service, cab, &format!("key-{cab}")))
    };
    folder.write("drivers.csv", "cab_id,key\na,key-a\nb,key-b\n");
    wait_until("the leaver is shut out", || {
        statuses() == [200, 200, 401, 401]
    });

    folder.write("drivers.csv", "cab_id,key\na,key-a\nd,key-d\ne,key-a\n");
    let failed = service.rebuild();
    failed.problem(422, "invalid_data");
    assert_mentions(&failed.text, &["line 4", "also in an earlier row"]);
    assert!(!failed.text.contains("key-a"));
    assert_eq!(statuses(), [200, 401, 401, 401]);
    folder.write("drivers.csv", "");
    service.rebuild().problem(422, "invalid_data");
    assert_eq!(statuses(), [200, 401, 401, 401]);
}

#[test]
fn the_command_adds_a_row_in_the_tables_own_layout_and_prints_the_link() {
    let folder = Folder::new();
    let add = |table: &str, cab: &str| {
        let flags = [
            "--drivers",
            &folder.path(table),
            "--url",
            "https://taxi.example/hailway/",
        ];
        run(&[&["add-driver"], &flags[..], &["--", cab]].concat())
    };
    let service = serve(&folder, "Name;Key;Cab ID\r\nAna;key-a;a", &[]);
    let cabs = ["cab 1/2", "=1+1", "'-north", "a;\"b\"", "的士"];
    let links = cabs.map(|cab| Url::parse(add("drivers.csv", cab).output().trim()).unwrap());
    service.rebuild().ok();
    for (cab, link) in cabs.into_iter().zip(links) {
        assert!(
            link.as_str()
                .starts_with("https://taxi.example/hailway/drive#")
        );
        let fields: Vec<_> = form_urlencoded::parse(link.fragment().unwrap().as_bytes()).collect();
        assert_eq!(fields[0], ("cab_id".into(), cab.into()));
        assert_eq!(status_of_own_request(&service, cab, &fields[1].1), 200);
    }
    assert_eq!(status_of_own_request(&service, "a", "key-a"), 200);
    assert_mentions(
        &fs::read_to_string(folder.path("drivers.csv")).unwrap(),
        &[";'=1+1\n"],
    );

    add("new.csv", "x").output();
    assert_eq!(table(&folder.path("new.csv"))[0]["cab_id"], "x");
    add("new.csv", "..").assert_failed_with(&["1 to 64 characters"]);
    let wide: Vec<_> = "\u{feff}cab_id,key\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    folder.write("wide.csv", &wide);
    add("wide.csv", "x").assert_failed_with(&["save the table as UTF-8"]);
    assert_eq!(fs::read(folder.path("wide.csv")).unwrap(), wide);
    run(&["add-driver", "x"]).assert_failed_with(&["--drivers"]);
}
