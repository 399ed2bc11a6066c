//! Tiny maps that a person can check, and a comparison with a plain Dijkstra.

mod crossovers;
mod drawing;
mod files;
mod levels;
mod matching;
mod roundabouts;
mod search;
mod simulated_drives;
pub mod sketch;
mod tags;
mod turns;
mod versions;
mod words;
