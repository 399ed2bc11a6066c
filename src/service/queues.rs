//! A queue for each kind of work, so that no kind can take the permits or threads of another.

use std::time::Duration;

use rayon::ThreadPoolBuildError;

use super::work_queue::WorkQueue;

/// How long a search and a fleet call may queue before they are refused.
const SEARCH_QUEUE_TIME: Duration = Duration::from_secs(2);
const FLEET_QUEUE_TIME: Duration = Duration::from_secs(15);

/// A preview is a request about another period than the present one.
pub struct Queues {
    pub searches: WorkQueue,
    pub preview_searches: WorkQueue,
    pub fleets: WorkQueue,
    /// These calls take seconds, and would hold up the small ones.
    pub large_fleets: WorkQueue,
    pub preview_fleets: WorkQueue,
}

impl Queues {
    pub fn new(
        max_searches: usize,
        max_fleet_calls: usize,
        cores: usize,
    ) -> Result<Self, ThreadPoolBuildError> {
        let searches = || WorkQueue::new(max_searches, cores, SEARCH_QUEUE_TIME);
        let fleets =
            |threads: usize| WorkQueue::new(max_fleet_calls, threads.max(1), FLEET_QUEUE_TIME);
        Ok(Self {
            searches: searches()?,
            preview_searches: searches()?,
            fleets: fleets(cores / 2)?,
            large_fleets: fleets(cores / 4)?,
            preview_fleets: fleets(cores / 4)?,
        })
    }
}
