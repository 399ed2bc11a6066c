//! Finds mistakes that leave a coordinate in range, but put its point far from all the others.

use super::record::{Field, Record};
use crate::formats::problems::Problems;
use crate::geo::great_circle::Position;

/// A point this near the middle of the others is in their city.
const SAME_CITY_M: f64 = 100_000.0;
const FAR_AWAY_KM: f64 = 500.0;

pub fn find_outliers<T>(
    read: &[(&Record, T)],
    position: fn(&T) -> Position,
    problems: &mut Problems,
) {
    let positions: Vec<_> = read.iter().map(|(_, point)| position(point)).collect();
    let median = |coordinate: fn(Position) -> f64| {
        let mut values: Vec<f64> = positions.iter().copied().map(coordinate).collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or_default()
    };
    let Ok(middle) = Position::from_lat_lon(median(Position::lat), median(Position::lon)) else {
        return;
    };
    let is_local = |position: &Position| position.distance_m(middle) < SAME_CITY_M;
    if positions.iter().copied().filter(is_local).count() * 2 <= read.len() {
        return;
    }
    let in_city = |lat, lon| Position::from_lat_lon(lat, lon).is_ok_and(|at| is_local(&at));
    for ((record, _), position) in read.iter().zip(positions) {
        let distance_km = position.distance_m(middle) / 1000.0;
        let mistake = match (position.lat(), position.lon()) {
            _ if distance_km < FAR_AWAY_KM => continue,
            (lat, lon) if in_city(lon, lat) => "lat and lon look swapped",
            (lat, lon) if in_city(-lat, lon) || in_city(lat, -lon) => {
                "a coordinate seems to have the wrong sign"
            }
            (0.0, 0.0) => "0, 0 usually stands for a missing position",
            _ => continue,
        };
        let cause = format!("this point is {distance_km:.0} km from the others: {mistake}");
        problems.push(record.problem(Field::Lat, cause));
    }
}
