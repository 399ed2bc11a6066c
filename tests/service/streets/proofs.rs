//! A proven route is the best of all, over the legs that the service itself reports.

use std::fs;

use super::*;

const IDS: [&str; 7] = ["b1", "b4", "b5", "b7", "b9", "q3", "q5"];

struct Problem {
    chances: Vec<f64>,
    /// From each point, and last from the cab.
    legs: Vec<Vec<f64>>,
    /// The same, to where the route must end.
    last_legs: Vec<f64>,
    limit: f64,
}

impl Problem {
    /// The least expected cost still to come for a cab that is empty at `from`.
    fn best(&self, from: usize, driven: f64, visited: u32) -> f64 {
        let left = self.limit - driven;
        let open = (0..IDS.len()).filter(|&to| visited >> to & 1 == 0);
        let onward = open.filter(|&to| self.legs[from][to] <= left).map(|to| {
            let leg = self.legs[from][to];
            leg + (1.0 - self.chances[to]) * self.best(to, driven + leg, visited | 1 << to)
        });
        let may_end = self.last_legs[from] <= left;
        onward.fold(if may_end { left } else { f64::INFINITY }, f64::min)
    }
}

#[test]
fn proven_routes_match_a_brute_force() {
    let town = fs::read_to_string(project_file("config/town/points.csv")).unwrap();
    let is_kept = |row: &&str| {
        let id = row.split(',').next().unwrap();
        id == "id" || IDS.contains(&id)
    };
    let points: Vec<_> = town.lines().filter(is_kept).collect();
    let map = fs::read_to_string(project_file("config/town/town.osm")).unwrap();
    let folder = Folder::new();
    let service = serve(&folder, &map, &points.join("\n"), &[]);
    let rows = table(&folder.path("points.csv"));
    let chances: Vec<_> = rows
        .iter()
        .map(|row| row["probability"].parse().unwrap())
        .collect();
    let depot = ending_at((1350.0, 1400.0));

    for (objective, length, limit_field, cost, limits) in [
        (
            "distance",
            "distance_m",
            "max_distance_m",
            "ptd_m",
            [3500.0, 5000.0, 9000.0],
        ),
        (
            "time",
            "duration_s",
            "max_time_s",
            "ptt_s",
            [450.0, 650.0, 1100.0],
        ),
    ] {
        let ask = |query: String| ask(&service, &format!("{query}&objective={objective}"));
        let leg = |query: String| number(&ask(query)[length]);
        for (place, heading) in [((700.0, 1040.0), 270), ((2160.0, 400.0), 180)] {
            let cab = format!("{}&heading={heading}", at(place));
            let starts = IDS.map(|id| format!("from={id}"));
            let starts = [&starts[..], std::slice::from_ref(&cab)].concat();
            let to_point = |start, to| leg(format!("{start}&destination={to}&max_stops=1"));
            let to_depot = |start| leg(format!("{start}&{depot}&exclude={}", IDS.join(",")));
            let mut problem = Problem {
                chances: chances.clone(),
                legs: (starts
                    .iter()
                    .map(|start| IDS.map(|to| to_point(start, to)).into()))
                .collect(),
                last_legs: Vec::new(),
                limit: 0.0,
            };
            for (ending, last_legs) in [
                (String::new(), vec![0.0; starts.len()]),
                (format!("&{depot}"), starts.iter().map(to_depot).collect()),
            ] {
                problem.last_legs = last_legs;
                for limit in limits {
                    problem.limit = limit;
                    let answer = ask(format!("{cab}&{limit_field}={limit}{ending}"));
                    assert_eq!(answer["optimal"], true);
                    assert_within(number(&answer[cost]), problem.best(IDS.len(), 0.0, 0), 0.05);
                }
            }
        }
    }
}
