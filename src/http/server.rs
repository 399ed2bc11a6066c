//! Accepts connections, and shuts them down gracefully.
//!
//! A server that closes an idle connection races with a client that is about to use it. So
//! draining first marks every response `Connection: close`, which retires the busy connections
//! with no race, and only after a pause closes those that stayed idle.

use std::io;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::http::header::CONNECTION;
use axum::http::{HeaderValue, Request};
use futures_util::TryFutureExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::app::App;
use super::lifecycle::{Lifecycle, Phase};
use super::observe::PastConnectionLimit;
use super::router::router;
use super::write_timeout::WriteTimeout;

const MAX_HEADER_BYTES: usize = 64 << 10;
const BACKLOG: u32 = 4096;
const IDLE_GRACE: Duration = Duration::from_millis(300);
const LINGER: Duration = Duration::from_secs(1);

pub fn bind(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4(),
        SocketAddr::V6(_) => TcpSocket::new_v6(),
    }?;
    #[cfg(unix)]
    {
        socket.set_reuseaddr(true)?;
        allow_all_open_files();
    }
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Serves until the app has drained.
pub async fn serve(listener: TcpListener, app: Arc<App>) {
    let router = router(&app);
    let mut connections = JoinSet::new();
    let mut open = |stream| {
        while connections.try_join_next().is_some() {}
        let is_past_limit = connections.len() >= app.settings.max_connections;
        let connection = serve_connection(stream, router.clone(), app.clone(), is_past_limit);
        connections.spawn(connection);
    };
    let mut stop_accepting = pin!(async {
        app.lifecycle.reached(Phase::Draining).await;
        sleep(app.settings.shutdown_delay_s).await;
    });
    loop {
        tokio::select! {
            () = &mut stop_accepting => break,
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => open(stream),
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    sleep(Duration::from_millis(100)).await;
                }
            },
        }
    }
    close(listener).into_iter().for_each(open);

    let mut all_closed = pin!(async { while connections.join_next().await.is_some() {} });
    if timeout(IDLE_GRACE, &mut all_closed).await.is_ok() {
        return;
    }
    app.lifecycle.close();
    let closed = timeout(app.settings.shutdown_timeout_s, all_closed).await;
    if closed.is_err() {
        tracing::warn!("cutting off the requests that outlasted shutdown_timeout_s");
    }
}

/// Stops listening, and returns the connections in the backlog, which would otherwise be reset.
fn close(listener: TcpListener) -> Vec<TcpStream> {
    let Ok(listener) = listener.into_std() else {
        return Vec::new();
    };
    let waiting = listener.incoming().map_while(Result::ok);
    waiting
        .take(BACKLOG as usize)
        .filter(|stream| stream.set_nonblocking(true).is_ok())
        .filter_map(|stream| TcpStream::from_std(stream).ok())
        .collect()
}

/// Raises the soft limit on open files, because the usual 1,024 is below `max_connections`.
#[cfg(unix)]
fn allow_all_open_files() {
    use rustix::process::{Resource, getrlimit, setrlimit};

    let mut limit = getrlimit(Resource::Nofile);
    limit.current = limit.maximum;
    if let Err(error) = setrlimit(Resource::Nofile, limit) {
        tracing::debug!("the limit on open files stays as it is: {error}");
    }
}

async fn serve_connection(
    mut stream: TcpStream,
    router: Router,
    app: Arc<App>,
    is_past_limit: bool,
) {
    // Errors on one connection concern only its client, so they are ignored.
    let _ = stream.set_nodelay(true);
    let router = TowerToHyperService::new(router);
    let lifecycle = &app.lifecycle;
    let service = service_fn(|mut request: Request<Incoming>| {
        if is_past_limit {
            request.extensions_mut().insert(PastConnectionLimit);
        }
        router.call(request).map_ok(move |mut response| {
            if is_past_limit || lifecycle.is_draining() {
                let close = HeaderValue::from_static("close");
                response.headers_mut().insert(CONNECTION, close);
            }
            response
        })
    });
    {
        let (reader, writer) = stream.split();
        let writer = WriteTimeout::new(writer, app.settings.write_timeout_s);
        let connection = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(app.settings.read_timeout_s)
            .max_header_size(MAX_HEADER_BYTES)
            .serve_connection(TokioIo::new(tokio::io::join(reader, writer)), service);
        let mut connection = pin!(connection);
        let finished = until_closing(lifecycle, connection.as_mut()).await;
        if finished.is_none() {
            connection.as_mut().graceful_shutdown();
            let _ = connection.await;
        }
    }
    // Closing with input unread resets the connection, and a client that is still sending an
    // oversized body would never see the refusal.
    let _ = stream.shutdown().await;
    let mut sink = tokio::io::sink();
    let discard = tokio::io::copy(&mut stream, &mut sink);
    until_closing(lifecycle, timeout(LINGER, discard)).await;
}

async fn until_closing<T>(lifecycle: &Lifecycle, work: impl Future<Output = T>) -> Option<T> {
    tokio::select! {
        biased;
        result = work => Some(result),
        () = lifecycle.reached(Phase::Closing) => None,
    }
}
