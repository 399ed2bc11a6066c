//! The command line: one file for each command.
//!
//! `settings` makes the flags of the commands that read a config, and `traces` those of `mine` and
//! `backtest`. Under a limit on memory, those two run in a `worker`.

mod add_driver;
mod backtest;
mod check;
mod health;
mod logging;
mod mine;
mod optional_values;
mod recommend;
mod replace;
mod serve;
mod settings;
mod signals;
mod traces;
#[cfg(target_os = "linux")]
mod worker;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::api::Request;
use settings::{Address, Everything, Offline, Settings};
#[cfg(target_os = "linux")]
use worker::guard_memory;

#[derive(Parser)]
#[command(version, about)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run the service; with no data given, on a San Francisco sample
    Serve(Settings<Everything>),
    /// Print one answer, as the service would send it
    Recommend {
        #[command(flatten)]
        request: Box<Request>,
        #[command(flatten)]
        settings: Settings<Offline>,
    },
    /// Check the settings and the data, and list every problem
    Check(Settings<Everything>),
    /// Exit with 0 if a running service is ready
    Health(Settings<Address>),
    /// Give a driver a key, and print the link to their page
    AddDriver(add_driver::Flags),
    /// Turn GPS traces into pick-up points and a config to serve them
    Mine(mine::Flags),
    /// Score a config's points and routes on the traces of other days
    Backtest(backtest::Flags),
}

/// Runs the `hailway` program on this process's arguments.
pub fn run() -> ExitCode {
    let arguments = optional_values::insert_defaults(std::env::args_os());
    let result = match Arguments::parse_from(arguments).command {
        Command::Serve(settings) => block_on(serve::run(settings.sources)),
        Command::Recommend { request, settings } => {
            block_on(recommend::run(settings.sources, *request))
        }
        Command::Check(settings) => block_on(check::run(settings.sources)),
        Command::Health(settings) => block_on(health::run(settings.sources)),
        Command::AddDriver(flags) => add_driver::run(flags),
        Command::Mine(flags) => guard_memory(|| mine::run(flags)),
        Command::Backtest(flags) => guard_memory(|| backtest::run(flags)),
    };
    match result {
        Err(error) if !is_closed_pipe(&error) => {
            for line in format!("{error:#}").lines() {
                let _ = writeln!(io::stderr(), "error: {line}");
            }
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}

#[cfg(not(target_os = "linux"))]
fn guard_memory(work: impl FnOnce() -> anyhow::Result<()>) -> anyhow::Result<()> {
    work()
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    let error = error.downcast_ref::<io::Error>();
    error.is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn block_on(command: impl Future<Output = anyhow::Result<()>>) -> anyhow::Result<()> {
    let runtime = tokio::runtime::Runtime::new()?;
    let result = runtime.block_on(command);
    // Dropping the runtime would wait for an abandoned build, and stopping it would crash one.
    std::mem::forget(runtime);
    result
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    /// Any other flag with an optional value must be added to `optional_values`.
    #[test]
    fn only_periods_could_take_a_path_as_its_value() {
        let mut program = Arguments::command();
        program.build();
        let mut flags = Vec::new();
        for command in program.get_subcommands() {
            let takes_paths = command.get_positionals().next().is_some();
            for flag in command.get_arguments() {
                let count = flag.get_num_args().unwrap_or_default();
                if takes_paths && count.min_values() != count.max_values() {
                    flags.extend(flag.get_long());
                }
            }
        }
        assert_eq!(flags, ["periods"]);
    }
}
