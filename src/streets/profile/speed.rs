//! Speed limits.

use super::tags::Tags;

const KM_IN_A_MILE: f32 = 1.609_344;
const KM_IN_A_NAUTICAL_MILE: f32 = 1.852;
const WALKING_KMH: f32 = 7.0;
const URBAN_KMH: f32 = 50.0;

pub fn limit_kmh(tags: Tags, direction: &str) -> Option<f32> {
    let lowest = |values: &str| values.split(';').filter_map(parse).reduce(f32::min);
    let directed = tags.get(&["maxspeed", direction]).and_then(lowest);
    directed.or_else(|| lowest(tags.get(&["maxspeed"])?))
}

fn parse(value: &str) -> Option<f32> {
    let value = value.trim();
    // The limit may be implicit, as in `DE:urban`, `DE:zone30` or `DE:zone:30`.
    let kind = value.rsplit(':').next()?;
    let figure = match kind {
        "walk" | "living_street" => return Some(WALKING_KMH),
        "urban" => return Some(URBAN_KMH),
        _ => kind.trim_start_matches("zone"),
    };
    let (number, unit) = figure.split_at(figure.find(char::is_alphabetic).unwrap_or(figure.len()));
    let factor = match unit {
        "" | "km/h" | "kmh" | "kph" => 1.0,
        "mph" => KM_IN_A_MILE,
        "knots" => KM_IN_A_NAUTICAL_MILE,
        _ => return None,
    };
    let kmh = number.trim().parse::<f32>().ok()? * factor;
    (1.0..=200.0).contains(&kmh).then_some(kmh)
}
