//! Sends calls to the server, with timeouts and the circuit breaker.

use std::time::{Duration, Instant};

use reqwest::{Client, Url};
use serde::de::DeserializeOwned;

use super::breaker::Breaker;
use super::error::OsrmError;
use super::location::{self, Location};
use crate::legs::web_client;

/// A build's block or a fleet's table may take this many times the timeout of a single request.
pub const LONG_TIMEOUT_FACTOR: u32 = 10;

pub struct Osrm {
    client: Client,
    /// A retry opens a new connection, because the other pooled ones may be just as stale.
    unpooled: Client,
    server: Url,
    pub(super) timeout: Duration,
    pub(super) table_size: usize,
    breaker: Breaker,
}

impl Osrm {
    pub fn new(server: Url, timeout: Duration, table_size: usize) -> Result<Self, OsrmError> {
        let builder = || web_client::builder(&server);
        Ok(Self {
            client: builder().build()?,
            unpooled: builder().pool_max_idle_per_host(0).build()?,
            server,
            timeout,
            table_size,
            breaker: Breaker::default(),
        })
    }

    /// Runs a call that a request is waiting for, unless the circuit breaker is open.
    pub(super) async fn for_request<T>(
        &self,
        timeout: Duration,
        call: impl Future<Output = Result<T, OsrmError>>,
    ) -> Result<T, OsrmError> {
        if !self.breaker.allows(Instant::now()) {
            return Err(OsrmError::Paused);
        }
        let result = tokio::time::timeout(timeout, call).await;
        let result = result.unwrap_or(Err(OsrmError::Timeout));
        match &result {
            Err(error) if error.is_outage() => self.breaker.failed(Instant::now()),
            _ => self.breaker.succeeded(),
        }
        result
    }

    pub(super) async fn get<T: DeserializeOwned>(
        &self,
        service: &str,
        locations: &[Location],
        options: &str,
    ) -> Result<T, OsrmError> {
        let coordinates = location::coordinates(locations);
        let bearings = location::bearings_option(locations);
        let mut url = self.server.clone();
        let prefix = self.server.path().trim_end_matches('/');
        url.set_path(&format!("{prefix}/{service}/v1/car/{coordinates}"));
        url.set_query(Some(&match self.server.query() {
            Some(server_query) => {
                format!("{options}{bearings}&generate_hints=false&{server_query}")
            }
            None => format!("{options}{bearings}&generate_hints=false"),
        }));
        let fetch = |client: &Client| {
            let request = client
                .get(url.clone())
                .timeout(self.timeout * LONG_TIMEOUT_FACTOR);
            async {
                let response = request.send().await?;
                reqwest::Result::Ok((response.status(), response.bytes().await?))
            }
        };
        let (status, body) = match fetch(&self.client).await {
            // OSRM closes a connection after 512 requests or 5 idle seconds, having said keep-alive.
            Err(error) if !error.is_timeout() && !error.is_connect() => fetch(&self.unpooled).await,
            result => result,
        }?;
        if !status.is_success() {
            return Err(OsrmError::from_response(status, &body));
        }
        serde_json::from_slice(&body).map_err(|error| OsrmError::BadAnswer(error.to_string()))
    }
}
