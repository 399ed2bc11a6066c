//! Shares the changes of all replicas through one stream in Redis or Valkey.
//!
//! Requests only ever read the local memory. One task adds its changes to the stream and takes in
//! those of the others, and a request may wait a moment for one such round.
//!
//! The stream holds what the replicas remember and no more. Each of them deletes the entries of
//! changes that it drops, and puts back those that the store has lost. The `ledger` says which they
//! are, and the `link` sends the commands.

mod ledger;
mod link;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use redis::{Client, RedisError};
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

use self::ledger::Ledger;
use self::link::{Fault, Link};
use crate::dispatch::active::SharedRoutes;
use crate::telemetry;

/// A request waits this long for the store. After that, none waits until it is this quick again.
const SYNC_TIMEOUT: Duration = Duration::from_millis(50);
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// Fewer slow rounds in a row than this are counted, but not logged.
const SLOW_ROUNDS_TO_LOG: u32 = 3;

pub struct Store {
    client: Client,
    max_cabs: usize,
    is_quick: AtomicBool,
    /// Whether this replica has read all cabs since it connected.
    is_settled: AtomicBool,
    wanted: Notify,
    rounds_begun: AtomicU64,
    rounds_ended: watch::Sender<u64>,
}

/// The log gets a line whenever this changes.
#[derive(Clone, Copy, PartialEq)]
enum State {
    Starting,
    Sharing,
    Slow,
    Failed { kind: &'static str },
}

impl Store {
    pub fn new(client: Client, max_cabs: usize) -> Self {
        // Installing fails only where a provider is in place already.
        #[allow(
            deprecated,
            reason = "the other provider is a large C library, slow to build"
        )]
        let _ = rustls::crypto::ring::default_provider().install_default();
        Self {
            client,
            max_cabs,
            is_quick: AtomicBool::new(false),
            is_settled: AtomicBool::new(false),
            wanted: Notify::new(),
            rounds_begun: AtomicU64::new(0),
            rounds_ended: watch::Sender::new(0),
        }
    }

    pub fn is_healthy(&self) -> bool {
        self.is_quick.load(Ordering::SeqCst) && self.is_settled.load(Ordering::SeqCst)
    }

    /// Waits for a round that begins after now, unless the store is slow or down.
    pub async fn sync(&self) {
        if !self.is_quick.load(Ordering::SeqCst) {
            return;
        }
        let begun = self.rounds_begun.load(Ordering::SeqCst);
        let mut ended = self.rounds_ended.subscribe();
        self.wanted.notify_one();
        let is_late = timeout(SYNC_TIMEOUT, ended.wait_for(|&round| round > begun))
            .await
            .is_err();
        if is_late && self.is_quick.swap(false, Ordering::SeqCst) {
            telemetry::store_fault("slow");
        }
    }

    /// Exchanges changes with the store for as long as the process runs.
    pub async fn run(self: Arc<Self>, routes: SharedRoutes) {
        let mut ledger = Ledger::default();
        let mut link = None;
        let mut state = State::Starting;
        let mut slow_rounds = 0_u32;
        loop {
            let round = self.rounds_begun.fetch_add(1, Ordering::SeqCst) + 1;
            let outcome = self.round(&mut link, &mut ledger, &routes).await;
            let is_quick = outcome.as_ref().is_ok_and(|delay| *delay <= SYNC_TIMEOUT);
            let is_settled = link.as_ref().is_some_and(Link::is_settled);
            self.is_settled.store(is_settled, Ordering::SeqCst);
            self.is_quick.store(is_quick, Ordering::SeqCst);
            self.rounds_ended.send_replace(round);

            let mut enters = |new| std::mem::replace(&mut state, new) != new;
            match outcome {
                Ok(_) if is_quick => {
                    slow_rounds = 0;
                    if enters(State::Sharing) {
                        tracing::info!("sharing cabs through the store");
                    }
                }
                Ok(delay) => {
                    telemetry::store_fault("slow");
                    slow_rounds = slow_rounds.saturating_add(1);
                    if slow_rounds >= SLOW_ROUNDS_TO_LOG && enters(State::Slow) {
                        let delay_ms = delay.as_millis() as u64;
                        tracing::warn!(delay_ms, "the store is slow; requests do not wait for it");
                    }
                }
                Err(fault) => {
                    let kind = fault.kind();
                    telemetry::store_fault(kind);
                    if enters(State::Failed { kind }) {
                        let cause = self.without_password(&fault.error);
                        let command = fault.command;
                        tracing::warn!(
                            command,
                            cause,
                            "the store failed; answering from local memory"
                        );
                    }
                    link.take_if(|_| !fault.leaves_link_usable());
                    sleep(POLL_INTERVAL).await;
                    continue;
                }
            }
            let _ = timeout(POLL_INTERVAL, self.wanted.notified()).await;
        }
    }

    /// Returns how long the last call took. Earlier ones carry a backlog, and so may take longer.
    async fn round(
        &self,
        link: &mut Option<Link>,
        ledger: &mut Ledger,
        routes: &SharedRoutes,
    ) -> Result<Duration, Fault> {
        let link = match link {
            Some(link) => link,
            None => {
                // Otherwise the list of removed changes would grow while the store is down.
                ledger.update(&mut routes.lock());
                link.insert(Link::connect(&self.client, self.max_cabs, ledger).await?)
            }
        };
        loop {
            let started = Instant::now();
            if !link.exchange(ledger, routes).await? {
                return Ok(started.elapsed());
            }
        }
    }

    /// Hides the password, since a server may quote a command that it does not know.
    fn without_password(&self, error: &RedisError) -> String {
        let settings = self.client.get_connection_info().redis_settings();
        match settings.password() {
            Some(password) => error.to_string().replace(password, "…"),
            None => error.to_string(),
        }
    }
}
