//! Reads the operator's files, in the forms that people and spreadsheets save them.
//!
//! `source` opens any table as text. `files` reads that whole, `bounded` by the memory at hand, and
//! `text` decodes it, guessing its `code_page` if it must. `table` and `number` split and parse the
//! text for `points` and `matrix`. Whatever is wrong becomes one of the `problems`.

pub mod bounded;
pub mod code_page;
pub mod files;
pub mod matrix;
pub mod number;
pub mod points;
pub mod problems;
pub mod source;
pub mod street_fares;
pub mod suggestion;
pub mod table;
pub mod text;

pub use points::Point;
pub use problems::{Problem, Problems, quoted};
