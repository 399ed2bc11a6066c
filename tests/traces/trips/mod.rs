//! Trip records: the fictional `town` reduced to trips, the public `layouts`, `zones`, and known `ranks`.

mod layouts;
mod ranks;
mod town;
mod zones;

use crate::town::shipped_rows;
use crate::workspace::Workspace;

const HEADER: &str = "cab,pickup_time,pickup_lat,pickup_lon,dropoff_time,dropoff_lat,dropoff_lon";

/// The town's trips, each with the cells of [`HEADER`].
fn town_trips() -> Vec<Vec<String>> {
    let rows = shipped_rows();
    let mut fixes: Vec<Vec<&str>> = rows.iter().map(|row| row.split(',').collect()).collect();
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

/// Holds the town, and its trips as `trips.csv`.
fn town_with_trips() -> Workspace {
    let workspace = crate::streets::town();
    let rows = town_trips().into_iter().map(|cells| cells.join(","));
    workspace.write("trips.csv", table(HEADER, rows));
    workspace
}

fn table(header: &str, rows: impl Iterator<Item = String>) -> String {
    format!("{header}\n{}\n", rows.collect::<Vec<_>>().join("\n"))
}

/// One of 240 made-up trips on 4 and 5 March 2024, from 8 to 14 o'clock. Two in three start at the
/// first of two spots, and each drives 2 km north in 6 minutes.
struct Made {
    cab: usize,
    spot: usize,
    day: usize,
    minute: usize,
    from: (f64, f64),
    to: (f64, f64),
}

const SPOTS: [(f64, f64); 2] = [(40.75, -73.99), (40.75, -73.97)];

fn made() -> impl Iterator<Item = Made> {
    (0..240).map(|number| {
        let spot = usize::from(number % 3 == 2);
        let from = (SPOTS[spot].0 + number as f64 * 1e-6, SPOTS[spot].1);
        Made {
            cab: number % 4,
            spot,
            day: 4 + number / 120,
            minute: 480 + number % 120 * 3,
            from,
            to: (from.0 + 0.018, from.1),
        }
    })
}

impl Made {
    fn times(&self) -> [String; 2] {
        let minutes = [self.minute, self.minute + 6];
        minutes.map(|it| format!("2024-03-{:02} {:02}:{:02}:00", self.day, it / 60, it % 60))
    }

    /// Both ends, each with its longitude first.
    fn places(&self) -> String {
        format!(
            "{},{:.6},{},{:.6}",
            self.from.1, self.from.0, self.to.1, self.to.0
        )
    }
}
