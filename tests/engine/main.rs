//! The engine against a brute force written straight from the paper's formulas.

#![allow(clippy::unwrap_used)]

mod brute_force;
mod cases;
mod exactness;
mod examples;
mod fleets;
mod release;
