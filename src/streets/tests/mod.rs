//! Tiny maps that a person can check, and a comparison with a plain Dijkstra.

mod files;
mod search;
mod sketch;
mod tags;
mod turns;
mod words;
