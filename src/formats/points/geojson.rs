//! Points as GeoJSON features.
//!
//! Values stay slices of the file, so that each has a line and column, and numeric ids keep their
//! digits.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::aliases::{Listing, alias};
use super::geometry::{Location, locate};
use super::record::{Field, Record, Value};
use crate::formats::json::{Object, read};
use crate::formats::problems::{Problem, Problems, line_breaks};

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
        let cause = "this JSON is not a GeoJSON FeatureCollection: it has no \"features\" list";
        Problem::new(file, cause)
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

/// Counts the features up to the end of the text, or up to its first syntax error.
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

fn record<'a>(
    file: &'a str,
    feature: &RawValue,
    start: Cursor,
    listing: Listing,
) -> Result<Record<'a>, String> {
    let feature: Object = read(feature).unwrap_or_default();
    let member = |name| feature.get(name).and_then(|raw| read::<Object>(raw));
    let value = |field, raw: &RawValue| {
        let Cursor { line, column, .. } = start.moved_to(raw);
        match read::<Option<String>>(raw) {
            Some(text) => Value::new(field, text.unwrap_or_default().trim(), line, column),
            None => Value::new(field, raw.get(), line, column),
        }
    };
    let mut values: Vec<Value> = Vec::new();
    let mut aliases = Vec::new();
    for (name, raw) in member("properties").unwrap_or_default() {
        match Field::named(&name) {
            _ if raw.get() == "null" => {}
            None => aliases.extend(alias(&name, listing).map(|alias| (alias, raw))),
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
    // The first value of a field wins. A feature's own id is often a row number, so for places it
    // comes after the keys that trip records use.
    aliases.retain(|(alias, _)| !matches!(alias.field, Field::Lat | Field::Lon));
    aliases.sort_by_key(|(alias, _)| alias.rank);
    let keys = aliases.partition_point(|(alias, _)| alias.is_key() && listing == Listing::Places);
    let own_id_index = values.len() + keys;
    values.extend(aliases.iter().map(|(alias, raw)| value(alias.field, raw)));
    if let Some(raw) = feature.get("id").filter(|raw| raw.get() != "null") {
        values.insert(own_id_index, value(Field::Id, raw));
    }
    let mut record = Record {
        file,
        line: start.line,
        values,
        is_shape: false,
    };
    let geometry = member("geometry").unwrap_or_default();
    let kind: Option<String> = geometry.get("type").and_then(|raw| read(raw));
    let location = locate(kind.as_deref(), geometry.get("coordinates").copied());
    let centre = |field, degrees: f64| Value::new(field, degrees, start.line, start.column);
    let coordinates = match location.map_err(|reason| format!("{} {reason}", record.label()))? {
        Location::Point { lon, lat } => [value(Field::Lon, lon), value(Field::Lat, lat)],
        Location::Centre { lon, lat } => {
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
        let address = |text: &str| text.as_ptr().addr();
        let offset = address(part.get()).wrapping_sub(address(self.rest));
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
