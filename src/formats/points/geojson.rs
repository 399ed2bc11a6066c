//! Points as GeoJSON features.
//!
//! Values stay slices of the file, so that each has a line and column, and a numeric id its digits.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use super::geometry::{Location, locate};
use super::record::{Field, Record, Value};
use super::stand_ins::{Listing, is_key, stand_in};
use crate::formats::problems::{Problem, Problems, line_breaks};

type Object<'a> = BTreeMap<String, &'a RawValue>;

pub fn records<'a>(
    file: &'a str,
    text: &'a str,
    listing: Listing,
    problems: &mut Problems,
) -> Result<Vec<Record<'a>>, Problems> {
    let root: &RawValue =
        serde_json::from_str(text).map_err(|error| Problem::json(file, &error))?;
    let features: Option<Vec<&RawValue>> = match read::<Object>(root) {
        Some(object) if object.contains_key("geometry") => Some(vec![root]),
        Some(object) => object.get("features").and_then(|list| read(list)),
        None => read(root),
    };
    let features = features.ok_or_else(|| {
        Problem::new(
            file,
            "this JSON is not a GeoJSON FeatureCollection: it has no \"features\" list",
        )
    })?;
    let mut cursor = Cursor {
        rest: text,
        line: 1,
        column: 1,
    };
    let mut records = Vec::new();
    for feature in features {
        cursor = cursor.moved_to(feature);
        match record(file, feature, cursor, listing) {
            Ok(record) => records.push(record),
            Err(cause) => problems.push(Problem::new(file, cause).at(cursor.line, cursor.column)),
        }
    }
    Ok(records)
}

/// The features up to the end of the text, or up to its first fault.
pub fn count(text: &str) -> usize {
    let mut count = 0;
    let _ = Counter(&mut count).deserialize(&mut serde_json::Deserializer::from_str(text));
    count
}

struct Counter<'a>(&'a mut usize);

impl<'de> DeserializeSeed<'de> for Counter<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Counter<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Result<(), A::Error> {
        *self.0 = 0;
        while features.next_element::<IgnoredAny>()?.is_some() {
            *self.0 += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut members: A) -> Result<(), A::Error> {
        while let Some(name) = members.next_key::<String>()? {
            if name == "features" {
                members.next_value_seed(Counter(self.0))?;
            } else {
                members.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

fn read<'a, T: Deserialize<'a>>(raw: &'a RawValue) -> Option<T> {
    serde_json::from_str(raw.get()).ok()
}

fn record<'a>(
    file: &'a str,
    feature: &RawValue,
    start: Cursor,
    listing: Listing,
) -> Result<Record<'a>, String> {
    let feature: Object = read(feature).unwrap_or_default();
    let member = |name| {
        feature
            .get(name)
            .and_then(|raw| read::<Object>(raw))
            .unwrap_or_default()
    };
    let value = |field, raw: &RawValue| {
        let Cursor { line, column, .. } = start.moved_to(raw);
        let text = match read::<Option<String>>(raw) {
            Some(text) => text.unwrap_or_default().trim().to_owned(),
            None => raw.get().to_owned(),
        };
        Value {
            field,
            text,
            in_percent: false,
            line,
            column,
        }
    };
    let (mut values, mut stand_ins) = (Vec::<Value>::new(), Vec::new());
    for (name, raw) in member("properties") {
        match Field::named(&name) {
            _ if raw.get() == "null" => {}
            None => stand_ins.extend(stand_in(&name, listing).map(|it| (it, raw))),
            Some(Field::Lat | Field::Lon) => {}
            Some(field) if field.is_lenient() => values.push(value(field, raw)),
            Some(field) if values.iter().any(|value| value.field == field) => {
                return Err(format!("two properties give {}; remove one", field.name()));
            }
            Some(field) if raw.get().starts_with(['{', '[']) => {
                return Err(format!("{} must be text or a number", field.name()));
            }
            Some(field) => values.push(Value {
                in_percent: name.contains('%'),
                ..value(field, raw)
            }),
        }
    }
    // The first value of a field wins. A feature's own id is often a row number, so a zone goes by
    // the key that trip records use.
    stand_ins.retain(|((_, field), _)| !matches!(field, Field::Lat | Field::Lon));
    stand_ins.sort_by_key(|((rank, _), _)| *rank);
    let keys =
        stand_ins.partition_point(|((rank, _), _)| is_key(*rank) && listing == Listing::Places);
    if let Some(raw) = feature.get("id").filter(|raw| raw.get() != "null") {
        stand_ins.insert(keys, ((0, Field::Id), raw));
    }
    values.extend(
        stand_ins
            .into_iter()
            .map(|((_, field), raw)| value(field, raw)),
    );
    let mut record = Record {
        file,
        line: start.line,
        values,
        is_shape: false,
    };
    let geometry = member("geometry");
    let kind: Option<String> = geometry.get("type").and_then(|raw| read(raw));
    let location = locate(kind.as_deref(), geometry.get("coordinates").copied());
    let centre = |field, degrees: f64| Value {
        field,
        text: degrees.to_string(),
        in_percent: false,
        line: start.line,
        column: start.column,
    };
    let coordinates = match location.map_err(|fault| format!("{} {fault}", record.label()))? {
        Location::Point(lon, lat) => [value(Field::Lon, lon), value(Field::Lat, lat)],
        Location::Centre(lon, lat) => {
            record.is_shape = true;
            [centre(Field::Lon, lon), centre(Field::Lat, lat)]
        }
    };
    record.values.extend(coordinates);
    Ok(record)
}

/// A place in the file. It only moves forward, so that finding every feature's line stays linear.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a str,
    line: usize,
    column: usize,
}

impl Cursor<'_> {
    fn moved_to(self, part: &RawValue) -> Self {
        let offset = part
            .get()
            .as_ptr()
            .addr()
            .wrapping_sub(self.rest.as_ptr().addr());
        let Some((passed, rest)) = self.rest.split_at_checked(offset) else {
            return self;
        };
        let column = match passed.rsplit_once(['\n', '\r']) {
            Some((_, last_line)) => 1 + last_line.chars().count(),
            None => self.column + passed.chars().count(),
        };
        let line = self.line + line_breaks(passed);
        Self { rest, line, column }
    }
}
