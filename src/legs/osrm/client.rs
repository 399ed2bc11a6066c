//! The connection to the server, and the way that every call goes.

use std::time::{Duration, Instant};

use reqwest::{Client, Url};
use serde::de::DeserializeOwned;

use super::breaker::Breaker;
use super::error::{OsrmError, refusal};
use super::location::{self, Location};
use crate::legs::web_client;

/// How much longer than a single request a build's block or a fleet's table may take.
pub const PATIENCE: u32 = 10;

pub struct Osrm {
    client: Client,
    /// For a second try, which another connection of the same age could fail too.
    unpooled: Client,
    server: Url,
    pub(super) timeout: Duration,
    pub(super) table_size: usize,
    breaker: Breaker,
}

impl Osrm {
    pub fn new(server: Url, timeout: Duration, table_size: usize) -> Result<Self, OsrmError> {
        Ok(Self {
            client: web_client::for_server(&server)?,
            unpooled: web_client::unpooled(&server)?,
            server,
            timeout,
            table_size,
            breaker: Breaker::default(),
        })
    }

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
        locations: impl Iterator<Item = &Location>,
        options: &str,
    ) -> Result<T, OsrmError> {
        let (coordinates, bearings) = location::spell(&locations.collect::<Vec<_>>());
        let mut url = self.server.clone();
        let prefix = self.server.path().trim_end_matches('/');
        url.set_path(&format!("{prefix}/{service}/v1/car/{coordinates}"));
        url.set_query(Some(&match self.server.query() {
            Some(own) => format!("{options}{bearings}&generate_hints=false&{own}"),
            None => format!("{options}{bearings}&generate_hints=false"),
        }));
        let fetch = |client: &Client| {
            let request = client.get(url.clone()).timeout(self.timeout * PATIENCE);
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
            return Err(refusal(status, &body));
        }
        serde_json::from_slice(&body).map_err(|error| OsrmError::BadAnswer(error.to_string()))
    }
}
