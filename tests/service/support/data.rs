//! Files for the service to read.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use tempfile::TempDir;

/// Two data sets whose best routes differ from anywhere.
pub const NORTH: &str = "id,lat,lon,probability\nn1,37.79,-122.40,0.5\nn2,37.80,-122.40,0.4\n";
pub const SOUTH: &str = "id,lat,lon,probability\ns1,37.77,-122.40,0.3\ns2,37.76,-122.40,0.6\n";

pub fn project_file(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn sample(name: &str) -> String {
    project_file(&format!("config/samples/{name}.csv"))
}

/// The rows of a CSV file, by column name.
pub fn table(path: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

/// A points file with `count` points spread over the map.
pub fn grid(count: u32) -> String {
    let rows = (0..count).map(|id| {
        let share = |step: f64| (f64::from(id) * step).fract();
        let lat = 37.779 + 0.014 * share(0.618_034);
        let lon = -122.415 + 0.019 * share(0.414_214);
        format!(
            "p{id},{lat:.5},{lon:.5},{:.3}\n",
            0.05 + 0.3 * share(0.732_051)
        )
    });
    format!("id,lat,lon,probability\n{}", rows.collect::<String>())
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Replaces the file in one step, and returns its path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let draft = self.path("draft");
        let path = self.path(name);
        fs::write(&draft, contents).unwrap();
        fs::create_dir_all(std::path::Path::new(&path).parent().unwrap()).unwrap();
        fs::rename(draft, &path).unwrap();
        path
    }

    /// Replaces the file with a named pipe, at which a build stops until the test lets it on.
    pub fn gate(&self, name: &str) -> Gate {
        let draft = self.path("draft");
        let path = self.path(name);
        assert!(
            Command::new("mkfifo")
                .arg(&draft)
                .status()
                .unwrap()
                .success()
        );
        fs::rename(draft, &path).unwrap();
        Gate { path, pipe: None }
    }
}

pub struct Gate {
    pub path: String,
    pipe: Option<File>,
}

impl Gate {
    /// Returns once a build has opened the file.
    pub fn await_reader(&mut self) {
        let open = || File::options().write(true).open(&self.path).unwrap();
        self.pipe.get_or_insert_with(open);
    }

    pub fn release(mut self, contents: &str) {
        self.await_reader();
        self.pipe.unwrap().write_all(contents.as_bytes()).unwrap();
    }
}
