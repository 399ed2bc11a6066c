//! The phases of a graceful shutdown.

use tokio::sync::watch;

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Phase {
    #[default]
    Serving,
    Draining,
    Closing,
}

#[derive(Default)]
pub struct Lifecycle {
    phase: watch::Sender<Phase>,
}

impl Lifecycle {
    /// Starts the shutdown.
    pub fn drain(&self) {
        self.phase.send_replace(Phase::Draining);
    }

    pub fn is_draining(&self) -> bool {
        *self.phase.borrow() >= Phase::Draining
    }

    /// Tells the connections that are still open to close.
    pub fn close(&self) {
        self.phase.send_replace(Phase::Closing);
    }

    pub async fn reached(&self, phase: Phase) {
        // Waiting fails only once the sender is gone, and `self` holds the sender.
        let _ = self.phase.subscribe().wait_for(|now| *now >= phase).await;
    }
}
