//! Speed limits.

use super::tags::Tags;

const KM_IN_A_MILE: f32 = 1.609_344;
const KM_IN_A_NAUTICAL_MILE: f32 = 1.852;
const WALKING_KMH: f32 = 7.0;
/// The signs of these countries show miles an hour.
const MPH_COUNTRIES: [&str; 7] = ["gb", "uk", "gg", "im", "je", "us", "pr"];
/// These tags name the zone that a way lies in, as in `DE:zone30`.
const ZONE_KEYS: [&str; 4] = [
    "zone:maxspeed",
    "maxspeed:type",
    "source:maxspeed",
    "zone:traffic",
];

pub fn limit_kmh(tags: Tags, direction: &str) -> Option<f32> {
    let lowest = |values: &str| values.split([';', '|']).filter_map(parse).reduce(f32::min);
    let of_zone = |key| lowest(tags.get(&[key]).filter(|zone| zone.contains(':'))?);
    (tags.get(&["maxspeed", direction]).and_then(lowest))
        .or_else(|| lowest(tags.get(&["maxspeed"])?))
        .or_else(|| ZONE_KEYS.into_iter().find_map(of_zone))
}

/// Reads a figure such as `25 mph`, or a zone such as `DE:urban`, `GB:zone20` or `DE:zone:30`.
fn parse(value: &str) -> Option<f32> {
    let value = value.trim().to_ascii_lowercase();
    let (region, kind) = value.split_once(':').unwrap_or(("", &value));
    let country = region.split('-').next()?;
    let figure = kind.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    if figure.is_empty() {
        return implicit_kmh(region, country, kind.rsplit(':').next()?);
    }
    let prefix = kind.strip_suffix(figure)?;
    if !prefix.is_empty() && !prefix.contains("zone") && !prefix.ends_with(':') {
        return None;
    }
    let (number, unit) = figure.split_at(figure.find(char::is_alphabetic).unwrap_or(figure.len()));
    let factor = match unit.trim_end_matches("zone").trim() {
        "" if MPH_COUNTRIES.contains(&country) => KM_IN_A_MILE,
        "" | "km/h" | "kmh" | "kph" | "kmph" => 1.0,
        "mph" => KM_IN_A_MILE,
        "knots" => KM_IN_A_NAUTICAL_MILE,
        _ => return None,
    };
    let kmh = number.trim().parse::<f32>().ok()? * factor;
    (1.0..=200.0).contains(&kmh).then_some(kmh)
}

/// Returns the limit that the law sets for a kind of road. A `region` is like `de` or `be-bru`.
fn implicit_kmh(region: &str, country: &str, kind: &str) -> Option<f32> {
    Some(match (country, kind) {
        ("by" | "lv" | "ru" | "ua", "living_street") => 20.0,
        (_, "walk" | "living_street") => WALKING_KMH,
        (_, "bicycle_road" | "cyclestreet") => 30.0,
        ("gb" | "uk", "urban" | "nsl_restricted") => 30.0 * KM_IN_A_MILE,
        ("gb" | "uk", "rural" | "nsl_single") => 60.0 * KM_IN_A_MILE,
        ("gb" | "uk", "motorway" | "nsl_dual") => 70.0 * KM_IN_A_MILE,
        ("be", "urban") if region == "be-bru" => 30.0,
        ("ar" | "ph", "urban") => 40.0,
        ("by" | "ru" | "za", "urban") => 60.0,
        (_, "urban") => 50.0,
        ("be", "rural") if matches!(region, "be-bru" | "be-vlg") => 70.0,
        ("ch" | "dk" | "fr" | "nl" | "no" | "ph", "rural") => 80.0,
        ("at" | "de" | "za", "rural") => 100.0,
        (_, "rural") => 90.0,
        (_, "trunk" | "expressway") => 100.0,
        ("by" | "no" | "ru", "motorway") => 110.0,
        ("be" | "ch", "motorway") => 120.0,
        (_, "motorway") => 130.0,
        _ => return None,
    })
}
