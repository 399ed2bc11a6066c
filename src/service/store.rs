//! Shares the changes of all replicas through one stream in Redis or Valkey.
//!
//! Requests only ever read the local memory. One task adds its changes to the stream and takes in
//! those of the others, and a request may wait a moment for one such round.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use jiff::Timestamp;
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, RedisError, RedisResult};
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

use crate::dispatch::active::{Change, MAX_CRUISE_S, Serial, SharedRoutes};
use crate::telemetry;

const STREAM: &str = "hailway:cabs:1";
/// A request waits this long for the store. After that, none waits until it is this quick again.
const SYNC_TIMEOUT: Duration = Duration::from_millis(50);
const ROUND_TIMEOUT: Duration = Duration::from_secs(2);
const POLL_INTERVAL: Duration = Duration::from_millis(250);
/// The most changes that one call sends or reads.
const BATCH: usize = 200;

/// Each entry's id, with its one field and value.
type Entries = Vec<(String, Vec<Vec<u8>>)>;

pub struct Store {
    client: Client,
    /// The stream is cut to about this length.
    max_entries: usize,
    is_healthy: AtomicBool,
    wanted: Notify,
    rounds_begun: AtomicU64,
    rounds_ended: watch::Sender<u64>,
}

/// One connection, and how far it has got. A new one starts afresh, since the server may have.
struct Link {
    connection: MultiplexedConnection,
    sent: Serial,
    last_read: String,
}

impl Store {
    pub fn new(client: Client, max_cabs: usize) -> Self {
        Self {
            client,
            max_entries: 2 * max_cabs,
            is_healthy: AtomicBool::new(false),
            wanted: Notify::new(),
            rounds_begun: AtomicU64::new(0),
            rounds_ended: watch::Sender::new(0),
        }
    }

    pub fn is_healthy(&self) -> bool {
        self.is_healthy.load(Ordering::Relaxed)
    }

    /// Waits for a round that begins after now, unless the store is slow or down.
    pub async fn sync(&self) {
        if !self.is_healthy() {
            return;
        }
        let begun = self.rounds_begun.load(Ordering::SeqCst);
        let mut ended = self.rounds_ended.subscribe();
        self.wanted.notify_one();
        let is_late = timeout(SYNC_TIMEOUT, ended.wait_for(|&round| round > begun))
            .await
            .is_err();
        if is_late && self.is_healthy.swap(false, Ordering::Relaxed) {
            telemetry::store_fault("slow");
        }
    }

    /// Exchanges changes with the store for as long as the process runs.
    pub async fn run(self: Arc<Self>, routes: SharedRoutes) {
        let mut link = None;
        let mut was_up = None;
        loop {
            let round = self.rounds_begun.fetch_add(1, Ordering::SeqCst) + 1;
            let started = tokio::time::Instant::now();
            let outcome = self.round(&mut link, &routes).await;
            let is_quick = outcome.is_ok() && started.elapsed() <= SYNC_TIMEOUT;
            self.is_healthy.store(is_quick, Ordering::Relaxed);
            self.rounds_ended.send_replace(round);
            let has_changed = was_up.replace(outcome.is_ok()) != Some(outcome.is_ok());
            match outcome {
                Ok(()) if has_changed => tracing::info!("sharing cabs through the store"),
                Ok(()) => {}
                Err(error) => {
                    telemetry::store_fault(fault_kind(&error));
                    if has_changed {
                        let cause = self.without_password(&error);
                        tracing::warn!(cause, "the store failed; answering from local memory");
                    }
                    link = None;
                    sleep(POLL_INTERVAL).await;
                    continue;
                }
            }
            let _ = timeout(POLL_INTERVAL, self.wanted.notified()).await;
        }
    }

    async fn round(&self, link: &mut Option<Link>, routes: &SharedRoutes) -> RedisResult<()> {
        let link = match link {
            Some(link) => link,
            None => {
                let config = AsyncConnectionConfig::new()
                    .set_connection_timeout(Some(ROUND_TIMEOUT))
                    .set_response_timeout(Some(ROUND_TIMEOUT));
                let connect = self
                    .client
                    .get_multiplexed_async_connection_with_config(&config);
                link.insert(Link {
                    connection: connect.await?,
                    sent: 0,
                    last_read: "0".to_owned(),
                })
            }
        };
        while self.exchange(link, routes).await? {}
        Ok(())
    }

    /// Makes one call to the store. Returns true if there may be more to send or read.
    async fn exchange(&self, link: &mut Link, routes: &SharedRoutes) -> RedisResult<bool> {
        let mut call = redis::pipe();
        let mut sent = 0;
        for (serial, change) in routes.lock().local_changes(link.sent).take(BATCH) {
            let json = serde_json::to_vec(change).unwrap_or_default();
            let trim = ("MAXLEN", "~", self.max_entries);
            call.cmd("XADD")
                .arg((STREAM, trim, "*", "change", json))
                .ignore();
            link.sent = serial;
            sent += 1;
        }
        if sent > 0 {
            // No change lasts longer than this. Entry ids hold the time on the server's own clock.
            let kept_s = 2 * MAX_CRUISE_S as u64;
            let read_ms = link
                .last_read
                .split('-')
                .next()
                .and_then(|ms| ms.parse::<u64>().ok());
            let oldest_ms = read_ms.unwrap_or(0).saturating_sub(kept_s * 1_000);
            call.cmd("XTRIM").arg((STREAM, "MINID", oldest_ms)).ignore();
            call.cmd("EXPIRE").arg((STREAM, kept_s)).ignore();
        }
        let after = format!("({}", link.last_read);
        call.cmd("XRANGE").arg((STREAM, after, "+", "COUNT", BATCH));
        let (entries,): (Entries,) = call.query_async(&mut link.connection).await?;

        let is_full = entries.len().max(sent) == BATCH;
        for (id, fields) in entries {
            let change = fields
                .get(1)
                .and_then(|json| serde_json::from_slice::<Change>(json).ok());
            match change.filter(Change::is_valid) {
                Some(change) => {
                    let now_s = Timestamp::now().as_duration().as_secs_f64();
                    routes.lock().merge(change, now_s);
                }
                None => telemetry::store_fault("bad_entry"),
            }
            link.last_read = id;
        }
        Ok(is_full)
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

fn fault_kind(error: &RedisError) -> &'static str {
    if error.is_timeout() {
        "slow"
    } else if error.is_io_error() {
        "unreachable"
    } else {
        "refused"
    }
}
