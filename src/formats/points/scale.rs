//! Coordinates that are not degrees: whole millionths, ten-millionths, or a projection.

use super::record::{Field, Record};
use crate::formats::number::{self, Notation};
use crate::formats::problems::Problem;

/// No slip of the hand makes degrees this large.
const FAR_OUT: f64 = 1_000.0;
/// Half the equator, which bounds the usual projections.
const LARGEST_PROJECTED_M: f64 = 20_037_509.0;

/// What a file's form and headings say of its coordinates.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    /// `x` and `y`, or a geometry: degrees, or else a projection.
    Map,
    Unstated,
    /// As in `lat_e7`.
    Decimals(i32),
}

/// The records of one file, and how it writes its numbers.
pub struct Records<'a> {
    pub list: Vec<Record<'a>>,
    pub notation: Notation,
    pub scale: Scale,
}

/// Rewrites whole fractions of degrees as degrees. Returns a warning where that took a guess.
pub fn to_degrees(records: &mut [Record], scale: Scale) -> Result<Option<String>, Problem> {
    let size = |record: &Record, field| Some(number::small(record.text(field)?).ok()?.abs());
    let sizes = |record: &Record| Some((size(record, Field::Lat)?, size(record, Field::Lon)?));
    let all = records.iter().filter_map(|it| Some((it, sizes(it)?)));
    let far: Vec<_> = all.filter(|(_, (y, x))| y.max(*x) > FAR_OUT).collect();
    let Some(&(first, (lat, lon))) = far.first().filter(|_| far.len() * 2 > records.len()) else {
        return Ok(None);
    };
    let sizes = || far.iter().map(|(_, sizes)| *sizes);
    let is_whole = sizes().all(|(y, x)| y.fract() == 0.0 && x.fract() == 0.0);
    let fits = |one: f64| is_whole && sizes().all(|(y, x)| y <= 90.0 * one && x <= 180.0 * one);
    let is_beyond_maps = scale == Scale::Unstated && lat.max(lon) > LARGEST_PROJECTED_M;
    let decimals = match scale {
        Scale::Decimals(decimals) => decimals,
        _ if is_beyond_maps && fits(1e6) => 6,
        _ if is_beyond_maps && fits(1e7) => 7,
        _ => return Err(projected(first, scale != Scale::Map && is_whole)),
    };
    let warning = (scale == Scale::Unstated && decimals == 6).then(|| {
        let [lat, lon] = [Field::Lat, Field::Lon].map(|field| {
            number::small(first.text(field).unwrap_or_default()).unwrap_or_default() / 1e6
        });
        format!(
            "the coordinates are read as millionths of a degree, which puts line {} at {lat}, {lon}; \
             to settle it, call the columns lat_e6 and lon_e6, or lat_e7 and lon_e7 for ten-millionths",
            first.line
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
    let other = match may_be_millionths {
        true => ", or if they are millionths of a degree, call the columns lat_e6 and lon_e6",
        false => "",
    };
    let cause = format!(
        "the coordinates look projected, in metres or feet, and must be degrees; \
         export the layer as WGS 84 (EPSG:4326){other}"
    );
    record.problem(Field::Lat, cause)
}
