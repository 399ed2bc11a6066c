//! Turns running out of memory under `ulimit -d` or `ulimit -v` into an ordinary error.
//!
//! A failed allocation aborts a Rust program, and no estimate foresees every allocation of `mine`
//! or `backtest`. So under such a limit, a second process does the work and the first reports its
//! end.

use std::env;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};
use std::os::unix::process::{ExitStatusExt, parent_id};
use std::process::{self, Command, Stdio};

use anyhow::{Context, bail, ensure};
use rustix::process::{Resource, Signal, getrlimit, set_parent_process_death_signal};

/// This variable marks the worker, and holds the id of the process that started it.
const PARENT_VARIABLE: &str = "WORKER_OF_HAILWAY";
/// The standard library's last words begin like this.
const FAILED_ALLOCATION: &[u8] = b"memory allocation of ";

/// Runs `work` here, or, if memory is limited, in a worker with the same command line.
pub fn guard_memory(work: impl FnOnce() -> anyhow::Result<()>) -> anyhow::Result<()> {
    let limits = [(Resource::Data, "-d"), (Resource::As, "-v")];
    let limits = limits.into_iter().filter_map(|(resource, flag)| {
        let kilobytes = getrlimit(resource).current? / 1024;
        Some(format!("ulimit {flag} {kilobytes}"))
    });
    let limits = Vec::from_iter(limits).join(" and ");
    if limits.is_empty() {
        return work();
    }
    let shortage = format!(
        "there is not enough memory under {limits}; allow more, or take fewer days with --from \
         and --until, fewer periods or a smaller map"
    );
    let Ok(parent) = env::var(PARENT_VARIABLE) else {
        return supervise(shortage);
    };
    // A signal that ends the parent must end the work too.
    set_parent_process_death_signal(Some(Signal::TERM))?;
    ensure!(parent == parent_id().to_string(), "interrupted");
    // Rayon would panic at its first use if its threads had no room for their stacks.
    let threads = rayon::ThreadPoolBuilder::new().build_global();
    ensure!(threads.is_ok(), "cannot start threads: {shortage}");
    work()
}

fn supervise(shortage: String) -> anyhow::Result<()> {
    let mut command = Command::new(env::current_exe()?);
    command.args(env::args_os().skip(1));
    command.env(PARENT_VARIABLE, process::id().to_string());
    // Printing a backtrace takes memory, and a process that runs out there hangs.
    command.env("RUST_BACKTRACE", "0");
    // A terminal stays the worker's own, for its progress bar.
    if !io::stderr().is_terminal() {
        command.stderr(Stdio::piped());
    }
    let mut worker = command.spawn().context("cannot start a process")?;
    if let Some(messages) = worker.stderr.take() {
        for line in BufReader::new(messages).split(b'\n') {
            let line = line?;
            if line.starts_with(FAILED_ALLOCATION) {
                worker.kill()?;
                worker.wait()?;
                bail!(shortage);
            }
            let _ = io::stderr().write_all(&[&line, &b"\n"[..]].concat());
        }
    }
    let status = worker.wait()?;
    if status.signal() == Some(Signal::ABORT.as_raw()) {
        bail!(shortage);
    }
    match status.code() {
        // The worker has already said why it failed.
        Some(code) => process::exit(code),
        None => bail!("the work was ended by {status}"),
    }
}
