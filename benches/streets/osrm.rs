//! A real OSRM with its own car profile and contraction hierarchies, its fastest way to answer.

use std::fs;
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::city::{City, timed};

pub struct Tools(PathBuf);

/// It is killed when dropped.
pub struct Server {
    pub url: String,
    process: Child,
}

impl Tools {
    pub fn new(folder: &str) -> Result<Self> {
        let is_there = Path::new(folder).join("bin/osrm-routed").is_file();
        ensure!(is_there, "run: bash .ci/osrm/install.sh {folder}");
        Ok(Self(folder.into()))
    }

    fn command(&self, name: &str) -> Command {
        Command::new(self.0.join(format!("bin/osrm-{name}")))
    }

    /// Makes a graph in `folder`, and gives the seconds and the peak megabytes that it took.
    pub fn extract(&self, city: &City, folder: &Path) -> Result<[f64; 2]> {
        let copy = folder.join("map.osm.pbf");
        fs::write(&copy, fs::read(&city.file)?)?;
        let mut extract = self.command("extract");
        let profile = self.0.join("share/profiles/car.lua");
        let (seconds, log) = timed(|| output(extract.arg("--profile").arg(profile).arg(copy)))?;
        let peak = log.rsplit_once("peak bytes used: ");
        let peak = peak.and_then(|(_, rest)| rest.split(|c: char| !c.is_ascii_digit()).next());
        let bytes: f64 = peak.context("OSRM did not tell its memory")?.parse()?;
        Ok([seconds, bytes / 1e6])
    }

    /// Preparing a map is slow, so the result is kept in OSRM's folder for the next run.
    pub fn serve(&self, city: &City) -> Result<Server> {
        let folder = self.0.join("maps").join(city.name);
        let map = folder.join("map.osrm");
        let source = folder.join("contracted.osm.pbf");
        if fs::read(&source).ok() != Some(fs::read(&city.file)?) {
            fs::create_dir_all(&folder)?;
            self.extract(city, &folder)?;
            output(self.command("contract").arg(&map))?;
            fs::rename(folder.join("map.osm.pbf"), source)?;
        }
        let free = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let mut routed = self.command("routed");
        routed
            .args(["--ip", "127.0.0.1", "--port", &free.port().to_string()])
            .args(["--max-table-size", "1000", "--verbosity", "ERROR"]);
        let mut server = Server {
            url: format!("http://{free}"),
            process: routed.arg(map).stdout(Stdio::null()).spawn()?,
        };
        while TcpStream::connect(free).is_err() {
            ensure!(server.process.try_wait()?.is_none(), "OSRM has ended");
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// What a program prints. Fails if it does.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
