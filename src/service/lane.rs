//! Runs blocking work off the async threads, and refuses what it cannot get to in time.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::error::RequestError;

pub struct Lane {
    places: Arc<Semaphore>,
    threads: Arc<Semaphore>,
    longest_wait: Duration,
}

impl Lane {
    /// Holds `places` requests, of which `threads` work at once.
    pub fn new(places: usize, threads: usize, longest_wait: Duration) -> Self {
        Self {
            places: Arc::new(Semaphore::new(places)),
            threads: Arc::new(Semaphore::new(threads)),
            longest_wait,
        }
    }

    pub fn enter(&self) -> Result<Place<'_>, RequestError> {
        let permit = Arc::clone(&self.places).try_acquire_owned();
        Ok(Place {
            lane: self,
            permit: Arc::new(permit.map_err(|_| RequestError::Overloaded)?),
        })
    }
}

/// One request's place in a lane.
pub struct Place<'a> {
    lane: &'a Lane,
    permit: Arc<OwnedSemaphorePermit>,
}

impl Place<'_> {
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, RequestError> {
        let turn = Arc::clone(&self.lane.threads).acquire_owned();
        let Ok(Ok(thread)) = tokio::time::timeout(self.lane.longest_wait, turn).await else {
            return Err(RequestError::Overloaded);
        };
        // The work goes on if the client hangs up, so it must hold the permits itself.
        let permits = (thread, Arc::clone(&self.permit));
        let task = tokio::task::spawn_blocking(move || {
            let _permits = permits;
            work()
        });
        task.await.map_err(|_| RequestError::Crashed)
    }
}
