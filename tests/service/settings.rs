//! Lists and single values in a config file.

use reqwest::Method;

use crate::support::*;

#[test]
fn a_key_in_an_array_keeps_its_comma_and_a_text_is_split() {
    let folder = Folder::new();
    for (keys, statuses) in [
        ("['abc,def', 'ghi']", [200, 401, 401, 200]),
        ("'abc,def, ghi'", [401, 200, 200, 200]),
    ] {
        let config = folder.write("hailway.toml", format!("api_keys = {keys}"));
        let service = Service::with_points(&folder, NORTH, &["--config", &config]);
        let status = |key| {
            let request = service.request(Method::GET, "/points");
            Reply::to(request.header("x-api-key", key)).status
        };
        assert_eq!(["abc,def", "abc", "def", "ghi"].map(status), statuses);
    }
}

fn check(config: &str) -> Run {
    run(&["check", "--config", &Folder::new().write("c.toml", config)])
}

#[test]
fn every_spelling_of_a_list_or_a_value_means_the_same() {
    let read = |days: &str, speed: &str| {
        let period = format!("[[periods]]\nname = 'a'\ndays = {days}\nspeed_kmh = {speed}");
        let config = format!("timezone = 'UTC'\nosrm = []\n{period}");
        check(&config).output().to_owned()
    };
    let plain = read("['mon', 'tue']", "18");
    assert_eq!(read("'mon, tue'", "'18'"), plain);
    assert_eq!(read("['mon,tue']", "[18]"), plain);
    assert_ne!(read("['mon']", "18"), plain);
}

#[test]
fn a_list_in_place_of_one_value_is_named() {
    for (config, cause) in [
        ("speed_kmh = [18, 5]", "speed_kmh must be a number"),
        ("points = ['a.csv', 'b.csv']", "points must be one path"),
        ("osrm = ['http://127.0.0.1:0', 'x']", "osrm must be one URL"),
    ] {
        check(config).assert_failed_with(&["line 1", cause, "not a list"]);
    }
}
