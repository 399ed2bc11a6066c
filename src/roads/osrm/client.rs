//! The connection to the server, and the way that every call goes.

use std::time::{Duration, Instant};

use reqwest::{Client, Url};
use serde::de::DeserializeOwned;

use super::breaker::Breaker;
use super::error::{OsrmError, refusal};
use crate::geo::great_circle::Position;
use crate::roads::web_client;

/// How much longer than a single request a build's block or a fleet's table may take.
pub const PATIENCE: u32 = 10;

pub struct Osrm {
    client: Client,
    server: Url,
    pub(super) timeout: Duration,
    pub(super) table_size: usize,
    breaker: Breaker,
}

impl Osrm {
    pub fn new(server: Url, timeout: Duration, table_size: usize) -> Result<Self, OsrmError> {
        Ok(Self {
            client: web_client::for_server(&server)?,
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
        positions: impl Iterator<Item = &Position>,
        options: &str,
    ) -> Result<T, OsrmError> {
        let positions: Vec<_> = positions
            .map(|it| format!("{:.6},{:.6}", it.lon(), it.lat()))
            .collect();
        let mut url = self.server.clone();
        let prefix = self.server.path().trim_end_matches('/');
        url.set_path(&format!(
            "{prefix}/{service}/v1/car/{}",
            positions.join(";")
        ));
        url.set_query(Some(&match self.server.query() {
            Some(own) => format!("{options}&generate_hints=false&{own}"),
            None => format!("{options}&generate_hints=false"),
        }));
        let request = self.client.get(url).timeout(self.timeout * PATIENCE);
        let response = request.send().await?;
        let status = response.status();
        let body = response.bytes().await?;
        if !status.is_success() {
            return Err(refusal(status, &body));
        }
        serde_json::from_slice(&body).map_err(|error| OsrmError::BadAnswer(error.to_string()))
    }
}
