//! Sets up the log, which goes to standard error.

use std::io::{self, IsTerminal};

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::config::LogFormat;

pub fn start(level: LevelFilter, format: LogFormat) {
    // The detailed lines of libraries hold URLs, and so cab positions.
    let filter = Targets::new()
        .with_default(level.min(LevelFilter::WARN))
        .with_target(env!("CARGO_CRATE_NAME"), level);
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .log_internal_errors(false)
        .with_target(false);
    let log = tracing_subscriber::registry().with(filter);
    match format {
        LogFormat::Json => log.with(lines.json().flatten_event(true)).init(),
        LogFormat::Text => {
            let has_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
            log.with(lines.with_ansi(has_colour)).init();
        }
    }
    super::settings::warn_of_unknown_variables();
}

/// Logs only warnings and errors, for commands that print a result.
pub fn start_quiet() {
    start(LevelFilter::WARN, LogFormat::Text);
}
