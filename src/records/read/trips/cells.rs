//! The values that only trips have: zones, paths, durations and kinds of hiring.

use super::record::Hiring;
use crate::formats::number;
use crate::geo::great_circle::Position;

/// Databases, R and pandas write a missing value in these ways.
const BLANKS: [&str; 7] = ["", "na", "n/a", "nan", "null", "none", "\\n"];
const CALLS: [&str; 9] = [
    "a", "2", "dispatch", "radio", "call", "phone", "booking", "booked", "app",
];
const STANDS: [&str; 3] = ["b", "stand", "rank"];

pub fn is_blank(cell: &str) -> bool {
    cell.len() <= 4 && BLANKS.iter().any(|blank| blank.eq_ignore_ascii_case(cell))
}

/// A column of whole numbers with gaps is often saved as `7.0`.
pub fn zone_id(cell: &str) -> &str {
    let whole = cell.strip_suffix(".0");
    whole
        .filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or(cell)
}

/// Reads Porto's letters, the numbers of New York's green cabs, or a word.
pub fn hiring(cell: &str) -> Hiring {
    let matches = |word: &&str| word.eq_ignore_ascii_case(zone_id(cell));
    if CALLS.iter().any(matches) {
        Hiring::Call
    } else if STANDS.iter().any(matches) {
        Hiring::Stand
    } else {
        Hiring::Hail
    }
}

/// A comma before three digits marks thousands, as on Chicago's portal.
pub fn seconds(cell: &str) -> Option<i64> {
    let seconds = match cell.split_once(',') {
        Some((thousands, rest)) if rest.len() == 3 => format!("{thousands}{rest}").parse().ok(),
        _ => number::small(cell).ok(),
    };
    seconds.map(|seconds: f64| seconds as i64)
}

/// Reads `[[lon, lat], ...]`.
pub fn polyline(cell: &str) -> Option<Vec<Position>> {
    let pairs: Vec<[f64; 2]> = serde_json::from_str(cell).ok()?;
    let position = |[lon, lat]: [f64; 2]| Position::from_lat_lon(lat, lon).ok();
    pairs.into_iter().map(position).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_read_as_exports_write_them() {
        assert_eq!(["7.0", "7", "v1.0"].map(zone_id), ["7", "7", "v1.0"]);
        let durations = ["1,260", "90,5", "600.0", "soon"].map(seconds);
        assert_eq!(durations, [Some(1260), Some(90), Some(600), None]);
        let kinds = ["A", "B", "C", "2.0", ""].map(hiring);
        use Hiring::{Call, Hail, Stand};
        assert_eq!(kinds, [Call, Stand, Hail, Call, Hail]);
        assert_eq!(polyline("[[-8.6, 41.1]]").unwrap()[0].lat(), 41.1);
        assert!(polyline("[[-8.6,41.1],[").is_none() && polyline("[[0,91]]").is_none());
    }
}
