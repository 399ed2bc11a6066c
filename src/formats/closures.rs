//! Reads closures: GeoJSON lines and polygons, each with the time for which it is in force.

use jiff::tz::TimeZone;
use serde_json::value::RawValue;

use super::bounded::Format;
use super::json::{self, Object};
use super::problems::{Problem, Problems, quoted};
use super::table::plain_name;
use super::text;
use super::time_span::{FROM_NAMES, TimeSpan, UNTIL_NAMES};
use crate::geo::great_circle::Position;
use crate::geo::shape::Shape;

/// Collections that are nested deeper than this are refused, which bounds the recursion.
const MAX_DEPTH: usize = 8;

pub const FORMAT: Format = Format {
    weight: 24,
    extra: |_| 0,
    check_start: text::check_start,
};

#[derive(Debug)]
pub struct Closure {
    pub name: Option<String>,
    pub span: TimeSpan,
    pub shapes: Vec<Shape>,
}

/// Times without an offset are in `zone`.
pub fn parse(file: &str, bytes: &[u8], zone: Option<&TimeZone>) -> Result<Vec<Closure>, Problems> {
    let text = text::decode(file, bytes)?;
    if text.trim().is_empty() {
        return Ok(Vec::new());
    }
    let top: &RawValue = serde_json::from_str(&text).map_err(|error| {
        Problem::new(file, format!("not valid GeoJSON: {error}")).on_line(error.line())
    })?;
    let listed = json::read::<Object>(top).and_then(|top| top.get("features").copied());
    let features: Vec<&RawValue> = json::read(listed.unwrap_or(top)).unwrap_or_else(|| vec![top]);
    let mut problems = Problems::default();
    let mut closures = Vec::new();
    for (feature, number) in features.into_iter().zip(1..) {
        match closure(feature, zone) {
            Ok(closure) => closures.push(closure),
            Err(cause) => problems.push_with(|| {
                let offset = feature.get().as_ptr().addr() - text.as_ptr().addr();
                Problem::new(file, format!("closure {number}: {cause}")).at_offset(&text, offset)
            }),
        }
    }
    problems.or(closures)
}

/// Reads a feature, or a bare geometry.
fn closure(raw: &RawValue, zone: Option<&TimeZone>) -> Result<Closure, String> {
    let feature: Object = json::read(raw).ok_or("this is not a GeoJSON feature")?;
    let properties: Object = member(&feature, "properties").unwrap_or_default();
    let property = |names: &[&str]| {
        let value = names.iter().find_map(|name| {
            let mut members = properties.iter().chain(&feature);
            members.find_map(|(key, &value)| (plain_name(key) == *name).then_some(value))
        });
        let as_text = |value: &RawValue| {
            json::read::<Option<String>>(value).unwrap_or_else(|| Some(value.get().to_owned()))
        };
        value
            .and_then(as_text)
            .unwrap_or_default()
            .trim()
            .to_owned()
    };
    Ok(Closure {
        name: Some(property(&["name"])).filter(|name| !name.is_empty()),
        span: TimeSpan::parse(&property(FROM_NAMES), &property(UNTIL_NAMES), zone)?,
        shapes: shapes(feature.get("geometry").copied().unwrap_or(raw), MAX_DEPTH)?,
    })
}

fn member<'a, T: serde::Deserialize<'a>>(object: &Object<'a>, name: &str) -> Option<T> {
    json::read(object.get(name)?)
}

type Line = Vec<Vec<f64>>;

fn shapes(raw: &RawValue, depth_left: usize) -> Result<Vec<Shape>, String> {
    let geometry: Object = json::read(raw).ok_or("it has no geometry")?;
    let kind: String = member(&geometry, "type").ok_or("its geometry has no type")?;
    let malformed = || format!("its coordinates are not those of a {kind}");
    let line = |line: &Line| Ok(Shape::Line(positions(line, 2)?));
    let polygon = |rings: &Vec<Line>| {
        let rings = rings.iter().map(|ring| {
            let mut ring = positions(ring, 3)?;
            if ring.first() != ring.last() {
                ring.push(ring[0]);
            }
            Ok(ring)
        });
        rings.collect::<Result<_, String>>().map(Shape::Polygon)
    };
    let one_line = || member::<Line>(&geometry, "coordinates").ok_or_else(malformed);
    let lines = || member::<Vec<Line>>(&geometry, "coordinates").ok_or_else(malformed);
    let polygons = || member::<Vec<Vec<Line>>>(&geometry, "coordinates").ok_or_else(malformed);
    match kind.as_str() {
        "LineString" => Ok(vec![line(&one_line()?)?]),
        "MultiLineString" => lines()?.iter().map(line).collect(),
        "Polygon" => Ok(vec![polygon(&lines()?)?]),
        "MultiPolygon" => polygons()?.iter().map(polygon).collect(),
        "GeometryCollection" if depth_left > 0 => {
            let parts: Vec<&RawValue> = member(&geometry, "geometries").ok_or_else(malformed)?;
            let parts = parts.iter().map(|part| shapes(part, depth_left - 1));
            Ok(parts.collect::<Result<Vec<_>, _>>()?.concat())
        }
        _ => Err(format!(
            "it must be a line or a polygon, not {}",
            quoted(&kind)
        )),
    }
}

fn positions(line: &Line, min_count: usize) -> Result<Vec<Position>, String> {
    if line.len() < min_count {
        return Err(format!("it needs at least {min_count} positions"));
    }
    let position = |numbers: &Vec<f64>| match numbers[..] {
        [lon, lat, ..] => Position::from_lat_lon(lat, lon).map_err(|_| {
            format!("[{lon}, {lat}] is not [lon, lat] in degrees; are lat and lon swapped?")
        }),
        _ => Err("a position must be [lon, lat]".to_owned()),
    };
    line.iter().map(position).collect()
}
