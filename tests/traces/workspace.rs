//! A temporary folder in which to run the binary.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use crate::simulation::{self, Fix};

pub const HEADER: &str = "cab,time,lat,lon,occupied\n";

pub fn row(fix: &Fix) -> String {
    let Fix {
        cab,
        time,
        lat,
        lon,
        occupied,
    } = *fix;
    format!("cab{cab},{time},{lat:.6},{lon:.6},{}\n", u8::from(occupied))
}

pub fn table(header: &str, fixes: &[Fix], row: impl Fn(&Fix) -> String) -> String {
    [header.to_owned()]
        .into_iter()
        .chain(fixes.iter().map(row))
        .collect()
}

pub struct Workspace(tempfile::TempDir);

/// A row of a mined points file.
#[derive(Debug)]
pub struct Point(pub BTreeMap<String, String>);

impl Point {
    pub fn number(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap()
    }
}

impl Workspace {
    /// Holds `fixes` as `traces.csv`.
    pub fn with(fixes: &[Fix]) -> Self {
        let workspace = Self(tempfile::tempdir().unwrap());
        workspace.write("traces.csv", table(HEADER, fixes, row));
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The name and content of every file in a folder.
    pub fn contents(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        entries
            .map(|entry| {
                (
                    entry.file_name().into_string().unwrap(),
                    fs::read(entry.path()).unwrap(),
                )
            })
            .collect()
    }

    /// The binary, after some commands of the shell, such as `ulimit`.
    #[cfg(unix)]
    pub fn command_after(&self, setup: &str, arguments: &str) -> Command {
        let mut command = Command::new("sh");
        let script = format!("set -e; ulimit -c 0; {setup}; exec \"$0\" {arguments}");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_hailway")]);
        command.current_dir(&self.0);
        command
    }

    fn output(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hailway"));
        command.args(arguments.split_whitespace());
        command.current_dir(&self.0).output().unwrap()
    }

    /// Returns the errors and warnings of a command that may or may not succeed.
    pub fn errors(&self, arguments: &str) -> String {
        String::from_utf8(self.output(arguments).stderr).unwrap()
    }

    fn run(&self, arguments: &str, succeeds: bool) -> (String, String) {
        let Output {
            status,
            stdout,
            stderr,
        } = self.output(arguments);
        let [stdout, stderr] = [stdout, stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(
            status.success() == succeeds && !stderr.contains("panicked"),
            "{arguments}\n{stdout}{stderr}"
        );
        (stdout, stderr)
    }

    /// Returns all that the command printed.
    pub fn succeed(&self, arguments: &str) -> String {
        let (stdout, stderr) = self.run(arguments, true);
        stderr + &stdout
    }

    pub fn fail(&self, arguments: &str) -> String {
        self.run(arguments, false).1
    }

    pub fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(arguments, true).0).unwrap()
    }

    pub fn points(&self, name: &str) -> Vec<Point> {
        let text = self.read(name);
        let mut rows = text.lines().map(|line| line.split(',').map(str::to_owned));
        let header = rows.next().unwrap();
        rows.map(|row| Point(header.clone().zip(row).collect()))
            .collect()
    }

    /// The one point of a file that lies on a spot of the simulation.
    pub fn point_at(&self, name: &str, spot: usize) -> Point {
        let is_there = |point: &Point| {
            simulation::metres_between(
                (point.number("lat"), point.number("lon")),
                simulation::spot_position(spot),
            ) < 20.0
        };
        self.points(name)
            .into_iter()
            .find(is_there)
            .unwrap_or_else(|| panic!("no point at spot {spot}:\n{}", self.read(name)))
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not {expected} ± {tolerance}"
    );
}

#[track_caller]
pub fn assert_says(output: &str, expected: &str) {
    assert!(output.contains(expected), "no {expected:?} in:\n{output}");
}
