//! A Redis server on loopback, for the tests and for `benches/cabs.rs`.

use std::io;
use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

pub const PASSWORD: &str = "open-sesame";

/// It keeps nothing on disk, and is killed when dropped.
pub struct Redis {
    pub process: Child,
    pub port: u16,
}

impl Redis {
    pub fn start() -> io::Result<Self> {
        let port = TcpListener::bind("127.0.0.1:0")?.local_addr()?.port();
        Self::on(port)
    }

    pub fn on(port: u16) -> io::Result<Self> {
        let process = Command::new("redis-server")
            .args(["--bind", "127.0.0.1", "--port", &port.to_string()])
            .args(["--save", "", "--requirepass", PASSWORD])
            .stdout(Stdio::null())
            .spawn()
            .map_err(|error| io::Error::other(format!("cannot run redis-server: {error}")))?;
        Ok(Self { process, port })
    }
}

impl Drop for Redis {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
