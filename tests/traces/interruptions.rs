//! Runs that are stopped, or fail, while they write.

use std::fs;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use crate::simulation::{ZONE, fleet};
use crate::workspace::{Workspace, assert_says};

/// The system kills a process that writes a file of more than one block.
const CRASH: &str = "ulimit -f 1";
const DISK_FULL: &str = "trap '' XFSZ; ulimit -f 1";

fn mine(out: &str, flags: &str) -> String {
    format!("mine traces.csv --out {out} --timezone {ZONE} {flags}")
}

fn fail_after(workspace: &Workspace, setup: &str, arguments: &str) {
    let output = workspace.command_after(setup, arguments).output().unwrap();
    assert!(!output.status.success(), "{output:?}");
}

fn has_hidden_files(workspace: &Workspace, folder: &str) -> bool {
    let mut entries = fs::read_dir(workspace.path(folder)).unwrap().flatten();
    entries.any(|entry| entry.file_name().to_string_lossy().starts_with('.'))
}

#[track_caller]
fn assert_the_next_run_mends_it(workspace: &Workspace) {
    workspace.succeed(&mine("out", "--count 3"));
    workspace.succeed(&mine("fresh", "--count 3"));
    assert!(!has_hidden_files(workspace, "out"));
    assert!(workspace.contents("out") == workspace.contents("fresh"));
}

#[test]
fn a_crash_or_a_full_disk_leaves_the_old_files() {
    let workspace = Workspace::with(&fleet(20, 1));
    workspace.succeed(&mine("out", "--count 3"));
    let before = workspace.contents("out");
    fail_after(&workspace, DISK_FULL, &mine("out", "--periods"));
    assert!(workspace.contents("out") == before);
    fail_after(&workspace, CRASH, &mine("out", "--periods"));
    assert!(has_hidden_files(&workspace, "out"));
    workspace.succeed("check --config out/hailway.toml");
    assert_the_next_run_mends_it(&workspace);
}

#[test]
fn files_of_runs_that_ended_halfway_are_known_and_edits_are_still_kept() {
    let workspace = Workspace::with(&fleet(20, 1));
    workspace.succeed(&mine("out", "--count 3"));
    // No file can take the place of a folder, so each run ends when it comes to this one.
    for (obstacle, count) in [("out/points-hour-20.csv", 4), ("out/points-hour-10.csv", 5)] {
        let _ = fs::remove_file(workspace.path(obstacle));
        fs::create_dir(workspace.path(obstacle)).unwrap();
        workspace.fail(&mine("out", &format!("--periods --force --count {count}")));
        fs::remove_dir(workspace.path(obstacle)).unwrap();
        workspace.succeed("check --config out/hailway.toml");
    }
    let mined = workspace.read("out/points-hour-05.csv");
    workspace.write("out/points-hour-05.csv", "edited");
    assert_says(
        &workspace.fail(&mine("out", "--periods")),
        "hour-05.csv is not as",
    );
    workspace.write("out/points-hour-05.csv", mined);
    assert_the_next_run_mends_it(&workspace);
}

/// Sends `mine` a signal while it writes. Returns false if the run ended before it was seen to write.
fn interrupt_writing(workspace: &Workspace, signal: Signal) -> bool {
    let mut command = workspace.command_after(":", &mine("out", "--periods"));
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut was_sent = false;
    while !was_sent && child.try_wait().unwrap().is_none() {
        if has_hidden_files(workspace, "out") {
            kill_process(Pid::from_child(&child), signal).unwrap();
            was_sent = true;
        }
        std::thread::yield_now();
    }
    let finished = child.wait().unwrap().success() && !has_hidden_files(workspace, "out");
    assert!(finished || signal == Signal::KILL, "{signal:?}");
    workspace.succeed("check --config out/hailway.toml");
    assert_the_next_run_mends_it(workspace);
    was_sent
}

#[test]
fn a_signal_during_the_writing_loses_nothing() {
    let workspace = Workspace::with(&fleet(20, 1));
    workspace.succeed(&mine("out", "--count 3"));
    for signal in [Signal::TERM, Signal::INT, Signal::KILL] {
        let was_sent = (0..50).any(|_| interrupt_writing(&workspace, signal));
        assert!(was_sent, "no run was seen to write");
    }
}

#[test]
fn a_report_stays_until_the_next_is_whole() {
    let workspace = Workspace::with(&fleet(20, 1));
    workspace.succeed(&mine("out", ""));
    workspace.write("pages/report.html", "the last report");
    std::os::unix::fs::symlink("pages/report.html", workspace.path("link.html")).unwrap();
    let backtest = "backtest traces.csv --config out/hailway.toml --starts 20 --html link.html";
    for setup in [DISK_FULL, CRASH] {
        fail_after(&workspace, setup, backtest);
        assert_eq!(workspace.read("pages/report.html"), "the last report");
        assert_eq!(has_hidden_files(&workspace, "pages"), setup == CRASH);
    }
    workspace.succeed(backtest);
    assert_says(&workspace.read("pages/report.html"), "<svg");
    assert!(!has_hidden_files(&workspace, "pages"));
}
