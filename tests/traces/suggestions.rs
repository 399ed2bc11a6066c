//! A `--columns` list that an error suggests is one that `mine` accepts for that file.

use crate::town::shipped_rows;
use crate::workspace::Workspace;

/// Each column has some headings, known and unknown. The first five are the town's own.
const HEADINGS: [&[&str]; 8] = [
    &["cab", "id_taxi", "wer"],
    &["time", "Date/Time", "time_utc", "pickup_time", "wann"],
    &["lat", "Breite"],
    &["lon", "Laenge"],
    &["occupied", "besetzt"],
    &["speed", "timestamp", "dropoff_lat"],
    &["base", "dropoff_lat"],
    &["row", "id"],
];

/// Returns the fixes with a random choice and order of columns and headings.
fn random_table(rows: &[String], random: &mut fastrand::Rng) -> String {
    let mut columns = Vec::from_iter(0..HEADINGS.len());
    columns.retain(|column| (1..=3).contains(column) || random.bool());
    // Only a table that names its cabs can hold several.
    let rows = rows
        .iter()
        .filter(|row| columns.contains(&0) || row.starts_with("1,"));
    let rows = Vec::from_iter(rows);
    random.shuffle(&mut columns);
    let separator = [",", ";", "\t"][random.usize(..3)];
    let mut lines = Vec::new();
    if random.u8(..4) > 0 {
        let heading = |&column: &usize| *random.choice(HEADINGS[column]).unwrap();
        lines.push(Vec::from_iter(columns.iter().map(heading)).join(separator));
    }
    for (number, row) in rows.iter().enumerate() {
        let row = format!("{row},{}.5,B1,{number}", number % 40);
        let cells = Vec::from_iter(row.split(','));
        lines.push(Vec::from_iter(columns.iter().map(|&column| cells[column])).join(separator));
    }
    lines.join("\n")
}

#[test]
fn every_suggested_list_is_accepted() {
    let mut rows = shipped_rows();
    rows.retain(|row| ["1,", "2,", "3,"].iter().any(|cab| row.starts_with(cab)));
    // The cabs report in turn, as in a server's log.
    rows.sort_by_key(|row| row[2..].to_owned());
    let mut suggestions = 0;
    for seed in 0..70 {
        let workspace = Workspace::with(&[]);
        let table = random_table(&rows, &mut fastrand::Rng::with_seed(seed));
        workspace.write("traces.csv", &table);
        let said = workspace.errors("mine traces.csv --out out");
        // An error about unreadable rows quotes the list that failed.
        let lists = said.split("--columns ").skip(1);
        for rest in lists.filter(|_| !said.contains("unreadable as")) {
            let list = rest.split_whitespace().next().unwrap();
            let list = list.trim_end_matches([',', '.']);
            if list.contains(',') {
                println!("{seed}: {}\n{said}", &table[..200]);
                workspace.succeed(&format!(
                    "mine traces.csv --out out --radius-m 500 --columns {list}"
                ));
                suggestions += 1;
            }
        }
    }
    assert!(suggestions >= 35, "{suggestions}");
}
