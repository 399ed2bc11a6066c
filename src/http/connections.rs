//! Bounds the sockets that the server holds.
//!
//! At the limit, a new connection takes the place of the one that has been idle longest. If none is
//! idle, it gets one of a few spare places, where only probes are answered, and the oldest spare
//! connection makes way for it. So no client can keep a probe out, or use up the files of a build.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::task::coop::unconstrained;
use tokio::task::{Id, JoinError, JoinSet};
use tokio::time::{Instant, timeout_at};

/// A connection that has been quiet for less than this is probably about to be used.
const MIN_IDLE_TIME: Duration = Duration::from_secs(1);
/// A spare connection has at least this long to send its request. It is short, because a probe may
/// be waiting behind thousands of silent connections.
const MIN_SPARE_TIME: Duration = Duration::from_millis(5);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ConnectionLimit {
    pub admitted: usize,
    spare: usize,
}

impl ConnectionLimit {
    /// Lowers `max_connections` until it leaves files for builds, OSRM and the store.
    pub fn fit(max_connections: usize, max_open_files: usize) -> Self {
        let reserved_files = (max_open_files / 4).clamp(32, 1024);
        let sockets = max_open_files.saturating_sub(reserved_files).max(2);
        let spare = (max_connections.min(sockets) / 4).clamp(8, 64);
        let spare = spare.min(sockets / 2);
        Self {
            admitted: max_connections.min(sockets - spare),
            spare,
        }
    }
}

/// Tracks whether one connection is in use.
pub struct Activity {
    opened: Instant,
    busy_guards: AtomicUsize,
    /// When the last guard was dropped, counted from `opened`.
    last_busy_ms: AtomicU64,
}

impl Activity {
    /// Keeps the connection from counting as idle while the guard lives.
    pub fn busy(self: &Arc<Self>) -> BusyGuard {
        self.busy_guards.fetch_add(1, Ordering::SeqCst);
        BusyGuard(Arc::clone(self))
    }

    fn idle_since(&self) -> Option<Instant> {
        let is_idle = self.busy_guards.load(Ordering::SeqCst) == 0;
        let last_busy = Duration::from_millis(self.last_busy_ms.load(Ordering::SeqCst));
        is_idle.then(|| self.opened + last_busy)
    }
}

pub struct BusyGuard(Arc<Activity>);

impl Drop for BusyGuard {
    fn drop(&mut self) {
        let age_ms = self.0.opened.elapsed().as_millis() as u64;
        self.0.last_busy_ms.store(age_ms, Ordering::SeqCst);
        self.0.busy_guards.fetch_sub(1, Ordering::SeqCst);
    }
}

/// What a connection is told of its place.
pub struct Admission {
    pub is_past_limit: bool,
    pub activity: Arc<Activity>,
}

/// Dropping this closes the connection.
struct Handle {
    activity: Arc<Activity>,
    _keep_open: oneshot::Sender<()>,
}

pub struct Connections {
    limit: ConnectionLimit,
    tasks: JoinSet<()>,
    admitted: HashMap<Id, Handle>,
    spare: HashMap<Id, Handle>,
}

impl Connections {
    pub fn new(limit: ConnectionLimit) -> Self {
        Self {
            limit,
            tasks: JoinSet::new(),
            admitted: HashMap::new(),
            spare: HashMap::new(),
        }
    }

    /// Makes room for one more connection, and runs `serve` as its task.
    pub async fn open<F>(&mut self, serve: impl FnOnce(Admission) -> F)
    where
        F: Future<Output = ()> + Send + 'static,
    {
        while let Some(ended) = self.tasks.try_join_next_with_id() {
            self.forget(ended);
        }
        if self.is_full() {
            self.close_longest_idle().await;
        }
        while self.is_full() && self.spare.len() >= self.limit.spare {
            self.await_spare_place().await;
        }
        let is_past_limit = self.is_full();
        let activity = Arc::new(Activity {
            opened: Instant::now(),
            busy_guards: AtomicUsize::new(0),
            last_busy_ms: AtomicU64::new(0),
        });
        let connection = serve(Admission {
            is_past_limit,
            activity: Arc::clone(&activity),
        });
        let (keep_open, closed) = oneshot::channel();
        let task = self.tasks.spawn(async move {
            // A request that has arrived is still answered. A client that never stops sending uses
            // up the task's budget, which must not hide the order to close.
            tokio::select! {
                biased;
                () = connection => {}
                _ = unconstrained(closed) => {}
            }
        });
        let handle = Handle {
            activity,
            _keep_open: keep_open,
        };
        if is_past_limit {
            self.spare.insert(task.id(), handle);
        } else {
            self.admitted.insert(task.id(), handle);
        }
    }

    pub async fn close_longest_idle(&mut self) {
        let admitted = self.admitted.iter();
        let idle = admitted.filter_map(|(&id, handle)| Some((handle.activity.idle_since()?, id)));
        if let Some((since, id)) = idle.min_by_key(|&(since, _)| since)
            && since.elapsed() >= MIN_IDLE_TIME
        {
            self.close(id).await;
        }
    }

    pub async fn all_closed(&mut self) {
        while self.join_next().await.is_some() {}
    }

    fn is_full(&self) -> bool {
        self.admitted.len() >= self.limit.admitted
    }

    /// Waits for any connection to end, or else closes the oldest spare one.
    async fn await_spare_place(&mut self) {
        let spare = self.spare.iter();
        let by_age = spare.map(|(&id, handle)| (handle.activity.opened, id));
        let Some((opened, id)) = by_age.min_by_key(|&(opened, _)| opened) else {
            return;
        };
        let deadline = opened + MIN_SPARE_TIME;
        if deadline <= Instant::now() || timeout_at(deadline, self.join_next()).await.is_err() {
            self.close(id).await;
        }
    }

    /// Returns once the socket is closed.
    async fn close(&mut self, id: Id) {
        self.admitted.remove(&id);
        self.spare.remove(&id);
        while self.join_next().await.is_some_and(|ended| ended != id) {}
    }

    async fn join_next(&mut self) -> Option<Id> {
        let ended = self.tasks.join_next_with_id().await?;
        Some(self.forget(ended))
    }

    fn forget(&mut self, ended: Result<(Id, ()), JoinError>) -> Id {
        let id = ended.map_or_else(|crash| crash.id(), |(id, ())| id);
        self.admitted.remove(&id);
        self.spare.remove(&id);
        id
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_leaves_files_over_and_is_never_zero() {
        let fit = ConnectionLimit::fit;
        let limit = |admitted, spare| ConnectionLimit { admitted, spare };
        assert_eq!(fit(4096, usize::MAX), limit(4096, 64));
        assert_eq!(fit(2, 1024), limit(2, 8));
        assert_eq!(fit(4096, 256), limit(144, 48));
        assert_eq!(fit(4096, 0), limit(1, 1));
    }
}
