//! The HTTP client for talking to other servers.

use reqwest::{Client, ClientBuilder, Url, redirect};

/// A client that goes straight to `server`, past any proxy that the environment names.
pub fn for_server(server: &Url) -> reqwest::Result<Client> {
    builder(server).build()
}

/// The same, with a new connection for each call.
pub fn unpooled(server: &Url) -> reqwest::Result<Client> {
    builder(server).pool_max_idle_per_host(0).build()
}

fn builder(server: &Url) -> ClientBuilder {
    // This fails only where a provider is in place already.
    #[allow(
        deprecated,
        reason = "the other provider is a large C library, slow to build"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = Client::builder()
        .user_agent(concat!("hailway/", env!("CARGO_PKG_VERSION")))
        .no_proxy()
        .redirect(redirect::Policy::none());
    match server.scheme() {
        "https" => builder,
        // A small container has no root certificates, and plain HTTP must not ask for them.
        _ => builder.tls_certs_only([]),
    }
}
