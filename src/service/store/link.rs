//! One connection to the store, and the commands that are sent over it.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use redis::aio::MultiplexedConnection;
use redis::{AsyncConnectionConfig, Client, FromRedisValue, RedisError, RedisResult, Value};

use super::ledger::{EntryId, Ledger};
use crate::dispatch::active::{Change, MAX_CRUISE_S, Merged, Serial, SharedRoutes};
use crate::telemetry;

const STREAM: &str = "hailway:cabs:1";
/// No change lasts longer than this.
const KEPT_S: u64 = 2 * MAX_CRUISE_S as u64;
const CALL_TIMEOUT: Duration = Duration::from_secs(2);
/// The most changes that one call sends, and reads. What is sent is also read back.
const SEND_BATCH: usize = 100;
const READ_BATCH: usize = 2 * SEND_BATCH;
/// The stream is checked for lost entries at most this often.
const CHECK_INTERVAL: Duration = Duration::from_millis(100);
/// Within this time, the other replicas have begun to refill a stream that was lost.
const SETTLE_TIME: Duration = Duration::from_millis(450);
/// A store that ran out of memory is not refilled for this long.
const REFILL_PAUSE: Duration = Duration::from_secs(2);

/// Each entry's id, with its one field and value.
type Entries = Vec<(String, Vec<Vec<u8>>)>;

fn now_s() -> f64 {
    Timestamp::now().as_duration().as_secs_f64()
}

/// An error, with the command that met it if the server answered.
pub struct Fault {
    pub command: Option<&'static str>,
    pub error: RedisError,
}

impl From<RedisError> for Fault {
    fn from(error: RedisError) -> Self {
        Self {
            command: None,
            error,
        }
    }
}

impl Fault {
    pub fn kind(&self) -> &'static str {
        if self.error.is_timeout() {
            "slow"
        } else if self.error.is_io_error() {
            "unreachable"
        } else {
            "refused"
        }
    }

    /// Other faults may mean that the address now leads to another server.
    pub fn leaves_link_usable(&self) -> bool {
        matches!(self.error.code(), Some("OOM" | "NOPERM"))
    }
}

/// The replies to one call, in the order of its commands.
struct Replies(std::vec::IntoIter<RedisResult<Value>>);

impl Replies {
    fn take<T: FromRedisValue>(&mut self, command: &'static str) -> Result<T, Fault> {
        let reply = self.0.next().unwrap_or(Ok(Value::Nil));
        let parsed = reply.and_then(|value| Ok(redis::from_redis_value(value)?));
        parsed.map_err(|error| Fault {
            command: Some(command),
            error,
        })
    }
}

pub struct Link {
    connection: MultiplexedConnection,
    max_entries: usize,
    connected_s: f64,
    last_read: EntryId,
    /// Nothing is sent while there is more to read, since the stream may have it already.
    is_caught_up: bool,
    /// `None` once this replica has read all that the others know.
    settles_at: Option<Instant>,
    checked_at: Instant,
    /// When the store last ran out of memory, until it holds all changes again.
    full_at: Option<Instant>,
    /// The commands whose refusal has been logged.
    refused: HashSet<&'static str>,
}

impl Link {
    /// The stream is read from its start, since the server may be another, or have restarted.
    pub async fn connect(
        client: &Client,
        max_cabs: usize,
        ledger: &mut Ledger,
    ) -> RedisResult<Self> {
        ledger.note_lost_before(EntryId::MAX);
        ledger.obsolete.clear();
        let config = AsyncConnectionConfig::new()
            .set_connection_timeout(Some(CALL_TIMEOUT))
            .set_response_timeout(Some(CALL_TIMEOUT));
        let connect = client.get_multiplexed_async_connection_with_config(&config);
        Ok(Self {
            connection: connect.await?,
            // Memory never holds more, so this cuts only a stream whose entries cannot be deleted.
            max_entries: 3 * max_cabs + READ_BATCH,
            connected_s: now_s(),
            last_read: EntryId::default(),
            is_caught_up: false,
            settles_at: Some(Instant::now() + SETTLE_TIME),
            checked_at: Instant::now(),
            full_at: None,
            refused: HashSet::new(),
        })
    }

    pub fn is_settled(&self) -> bool {
        self.settles_at.is_none()
    }

    /// Makes one call to the store. Returns true if there may be more to send or read.
    pub async fn exchange(
        &mut self,
        ledger: &mut Ledger,
        routes: &SharedRoutes,
    ) -> Result<bool, Fault> {
        let started = Instant::now();
        let may_send = self.is_caught_up;
        let may_refill = self.full_at.is_none_or(|at| started >= at + REFILL_PAUSE);
        let sent: Vec<_> = {
            let mut routes = routes.lock();
            ledger.update(&mut routes);
            let count = if may_send { SEND_BATCH } else { 0 };
            ledger.to_send(&routes, may_refill).take(count).collect()
        };

        let mut call = redis::pipe();
        for (_, change) in &sent {
            let json = serde_json::to_vec(change).unwrap_or_default();
            let trim = ("MAXLEN", "~", self.max_entries);
            call.cmd("XADD").arg((STREAM, trim, "*", "change", json));
        }
        let mut upkeep = Vec::new();
        if !sent.is_empty() {
            let oldest_ms = self.last_read.ms.saturating_sub(KEPT_S * 1_000);
            call.cmd("XTRIM").arg((STREAM, "MINID", oldest_ms));
            call.cmd("EXPIRE").arg((STREAM, KEPT_S));
            upkeep.extend(["XTRIM", "EXPIRE"]);
        }
        if !ledger.obsolete.is_empty() {
            let ids: Vec<_> = ledger.obsolete.drain(..).map(|id| id.to_string()).collect();
            call.cmd("XDEL").arg((STREAM, ids));
            upkeep.push("XDEL");
        }
        let is_check_due = started >= self.checked_at + CHECK_INTERVAL;
        if is_check_due {
            self.checked_at = started;
            call.cmd("XRANGE").arg((STREAM, "-", "+", "COUNT", 1));
        }
        let after = format!("({}", self.last_read);
        call.cmd("XRANGE")
            .arg((STREAM, after, "+", "COUNT", READ_BATCH));
        let mut replies = self.call(&mut call).await?;

        let mut first_refusal = None;
        for &(serial, _) in &sent {
            match replies.take::<String>("XADD") {
                Ok(id) => ledger.note_stored(serial, EntryId::parse(&id).unwrap_or_default()),
                Err(fault) => first_refusal = first_refusal.or(Some((serial, fault))),
            }
        }
        for command in upkeep {
            self.note_upkeep(command, replies.take(command));
        }
        if is_check_due {
            let first: Entries = replies.take("XRANGE")?;
            let first = first.first().and_then(|(id, _)| EntryId::parse(id));
            ledger.note_lost_before(first.unwrap_or(EntryId::MAX));
        }
        self.read(replies.take("XRANGE")?, ledger, routes);
        if self.is_caught_up {
            self.settles_at.take_if(|at| started >= *at);
        }

        if let Some((serial, fault)) = first_refusal {
            return self.make_room(serial, fault, ledger).await;
        }
        if !ledger.has_lost() && self.full_at.take().is_some() {
            tracing::info!("the store holds all cabs again");
        }
        let must_refill = may_refill && ledger.has_lost();
        Ok(!may_send || !self.is_caught_up || sent.len() == SEND_BATCH || must_refill)
    }

    async fn call(&mut self, commands: &mut redis::Pipeline) -> RedisResult<Replies> {
        let replies = commands
            .ignore_errors()
            .query_async::<Vec<_>>(&mut self.connection);
        Ok(Replies(replies.await?.into_iter()))
    }

    /// Sharing goes on without the commands that only keep the stream small.
    fn note_upkeep(&mut self, command: &'static str, reply: Result<Value, Fault>) {
        let Err(fault) = reply else {
            self.refused.remove(command);
            return;
        };
        telemetry::store_fault("refused");
        if self.refused.insert(command) {
            let code = fault.error.code();
            tracing::warn!(
                command,
                code,
                "the store refuses a command, so old entries stay in it"
            );
        }
    }

    fn read(&mut self, entries: Entries, ledger: &mut Ledger, routes: &SharedRoutes) {
        self.is_caught_up = entries.len() < READ_BATCH;
        for (id, fields) in entries {
            let Some(id) = EntryId::parse(&id) else {
                continue;
            };
            self.last_read = id;
            if ledger.knows(id) {
                continue;
            }
            let change = fields
                .get(1)
                .and_then(|json| serde_json::from_slice(json).ok());
            let Some(change) = change.filter(Change::is_valid) else {
                telemetry::store_fault("bad_entry");
                continue;
            };
            let is_from_before = change.made_s() < self.connected_s;
            let merged = routes.lock().merge(change, now_s());
            if is_from_before && matches!(merged, Merged::New(_)) {
                self.settles_at = self.settles_at.map(|_| Instant::now() + SETTLE_TIME);
            }
            match merged {
                Merged::New(serial) | Merged::Known(serial) => ledger.note_stored(serial, id),
                Merged::Superseded => ledger.obsolete.push(id),
                // A replica with more room or a slower clock would only put the entry back.
                Merged::Declined => {}
            }
        }
    }

    /// In a store that is out of memory, the oldest entries give way to a new change, but not to
    /// one that is being put back. Returns true if the `refused` change is worth another try.
    async fn make_room(
        &mut self,
        refused: Serial,
        fault: Fault,
        ledger: &mut Ledger,
    ) -> Result<bool, Fault> {
        if fault.error.code() != Some("OOM") {
            return Err(fault);
        }
        let must_trim = ledger.is_unsent(refused);
        if must_trim {
            let first = ledger.after_oldest_tenth();
            let first_kept = first.unwrap_or(EntryId::MAX);
            let mut call = redis::pipe();
            call.cmd("XTRIM")
                .arg((STREAM, "MINID", first_kept.to_string()));
            let trimmed: u64 = self.call(&mut call).await?.take("XTRIM")?;
            ledger.note_lost_before(first_kept);
            if first.is_none() && trimmed == 0 {
                // Other keys fill the store. Whenever it takes a change again, it can be refilled.
                self.full_at = None;
                return Err(fault);
            }
        }
        telemetry::store_fault("refused");
        if self.full_at.replace(Instant::now()).is_none() {
            tracing::warn!("the store is at its maxmemory, and keeps only the latest cabs");
        }
        Ok(must_trim)
    }
}
