//! `mine` and `backtest`, run as the real binary on a seeded fleet whose truth is known.
#![cfg(test)]

mod backtest;
mod clocks;
mod encodings;
mod exports;
mod folder;
mod gzip;
mod ids;
#[cfg(unix)]
mod interruptions;
mod labels;
mod manifest;
#[cfg(target_os = "linux")]
mod memory;
mod mining;
mod partitions;
mod queues;
mod reading;
mod replay;
mod simulation;
mod spellings;
mod streets;
mod suggestions;
mod town;
mod trips;
mod void;
mod weekly;
mod workspace;
