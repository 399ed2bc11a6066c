//! `hailway health`, which asks a running service whether it is ready.

use std::io::{self, Write};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use anyhow::{Context, ensure};
use reqwest::Url;

use crate::config::Sources;
use crate::legs::web_client;

const TIMEOUT: Duration = Duration::from_secs(3);

pub async fn run(sources: Sources) -> anyhow::Result<()> {
    let mut address = sources.listen()?;
    if address.ip().is_unspecified() {
        address.set_ip(match address {
            SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
        });
    }
    let url = Url::parse(&format!("http://{address}/readyz"))?;
    let client = web_client::builder(&url).timeout(TIMEOUT).build()?;
    let unreachable = || format!("no service answers at {address}");
    let response = client.get(url).send().await;
    let status = response.with_context(unreachable)?.status();
    ensure!(
        status.is_success(),
        "the service at {address} is not ready: {status}"
    );
    Ok(writeln!(io::stdout(), "ready")?)
}
