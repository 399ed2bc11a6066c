//! Where on Earth a position lies, in words, and whether a fleet is likely to be there.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

use super::great_circle::Position;

const NEAR_KM: f64 = 50.0;
/// A city in the fleet's time zone may lie this much further off than the nearest city of all.
const ZONE_REACH_KM: f64 = 800.0;
/// No town lies nearer to a pole.
const SETTLED_LATITUDES: std::ops::Range<f64> = -60.0..79.0;
/// A swap is suspected from this far off any city, if it leads this many times nearer to one.
const REMOTE_KM: f64 = 250.0;
const SWAP_GAIN: f64 = 4.0;

struct City {
    name: String,
    zone: &'static str,
    position: Position,
}

static CITIES: LazyLock<Vec<City>> = LazyLock::new(|| {
    let city = |line: &'static str| {
        let mut cells = line.split(',');
        let lat = cells.next()?.parse().ok()?;
        let lon = cells.next()?.parse().ok()?;
        let zone = cells.next()?;
        Some(City {
            name: cells.next().or(zone.rsplit('/').next())?.replace('_', " "),
            zone,
            position: Position::from_lat_lon(lat, lon).ok()?,
        })
    };
    let lines = include_str!("cities.csv").lines();
    lines.filter_map(city).collect()
});

/// Returns the nearest of the cities that count, with its distance in kilometres.
fn nearest(position: Position, counts: impl Fn(&City) -> bool) -> Option<(&'static City, f64)> {
    let cities = CITIES.iter().filter(|city| counts(city));
    cities
        .map(|city| (city, city.position.distance_m(position) / 1000.0))
        .min_by(|(_, a), (_, b)| a.total_cmp(b))
}

fn km_to_nearest(position: Position, counts: impl Fn(&City) -> bool) -> f64 {
    nearest(position, counts).map_or(f64::INFINITY, |(_, km)| km)
}

pub fn km_to_city(position: Position) -> f64 {
    km_to_nearest(position, |_| true)
}

/// The zone of the nearest city, which near a border may be the neighbour's.
pub fn likely_zone(position: Position) -> Option<TimeZone> {
    let (city, _) = nearest(position, |_| true)?;
    TimeZone::get(city.zone).ok()
}

/// Describes a position, such as `52.37° N, 4.89° E, near Amsterdam`.
pub fn describe(position: Position) -> String {
    let lat = position.lat();
    let lon = position.lon();
    let city = nearest(position, |_| true).filter(|_| SETTLED_LATITUDES.contains(&lat));
    let region = match city {
        Some((city, km)) if km < NEAR_KM => format!("near {}", city.name),
        Some((city, km)) => format!("about {} km from {}", (km / 10.0).round() * 10.0, city.name),
        None if lat < 0.0 => "in the Antarctic".to_owned(),
        None => "in the Arctic".to_owned(),
    };
    format!(
        "{:.2}° {}, {:.2}° {}, {region}",
        lat.abs(),
        if lat < 0.0 { 'S' } else { 'N' },
        lon.abs(),
        if lon < 0.0 { 'W' } else { 'E' },
    )
}

/// Returns a warning if pick-ups around `position` are unlikely for a fleet in `zone`.
pub fn warning(position: Position, zone: Option<&TimeZone>) -> Option<String> {
    // UTC is chosen by fleets anywhere.
    let zone = zone.filter(|zone| {
        let name = zone.iana_name().unwrap_or("UTC");
        name != "UTC" && !name.starts_with("Etc/")
    });
    let keeps_zone = |city: &City| {
        zone.is_none_or(|zone| {
            TimeZone::get(city.zone).is_ok_and(|theirs| offsets(&theirs) == offsets(zone))
        })
    };
    let km = km_to_nearest(position, keeps_zone);
    let is_polar = !SETTLED_LATITUDES.contains(&position.lat());
    let is_out_of_zone = km > km_to_city(position) + ZONE_REACH_KM;
    let fits_better = |swapped: &Position| {
        let swapped_km = km_to_nearest(*swapped, keeps_zone);
        let is_plausible = swapped_km < REMOTE_KM || is_out_of_zone;
        let is_nearer = km > REMOTE_KM.max(swapped_km * SWAP_GAIN);
        SETTLED_LATITUDES.contains(&swapped.lat()) && (is_polar || (is_nearer && is_plausible))
    };
    let swapped = Position::from_lat_lon(position.lon(), position.lat()).ok();
    let advice = match (
        swapped.filter(fits_better),
        zone.and_then(TimeZone::iana_name),
    ) {
        (Some(swapped), _) => format!(
            "Latitude and longitude may be swapped: the other way round, that is {}. Name the \
             columns in their true order with --columns",
            describe(swapped)
        ),
        _ if is_polar => "No taxi drives there; check the columns and their units".to_owned(),
        (_, Some(name)) if is_out_of_zone => format!(
            "The clocks there are not those of {name}; check --timezone, and the signs and order \
             of the coordinates"
        ),
        _ => return None,
    };
    let place = describe(position);
    Some(format!("the pick-ups lie around {place}. {advice}"))
}

/// Returns the offsets in January and July 2025. These identify a zone, which may have many names.
fn offsets(zone: &TimeZone) -> [Offset; 2] {
    [1_736_900_000, 1_752_500_000]
        .map(|second| zone.to_offset(Timestamp::from_second(second).unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warning_at(lat: f64, lon: f64, zone: &str) -> String {
        let position = Position::from_lat_lon(lat, lon).unwrap();
        warning(position, TimeZone::get(zone).ok().as_ref()).unwrap_or_default()
    }

    #[test]
    fn every_city_is_read_and_has_a_known_zone() {
        let lines = include_str!("cities.csv").lines();
        let rows = lines.filter(|line| !line.starts_with('#'));
        assert_eq!(CITIES.len(), rows.count());
        for city in CITIES.iter() {
            assert!(TimeZone::get(city.zone).is_ok(), "{}", city.zone);
        }
    }

    #[test]
    fn real_towns_raise_no_warning() {
        for (lat, lon, zone) in [
            (52.37, 4.89, "Europe/Berlin"),
            (43.83, 87.62, "Asia/Shanghai"),
            (42.24, -8.72, "Europe/Madrid"),
            (67.86, 20.23, "Europe/Stockholm"),
            (30.42, -87.22, "US/Central"),
            (40.76, -111.89, "America/Denver"),
            (26.85, 80.95, "Asia/Calcutta"),
            (-23.70, 133.88, "Australia/Darwin"),
            (37.77, -122.42, "UTC"),
        ] {
            assert_eq!(warning_at(lat, lon, zone) + &warning_at(lat, lon, ""), "");
        }
    }

    #[test]
    fn a_swap_a_pole_and_a_foreign_zone_are_named() {
        for (lat, lon, zone, expected) in [
            (-73.98, 40.75, "", "40.75° N, 73.98° W, near New York"),
            (4.89, 52.37, "", "near Amsterdam"),
            (12.5, 41.9, "Europe/Rome", "near Rome"),
            (-75.0, 120.0, "", "in the Antarctic. No taxi"),
            (37.77, 122.42, "US/Pacific", "not those of US/Pacific"),
            (37.77, -122.42, "America/New_York", "check --timezone"),
        ] {
            let warning = warning_at(lat, lon, zone);
            assert!(warning.contains(expected), "{lat} {lon}: {warning}");
        }
    }
}
