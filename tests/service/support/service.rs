//! A running `hailway serve`.

use std::fs;
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, ExitStatus};

use reqwest::Method;
use reqwest::blocking::{Client, RequestBuilder};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::{DEADLINE, Folder, Reply, hailway, wait_until};

pub fn client() -> Client {
    #[allow(
        deprecated,
        reason = "it is the provider that the program is built with"
    )]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = Client::builder().no_proxy().tls_certs_only([]);
    builder.timeout(DEADLINE).build().unwrap()
}

/// It is killed when dropped.
pub struct Service {
    /// Such as `127.0.0.1:43211`.
    pub address: String,
    process: Child,
    client: Client,
    logs: Folder,
}

impl Service {
    /// Serves with these flags, and waits until it is ready.
    pub fn start(flags: &[&str]) -> Self {
        Self::spawn(hailway().arg("serve").args(flags)).ready()
    }

    /// Serves a points file with these contents, and waits until it is ready.
    pub fn with_points(folder: &Folder, points: &str, flags: &[&str]) -> Self {
        let path = folder.write("points.csv", points);
        Self::start(&[&["--points", &path], flags].concat())
    }

    /// Runs a `serve` command, and waits only until its port is open.
    pub fn spawn(command: &mut Command) -> Self {
        let logs = Folder::new();
        let log = fs::File::create(logs.path("log")).unwrap();
        let command = command.env("HAILWAY_LISTEN", "127.0.0.1:0").stderr(log);
        let mut service = Self {
            address: String::new(),
            process: command.spawn().unwrap(),
            client: client(),
            logs,
        };
        wait_until("the log names the port", || {
            let log = service.log_while_running();
            let after = log.split_once("listening on http://").unwrap_or_default().1;
            let address = after.split_once(['\n', '"']).unwrap_or_default().0;
            service.address = address.replace("0.0.0.0", "127.0.0.1");
            !address.is_empty()
        });
        service
    }

    pub fn ready(mut self) -> Self {
        wait_until("it is ready", || {
            self.log_while_running();
            let reply = self.request(Method::GET, "/readyz").send();
            reply.is_ok_and(|reply| reply.status() == 200)
        });
        self
    }

    pub fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    pub fn request(&self, method: Method, path: &str) -> RequestBuilder {
        self.client.request(method, self.url(path))
    }

    #[track_caller]
    pub fn get(&self, path: &str) -> Reply {
        Reply::to(self.request(Method::GET, path))
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: &Value) -> Reply {
        Reply::to(self.request(Method::POST, path).json(body))
    }

    /// Rebuilds, and waits for the outcome.
    #[track_caller]
    pub fn rebuild(&self) -> Reply {
        Reply::to(self.request(Method::POST, "/rebuild?wait=true"))
    }

    #[track_caller]
    pub fn status(&self) -> Value {
        self.get("/status").ok()
    }

    /// The value of one series, such as `hailway_rebuilds_total{result="success"}`.
    #[track_caller]
    pub fn metric(&self, series: &str) -> f64 {
        let text = self.get("/metrics").text;
        let value = text.lines().find_map(|line| line.strip_prefix(series));
        let value = value.unwrap_or_else(|| panic!("no {series} in\n{text}"));
        value.trim().parse().unwrap()
    }

    /// Opens a connection and sends these bytes, for requests that no client would make.
    pub fn send_raw(&self, bytes: &str) -> RawConnection {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(DEADLINE)).unwrap();
        let mut connection = RawConnection(stream);
        connection.send(bytes);
        connection
    }

    /// Starts a POST, and returns once its handler is waiting for a body of `length` bytes.
    pub fn begin_post(&self, path: &str, length: usize) -> RawConnection {
        let mut connection = self.send_raw(&format!(
            "POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n\
             Content-Length: {length}\r\nExpect: 100-continue\r\n\r\n"
        ));
        assert!(connection.read_until("\r\n\r\n").contains("100 Continue"));
        connection
    }

    /// Sends a whole POST, and leaves its answer unread.
    pub fn post_raw(&self, path: &str, body: &Value) -> RawConnection {
        let body = body.to_string();
        self.send_raw(&format!(
            "POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n\
             Content-Length: {}\r\n\r\n{body}",
            body.len()
        ))
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.logs.path("log")).unwrap()
    }

    fn log_while_running(&mut self) -> String {
        let exit = self.process.try_wait().unwrap();
        assert_eq!(exit, None, "the service ended:\n{}", self.log());
        self.log()
    }

    /// `VmRSS` for now, or `VmHWM` for the peak so far.
    #[cfg(target_os = "linux")]
    pub fn megabytes(&self, kind: &str) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(kind)).unwrap();
        line.split_whitespace()
            .nth(1)
            .unwrap()
            .parse::<f64>()
            .unwrap()
            * 1024e-6
    }

    #[cfg(target_os = "linux")]
    pub fn open_files(&self) -> usize {
        let folder = format!("/proc/{}/fd", self.process.id());
        fs::read_dir(folder).unwrap().count()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.process), signal).unwrap();
    }

    pub fn wait_for_exit(&mut self) -> ExitStatus {
        wait_until("it exits", || self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub struct RawConnection(TcpStream);

impl RawConnection {
    pub fn send(&mut self, bytes: &str) {
        self.0.write_all(bytes.as_bytes()).unwrap();
    }

    /// Reads up to the end of `marker`.
    pub fn read_until(&mut self, marker: &str) -> String {
        let mut bytes = Vec::new();
        while !bytes.ends_with(marker.as_bytes()) {
            let mut byte = [0];
            self.0.read_exact(&mut byte).unwrap();
            bytes.extend(byte);
        }
        String::from_utf8(bytes).unwrap()
    }

    /// Reads until the service closes the connection.
    pub fn read_to_end(mut self) -> String {
        let mut text = String::new();
        self.0.read_to_string(&mut text).unwrap();
        text
    }
}
