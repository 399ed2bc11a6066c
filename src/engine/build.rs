//! The settings of a build, and what comes of one.

/// How the candidate index is made.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Builder {
    /// BP-Growth where it is quick, and short-memory growth with search above that.
    #[default]
    Auto,
    /// The paper's full algorithm, whose time and memory double with each point.
    BpGrowth,
}

/// The settings of [`Planner::build`](super::Planner::build).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BuildOptions {
    /// How the index is made.
    pub builder: Builder,
    /// The largest limit that queries may have.
    pub max_limit: f64,
    /// BP-Growth does not start if it would need more than this.
    pub memory_limit_bytes: u64,
}

impl BuildOptions {
    /// The automatic builder, with 2 GiB to spend.
    pub fn new(max_limit: f64) -> Self {
        Self {
            builder: Builder::Auto,
            max_limit,
            memory_limit_bytes: 2 << 30,
        }
    }
}

/// The method that a build used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Full BP-Growth: the index is complete.
    BpGrowth,
    /// Short-memory growth: search answers until [`Planner::fill`](super::Planner::fill) has run.
    ShortMemory,
}

/// What a planner holds.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct BuildReport {
    /// The method used.
    pub method: Method,
    /// The sequences that BP-Growth's incremental pruning kept.
    pub after_incremental_pruning: Option<u64>,
    /// Those of them that batch pruning kept.
    pub after_batch_pruning: Option<u64>,
    /// The sequences in the index for routes of any length.
    pub on_envelopes: u64,
    /// The index answers every query with no other constraint up to this limit.
    pub indexed_limit: f64,
}

/// Why a build did not finish.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    /// BP-Growth would need more memory than it may use.
    #[error(
        "BP-Growth on {points} points needs {} MB of memory and {} MB are available; use the auto builder or fewer points",
        needed.div_ceil(1_000_000),
        available / 1_000_000
    )]
    Memory {
        /// The size of the network.
        points: usize,
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        available: u64,
    },
    /// BP-Growth cannot take this many points on any machine.
    #[error(
        "BP-Growth on {points} points would need over 200 GB of memory and takes at most {most}; use the auto builder or fewer points"
    )]
    TooManyPoints {
        /// The size of the network.
        points: usize,
        /// The most that it takes.
        most: usize,
    },
    /// The largest limit is out of range.
    #[error("the largest limit is {0}, not between 0 and {max}", max = super::MAX_COST)]
    MaxLimit(f64),
    /// [`Progress::cancel`](super::Progress::cancel) was called.
    #[error("the build was cancelled")]
    Cancelled,
}
