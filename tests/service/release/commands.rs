//! Each release's command lines, which between them use every flag.

use serde::Deserialize;
use serde_json::Value;

use super::Release;
use super::compare::{Rule, breaks};
use crate::support::*;

#[derive(Deserialize)]
struct Call {
    command: String,
    printed: Option<Value>,
}

impl Release {
    fn calls(&self, name: &str) -> Vec<Call> {
        let mut calls: Vec<Call> = serde_json::from_str(&self.read("commands.json")).unwrap();
        calls.retain(|call| call.command.starts_with(name));
        assert!(!calls.is_empty(), "no call of {name}");
        calls
    }

    #[track_caller]
    fn run(&self, line: &str) -> String {
        Run::of(&mut self.command(line)).output().to_owned()
    }
}

/// Compares the JSON that a command printed with the release's, and returns it.
#[track_caller]
fn assert_holds(command: &str, old: &Value, output: &str, rule: Rule) -> Value {
    let new = serde_json::from_str(output).unwrap();
    let found = breaks(old, &new, rule, "");
    assert!(found.is_empty(), "{command}\n{}", found.join("\n"));
    new
}

#[test]
fn mine_takes_its_flags_and_replaces_its_own_folder_without_force() {
    for release in Release::all() {
        for Call { command, .. } in release.calls("mine") {
            release.run(&command);
            let mut from_out = command.split(' ').skip_while(|&word| word != "--out");
            let folder = from_out.nth(1).unwrap();
            release.run(&format!("check --config {folder}/hailway.toml"));
        }
    }
}

#[test]
fn mine_still_spares_a_file_that_was_edited_by_hand() {
    for release in Release::all() {
        let edited = release.read("mined/hailway.toml") + "# Edited.\n";
        release.folder.write("mined/hailway.toml", &edited);
        Run::of(&mut release.command(&release.calls("mine")[0].command))
            .assert_failed_with(&["hailway.toml", "--force"]);
        assert_eq!(release.read("mined/hailway.toml"), edited);
    }
}

/// Some calls have no flag for the columns, statuses, hours or zones: `mined.json` must supply them.
#[test]
fn backtest_takes_its_flags_and_reads_the_traces_as_they_were_mined() {
    for release in Release::all() {
        for Call { command, printed } in release.calls("backtest") {
            let output = release.run(&command);
            if let Some(old) = printed {
                let report = assert_holds(&command, &old, &output, Rule::SameType);
                for key in ["days", "hours"] {
                    assert_eq!(report[key], *old.get(key).unwrap(), "{command}: {key}");
                }
            }
        }
        assert_mentions(&release.read("report.html"), &["<svg"]);
    }
}

#[test]
fn recommend_takes_its_flags_and_prints_what_it_did() {
    for release in Release::all() {
        for Call { command, printed } in release.calls("recommend") {
            let output = release.run(&command);
            assert_holds(&command, &printed.unwrap(), &output, Rule::SameValue);
        }
    }
}

#[test]
fn check_serve_and_health_take_their_flags() {
    for (number, counts) in [
        (1, &["night: 9 points", "other: 9 points"][..]),
        (2, &["5 points, detour factor 1.402, 20.001 km/h"]),
    ] {
        let release = Release::copy(number);
        let line = |name| release.calls(name).remove(0).command;
        let checked = release.run(&line("check"));
        assert_mentions(&checked, counts);
        assert_mentions(&checked, &["ok: index_version"]);
        let service = release.serve(&line("serve"));
        let health = line("health").replace("{address}", &service.address);
        assert_eq!(release.run(&health), "ready\n");
        assert!(release.run("--version").starts_with("hailway "));
    }
}
