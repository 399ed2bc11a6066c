//! The data that is served where no points are configured: San Francisco, 6 to 7 pm.

use crate::config::{BackdropImage, Bounds};

pub const NAME: &str = "the built-in sample";
pub const POINTS: &[u8] = include_bytes!("../../config/samples/sf-18h-20.csv");
const STREETS: &[u8] = include_bytes!("../../config/samples/sf-backdrop.png");

pub fn backdrop() -> BackdropImage {
    BackdropImage {
        png: STREETS.into(),
        bounds: Bounds {
            south: 37.606,
            west: -122.507,
            north: 37.817,
            east: -122.375,
        },
    }
}
