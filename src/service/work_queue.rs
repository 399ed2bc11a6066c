//! Runs blocking work off the async threads, and refuses what it cannot get to in time.

use std::sync::{Arc, Weak};
use std::time::Duration;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use super::error::ServiceError;
use crate::machine;

pub struct WorkQueue {
    permits: Arc<Semaphore>,
    threads: Arc<Semaphore>,
    /// The work always runs on the same threads, since the allocator keeps freed memory for each
    /// thread that has searched.
    pool: ThreadPool,
    max_wait: Duration,
}

impl WorkQueue {
    /// The queue holds `permits` requests, of which `threads` work at once.
    pub fn new(
        permits: usize,
        threads: usize,
        max_wait: Duration,
    ) -> Result<Self, ThreadPoolBuildError> {
        // A panic is logged by its hook, and reaches the caller as a dropped sender.
        let pool = ThreadPoolBuilder::new()
            .num_threads(threads)
            .panic_handler(drop)
            .build()?;
        machine::await_threads(&pool);
        Ok(Self {
            permits: Arc::new(Semaphore::new(permits)),
            threads: Arc::new(Semaphore::new(threads)),
            pool,
            max_wait,
        })
    }

    pub fn admit(&self) -> Result<Permit<'_>, ServiceError> {
        let permit = Arc::clone(&self.permits).try_acquire_owned();
        Ok(Permit {
            queue: self,
            permit: Arc::new(permit.map_err(|_| ServiceError::Overloaded)?),
        })
    }
}

/// One request's place in a queue.
pub struct Permit<'a> {
    queue: &'a WorkQueue,
    permit: Arc<OwnedSemaphorePermit>,
}

impl<'a> Permit<'a> {
    /// Waits for a free thread, and runs `work` on it.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, ServiceError> {
        self.turn().await?.run(|_| work()).await
    }

    /// Waits for a free thread.
    pub async fn turn(&self) -> Result<Turn<'a>, ServiceError> {
        let thread = Arc::clone(&self.queue.threads).acquire_owned();
        let Ok(Ok(thread)) = tokio::time::timeout(self.queue.max_wait, thread).await else {
            return Err(ServiceError::Overloaded);
        };
        Ok(Turn {
            pool: &self.queue.pool,
            permits: [Arc::new(thread), Arc::clone(&self.permit)],
        })
    }
}

/// The use of one thread. A request keeps it between steps, so as not to queue again for each.
pub struct Turn<'a> {
    pool: &'a ThreadPool,
    permits: [Arc<OwnedSemaphorePermit>; 2],
}

impl Turn<'_> {
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Caller) -> T + Send + 'static,
    ) -> Result<T, ServiceError> {
        // The work may outlast a client that hangs up, so it must hold the permits itself.
        let permits = self.permits.clone();
        let waiting = Arc::new(());
        let caller = Caller(Arc::downgrade(&waiting));
        let (sender, result) = oneshot::channel();
        self.pool.spawn(move || {
            let output = work(caller);
            drop(permits);
            let _ = sender.send(output);
        });
        result.await.map_err(|_| ServiceError::Crashed)
    }
}

/// Tells running work whether its result is still wanted.
pub struct Caller(Weak<()>);

impl Caller {
    /// Turns false when the future is dropped, as a request's is when its client hangs up.
    pub fn is_waiting(&self) -> bool {
        self.0.strong_count() > 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn work_that_panics_is_an_error_and_frees_its_thread() {
        let queue = WorkQueue::new(1, 1, Duration::from_secs(60)).unwrap();
        let permit = queue.admit().unwrap();
        let crashed = permit.run(|| -> u8 { panic!("a bug") }).await;
        assert!(matches!(crashed, Err(ServiceError::Crashed)));
        assert!(matches!(permit.run(|| 7).await, Ok(7)));
    }
}
