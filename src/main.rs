//! The `hailway` program.

fn main() {}
