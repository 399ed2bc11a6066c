//! Reads the operator's files, in the forms that people and spreadsheets save them.
//!
//! `source` opens any table as text. `files` reads all of it, through `bounded`, which enforces the
//! memory limit. `text` decodes the bytes, with `code_page` where they are not Unicode. `table`,
//! `number` and `json` parse the text for `points`, `matrix`, `drivers`, `ranks` and `street_fares`,
//! and for `closures` and `events` with their `time_span`. Whatever is wrong is reported through
//! `problems`.

pub mod bounded;
pub mod closures;
pub mod code_page;
pub mod drivers;
pub mod events;
pub mod files;
mod json;
pub mod matrix;
pub mod number;
pub mod points;
pub mod problems;
pub mod ranks;
pub mod source;
pub mod street_fares;
pub mod suggestion;
pub mod table;
pub mod text;
pub mod time_span;

pub use points::Point;
pub use problems::{Problem, Problems, quoted};
