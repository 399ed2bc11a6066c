//! The position that a GeoJSON geometry stands for.

use serde_json::value::RawValue;

use crate::formats::json::read;
use crate::geo::centre::centre;

type Line = Vec<Vec<f64>>;

pub enum Location<'a> {
    /// The coordinates are as the file has them.
    Point {
        lon: &'a RawValue,
        lat: &'a RawValue,
    },
    Centre {
        lon: f64,
        lat: f64,
    },
}

/// The error continues a sentence that starts with the feature's name.
pub fn locate<'a>(
    kind: Option<&str>,
    coordinates: Option<&'a RawValue>,
) -> Result<Location<'a>, &'static str> {
    let unusable = "needs a Point with coordinates [lon, lat], a line or a polygon";
    let kind = kind.ok_or("has no geometry; give it a position, or remove it")?;
    let coordinates = coordinates.ok_or(unusable)?;
    let list = |raw: &'a RawValue| read::<Vec<&RawValue>>(raw).unwrap_or_default();
    let point = |raw| match list(raw)[..] {
        [lon, lat, ..] => Ok(Location::Point { lon, lat }),
        _ => Err(unusable),
    };
    let lines = match kind {
        "Point" => return point(coordinates),
        "MultiPoint" => {
            return match list(coordinates)[..] {
                [only] => point(only),
                [] => Err(unusable),
                _ => Err("is a MultiPoint of several points; make each a feature of its own"),
            };
        }
        "LineString" => read(coordinates).map(|line: Line| vec![line]),
        "MultiLineString" | "Polygon" => read(coordinates),
        "MultiPolygon" => read(coordinates).map(|polygons: Vec<Vec<Line>>| polygons.concat()),
        _ => None,
    };
    let lon_lat = |vertex: &Vec<f64>| Some((*vertex.first()?, *vertex.get(1)?));
    let pairs = |line: Line| line.iter().map(lon_lat).collect();
    let parts: Option<Vec<_>> = lines.and_then(|lines| lines.into_iter().map(pairs).collect());
    let (lon, lat) = parts.as_deref().and_then(centre).ok_or(unusable)?;
    Ok(Location::Centre { lon, lat })
}
