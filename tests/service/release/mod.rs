//! What release 1 read, wrote and answered still holds.
//!
//! `tests/data/release-1` has the record. `answers` asks its requests again, `commands` runs its
//! command lines again, and `compare` says in what the results may differ.

mod answers;
mod commands;
mod compare;

use std::fs;
use std::net::TcpListener;
use std::process::Command;

use crate::support::*;

/// A copy of the release's files, so that no test can change them.
struct Release {
    folder: Folder,
    /// An OSRM server that hangs up on every call.
    osrm: String,
}

impl Release {
    fn copy() -> Self {
        let folder = Folder::new();
        for part in [".", "every-key", "mined"] {
            let source = project_file(&format!("tests/data/release-1/{part}"));
            let entries = fs::read_dir(source).unwrap().map(Result::unwrap);
            for file in entries.filter(|entry| entry.path().is_file()) {
                let name = format!("{part}/{}", file.file_name().display());
                folder.write(&name, fs::read(file.path()).unwrap());
            }
        }
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let osrm = format!("http://{}", listener.local_addr().unwrap());
        std::thread::spawn(move || listener.incoming().for_each(drop));
        Self { folder, osrm }
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = hailway();
        command.args(line.replace("{osrm}", &self.osrm).split(' '));
        command.current_dir(self.folder.path("."));
        command
    }

    fn serve(&self, line: &str) -> Service {
        Service::spawn(&mut self.command(line)).ready()
    }
}
