//! Coordinates that are not degrees: whole millionths, ten-millionths, or a projection.

use super::record::{Field, Record};
use crate::formats::number::{self, Notation};
use crate::formats::problems::Problem;

/// Coordinates above this are in another unit, since no typing mistake makes degrees so large.
const MAX_MISTYPED_DEGREES: f64 = 1_000.0;
/// Half the equator, which bounds the usual projections.
const MAX_PROJECTED_M: f64 = 20_037_509.0;

/// What a file's form and headings say of its coordinates.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// The coordinates come from `x` and `y` or a geometry, so they are degrees or projected.
    Map,
    Unstated,
    /// The heading states the decimals, as `lat_e7` does.
    Decimals(i32),
}

/// The records of one file, and how it writes its numbers.
pub struct Records<'a> {
    pub list: Vec<Record<'a>>,
    pub notation: Notation,
    pub scale: Scale,
}

/// Converts millionths or ten-millionths to degrees. Returns a warning if the unit was guessed.
pub fn to_degrees(records: &mut [Record], scale: Scale) -> Result<Option<String>, Problem> {
    let coordinates = |record: &Record| {
        let value = |field| number::small(record.text(field)?).ok();
        value(Field::Lat).zip(value(Field::Lon))
    };
    let magnitude = |(lat, lon): (f64, f64)| lat.abs().max(lon.abs());
    let large: Vec<_> = records
        .iter()
        .filter_map(|record| Some((record, coordinates(record)?)))
        .filter(|&(_, lat_lon)| magnitude(lat_lon) > MAX_MISTYPED_DEGREES)
        .collect();
    if large.len() * 2 <= records.len() {
        return Ok(None);
    }
    let (first, (lat, lon)) = large[0];
    let all_large = || large.iter().map(|(_, (lat, lon))| (lat.abs(), lon.abs()));
    let is_whole = all_large().all(|(lat, lon)| lat.fract() == 0.0 && lon.fract() == 0.0);
    let fits = |degree: f64| {
        is_whole && all_large().all(|(lat, lon)| lat <= 90.0 * degree && lon <= 180.0 * degree)
    };
    let is_unprojected = scale == Scale::Unstated && magnitude((lat, lon)) > MAX_PROJECTED_M;
    let decimals = match scale {
        Scale::Decimals(decimals) => decimals,
        _ if is_unprojected && fits(1e6) => 6,
        _ if is_unprojected && fits(1e7) => 7,
        _ => return Err(projected(first, scale != Scale::Map && is_whole)),
    };
    let warning = (scale == Scale::Unstated && decimals == 6).then(|| {
        format!(
            "the coordinates are read as millionths of a degree, which puts line {} \
             at {}, {}; to settle it, call the columns lat_e6 and lon_e6, \
             or lat_e7 and lon_e7 for ten-millionths",
            first.line,
            lat / 1e6,
            lon / 1e6
        )
    });
    for value in records.iter_mut().flat_map(|record| &mut record.values) {
        if let (Field::Lat | Field::Lon, Ok(whole)) = (value.field, number::small(&value.text)) {
            value.text = (whole / 10f64.powi(decimals)).to_string();
        }
    }
    Ok(warning)
}

fn projected(record: &Record, may_be_millionths: bool) -> Problem {
    let other = if may_be_millionths {
        ", or if they are millionths of a degree, call the columns lat_e6 and lon_e6"
    } else {
        ""
    };
    let cause = format!(
        "the coordinates look projected, in metres or feet, and must be degrees; \
         export the layer as WGS 84 (EPSG:4326){other}"
    );
    record.problem(Field::Lat, cause)
}
