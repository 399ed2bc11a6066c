//! Writes the fictional town in `config/town/`, and knows the truth behind its traces.
//!
//! `map` lays out the streets, `network` says how a cab may drive them, `demand` says where
//! passengers appear, and `fleet` drives the cabs. `files` turns all that into text, and `checks`
//! compares the text with what is shipped. Nothing here uses the product's code.

mod checks;
pub mod demand;
mod files;
pub mod fleet;
pub mod map;
pub mod network;

pub fn shipped(name: &str) -> String {
    format!("{}/config/town/{name}", env!("CARGO_MANIFEST_DIR"))
}

/// The rows of the traces, without their header.
pub fn shipped_rows() -> Vec<String> {
    let text = checks::read(&shipped("traces.csv.gz"));
    text.lines().skip(1).map(str::to_owned).collect()
}
