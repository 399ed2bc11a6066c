//! Runs blocking work off the async threads, and refuses what it cannot get to in time.

use std::sync::Arc;
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::error::RequestError;

pub struct Lane {
    places: Arc<Semaphore>,
    threads: Arc<Semaphore>,
    /// The same threads every time. The allocator keeps freed memory for each thread that has
    /// searched, so a changing cast of them would make the process grow.
    pool: ThreadPool,
    longest_wait: Duration,
}

impl Lane {
    /// Holds `places` requests, of which `threads` work at once.
    pub fn new(
        places: usize,
        threads: usize,
        longest_wait: Duration,
    ) -> Result<Self, ThreadPoolBuildError> {
        // A panic is logged by its hook, and reaches the caller as a dropped sender.
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .panic_handler(drop)
            .build()?;
        Ok(Self {
            places: Arc::new(Semaphore::new(places)),
            threads: Arc::new(Semaphore::new(threads)),
            pool,
            longest_wait,
        })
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
        let (sender, result) = oneshot::channel();
        self.lane.pool.spawn(move || {
            let output = work();
            drop(permits);
            let _ = sender.send(output);
        });
        result.await.map_err(|_| RequestError::Crashed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn work_that_panics_is_an_error_and_frees_its_thread() {
        let lane = Lane::new(1, 1, Duration::from_secs(60)).unwrap();
        let place = lane.enter().unwrap();
        let crashed = place.run(|| -> u8 { panic!("a bug") }).await;
        assert!(matches!(crashed, Err(RequestError::Crashed)));
        assert!(matches!(place.run(|| 7).await, Ok(7)));
    }
}
