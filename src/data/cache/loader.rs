//! Builds planners off the async threads, one at a time, so that memory stays bounded.
//!
//! What a live request waits for is built on rayon's global pool, at normal priority. All else is
//! built on the background pool, which gives way to requests.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use tokio::sync::{oneshot, watch};

use super::plan::PlannerKey;
use super::queue::{Job, Priority, Queue, Waiter};
use super::slots::Slots;
use crate::engine::Planner;
use crate::{machine, telemetry};

pub struct Loader {
    pub slots: Slots,
    state: Mutex<State>,
    /// This changes only while `state` is locked.
    is_busy: watch::Sender<bool>,
}

#[derive(Default)]
struct State {
    queue: Queue,
    /// The slots that are never dropped.
    pinned_slots: Vec<usize>,
    /// The slot in use, which must not make way for the read-ahead.
    slot_in_use: usize,
}

impl Loader {
    pub fn new(slots: Slots) -> Arc<Self> {
        Arc::new(Self {
            slots,
            state: Mutex::default(),
            is_busy: watch::Sender::new(false),
        })
    }

    /// Joins the queue at once. All who wait for one planner share its build, and get `None` if it fails.
    pub fn load(
        self: &Arc<Self>,
        key: PlannerKey,
        priority: Priority,
    ) -> impl Future<Output = Option<Arc<Planner>>> + use<> {
        let (reply, planner) = oneshot::channel();
        let mut state = self.state();
        state.queue.waiters.push(Waiter {
            key,
            priority,
            reply,
        });
        self.schedule(&mut state);
        async { planner.await.ok() }
    }

    /// Loads these planners in order, and keeps all planners of their sets until the next call.
    pub fn pin(self: &Arc<Self>, keys: &[PlannerKey]) {
        let mut state = self.state();
        let slots = keys
            .iter()
            .flat_map(|key| self.slots.plan.siblings(key.slot));
        state.pinned_slots = slots.collect();
        let missing = keys.iter().filter(|&&key| self.slots.get(key).is_none());
        state.queue.pinned = missing.copied().collect();
        self.schedule(&mut state);
    }

    /// Loads `key` once nothing else waits, if it fits beside the slot `in_use`.
    pub fn read_ahead(self: &Arc<Self>, key: PlannerKey, in_use: usize) {
        if self.slots.get(key).is_none() {
            let mut state = self.state();
            state.queue.read_ahead = Some(key);
            state.slot_in_use = in_use;
            self.schedule(&mut state);
        }
    }

    /// Gives up all loads that no request waits for.
    pub fn retire(&self) {
        self.state().queue.drop_unrequested();
    }

    pub fn is_busy(&self) -> bool {
        *self.is_busy.borrow()
    }

    pub async fn until_busy(&self) {
        // This fails only once the sender is gone, and `self` holds it.
        let _ = self.is_busy.subscribe().wait_for(|&is_busy| is_busy).await;
    }

    /// Starts or interrupts a job, as the queue now requires.
    fn schedule(self: &Arc<Self>, state: &mut State) {
        let mut kept = state.pinned_slots.clone();
        let beside_in_use = [&kept[..], &[state.slot_in_use]].concat();
        let queue = &mut state.queue;
        (queue.read_ahead).take_if(|key| !self.slots.could_fit(*key, &beside_in_use));
        if let Some(job) = queue.next_job() {
            if queue.read_ahead == Some(job.key) {
                kept = beside_in_use;
            }
            let pool = machine::background_pool().filter(|_| !job.is_live);
            let loader = Arc::clone(self);
            let run = move || loader.run(&job, &kept);
            match pool {
                Some(pool) => pool.spawn(run),
                None => rayon::spawn(run),
            }
        }
        self.is_busy.send_replace(queue.running.is_some());
    }

    /// The slots that are `kept` do not make way for the job.
    fn run(self: &Arc<Self>, job: &Job, kept: &[usize]) {
        let build = || {
            self.slots.evict_for(job.key, kept);
            let started = Instant::now();
            let built = self.slots.load(job.key, &job.progress);
            if built.is_err() && job.progress.is_cancelled() {
                return None;
            }
            telemetry::period_load(started.elapsed());
            let log = |error: &_| tracing::error!("a period could not be loaded: {error}");
            built.inspect_err(log).ok()
        };
        // A panic is logged by its hook, and reaches the requests as a dropped sender.
        let planner =
            (self.slots.get(job.key)).or_else(|| catch_unwind(AssertUnwindSafe(build)).ok()?);
        let mut state = self.state();
        state.queue.finish(planner.as_ref());
        self.schedule(&mut state);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
