//! Holds each planner that is loaded, and drops the least recently used ones to make space.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;

use super::plan::{CachePlan, PlannerKey};
use crate::data::dataset::Dataset;
use crate::data::error::LoadError;
use crate::engine::{BuildError, Planner, Progress};

pub struct Slots {
    pub plan: CachePlan,
    /// One for each of the plan's planners.
    slots: Vec<Slot>,
    created: Instant,
}

#[derive(Default)]
struct Slot {
    planner: ArcSwapOption<Planner>,
    /// When a request last asked for it, in microseconds since `created`. 0 if none has.
    used: AtomicU64,
}

impl Slots {
    pub fn new(dataset: &Dataset) -> Result<Self, LoadError> {
        let plan = CachePlan::new(dataset)?;
        Ok(Self {
            slots: plan.planners.iter().map(|_| Slot::default()).collect(),
            plan,
            created: Instant::now(),
        })
    }

    pub fn planner(&self, slot: usize) -> Option<Arc<Planner>> {
        self.slots[slot].planner.load_full()
    }

    pub fn get(&self, key: PlannerKey) -> Option<Arc<Planner>> {
        self.planner(key.slot)
            .filter(|planner| !key.waiting || planner.can_wait())
    }

    pub fn mark_used(&self, slot: usize) {
        let now = self.created.elapsed().as_micros() as u64;
        self.slots[slot].used.store(now + 1, Relaxed);
    }

    pub fn was_used_within(&self, slot: usize, time: Duration) -> bool {
        let used = Duration::from_micros(self.slots[slot].used.load(Relaxed));
        !used.is_zero() && self.created.elapsed() < used + time
    }

    /// Puts a planner with a larger index in the place of `old`, unless that has been dropped.
    pub fn replace(&self, slot: usize, old: &Arc<Planner>, new: Arc<Planner>) {
        self.slots[slot].planner.compare_and_swap(old, Some(new));
    }

    fn bytes_of(&self, slot: usize) -> u64 {
        self.planner(slot).map_or(0, |planner| {
            let waiting = planner.can_wait();
            self.plan.bytes(&[PlannerKey { slot, waiting }])
        })
    }

    /// An estimate of the memory of the whole snapshot: the planners, and the files' contents.
    pub fn snapshot_bytes(&self) -> u64 {
        self.plan.memory.taken() + self.bytes()
    }

    /// An estimate of the memory of the planners that are loaded.
    pub fn bytes(&self) -> u64 {
        (0..self.slots.len()).map(|slot| self.bytes_of(slot)).sum()
    }

    /// Whether `key` would be within the limit, if all that is not `kept` were dropped.
    pub fn could_fit(&self, key: PlannerKey, kept: &[usize]) -> bool {
        let others = (0..self.slots.len()).filter(|slot| *slot != key.slot && kept.contains(slot));
        let others: u64 = others.map(|slot| self.bytes_of(slot)).sum();
        others + self.plan.bytes(&[key]) <= self.plan.limit
    }

    /// Drops planners until `key` is within the limit, or only those `kept` are left.
    pub fn evict_for(&self, key: PlannerKey, kept: &[usize]) {
        let spare = (0..self.slots.len()).filter(|slot| *slot != key.slot && !kept.contains(slot));
        let mut spare: Vec<_> = spare.collect();
        spare.sort_by_cached_key(|&slot| self.slots[slot].used.load(Relaxed));
        let added = (self.plan.bytes(&[key])).saturating_sub(self.bytes_of(key.slot));
        let mut excess = (self.bytes() + added).saturating_sub(self.plan.limit);
        for slot in spare {
            if excess == 0 {
                break;
            }
            excess = excess.saturating_sub(self.bytes_of(slot));
            self.slots[slot].planner.store(None);
        }
    }

    /// Builds what is missing of `key`, on the current rayon pool. One call runs at a time.
    pub fn load(&self, key: PlannerKey, progress: &Progress) -> Result<Arc<Planner>, LoadError> {
        let planner = match self.planner(key.slot) {
            Some(planner) => planner,
            None => {
                let spec = &self.plan.planners[key.slot];
                let network = spec.points.network(spec.metric, progress)?;
                let network = network.ok_or(BuildError::Cancelled)?;
                let planner = Planner::without_waiting(network, &spec.options, progress)?;
                let planner = Arc::new(planner);
                (self.slots[key.slot].planner).store(Some(Arc::clone(&planner)));
                planner
            }
        };
        if key.waiting {
            planner.prepare_waiting(progress)?;
        }
        Ok(planner)
    }
}
