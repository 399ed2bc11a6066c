//! Ends a connection whose client has stopped reading, which hyper would wait on forever.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::AsyncWrite;
use tokio::net::tcp::WriteHalf;
use tokio::time::{Sleep, sleep};

use super::connections::{Activity, BusyGuard};

/// A stream on which a write fails once it has been blocked for `timeout`.
pub struct WriteTimeout<'a> {
    stream: WriteHalf<'a>,
    timeout: Duration,
    activity: Arc<Activity>,
    blocked: Option<BlockedWrite>,
}

struct BlockedWrite {
    timer: Pin<Box<Sleep>>,
    /// A connection whose response is still on its way must not be closed as idle.
    _busy: BusyGuard,
}

impl<'a> WriteTimeout<'a> {
    pub fn new(stream: WriteHalf<'a>, timeout: Duration, activity: Arc<Activity>) -> Self {
        Self {
            stream,
            timeout,
            activity,
            blocked: None,
        }
    }
}

impl AsyncWrite for WriteTimeout<'_> {
    fn poll_write(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, slices);
        if written.is_ready() {
            self.blocked = None;
            return written;
        }
        let this = &mut *self;
        let blocked = this.blocked.get_or_insert_with(|| BlockedWrite {
            timer: Box::pin(sleep(this.timeout)),
            _busy: this.activity.busy(),
        });
        ready!(blocked.timer.as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
