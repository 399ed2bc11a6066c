//! Starts the binary and talks to it.

mod data;
mod reply;
mod service;

use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub use data::{Folder, NORTH, SOUTH, grid, project_file, sample, table};
pub use reply::{Reply, assert_close, ids, number};
pub use service::{RawConnection, Service, client};

/// Only there to end a test that would hang. No test measures speed.
pub const DEADLINE: Duration = Duration::from_secs(120);

/// The binary, with none of the settings of the shell that runs the tests.
pub fn hailway() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_hailway"));
    for (name, _) in std::env::vars_os() {
        if name.to_string_lossy().starts_with("HAILWAY_") {
            command.env_remove(name);
        }
    }
    command
}

/// What a command that ran to its end left behind.
pub struct Run {
    pub succeeded: bool,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            succeeded: output.status.success(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn output(&self) -> &str {
        assert!(self.succeeded, "{}", self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn assert_failed_with(&self, parts: &[&str]) {
        assert!(!self.succeeded, "{}", self.stdout);
        assert_mentions(&self.stderr, parts);
    }
}

pub fn run(arguments: &[&str]) -> Run {
    Run::of(hailway().args(arguments))
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// Polls until `condition` holds.
#[track_caller]
pub fn wait_until(what: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < DEADLINE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Runs `main` while each of `clients` threads calls `request` over and over, at least once.
pub fn under_load(clients: usize, request: impl Fn() + Sync, main: impl FnOnce()) {
    struct StopOnDrop<'a>(&'a AtomicBool);
    impl Drop for StopOnDrop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    let stop = AtomicBool::new(false);
    let started = Instant::now();
    std::thread::scope(|scope| {
        let _stop = StopOnDrop(&stop);
        for _ in 0..clients {
            scope.spawn(|| {
                request();
                while !stop.load(Ordering::Relaxed) && started.elapsed() < DEADLINE {
                    request();
                }
            });
        }
        main();
    });
}
