//! Positions on the Earth: on the globe in `great_circle`, and on a city's flat map in `plane`.

pub mod great_circle;
pub mod plane;
