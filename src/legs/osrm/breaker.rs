//! A circuit breaker, which keeps requests from each waiting on a server that is down.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// One failure may be chance, and should not cost other requests their road distances.
const FAILURES_TO_OPEN: u32 = 2;
const PAUSE: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Breaker {
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    failures_in_a_row: u32,
    paused_until: Option<Instant>,
}

impl Breaker {
    /// After each pause, one call goes through to see whether the server is back.
    pub fn allows(&self, now: Instant) -> bool {
        match &mut self.state().paused_until {
            None => true,
            Some(until) if now < *until => false,
            Some(until) => {
                *until = now + PAUSE;
                true
            }
        }
    }

    pub fn succeeded(&self) {
        *self.state() = State::default();
    }

    pub fn failed(&self, now: Instant) {
        let mut state = self.state();
        state.failures_in_a_row = state.failures_in_a_row.saturating_add(1);
        if state.failures_in_a_row >= FAILURES_TO_OPEN {
            state.paused_until = Some(now + PAUSE);
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeated_failure_pauses_calls_until_a_probe_succeeds() {
        let breaker = Breaker::default();
        let start = Instant::now();
        breaker.failed(start);
        assert!(breaker.allows(start));
        breaker.failed(start);
        assert!(!breaker.allows(start + PAUSE / 2));
        assert!(breaker.allows(start + PAUSE));
        assert!(!breaker.allows(start + PAUSE), "only one probe at a time");
        breaker.succeeded();
        assert!(breaker.allows(start + PAUSE));
    }
}
