//! Settings, and the commands other than a running `serve`.

use std::process::Stdio;

use crate::support::*;

fn check_config(config: &str) -> Run {
    run(&[
        "check",
        "--config",
        &Folder::new().write("hailway.toml", config),
    ])
}

#[test]
fn flags_beat_variables_which_beat_the_file() {
    let folder = Folder::new();
    folder.write("etc/data/points.csv", NORTH);
    let config = "points = 'data/points.csv'\nspeed_kmh = 11\ndetour_factor = 1.25";
    let config = folder.write("etc/hailway.toml", config);
    let check = |variable: &str, flags: &[&str]| {
        let mut command = hailway();
        command
            .env("HAILWAY_CONFIG", &config)
            .env("HAILWAY_SPEED_KMH", variable);
        Run::of(command.arg("check").args(flags))
            .output()
            .to_owned()
    };
    assert_mentions(&check("", &[]), &["2 points, detour factor 1.25, 11 km/h"]);
    assert_mentions(&check("12", &[]), &["1.25, 12 km/h"]);
    assert_mentions(&check("12", &["--speed-kmh", "13"]), &["1.25, 13 km/h"]);
    assert_mentions(&check("", &["--points", ""]), &["20 points"]);
}

#[test]
fn every_bad_setting_is_listed_where_it_was_written() {
    check_config("detour_facter = 1.3\nspeed_kmh = -5\nbuilder = 'fast'\nlisten = 8080")
        .assert_failed_with(&[
            "line 1, column 1: unknown key \"detour_facter\"; did you mean \"detour_factor\"?",
            "line 2, column 13: speed_kmh must be a number",
            "line 3, column 11: builder must be auto or bp-growth",
            "line 4, column 10: listen must be an address and port",
        ]);
    check_config("\npoints = ").assert_failed_with(&["line 2", "not valid TOML"]);
    check_config("default_max_distance_m = 60000")
        .assert_failed_with(&["above max_distance_limit_m"]);
    check_config("[backdrop]\nimage = 'a.png'\nsouth = 2\nwatch = true")
        .assert_failed_with(&["north is missing", "belongs at the top"]);
    run(&["check", "--config", "/no/such.toml"]).assert_failed_with(&["/no/such.toml"]);
    run(&["check", "--osrm", "localhost:5000"]).assert_failed_with(&["--osrm", "http://"]);
    Run::of(hailway().arg("check").env("HAILWAY_WATCH", "maybe"))
        .assert_failed_with(&["HAILWAY_WATCH", "true or false"]);
    let misspelled = Run::of(hailway().arg("check").env("HAILWAY_API_KEY", "k"));
    assert_mentions(&misspelled.stderr, &["did you mean HAILWAY_API_KEYS?"]);
}

#[test]
fn check_lists_the_problems_of_every_file() {
    let folder = Folder::new();
    folder.write("points.csv", NORTH);
    folder.write("distances.csv", "id,n1,n2\nn1,0,-4\nn2,5,0\n");
    folder.write("map.png", "not an image");
    let config = "points = 'points.csv'\ndistances = 'distances.csv'\ndurations = 'gone.csv'\n\
                  backdrop = { image = 'map.png', south = 1, west = 1, north = 2, east = 2 }";
    run(&["check", "--config", &folder.write("hailway.toml", config)]).assert_failed_with(&[
        "distances.csv, line 2",
        "gone.csv",
        "map.png",
    ]);
}

#[test]
fn the_version_follows_the_values_and_not_how_they_were_saved() {
    let folder = Folder::new();
    let version = |points: &str, config: &[u8]| {
        let points = folder.write("p.csv", points);
        let config = folder.write("c.toml", config);
        let check = run(&["check", "--points", &points, "--config", &config]);
        check.output().lines().last().unwrap().to_owned()
    };
    let plain = version(NORTH, b"detour_factor = 1.5");
    let utf16: Vec<u8> = "\u{feff}detour_factor = 1.50\r\nmax_searches = 9\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_eq!(version(&NORTH.replace(',', ";"), &utf16), plain);
    assert_ne!(version(NORTH, b"detour_factor = 1.6"), plain);
    assert_ne!(
        version(&NORTH.replace("0.4\n", "0.41\n"), b"detour_factor = 1.5"),
        plain
    );
}

#[test]
fn serve_ends_with_the_cause_if_it_cannot_start() {
    let folder = Folder::new();
    let serve = |flags: &[&str]| run(&[&["serve", "--listen", "127.0.0.1:0"], flags].concat());
    let broken = folder.write("points.csv", NORTH.replace("n2", "n1"));
    serve(&["--points", &broken]).assert_failed_with(&["points.csv, line 3", "n1"]);

    let rows = (0..5001).map(|id| format!("{id},37.7,-122.4,0.1\n"));
    let crowd = format!("id,lat,lon,probability\n{}", rows.collect::<String>());
    serve(&["--points", &folder.write("crowd.csv", crowd)]).assert_failed_with(&["5001", "5000"]);
    serve(&[
        "--points",
        &sample("sf-18h-25"),
        "--builder",
        "bp-growth",
        "--memory-limit-mb",
        "10",
    ])
    .assert_failed_with(&["memory", "10 MB"]);

    let holder = Service::with_points(&folder, NORTH, &[]);
    run(&["serve", "--listen", &holder.address]).assert_failed_with(&["cannot listen on"]);
}

#[test]
fn recommend_prints_an_error_as_the_service_would() {
    let folder = Folder::new();
    let points = folder.write("points.csv", NORTH);
    let refused = run(&["recommend", "--points", &points, "--from", "x"]);
    refused.assert_failed_with(&["no point has the id \"x\""]);
    assert_mentions(&refused.stdout, &["\"code\":\"unknown_point\""]);
    run(&["recommend", "--lat", "NaN", "--lon", "1"]).assert_failed_with(&["lat must be"]);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let check = Run::of(hailway().arg("check").stdout(Stdio::from(writer)));
    assert_eq!((check.succeeded, check.stderr.as_str()), (true, ""));
}
