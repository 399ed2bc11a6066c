//! Positions on the Earth: on the globe in `great_circle`, and on a city's flat map in `plane`.
//! A `heading` is the direction from one to the next, and `gcj02` undoes China's offset.
//! `region` says in words where a position lies, and `wkt` reads one from text, or a shape's `centre`.
//! A `tile` is one square of a web map.

pub mod centre;
pub mod gcj02;
pub mod great_circle;
pub mod heading;
pub mod plane;
pub mod region;
pub mod tile;
pub mod wkt;
