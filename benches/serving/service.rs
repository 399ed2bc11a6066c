//! A running `hailway serve` on a free loopback port.

use std::fs;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use reqwest::blocking::{Client, RequestBuilder};
use serde::de::DeserializeOwned;
use serde_json::Value;
use tempfile::NamedTempFile;

const PATIENCE: Duration = Duration::from_secs(300);

pub fn client() -> reqwest::ClientBuilder {
    #[allow(
        deprecated,
        reason = "it is the provider that the program is built with"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    reqwest::Client::builder().no_proxy().tls_certs_only([])
}

/// It is killed when dropped.
pub struct Service {
    origin: String,
    process: Child,
    client: Client,
}

impl Service {
    /// Returns once it is ready.
    pub fn start(flags: &[&str]) -> Result<Self> {
        let log = NamedTempFile::new()?;
        let started = Instant::now();
        let mut command = Command::new(env!("CARGO_BIN_EXE_hailway"));
        command
            .args(["serve", "--listen", "127.0.0.1:0"])
            .args(flags)
            .env_clear();
        let mut service = Self {
            origin: String::new(),
            client: reqwest::blocking::ClientBuilder::from(client())
                .timeout(PATIENCE)
                .build()?,
            process: command.stderr(log.reopen()?).spawn()?,
        };
        loop {
            let log = fs::read_to_string(&log)?;
            let after = log.split_once("listening on ").unwrap_or_default().1;
            service.origin = after.split_once('\n').unwrap_or_default().0.to_owned();
            if !service.origin.is_empty() && service.get("/readyz").is_ok() {
                return Ok(service);
            }
            let is_hopeful = service.process.try_wait()?.is_none() && started.elapsed() < PATIENCE;
            ensure!(is_hopeful, "the service did not become ready:\n{log}");
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }

    /// Fails unless the status is 200.
    pub fn get(&self, path: &str) -> Result<Value> {
        self.get_as(path)
    }

    /// The same, for a client that should spend little of the machine on reading the answer.
    pub fn get_as<T: DeserializeOwned>(&self, path: &str) -> Result<T> {
        success(self.client.get(self.url(path)))
    }

    /// Fails unless the status is 200.
    pub fn post(&self, path: &str, body: Option<&Value>) -> Result<Value> {
        let request = self.client.post(self.url(path));
        success(body.into_iter().fold(request, RequestBuilder::json))
    }

    /// Returns once the new index serves, with its version.
    pub fn rebuild(&self) -> Result<Value> {
        Ok(self.post("/rebuild?wait=true", None)?["index_version"].take())
    }

    /// `VmRSS` for now, or `VmHWM` for the peak so far.
    pub fn megabytes(&self, kind: &str) -> Result<f64> {
        megabytes(self.process.id(), kind)
    }
}

/// The same for any process.
pub fn megabytes(process: u32, kind: &str) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find(|line| line.starts_with(kind));
    let kibibytes = line.and_then(|line| line.split_whitespace().nth(1));
    Ok(kibibytes.context("the process has ended")?.parse::<f64>()? * 1024e-6)
}

fn success<T: DeserializeOwned>(request: RequestBuilder) -> Result<T> {
    let response = request.send()?;
    let status = response.status();
    ensure!(status == 200, "{status}: {}", response.text()?);
    Ok(response.json()?)
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
