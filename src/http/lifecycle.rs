//! How far the shutdown has come.

use tokio::sync::watch;

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Phase {
    #[default]
    Serving,
    Draining,
    Closing,
}

#[derive(Default)]
pub struct Lifecycle(watch::Sender<Phase>);

impl Lifecycle {
    /// Starts the shutdown.
    pub fn drain(&self) {
        self.0.send_replace(Phase::Draining);
    }

    pub fn is_draining(&self) -> bool {
        *self.0.borrow() >= Phase::Draining
    }

    /// Has the connections closed that are still open.
    pub fn close(&self) {
        self.0.send_replace(Phase::Closing);
    }

    pub async fn reached(&self, phase: Phase) {
        // This fails only once the sender is gone, and `self` holds it.
        let _ = self.0.subscribe().wait_for(|now| *now >= phase).await;
    }
}
