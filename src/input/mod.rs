//! Reads the operator's files, in the forms that people and spreadsheets save them.

pub mod config;
pub mod files;
pub mod matrix;
pub mod number;
pub mod points;
mod problems;
pub mod suggestion;
pub mod table;
pub mod text;

pub use points::Point;
pub use problems::{Problem, Problems, quoted};
