//! The HTTP client for talking to other servers.

use reqwest::{Client, ClientBuilder, Url, redirect};

/// Sets up a client that goes straight to `server`, past any proxy that the environment names.
pub fn builder(server: &Url) -> ClientBuilder {
    // Installing fails only where a provider is in place already.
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
