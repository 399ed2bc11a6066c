//! An `osrm-routed` on a free loopback port.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use reqwest::blocking::Client;
use serde_json::Value;

use crate::support::*;

static CLIENT: LazyLock<Client> = LazyLock::new(client);

pub struct Osrm {
    pub url: String,
    process: Child,
}

fn variable(name: &str) -> String {
    std::env::var(name).expect("run this through .ci/osrm.sh")
}

/// A file of a map that was prepared with a profile.
pub fn prepared(profile: &str, file: &str) -> String {
    format!("{}/{profile}/{file}", variable("OSRM_MAPS"))
}

impl Osrm {
    /// For cars in downtown San Francisco.
    pub fn start() -> Self {
        Self::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Self {
        Self::on(&prepared("car", "sf-downtown.osrm"), flags)
    }

    pub fn on(map: &str, flags: &[&str]) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let free = listener.local_addr().unwrap();
        drop(listener);
        let process = Command::new(variable("OSRM_ROUTED"))
            .args(["--ip", "127.0.0.1", "--port", &free.port().to_string()])
            .args(flags)
            .arg(map)
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        let mut osrm = Self {
            url: format!("http://{free}"),
            process,
        };
        wait_until("OSRM listens", || {
            assert_eq!(osrm.process.try_wait().unwrap(), None, "OSRM ended");
            TcpStream::connect(free).is_ok()
        });
        osrm
    }

    /// What one of its services says of `[lon, lat]` positions.
    pub fn ask(&self, service: &str, positions: &[[f64; 2]], options: &str) -> Value {
        let list = positions.iter().map(|[lon, lat]| format!("{lon},{lat}"));
        let list = list.collect::<Vec<_>>().join(";");
        let url = format!("{}/{service}/v1/car/{list}?{options}", self.url);
        // The server drops a connection that has had many calls, without a word.
        Reply::to(CLIENT.get(url).header("Connection", "close")).json()
    }
}

impl Drop for Osrm {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
