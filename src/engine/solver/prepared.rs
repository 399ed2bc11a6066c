//! The part of a planner that filling does not change.

use std::sync::OnceLock;

use super::bound::Bounds;
use crate::engine::model::network::Network;
use crate::engine::model::paths::Paths;

pub struct Prepared {
    pub network: Network,
    pub paths: Paths,
    pub bounds: Bounds,
    /// The bounds where a cab may wait, made for a wait that takes no time.
    pub wait_bounds: OnceLock<Bounds>,
    pub max_limit: f64,
    /// The counts after incremental and after batch pruning.
    pub pruning: Option<(u64, u64)>,
}
