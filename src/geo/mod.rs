//! Positions on the Earth.
//!
//! - `great_circle` measures distances on the globe, and `plane` on a city's flat map.
//! - `heading` is a direction of travel, and `tile` one square of a web map.
//! - `wkt` reads a position from text, taking the `centre` of a line or an area, and `wkb`
//!   from bytes.
//! - `gcj02` undoes China's offset, and `region` says in words where a position lies.

pub mod centre;
pub mod gcj02;
pub mod great_circle;
pub mod heading;
pub mod plane;
pub mod region;
pub mod shape;
pub mod tile;
pub mod wkb;
pub mod wkt;
