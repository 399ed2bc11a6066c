//! What a planner precomputes for its network, apart from the index.

use std::sync::OnceLock;

use super::bound::Bounds;
use crate::engine::model::network::Network;
use crate::engine::model::paths::Paths;

pub struct Prepared {
    pub network: Network,
    pub paths: Paths,
    pub bounds: Bounds,
    /// The bounds where a cab may wait, which hold for a wait of any length.
    pub wait_bounds: OnceLock<Bounds>,
    pub max_limit: f64,
    /// `None` unless BP-Growth built the index.
    pub pruning: Option<PruningCounts>,
}

/// How many sequences each of BP-Growth's two pruning steps kept.
#[derive(Clone, Copy)]
pub struct PruningCounts {
    pub incremental: u64,
    pub batch: u64,
}
