//! A client for an OSRM server.
//!
//! A build is patient and retries. A call made for a request has one short try, and is skipped
//! while the server is known to be down.

mod breaker;
mod table;

use std::error::Error;
use std::time::{Duration, Instant};

use reqwest::{Client, StatusCode, Url};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::great_circle::Position;
use super::web_client;
use breaker::Breaker;
pub use table::{Leg, Table};

/// How much longer than a single request a build's block or a fleet's table may take.
const PATIENCE: u32 = 10;

/// No message holds a URL, which would carry cab positions and any password.
#[derive(Debug, Clone, thiserror::Error)]
pub enum OsrmError {
    #[error("OSRM did not answer in time")]
    Timeout,
    #[error("OSRM cannot be reached: {0}")]
    Unreachable(String),
    #[error("OSRM refused the request with {code:?}: {message:?}")]
    Refused { code: String, message: String },
    #[error("OSRM refused a table as too big; set osrm_table_size to its --max-table-size")]
    TooBig,
    #[error("OSRM sent an unusable answer: {0}")]
    BadAnswer(String),
    #[error("OSRM is not being asked, after repeated failures")]
    Paused,
}

impl OsrmError {
    /// Whether the server is at fault, so that the same call may work later.
    pub fn is_outage(&self) -> bool {
        !matches!(self, Self::Refused { .. } | Self::TooBig)
    }

    /// A label for metrics.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Unreachable(_) => "unreachable",
            Self::Refused { .. } | Self::TooBig => "refused",
            Self::BadAnswer(_) => "bad_answer",
            Self::Paused => "paused",
        }
    }
}

impl From<reqwest::Error> for OsrmError {
    fn from(error: reqwest::Error) -> Self {
        if error.is_timeout() {
            return Self::Timeout;
        }
        let error = error.without_url();
        let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
        Self::Unreachable(causes.last().map(ToString::to_string).unwrap_or_default())
    }
}

pub struct Osrm {
    client: Client,
    server: Url,
    timeout: Duration,
    table_size: usize,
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

    /// Every leg between the points, for a build.
    pub async fn matrix(&self, points: &[Position]) -> Result<Table, OsrmError> {
        self.table(points, points, table::BUILD_TRIES).await
    }

    /// The leg from each cab to each point.
    pub async fn first_legs(
        &self,
        cabs: &[Position],
        points: &[Position],
    ) -> Result<Table, OsrmError> {
        let patience = if cabs.len() > 1 { PATIENCE } else { 1 };
        self.for_request(self.timeout * patience, self.table(cabs, points, 1))
            .await
    }

    /// The streets through the stops, as `[lon, lat]` pairs.
    pub async fn streets(&self, stops: &[Position]) -> Result<Vec<[f64; 2]>, OsrmError> {
        #[derive(Deserialize)]
        struct Routes {
            routes: Vec<Route>,
        }
        #[derive(Deserialize)]
        struct Route {
            geometry: Line,
        }
        #[derive(Deserialize)]
        struct Line {
            coordinates: Vec<[f64; 2]>,
        }

        // Tables let a cab turn round at a stop, so the line must too.
        let options = "overview=full&geometries=geojson&continue_straight=false";
        let call = async {
            let Routes { routes } = self.get("route", stops.iter(), options).await?;
            let line = routes.into_iter().next().map(|it| it.geometry.coordinates);
            line.filter(|line| line.len() > 1)
                .ok_or_else(|| OsrmError::BadAnswer("it has no route".to_owned()))
        };
        self.for_request(self.timeout, call).await
    }

    async fn for_request<T>(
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

    async fn get<T: DeserializeOwned>(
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

fn refusal(status: StatusCode, body: &[u8]) -> OsrmError {
    #[derive(Deserialize)]
    struct Refusal {
        code: String,
        #[serde(default)]
        message: String,
    }

    match serde_json::from_slice(body) {
        Ok(Refusal { code, .. }) if code == "TooBig" => OsrmError::TooBig,
        Ok(Refusal { code, message }) if status == StatusCode::BAD_REQUEST => {
            OsrmError::Refused { code, message }
        }
        _ => OsrmError::BadAnswer(format!("HTTP {status}")),
    }
}
