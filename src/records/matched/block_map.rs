//! The streets around a fleet's pick-ups, cut into blocks.

use std::path::Path;
use std::sync::Arc;

use crate::formats::Problem;
use crate::geo::plane::Coordinate;
use crate::memory::MemoryBudget;
use crate::streets::{Blocks, Region, StreetMap};

/// Empty cabs seldom get further than this from the places where any cab found a fare.
const MARGIN_M: f64 = 5_000.0;

pub struct BlockMap {
    pub map: Arc<StreetMap>,
    pub blocks: Blocks,
}

impl BlockMap {
    pub fn new(map: Arc<StreetMap>) -> Self {
        let blocks = Blocks::new(map.topology());
        Self { map, blocks }
    }

    /// Reads the streets around `places`.
    pub fn read(path: &Path, places: &[Coordinate]) -> Result<Self, Problem> {
        let region = Region::around(places, MARGIN_M);
        let map = StreetMap::read(path, &region, MemoryBudget::all_free());
        let map = map.map_err(|error| Problem::in_file(path, error))?;
        Ok(Self::new(map.into()))
    }
}
