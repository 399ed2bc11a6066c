//! Finds slips that leave a coordinate in range, but its point far from all the others.

use super::record::{Field, Record};
use crate::formats::problems::Problems;
use crate::geo::great_circle::Position;

/// A point this near the middle of the others is in their city.
const SAME_CITY_M: f64 = 100_000.0;
const FAR_AWAY_M: f64 = 500_000.0;

pub fn find_strays<T>(
    read: &[(&Record, T)],
    position: fn(&T) -> Position,
    problems: &mut Problems,
) {
    let median = |coordinate: fn(Position) -> f64| {
        let mut values: Vec<f64> = read
            .iter()
            .map(|(_, point)| coordinate(position(point)))
            .collect();
        values.sort_by(f64::total_cmp);
        values.get(values.len() / 2).copied().unwrap_or_default()
    };
    let Ok(middle) = Position::from_lat_lon(median(Position::lat), median(Position::lon)) else {
        return;
    };
    let in_city = |lat, lon| {
        Position::from_lat_lon(lat, lon).is_ok_and(|at| at.distance_m(middle) < SAME_CITY_M)
    };
    let is_local = |(_, point): &&(_, T)| in_city(position(point).lat(), position(point).lon());
    if read.iter().filter(is_local).count() * 2 <= read.len() {
        return;
    }
    for (record, point) in read {
        let (lat, lon) = (position(point).lat(), position(point).lon());
        let distance_m = position(point).distance_m(middle);
        let slip = match () {
            () if distance_m < FAR_AWAY_M => continue,
            () if in_city(lon, lat) => "lat and lon look swapped",
            () if in_city(-lat, lon) || in_city(lat, -lon) => {
                "a coordinate seems to have the wrong sign"
            }
            () if lat == 0.0 && lon == 0.0 => "0, 0 usually stands for a missing position",
            () => continue,
        };
        let cause = format!(
            "this point is {:.0} km from the others: {slip}",
            distance_m / 1000.0
        );
        problems.push(record.problem(Field::Lat, cause));
    }
}
