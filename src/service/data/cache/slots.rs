//! A place for each planner, with the least recently used going first.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use arc_swap::ArcSwapOption;

use crate::engine::Planner;
use crate::service::data::area::AreaData;
use crate::service::data::build_progress::BuildTracker;
use crate::service::data::error::LoadError;
use crate::service::data::memory::{MemoryPlan, Need};

pub struct Slots {
    pub areas: Vec<AreaData>,
    pub plan: MemoryPlan,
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
    pub fn new(areas: Vec<AreaData>, plan: MemoryPlan) -> Self {
        Self {
            slots: plan.planners.iter().map(|_| Slot::default()).collect(),
            areas,
            plan,
            created: Instant::now(),
        }
    }

    pub fn planner(&self, slot: usize) -> Option<Arc<Planner>> {
        self.slots[slot].planner.load_full()
    }

    pub fn get(&self, need: Need) -> Option<Arc<Planner>> {
        self.planner(need.slot)
            .filter(|planner| !need.waiting || planner.can_wait())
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

    pub fn bytes_of(&self, slot: usize) -> u64 {
        self.planner(slot).map_or(0, |planner| {
            let waiting = planner.can_wait();
            self.plan.bytes(&[Need { slot, waiting }])
        })
    }

    pub fn bytes(&self) -> u64 {
        (0..self.slots.len()).map(|slot| self.bytes_of(slot)).sum()
    }

    /// Whether `need` would be within the limit, if all that is not `kept` were dropped.
    pub fn could_fit(&self, need: Need, kept: &[usize]) -> bool {
        let others = (0..self.slots.len()).filter(|it| *it != need.slot && kept.contains(it));
        let others: u64 = others.map(|slot| self.bytes_of(slot)).sum();
        others + self.plan.bytes(&[need]) <= self.plan.limit
    }

    /// Drops planners until `need` is within the limit, or only those `kept` are left.
    pub fn make_room(&self, need: Need, kept: &[usize]) {
        let spare = (0..self.slots.len()).filter(|it| *it != need.slot && !kept.contains(it));
        let mut spare: Vec<_> = spare.collect();
        spare.sort_by_cached_key(|&slot| self.slots[slot].used.load(Relaxed));
        let added = (self.plan.bytes(&[need])).saturating_sub(self.bytes_of(need.slot));
        let mut excess = (self.bytes() + added).saturating_sub(self.plan.limit);
        for slot in spare {
            if excess == 0 {
                break;
            }
            excess = excess.saturating_sub(self.bytes_of(slot));
            self.slots[slot].planner.store(None);
        }
    }

    /// Builds what is missing of `need`, on the current rayon pool. One call runs at a time.
    pub fn load(&self, need: Need, tracker: &BuildTracker) -> Result<Arc<Planner>, LoadError> {
        let progress = tracker.next_step();
        let planner = match self.planner(need.slot) {
            Some(planner) => planner,
            None => {
                let planned = &self.plan.planners[need.slot];
                let network = self.areas[planned.area].network(planned.metric)?;
                let planner = Planner::without_waiting(network, &planned.options, &progress)?;
                let planner = Arc::new(planner);
                (self.slots[need.slot].planner).store(Some(Arc::clone(&planner)));
                planner
            }
        };
        if need.waiting {
            planner.prepare_waiting(&progress)?;
        }
        Ok(planner)
    }
}
