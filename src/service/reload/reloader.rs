//! Builds a snapshot when asked, and swaps it in.
//!
//! One task makes every build and every fill, one after the other. So an older result can never
//! be swapped in over a newer one, and all calls made during a build share the one that follows.

use std::sync::Arc;
use std::time::Duration;

use arc_swap::ArcSwapOption;
use jiff::Timestamp;
use rayon::{ThreadPool, ThreadPoolBuildError};
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::task::spawn_blocking;
use tokio::time::timeout;

use super::fill::{Fill, FillState};
use super::live_settings::LiveSettings;
use super::preload;
use crate::data::build_progress::BuildTracker;
use crate::data::{Contents, Dataset, LoadError, Snapshot};
use crate::engine::Progress;
use crate::formats::files::Files;
use crate::service::error::ServiceError;
use crate::{machine, telemetry};

/// The periods to load and to fill are checked this often.
const TICK: Duration = Duration::from_secs(1);

pub struct Reloader {
    pub settings: LiveSettings,
    snapshot: ArcSwapOption<Snapshot>,
    state: watch::Sender<State>,
    pool: Arc<ThreadPool>,
}

#[derive(Default, Clone)]
pub struct State {
    /// The number of calls for a build so far.
    calls: u64,
    /// How many of them the last finished build answers.
    calls_served: u64,
    stopping: bool,
    pub building: Option<Arc<BuildTracker>>,
    pub filling: Option<FillState>,
    /// Why the last build failed, if it did.
    pub failure: Option<Failure>,
    /// What the last build read.
    pub files: Files,
}

impl State {
    pub fn has_call_waiting(&self) -> bool {
        self.calls > self.calls_served
    }

    fn interrupts_fill(&self) -> bool {
        self.stopping || self.has_call_waiting()
    }
}

#[derive(Clone)]
pub struct Failure {
    pub at: Timestamp,
    pub error: Arc<LoadError>,
}

/// How a call for a build ended. It holds no snapshot, so keeping it keeps no index alive.
pub enum Outcome {
    Built { version: String },
    Failed(Arc<LoadError>),
    Stopped,
}

impl Reloader {
    pub fn new(settings: LiveSettings) -> Result<Self, ThreadPoolBuildError> {
        let pool = Arc::new(machine::build_pool()?);
        machine::await_global_threads();
        Ok(Self {
            settings,
            snapshot: ArcSwapOption::empty(),
            state: watch::Sender::default(),
            pool,
        })
    }

    /// A request takes the snapshot once, so that a swap cannot change its data midway.
    pub fn snapshot(&self) -> Result<Arc<Snapshot>, ServiceError> {
        self.snapshot.load_full().ok_or(ServiceError::NotReady)
    }

    pub fn state(&self) -> State {
        self.state.borrow().clone()
    }

    /// Asks for a build that starts after now. It happens whether or not the result is awaited.
    pub fn rebuild(&self) -> impl Future<Output = Outcome> + use<'_> {
        let mut call = 0;
        self.state.send_modify(|state| {
            state.calls += 1;
            call = state.calls;
        });
        async move {
            let state = self
                .until(|state| state.stopping || state.calls_served >= call)
                .await;
            match (state.failure, self.snapshot.load_full()) {
                _ if state.calls_served < call => Outcome::Stopped,
                (Some(failure), _) => Outcome::Failed(failure.error),
                (None, None) => Outcome::Stopped,
                (None, Some(snapshot)) => Outcome::Built {
                    version: snapshot.catalog.version.clone(),
                },
            }
        }
    }

    /// Abandons background work for good. The snapshot goes on serving.
    pub fn stop(&self) {
        self.state.send_modify(|state| {
            state.stopping = true;
            if let Some(tracker) = &state.building {
                tracker.cancel();
            }
        });
    }

    /// Serves calls for a build until it is stopped.
    pub async fn run(self: Arc<Self>) {
        let builds = self.run_with(|tracker| Arc::clone(&self).build(tracker));
        tokio::join!(
            builds,
            self.follow_clock(),
            self.follow_calendar(),
            self.follow_calls()
        );
    }

    /// Reloads the keys at each call after the first, since its build may start only minutes later.
    async fn follow_calls(self: &Arc<Self>) {
        let mut seen = 1;
        loop {
            let state = self.until(|state| state.stopping || state.calls > seen);
            let State {
                calls, stopping, ..
            } = state.await;
            if stopping {
                return;
            }
            seen = calls;
            let reloader = Arc::clone(self);
            // The build reports any problem, and a panic is logged by its hook.
            let _ = spawn_blocking(move || reloader.settings.reload(&mut Files::default())).await;
        }
    }

    /// Loads the coming periods of the serving snapshot. This goes on during a build, which may fail.
    async fn follow_clock(&self) {
        while timeout(TICK, self.until(|state| state.stopping))
            .await
            .is_err()
        {
            if let Ok(snapshot) = self.snapshot() {
                preload::pin_upcoming(&snapshot, Timestamp::now());
            }
        }
        if let Ok(snapshot) = self.snapshot() {
            snapshot.loader.retire();
        }
    }

    /// Prepares for the closures and events that come next.
    async fn follow_calendar(&self) {
        let stopping = || self.until(|state| state.stopping);
        while timeout(TICK, stopping()).await.is_err() {
            let snapshot = self.snapshot().ok();
            let Some(snapshot) = snapshot.filter(|own| !own.catalog.calendar.is_empty()) else {
                continue;
            };
            let progress = Arc::new(Progress::default());
            let work = spawn_blocking({
                let progress = Arc::clone(&progress);
                let prepare = move || snapshot.prepare_variants(Timestamp::now(), &progress);
                move || match machine::background_pool() {
                    Some(pool) => pool.install(prepare),
                    None => prepare(),
                }
            });
            // After a failure, the first request tries again, and logs the cause.
            tokio::select! {
                _ = work => {}
                _ = stopping() => progress.cancel(),
            }
        }
    }

    async fn run_with<F>(&self, build: impl Fn(Arc<BuildTracker>) -> F)
    where
        F: Future<Output = Result<Snapshot, LoadError>> + Send + 'static,
    {
        let mut fill = None;
        loop {
            if let Some(fill) = &mut fill {
                self.fill(fill).await;
            }
            let State {
                calls, stopping, ..
            } = self.until(State::interrupts_fill).await;
            if stopping {
                return;
            }
            let tracker = Arc::new(BuildTracker::start());
            self.state
                .send_modify(|state| state.building = Some(Arc::clone(&tracker)));
            // In a task of its own, a panic is one more way to fail.
            let result = tokio::spawn(build(Arc::clone(&tracker))).await;
            if self.state.borrow().stopping {
                return;
            }
            let result = result
                .unwrap_or_else(|crash| Err(crash.into()))
                .map(Arc::new);
            telemetry::rebuild(result.is_ok(), tracker.started.elapsed());
            if let Ok(snapshot) = &result {
                fill = Some(Fill::new(Arc::clone(snapshot)));
            }
            let failure = self.publish(result);
            self.state.send_modify(|state| {
                state.calls_served = calls;
                state.building = None;
                state.filling = fill.as_ref().and_then(Fill::progress);
                state.failure = failure;
            });
        }
    }

    async fn build(self: Arc<Self>, tracker: Arc<BuildTracker>) -> Result<Snapshot, LoadError> {
        let runtime = Handle::current();
        spawn_blocking(move || {
            let old = self.snapshot().ok();
            let was_sample = old.as_ref().map(|old| old.catalog.is_sample());
            let serving = old.as_ref().map_or(0, |old| old.slots().snapshot_bytes());
            let build = || {
                let (contents, mut files) =
                    Contents::read(&self.settings.sources, serving, &tracker.streets);
                // The watch takes these files as read, so the keys must be at least as new.
                let drivers = self.settings.reload(&mut files);
                self.state.send_modify(|state| state.files = files);
                drivers?;
                let dataset = runtime.block_on(Dataset::complete(contents?))?;
                if was_sample == Some(false) && dataset.catalog.is_sample() {
                    return Err(LoadError::PointsGone);
                }
                let mut new = Snapshot::new(dataset)?;
                preload::before_swap(&new, old.as_deref(), Timestamp::now(), &tracker)?;
                new.prepare_variants(Timestamp::now(), &Progress::default())?;
                new.built_at = Timestamp::now();
                new.build_time = tracker.started.elapsed();
                Ok(new)
            };
            // The allocator keeps freed memory for the thread that took it, so every build runs on
            // the same threads. Before the first index, there are no answers to give way to.
            let built = self.pool.install(build);
            if was_sample.is_none() {
                self.pool.broadcast(|_| machine::lower_priority());
            }
            built
        })
        .await?
    }

    fn publish(&self, result: Result<Arc<Snapshot>, LoadError>) -> Option<Failure> {
        match result {
            Ok(snapshot) => {
                if snapshot.catalog.is_sample() {
                    tracing::info!("no points are configured; using the San Francisco sample");
                }
                let version = snapshot.catalog.version.clone();
                let time = snapshot.build_time;
                preload::pin_upcoming(&snapshot, Timestamp::now());
                if let Some(old) = self.snapshot.swap(Some(snapshot)) {
                    old.loader.retire();
                }
                tracing::info!(index_version = %version, "index ready in {time:.2?}");
                None
            }
            Err(error) => {
                // The first build's failure ends the process, which reports it.
                if self.snapshot.load().is_some() {
                    for cause in error.to_string().lines() {
                        tracing::error!("rebuild failed, the old index serves on: {cause}");
                    }
                }
                Some(Failure {
                    at: Timestamp::now(),
                    error: Arc::new(error),
                })
            }
        }
    }

    /// Fills whatever is loaded, until a build or a stop is asked for.
    async fn fill(&self, fill: &mut Fill) {
        while !self.state.borrow().interrupts_fill() {
            let interruption = self.until(State::interrupts_fill);
            if fill.advance(&self.pool, interruption).await.is_none() {
                let _ = timeout(TICK, self.until(State::interrupts_fill)).await;
            }
            self.state
                .send_modify(|state| state.filling = fill.progress());
        }
        self.state.send_modify(|state| state.filling = None);
    }

    async fn until(&self, condition: impl Fn(&State) -> bool) -> State {
        // This fails only once the sender is gone, and `self` holds it.
        let mut changes = self.state.subscribe();
        let state = changes.wait_for(condition).await;
        state.map(|state| state.clone()).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::config::Sources;

    fn of_sample() -> Arc<Reloader> {
        let settings = LiveSettings::load(Sources::new(None, |_| None));
        Arc::new(Reloader::new(settings.unwrap()).unwrap())
    }

    #[tokio::test]
    async fn nothing_keeps_a_replaced_snapshot() {
        let reloader = of_sample();
        let calls = async {
            let _first = reloader.rebuild().await;
            let old = Arc::downgrade(&reloader.snapshot().unwrap());
            let _second = reloader.rebuild().await;
            assert_eq!(old.strong_count(), 0);
            reloader.stop();
        };
        tokio::join!(Arc::clone(&reloader).run(), calls);
    }

    #[tokio::test]
    async fn a_build_that_panics_leaves_the_old_index_and_the_next_one_works() {
        let reloader = of_sample();
        let builds = AtomicUsize::new(0);
        let running = reloader.run_with(|tracker| {
            let crashes = builds.fetch_add(1, Ordering::Relaxed) == 1;
            let build = Arc::clone(&reloader).build(tracker);
            async move {
                assert!(!crashes, "a bug");
                build.await
            }
        });
        let calls = async {
            assert!(matches!(reloader.rebuild().await, Outcome::Built { .. }));
            let built_at = reloader.snapshot().unwrap().built_at;
            assert!(matches!(reloader.rebuild().await, Outcome::Failed(_)));
            assert_eq!(reloader.snapshot().unwrap().built_at, built_at);
            let cause = reloader.state().failure.unwrap().error.to_string();
            assert!(cause.contains("a bug"), "{cause}");
            assert!(matches!(reloader.rebuild().await, Outcome::Built { .. }));
            reloader.stop();
        };
        tokio::join!(running, calls);
    }
}
