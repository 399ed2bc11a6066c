//! The file of ranks.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use crate::formats::points::apostrophes::{self, is_formula};
use crate::formats::ranks::{self, Rank};
use crate::mine::output::escaped;

const FILE_NAME: &str = "ranks.csv";
const SPARE_FILE_NAME: &str = "mined-ranks.csv";
const HEADER: &str = "id,name,lat,lon,heading,radius_m,period,\
                      wait_s,wait_low_s,wait_high_s,fare_m,fare_s,fares_per_hour";
/// The reader takes no lower rate.
const MIN_FARES_PER_HOUR: f64 = 0.001;

/// Leaves the usual name to another kind of file that has it, such as the list for `--at-points`.
pub fn file_name(out: &Path) -> &'static str {
    let is_other = |mut file: File| {
        let mut start = [0; HEADER.len()];
        file.read_exact(&mut start).is_err() || start != HEADER.as_bytes()
    };
    if out.join(SPARE_FILE_NAME).exists() || File::open(out.join(FILE_NAME)).is_ok_and(is_other) {
        SPARE_FILE_NAME
    } else {
        FILE_NAME
    }
}

/// Returns one row for each rank of the last run. Only `--force` gets here with a damaged file.
pub fn read_earlier(path: &Path) -> Vec<Rank> {
    let bytes = fs::read(path).unwrap_or_default();
    let mut rows = ranks::parse(FILE_NAME, &bytes).unwrap_or_default();
    rows.retain(|row| row.period.is_none());
    rows
}

pub fn csv(rows: &[Rank]) -> Vec<u8> {
    let mut text = format!("{HEADER},{}\n", apostrophes::COLUMN);
    for row in rows {
        let name = row.name.as_deref().unwrap_or_default();
        let heading = row.heading.map(|heading| heading.degrees().to_string());
        let queue = row.queue.map(|queue| {
            format!(
                "{},{},{},{},{},{:.3}",
                queue.wait_s,
                queue.wait_low_s,
                queue.wait_high_s,
                queue.fare_m,
                queue.fare_s,
                queue.fares_per_hour.max(MIN_FARES_PER_HOUR)
            )
        });
        let marked = [("id", row.id.as_str()), ("name", name)].into_iter();
        let marked = marked.filter_map(|(column, label)| is_formula(label).then_some(column));
        text += &format!(
            "{},{},{:.6},{:.6},{},{},{},{},{}\n",
            escaped(&row.id),
            escaped(name),
            row.position.lat(),
            row.position.lon(),
            heading.unwrap_or_default(),
            row.radius_m,
            row.period.as_deref().unwrap_or_default(),
            queue.as_deref().unwrap_or(",,,,,"),
            marked.collect::<Vec<_>>().join(" ")
        );
    }
    text.into_bytes()
}
