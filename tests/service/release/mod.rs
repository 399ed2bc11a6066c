//! What each release read, wrote and answered still holds.
//!
//! `tests/data/release-N` has the record. `answers` asks its requests again, `commands` runs its
//! command lines again, and `compare` says in what the results may differ.

mod answers;
mod commands;
mod compare;

use std::fs;
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::process::Command;

use crate::support::*;

/// A copy of a release's files, so that no test can change them.
pub struct Release {
    folder: Folder,
    /// A server that hangs up on every call. It stands in for OSRM and for the store.
    broken_server: SocketAddr,
}

impl Release {
    pub fn copy(number: u32) -> Self {
        let folder = Folder::new();
        let source = project_file(&format!("tests/data/release-{number}"));
        copy_folder(Path::new(&source), Path::new(&folder.path(".")));
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let broken_server = listener.local_addr().unwrap();
        std::thread::spawn(move || listener.incoming().for_each(drop));
        Self {
            folder,
            broken_server,
        }
    }

    fn all() -> [Self; 2] {
        [1, 2].map(Self::copy)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path(name)).unwrap()
    }

    fn command(&self, line: &str) -> Command {
        let line = line
            .replace("{osrm}", &format!("http://{}", self.broken_server))
            .replace("{store}", &format!("redis://{}", self.broken_server));
        let mut command = hailway();
        command.args(line.split(' '));
        command.current_dir(self.folder.path("."));
        command
    }

    pub fn serve(&self, line: &str) -> Service {
        Service::spawn(&mut self.command(line)).ready()
    }
}

fn copy_folder(source: &Path, target: &Path) {
    fs::create_dir_all(target).unwrap();
    for entry in fs::read_dir(source).unwrap().map(Result::unwrap) {
        let copy = target.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else {
            fs::write(copy, fs::read(entry.path()).unwrap()).unwrap();
        }
    }
}
