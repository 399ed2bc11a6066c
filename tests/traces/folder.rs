//! What `mine` does to the folder that it writes.

use crate::simulation::{ZONE, fleet};
use crate::workspace::{Workspace, assert_says};

#[test]
fn the_same_rows_in_any_order_give_the_same_bytes() {
    let mut fixes = fleet(20, 1);
    let mined = |fixes: &[_]| {
        let workspace = Workspace::with(fixes);
        workspace.succeed(&format!(
            "mine traces.csv --out out --periods hourly --timezone {ZONE}"
        ));
        workspace.contents("out")
    };
    let first = mined(&fixes);
    assert_eq!(first.len(), 24 + 5);
    fastrand::Rng::with_seed(2).shuffle(&mut fixes);
    assert!(mined(&fixes) == first);
}

#[test]
fn only_its_own_untouched_files_are_replaced_or_removed() {
    let workspace = Workspace::with(&fleet(20, 1));
    workspace.write("out/notes.txt", "mine");
    workspace.succeed(&format!(
        "mine traces.csv --out out --periods hourly --timezone {ZONE}"
    ));
    workspace.write("out/points-hour-07.csv", "edited");
    workspace.succeed("mine traces.csv --out out");
    let names: Vec<_> = workspace.contents("out").into_keys().collect();
    assert_eq!(
        names,
        [
            "backdrop.png",
            "hailway.toml",
            "mined.json",
            "notes.txt",
            "points-hour-07.csv",
            "points.csv",
            "ranks.csv"
        ]
    );

    workspace.write("out/hailway.toml", "listen = \"127.0.0.1:9000\"");
    let before = workspace.contents("out");
    assert_says(
        &workspace.fail("mine traces.csv --out out"),
        "hailway.toml is not as an earlier run left it",
    );
    workspace.fail("mine traces.csv --out out --force --from 2030-01-01");
    assert!(workspace.contents("out") == before);
    workspace.succeed("mine traces.csv --out out --force");
    assert_says(
        &workspace.succeed("check --config out/hailway.toml"),
        "8 points",
    );
}

#[cfg(unix)]
#[test]
fn files_are_as_readable_as_any_other_new_file() {
    let workspace = Workspace::with(&fleet(2, 1));
    workspace.succeed("mine traces.csv --out out");
    let permissions = |name| workspace.path(name).metadata().unwrap().permissions();
    assert_eq!(permissions("out/points.csv"), permissions("traces.csv"));
}

#[test]
fn closures_and_events_in_the_folder_outlast_the_next_run() {
    let workspace = Workspace::with(&fleet(20, 1));
    workspace.succeed("mine traces.csv --out out");
    workspace.write("out/closures.geojson", r#"{"features": []}"#);
    workspace.write("out/events.csv", "lat,lon,from,until,passengers\n");
    workspace.succeed("mine traces.csv --out out");
    workspace.succeed(
        "check --config out/hailway.toml --closures out/closures.geojson --events out/events.csv",
    );
}
