//! What mining is given, and what it reports.

use std::path::PathBuf;

use super::periods::{Day, Split};
use crate::formats::points::Place;
use crate::records::track::clock::Hours;

const DEFAULT_CIRCLES: usize = 200;
const DEFAULT_BLOCKS: usize = 500;

pub struct MineOptions {
    pub out: PathBuf,
    pub force: bool,
    /// The map whose blocks are to be the points.
    pub streets: Option<PathBuf>,
    /// The places at which to measure. If there are none, the best are found.
    pub ranks: Vec<Place>,
    pub count: Option<usize>,
    /// Without a radius, one is chosen to suit the records.
    pub radius_m: Option<f64>,
    pub wait_s: u32,
    pub hours: Option<Hours>,
    pub split: Option<Split>,
    pub weekend: Vec<Day>,
}

impl MineOptions {
    /// Returns the number of points to find.
    pub(super) fn count(&self) -> usize {
        self.count.unwrap_or(match self.streets {
            Some(_) => DEFAULT_BLOCKS,
            None => DEFAULT_CIRCLES,
        })
    }
}

/// What to tell the operator.
pub struct Summary {
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}
