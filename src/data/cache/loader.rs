//! Builds planners off the async threads, one at a time, so that memory stays bounded.
//!
//! It uses rayon's global pool, at normal priority. On the threads of a rebuild, a request would
//! wait ten times as long whenever the cores are busy.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tokio::sync::{oneshot, watch};

use super::plan::PlannerKey;
use super::slots::Slots;
use crate::data::build_progress::BuildTracker;
use crate::engine::Planner;
use crate::telemetry;

pub struct Loader {
    pub slots: Slots,
    queue: Mutex<Queue>,
    /// This changes only while `queue` is locked.
    is_busy: watch::Sender<bool>,
}

#[derive(Default)]
struct Queue {
    /// The first job stays here while it is built, so that later requests can join it.
    jobs: VecDeque<Job>,
    /// The slots that are never dropped.
    pinned: Vec<usize>,
    /// What will probably be asked for next, and the slot in use, which must not make way for it.
    read_ahead: Option<(PlannerKey, usize)>,
}

struct Job {
    key: PlannerKey,
    requests: Vec<oneshot::Sender<Arc<Planner>>>,
}

impl Loader {
    pub fn new(slots: Slots) -> Arc<Self> {
        Arc::new(Self {
            slots,
            queue: Mutex::default(),
            is_busy: watch::Sender::new(false),
        })
    }

    /// Joins the queue at once. All who wait for one planner share its build, and get `None` if it fails.
    pub fn load(
        self: &Arc<Self>,
        key: PlannerKey,
    ) -> impl Future<Output = Option<Arc<Planner>>> + use<> {
        let (request, planner) = oneshot::channel();
        let mut queue = self.queue();
        queue.add(key, Some(request));
        self.start(&queue);
        async { planner.await.ok() }
    }

    /// Loads these planners, and keeps them loaded until the next call.
    pub fn pin(self: &Arc<Self>, keys: &[PlannerKey]) {
        let mut queue = self.queue();
        queue.pinned = keys.iter().map(|key| key.slot).collect();
        for &key in keys.iter().filter(|&&key| self.slots.get(key).is_none()) {
            queue.add(key, None);
        }
        self.start(&queue);
    }

    /// Loads `key` once nothing else waits, if it fits beside the slot `in_use`.
    pub fn read_ahead(self: &Arc<Self>, key: PlannerKey, in_use: usize) {
        if self.slots.get(key).is_none() {
            let mut queue = self.queue();
            queue.read_ahead = Some((key, in_use));
            self.start(&queue);
        }
    }

    pub fn is_busy(&self) -> bool {
        *self.is_busy.borrow()
    }

    pub async fn until_busy(&self) {
        // This fails only once the sender is gone, and `self` holds it.
        let _ = self.is_busy.subscribe().wait_for(|&is_busy| is_busy).await;
    }

    fn start(self: &Arc<Self>, queue: &Queue) {
        let has_work = !queue.jobs.is_empty() || queue.read_ahead.is_some();
        if has_work && !self.is_busy.send_replace(true) {
            let loader = Arc::clone(self);
            rayon::spawn(move || {
                while let Some((key, kept)) = loader.next_job() {
                    loader.run(key, &kept);
                }
            });
        }
    }

    /// What to build, and the slots that must not make way for it.
    fn next_job(&self) -> Option<(PlannerKey, Vec<usize>)> {
        let mut queue = self.queue();
        let mut kept = queue.pinned.clone();
        queue.jobs.retain_mut(|job| {
            job.requests.retain(|request| !request.is_closed());
            !job.requests.is_empty() || kept.contains(&job.key.slot)
        });
        if queue.jobs.is_empty()
            && let Some((key, in_use)) = queue.read_ahead.take()
        {
            kept.push(in_use);
            if self.slots.could_fit(key, &kept) {
                queue.add(key, None);
            }
        }
        let key = queue.jobs.front().map(|job| job.key);
        self.is_busy.send_replace(key.is_some());
        Some((key?, kept))
    }

    fn run(&self, key: PlannerKey, kept: &[usize]) {
        let build = || {
            self.slots.evict_for(key, kept);
            let tracker = BuildTracker::start();
            let built = self.slots.load(key, &tracker);
            telemetry::period_load(tracker.started.elapsed());
            let log = |error: &_| tracing::error!("a period could not be loaded: {error}");
            built.inspect_err(log).ok()
        };
        // A panic is logged by its hook, and reaches the requests as a dropped sender.
        let planner =
            (self.slots.get(key)).or_else(|| catch_unwind(AssertUnwindSafe(build)).ok()?);
        let job = self.queue().jobs.pop_front();
        if let (Some(job), Some(planner)) = (job, planner) {
            for request in job.requests {
                let _ = request.send(Arc::clone(&planner));
            }
        }
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    fn add(&mut self, key: PlannerKey, request: Option<oneshot::Sender<Arc<Planner>>>) {
        match self.jobs.iter_mut().find(|job| job.key == key) {
            Some(job) => job.requests.extend(request),
            None => self.jobs.push_back(Job {
                key,
                requests: Vec::from_iter(request),
            }),
        }
    }
}
