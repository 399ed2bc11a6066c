//! The `[backdrop]` of a config file: a picture of the streets for the map page.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::layers::Layers;
use super::values;
use crate::formats::bounded::Format;
use crate::formats::files::Files;
use crate::formats::problems::{Problem, Problems};

const FORMAT: Format = Format {
    // The image is copied once, to be shared.
    weight: 2,
    extra: |_| 0,
    check_start: require_png,
};

/// A PNG image, linear in latitude and longitude, with north up.
#[derive(Debug, Clone)]
pub struct Backdrop {
    pub image: PathBuf,
    pub bounds: Bounds,
}

/// A backdrop that has been read.
pub struct BackdropImage {
    pub png: Arc<[u8]>,
    pub bounds: Bounds,
}

/// The edges of an image, in degrees.
#[derive(Debug, Clone, Copy, Serialize, ToSchema)]
pub struct Bounds {
    pub south: f64,
    pub west: f64,
    pub north: f64,
    pub east: f64,
}

impl Backdrop {
    pub(super) fn read(layers: &mut Layers<'_>) -> Option<Self> {
        layers.refuse_unknown_keys(&["image", "south", "west", "north", "east"]);
        let image = layers.require("image", values::path);
        let mut edge = |name, max: f64| layers.require(name, values::number(-max, max));
        let south = edge("south", 90.0);
        let north = edge("north", 90.0);
        let west = edge("west", 180.0);
        let east = edge("east", 180.0);
        let bounds = Bounds {
            south: south?,
            west: west?,
            north: north?,
            east: east?,
        };
        if bounds.north <= bounds.south {
            layers.refuse("north", "must be greater than south");
        }
        if bounds.east <= bounds.west {
            layers.refuse("east", "must be greater than west");
        }
        Some(Self {
            image: image?,
            bounds,
        })
    }

    pub fn read_image(&self, files: &mut Files) -> Result<BackdropImage, Problems> {
        let bytes = files.read(&self.image, &FORMAT)?;
        require_png(&self.image.to_string_lossy(), &bytes)?;
        Ok(BackdropImage {
            png: bytes.into(),
            bounds: self.bounds,
        })
    }
}

fn require_png(name: &str, start: &[u8]) -> Result<(), Problems> {
    if !start.starts_with(b"\x89PNG\r\n\x1a\n") {
        return Err(Problem::new(name, "the backdrop must be a PNG image").into());
    }
    Ok(())
}
