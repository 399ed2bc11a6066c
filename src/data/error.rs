//! Why a build gave no new index.

use tokio::task::JoinError;

use crate::engine::{BuildError, NetworkError};
use crate::formats::Problems;
use crate::legs::osrm::OsrmError;
use crate::memory::Shortage;

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Files(#[from] Problems),
    #[error(transparent)]
    Osrm(#[from] OsrmError),
    #[error(transparent)]
    Network(#[from] NetworkError),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error("{0}; allow more memory, or use fewer points or periods and the auto builder")]
    Memory(Shortage),
    /// An empty or half-written config is valid, and would mean the sample.
    #[error("the config no longer names any points; restart to serve the sample")]
    PointsGone,
    #[error("the build crashed: {0}")]
    Crashed(String),
}

impl From<JoinError> for LoadError {
    fn from(error: JoinError) -> Self {
        Self::Crashed(error.to_string())
    }
}

impl From<Shortage> for LoadError {
    fn from(shortage: Shortage) -> Self {
        Self::Memory(shortage)
    }
}
