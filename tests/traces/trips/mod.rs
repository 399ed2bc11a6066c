//! Trip records: the fictional `town` reduced to trips, the public `layouts`, `zones`, known `ranks`,
//! and the faults of real files: `void` rows, `copies` and odd `times`.

mod copies;
mod layouts;
mod ranks;
mod times;
mod town;
mod void;
mod zones;

use crate::town::shipped_rows;
use crate::workspace::Workspace;

const HEADER: &str = "cab,pickup_time,pickup_lat,pickup_lon,dropoff_time,dropoff_lat,dropoff_lon";

/// Returns the town's trips, each with the cells of [`HEADER`].
fn town_trips() -> Vec<Vec<String>> {
    let rows = shipped_rows();
    let mut fixes: Vec<Vec<&str>> = rows.iter().map(|row| row.split(',').collect()).collect();
    // The cells of a fix are cab, time, lat, lon and occupied. A shift is one cab on one date.
    fixes.sort();
    let mut trips = Vec::new();
    for shift in fixes.chunk_by(|a, b| (a[0], &a[1][..10]) == (b[0], &b[1][..10])) {
        let runs: Vec<_> = shift.chunk_by(|a, b| a[4] == b[4]).collect();
        for runs in runs.windows(3).filter(|runs| runs[1][0][4] == "1") {
            let cells = runs[1][0][..4].iter().chain(&runs[2][0][1..4]);
            trips.push(cells.map(|&cell| cell.to_owned()).collect());
        }
    }
    trips
}

/// Returns a workspace with the town, and its trips as `trips.csv`.
pub fn town_with_trips() -> Workspace {
    let workspace = crate::streets::town();
    let rows = town_trips().into_iter().map(|cells| cells.join(","));
    workspace.write("trips.csv", table(HEADER, rows));
    workspace
}

fn table(header: &str, rows: impl Iterator<Item = String>) -> String {
    format!("{header}\n{}\n", rows.collect::<Vec<_>>().join("\n"))
}

const ZONES: &str =
    "id,name,lat,lon\n7,West,40.75,-73.99\n8,East,40.75,-73.97\n9,North,40.768,-73.98\n";

/// What `mine` said of some files, and the points that it wrote.
struct Mined {
    said: String,
    points: String,
}

/// Mines a folder of these tables. `zones.csv` is at hand for the `flags`.
fn mine(tables: &[String], flags: &str) -> Mined {
    let workspace = Workspace::with(&[]);
    workspace.write("zones.csv", ZONES);
    for (number, table) in tables.iter().enumerate() {
        workspace.write(&format!("in/{number}.csv"), table);
    }
    Mined {
        said: workspace.succeed(&format!("mine in --out out {flags}")),
        points: workspace.read("out/points.csv"),
    }
}

/// One of 240 made-up trips on 4 and 5 March 2024, from 8 to 14 o'clock. Two in three start at the
/// first of two spots, and each drives 2 km north in 6 minutes.
struct Made {
    cab: usize,
    spot: usize,
    day: usize,
    minute: usize,
    lat: f64,
    lon: f64,
}

/// Each spot is a latitude and a longitude.
const SPOTS: [(f64, f64); 2] = [(40.75, -73.99), (40.75, -73.97)];

fn made() -> impl Iterator<Item = Made> {
    (0..240).map(|number| {
        let spot = usize::from(number % 3 == 2);
        let (lat, lon) = SPOTS[spot];
        Made {
            cab: number % 4,
            spot,
            day: 4 + number / 120,
            minute: 480 + number % 120 * 3,
            lat: lat + number as f64 * 1e-6,
            lon,
        }
    })
}

impl Made {
    fn times(&self) -> [String; 2] {
        let minutes = [self.minute, self.minute + 6];
        minutes.map(|at| format!("2024-03-{:02} {:02}:{:02}:00", self.day, at / 60, at % 60))
    }

    /// Returns both ends, each with its longitude first.
    fn places(&self) -> String {
        let Self { lat, lon, .. } = self;
        format!("{lon},{lat:.6},{lon},{:.6}", lat + 0.018)
    }
}
