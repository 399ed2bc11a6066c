//! The release's command lines, which between them use every flag.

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

    /// Runs each call of a command, and compares the JSON that it prints.
    fn repeat(&self, name: &str, rule: Rule) {
        for Call { command, printed } in self.calls(name) {
            let output = self.run(&command);
            if let Some(old) = printed {
                let found = breaks(&old, &serde_json::from_str(&output).unwrap(), rule, "");
                assert!(found.is_empty(), "{command}\n{}", found.join("\n"));
            }
        }
    }
}

#[test]
fn mine_takes_its_flags_and_replaces_its_own_folder_without_force() {
    let release = Release::copy();
    release.repeat("mine", Rule::SameType);
    release.run("check --config mined/hailway.toml");
    release.run("check --config other/hailway.toml");
}

#[test]
fn mine_still_spares_a_file_that_was_edited_by_hand() {
    let release = Release::copy();
    let edited = release.read("mined/hailway.toml") + "# Edited.\n";
    release.folder.write("mined/hailway.toml", &edited);
    Run::of(&mut release.command(&release.calls("mine")[0].command))
        .assert_failed_with(&["hailway.toml", "--force"]);
    assert_eq!(release.read("mined/hailway.toml"), edited);
}

/// The first call has no flag for the columns, statuses or hours: `mined.json` must supply them.
#[test]
fn backtest_takes_its_flags_and_reads_the_traces_as_they_were_mined() {
    let release = Release::copy();
    release.repeat("backtest", Rule::SameType);
    assert_mentions(&release.read("report.html"), &["<svg"]);

    let Call { command, printed } = release.calls("backtest").remove(0);
    let report: Value = serde_json::from_str(&release.run(&command)).unwrap();
    let old = printed.unwrap();
    for key in ["days", "hours"] {
        assert_eq!(report[key], *old.get(key).unwrap(), "{key}");
    }
}

#[test]
fn recommend_takes_its_flags_and_prints_what_it_did() {
    Release::copy().repeat("recommend", Rule::SameValue);
}

#[test]
fn check_serve_and_health_take_their_flags() {
    let release = Release::copy();
    let line = |name| release.calls(name).remove(0).command;
    let periods = ["night: 9 points", "other: 9 points", "ok: index_version"];
    assert_mentions(&release.run(&line("check")), &periods);
    let service = release.serve(&line("serve"));
    let health = line("health").replace("{address}", &service.address);
    assert_eq!(release.run(&health), "ready\n");
    assert!(release.run("--version").starts_with("hailway "));
}
