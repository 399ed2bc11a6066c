//! Decides which planner is built next, and when a running build must give way.

use std::sync::Arc;

use tokio::sync::oneshot;

use super::plan::PlannerKey;
use crate::engine::{Planner, Progress};

/// Why a planner is wanted. The most urgent comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// A request about the present period waits for it.
    Live,
    /// The present period or the next one will need it.
    Pinned,
    /// A request about another period waits for it.
    Preview,
    /// Requests will probably come to its period next.
    ReadAhead,
}

pub struct Waiter {
    pub key: PlannerKey,
    pub priority: Priority,
    pub reply: oneshot::Sender<Arc<Planner>>,
}

#[derive(Clone)]
pub struct Job {
    pub key: PlannerKey,
    /// Only a live job runs on all cores, and at normal priority.
    pub is_live: bool,
    pub progress: Arc<Progress>,
}

/// What is wanted and not yet loaded. An entry stays while it is built, so a job that gives way
/// starts again later.
#[derive(Default)]
pub struct Queue {
    /// The requests, in order of arrival.
    pub waiters: Vec<Waiter>,
    pub pinned: Vec<PlannerKey>,
    pub read_ahead: Option<PlannerKey>,
    pub running: Option<Job>,
}

impl Queue {
    /// Returns the job to start now, if any. Cancels a running one that stands in another's way.
    ///
    /// A job that nobody waits for any more may finish while nothing else is wanted, so that a
    /// client which timed out succeeds when it tries again.
    pub fn next_job(&mut self) -> Option<Job> {
        self.waiters.retain(|waiter| !waiter.reply.is_closed());
        let (key, priority) = self.wanted().min_by_key(|&(_, priority)| priority)?;
        let is_live = priority == Priority::Live;
        let Some(running) = &self.running else {
            self.running = Some(Job {
                key,
                is_live,
                progress: Arc::default(),
            });
            return self.running.clone();
        };
        let is_as_urgent = self.wanted().any(|other| other == (running.key, priority));
        // On busy cores, a background job would keep a live request waiting ten times as long.
        if !is_as_urgent || (is_live && !running.is_live) {
            running.progress.cancel();
        }
        None
    }

    /// Ends the running job. Unless it gave way, its requests get the planner, or else no answer.
    pub fn finish(&mut self, planner: Option<&Arc<Planner>>) {
        let Some(job) = self.running.take() else {
            return;
        };
        if planner.is_none() && job.progress.is_cancelled() {
            return;
        }
        self.pinned.retain(|&key| key != job.key);
        self.read_ahead.take_if(|key| *key == job.key);
        for waiter in self.waiters.extract_if(.., |waiter| waiter.key == job.key) {
            if let Some(planner) = planner {
                let _ = waiter.reply.send(Arc::clone(planner));
            }
        }
    }

    /// Gives up all that no request waits for.
    pub fn drop_unrequested(&mut self) {
        self.pinned.clear();
        self.read_ahead = None;
        self.waiters.retain(|waiter| !waiter.reply.is_closed());
        if let Some(running) = &self.running
            && self.wanted().all(|(key, _)| key != running.key)
        {
            running.progress.cancel();
        }
    }

    fn wanted(&self) -> impl Iterator<Item = (PlannerKey, Priority)> {
        let requested = (self.waiters.iter()).map(|waiter| (waiter.key, waiter.priority));
        requested
            .chain(self.pinned.iter().map(|&key| (key, Priority::Pinned)))
            .chain(self.read_ahead.map(|key| (key, Priority::ReadAhead)))
    }
}

#[cfg(test)]
mod tests {
    use super::Priority::{Live, Preview};
    use super::*;

    fn key(slot: usize) -> PlannerKey {
        PlannerKey {
            slot,
            waiting: false,
        }
    }

    fn ask(queue: &mut Queue, slot: usize, priority: Priority) -> oneshot::Receiver<Arc<Planner>> {
        let (reply, answer) = oneshot::channel();
        queue.waiters.push(Waiter {
            key: key(slot),
            priority,
            reply,
        });
        answer
    }

    /// Ends each job in turn, and returns their slots.
    fn drain(queue: &mut Queue) -> Vec<usize> {
        let next = || {
            queue.finish(None);
            Some(queue.next_job()?.key.slot)
        };
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn the_present_interrupts_a_preview_which_starts_again_afterwards() {
        let mut queue = Queue::default();
        let _previews = [5, 6].map(|slot| ask(&mut queue, slot, Preview));
        queue.read_ahead = Some(key(7));
        let preview = queue.next_job().unwrap();
        assert!(queue.next_job().is_none());
        assert!(!preview.is_live && !preview.progress.is_cancelled());

        queue.pinned = vec![key(1)];
        assert!(queue.next_job().is_none());
        assert!(preview.progress.is_cancelled());
        let _live = ask(&mut queue, 0, Live);
        assert_eq!(drain(&mut queue), [0, 1, 5, 6, 7]);
    }

    #[test]
    fn a_live_request_moves_a_background_job_to_all_cores_once() {
        let mut queue = Queue {
            pinned: vec![key(0)],
            ..Queue::default()
        };
        let background = queue.next_job().unwrap();
        let _first = ask(&mut queue, 0, Live);
        assert!(queue.next_job().is_none());
        assert!(!background.is_live && background.progress.is_cancelled());
        queue.finish(None);
        let live = queue.next_job().unwrap();
        let _others = [1, 0].map(|slot| ask(&mut queue, slot, Live));
        assert!(queue.next_job().is_none());
        assert!(live.is_live && !live.progress.is_cancelled());
    }

    #[test]
    fn abandoned_loads_are_dropped_and_a_running_one_gives_way_to_any_other() {
        let mut queue = Queue::default();
        let previews = [3, 4, 5].map(|slot| ask(&mut queue, slot, Preview));
        let abandoned = queue.next_job().unwrap();
        drop(previews);
        assert!(queue.next_job().is_none());
        assert!(queue.waiters.is_empty() && !abandoned.progress.is_cancelled());
        let _preview = ask(&mut queue, 6, Preview);
        assert!(queue.next_job().is_none());
        assert!(abandoned.progress.is_cancelled());
        assert_eq!(drain(&mut queue), [6]);
    }

    #[test]
    fn a_replaced_snapshot_loads_only_what_requests_wait_for() {
        let mut queue = Queue {
            pinned: vec![key(0), key(1)],
            read_ahead: Some(key(3)),
            ..Queue::default()
        };
        let pinned = queue.next_job().unwrap();
        let _preview = ask(&mut queue, 2, Preview);
        queue.drop_unrequested();
        assert!(pinned.progress.is_cancelled());
        assert_eq!(drain(&mut queue), [2]);
    }
}
