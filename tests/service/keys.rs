//! Keys that are blank, and keys and other settings that change while the service runs.

use reqwest::Method;
use rustix::process::Signal;

use crate::support::*;

fn write_config(folder: &Folder, settings: &str) -> String {
    folder.write("hailway.toml", format!("points = 'points.csv'\n{settings}"))
}

fn serve(folder: &Folder, settings: &str) -> Service {
    folder.write("points.csv", NORTH);
    Service::start(&["--config", &write_config(folder, settings)])
}

fn accepts(service: &Service, key: &str) -> bool {
    let request = service.request(Method::GET, "/points");
    let status = Reply::to(request.header("x-api-key", key)).status;
    assert!(matches!(status, 200 | 401), "{status}");
    status == 200
}

#[test]
fn blank_keys_are_refused_where_they_would_be_used() {
    let folder = Folder::new();
    folder.write("points.csv", NORTH);
    for name in ["api_keys", "admin_token"] {
        let variable = format!("HAILWAY_{}", name.to_uppercase());
        for blank in [",", " ", "\n", " , ,"] {
            let mut command = hailway();
            command.args(["serve", "--listen", "127.0.0.1:0"]);
            Run::of(command.env(&variable, blank)).assert_failed_with(&[&variable, "blanks"]);
        }
        for blank in ["','", "' '", "['']", "['', ' ']", "[',']"] {
            let config = write_config(&folder, &format!("{name} = {blank}"));
            run(&["check", "--config", &config]).assert_failed_with(&[&config, name, "blanks"]);
            run(&["recommend", "--config", &config, "--from", "n1"]).output();
        }
    }
}

#[test]
fn serving_without_keys_is_warned_of() {
    let folder = Folder::new();
    for settings in ["", "api_keys = []", "api_keys = ''\nadmin_token = ''"] {
        let service = serve(&folder, settings);
        assert!(accepts(&service, ""));
        assert_mentions(
            &service.log(),
            &["WARN", "no authentication", "no admin_token"],
        );
    }
    let with_empty_variable = |flags: &[&str]| {
        Service::spawn(
            hailway()
                .arg("serve")
                .args(flags)
                .env("HAILWAY_API_KEYS", ""),
        )
        .ready()
    };
    let public = with_empty_variable(&["--listen", "0.0.0.0:0"]);
    assert_mentions(
        &public.status()["warnings"].to_string(),
        &["no authentication"],
    );
    let keyed = with_empty_variable(&["--config", &write_config(&folder, "api_keys = 'a,'")]);
    assert!(accepts(&keyed, "a") && !accepts(&keyed, ""));
    assert!(!keyed.log().contains("no authentication"));
}

#[test]
fn a_rebuild_swaps_the_keys_even_if_it_fails() {
    let folder = Folder::new();
    let service = serve(&folder, "");
    let rebuild = |settings| {
        write_config(&folder, settings);
        let status = service.rebuild().status;
        let accepted = ["a", "b", "c"]
            .into_iter()
            .filter(|key| accepts(&service, key));
        format!("{status} {}", accepted.collect::<String>())
    };
    assert_eq!(rebuild("api_keys = 'a,b'"), "200 ab");
    assert_eq!(rebuild("api_keys = 'b,c'"), "200 bc");
    assert_eq!(rebuild("api_keys = 'c'\nspeed_kmh = 'fast'"), "422 c");
    assert_eq!(rebuild("api_kesy = 'a'"), "422 c");
    assert_eq!(rebuild("api_keys = 'a"), "422 c");
    assert_mentions(&service.log(), &["the old ones stay"]);
    folder.write("points.csv", "torn");
    assert_eq!(rebuild("api_keys = 'a'"), "422 a");
}

#[test]
fn removing_the_last_key_does_not_open_the_service() {
    let folder = Folder::new();
    let service = serve(&folder, "api_keys = 'a'");
    for settings in ["", "api_keys = []", "api_keys = ' '"] {
        write_config(&folder, settings);
        let warnings = service.rebuild().ok()["warnings"].to_string();
        assert_mentions(&warnings, &["api_keys is now empty"]);
        assert!(!accepts(&service, "a") && !accepts(&service, ""));
        write_config(&folder, "api_keys = 'a'");
        assert!(service.rebuild().ok()["warnings"].is_null());
        assert!(accepts(&service, "a"));
    }
}

#[test]
fn the_watch_swaps_the_admin_token_and_does_not_drop_it() {
    let folder = Folder::new();
    let watch = "watch = true\nwatch_interval_s = 0.05";
    let service = serve(&folder, &format!("{watch}\nadmin_token = 'old'"));
    // A bad parameter is noticed after the token, and starts no build.
    let opens = |token| {
        let request = service.request(Method::POST, "/rebuild?wait=maybe");
        Reply::to(request.bearer_auth(token)).status != 401
    };
    assert!(opens("old"));
    write_config(&folder, &format!("{watch}\nadmin_token = 'new'"));
    wait_until("the new token works", || opens("new"));
    assert!(!opens("old"));
    write_config(&folder, watch);
    wait_until("it no longer works", || !opens("new"));
    service.rebuild().problem(401, "unauthorized");
}

#[test]
fn a_signal_withdraws_a_key_while_a_build_is_stuck() {
    let folder = Folder::new();
    let service = serve(&folder, "api_keys = 'a,b'");
    let mut gate = folder.gate("points.csv");
    service.signal(Signal::HUP);
    gate.await_reader();
    write_config(&folder, "api_keys = 'b'");
    service.signal(Signal::HUP);
    wait_until("the key is refused", || !accepts(&service, "a"));
    assert!(accepts(&service, "b"));
}

#[test]
fn a_change_that_needs_a_restart_is_named_without_its_value() {
    let folder = Folder::new();
    let service = serve(&folder, "max_cabs = 5");
    write_config(
        &folder,
        "max_cabs = 6\nstore = 'redis://:s3cret@127.0.0.1:0'",
    );
    let answer = service.rebuild().ok()["warnings"].to_string();
    for text in [
        answer,
        service.status()["warnings"].to_string(),
        service.log(),
    ] {
        assert_mentions(
            &text,
            &["max_cabs has changed", "store has changed", "restart"],
        );
        assert!(
            !text.contains("s3cret") && !text.contains("listen has"),
            "{text}"
        );
    }
    write_config(&folder, "max_cabs = 5");
    service.rebuild().ok();
    assert_eq!(service.status()["warnings"].to_string(), "[]");
}
