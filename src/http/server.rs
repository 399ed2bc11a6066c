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
use tokio::time::{sleep, timeout};

use super::app::App;
use super::connections::{Admission, ConnectionLimit, Connections};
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
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Fits `max_connections` to the limit on open files, and warns if that lowers it.
pub fn connection_limit(max_connections: usize) -> ConnectionLimit {
    let max_open_files = raise_open_file_limit().unwrap_or(usize::MAX);
    let limit = ConnectionLimit::fit(max_connections, max_open_files);
    if limit.admitted < max_connections {
        tracing::warn!(
            "max_connections is lowered from {max_connections} to {}, because the limit on open \
             files is {max_open_files}; raise that with ulimit -n or LimitNOFILE",
            limit.admitted
        );
    }
    limit
}

/// Serves until the app has drained.
pub async fn serve(listener: TcpListener, limit: ConnectionLimit, app: Arc<App>) {
    let router = router(&app);
    let mut connections = Connections::new(limit);
    let task = |stream, admission| serve_connection(stream, router.clone(), app.clone(), admission);
    let mut stop_accepting = pin!(async {
        app.lifecycle.reached(Phase::Draining).await;
        sleep(app.settings.shutdown_delay_s).await;
    });
    loop {
        tokio::select! {
            () = &mut stop_accepting => break,
            accepted = listener.accept() => match accepted {
                Ok((stream, _)) => connections.open(|admission| task(stream, admission)).await,
                Err(error) => {
                    tracing::warn!("cannot accept a connection: {error}");
                    connections.close_longest_idle().await;
                    sleep(Duration::from_millis(100)).await;
                }
            },
        }
    }
    for stream in close(listener) {
        connections.open(|admission| task(stream, admission)).await;
    }

    let mut all_closed = pin!(connections.all_closed());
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
/// Returns the limit then in force, if there is one.
#[cfg(unix)]
fn raise_open_file_limit() -> Option<usize> {
    use rustix::process::{Resource, getrlimit, setrlimit};

    let mut limit = getrlimit(Resource::Nofile);
    limit.current = limit.maximum;
    if let Err(error) = setrlimit(Resource::Nofile, limit) {
        tracing::debug!("the limit on open files stays as it is: {error}");
    }
    getrlimit(Resource::Nofile).current?.try_into().ok()
}

#[cfg(not(unix))]
fn raise_open_file_limit() -> Option<usize> {
    None
}

async fn serve_connection(
    mut stream: TcpStream,
    router: Router,
    app: Arc<App>,
    admission: Admission,
) {
    let Admission {
        is_past_limit,
        activity,
    } = admission;
    // Errors on one connection concern only its client, so they are ignored.
    let _ = stream.set_nodelay(true);
    let router = TowerToHyperService::new(router);
    let lifecycle = &app.lifecycle;
    let service = service_fn(|mut request: Request<Incoming>| {
        if is_past_limit {
            request.extensions_mut().insert(PastConnectionLimit);
        }
        let busy = activity.busy();
        router.call(request).map_ok(move |mut response| {
            drop(busy);
            if is_past_limit || lifecycle.is_draining() {
                let close = HeaderValue::from_static("close");
                response.headers_mut().insert(CONNECTION, close);
            }
            response
        })
    });
    {
        let (reader, writer) = stream.split();
        let writer = WriteTimeout::new(writer, app.settings.write_timeout_s, Arc::clone(&activity));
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
