//! Which column of a trip holds what.

use std::fmt;
use std::str::FromStr;

use crate::formats::quoted;
use crate::formats::table::plain_name;
use crate::records::read::detect::columns::{Columns, Role};
use crate::records::read::detect::headings::{self, USUAL};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Pickup,
    Dropoff,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Cab,
    Date(End),
    Time(End),
    Lat(End),
    Lon(End),
    /// Both coordinates, as well-known text.
    Point(End),
    /// A zone may have several columns. The first that has a value counts.
    Zone(End),
    Seconds,
    Distance,
    Polyline,
    CallType,
}

use End::{Dropoff, Pickup};

const NAMES: [(&str, Field); 17] = [
    ("cab", Field::Cab),
    ("pickup_date", Field::Date(Pickup)),
    ("pickup_time", Field::Time(Pickup)),
    ("pickup_lat", Field::Lat(Pickup)),
    ("pickup_lon", Field::Lon(Pickup)),
    ("pickup_point", Field::Point(Pickup)),
    ("pickup_zone", Field::Zone(Pickup)),
    ("dropoff_date", Field::Date(Dropoff)),
    ("dropoff_time", Field::Time(Dropoff)),
    ("dropoff_lat", Field::Lat(Dropoff)),
    ("dropoff_lon", Field::Lon(Dropoff)),
    ("dropoff_point", Field::Point(Dropoff)),
    ("dropoff_zone", Field::Zone(Dropoff)),
    ("seconds", Field::Seconds),
    ("distance", Field::Distance),
    ("polyline", Field::Polyline),
    ("call_type", Field::CallType),
];
/// The words that headings use for each end. A word comes before any shorter one that starts it.
const ENDS: [(End, &str); 2] = [
    (
        Pickup,
        "pickedup pickup pu started start origin orig begin from",
    ),
    (
        Dropoff,
        "droppedoff dropoff drop do ended end destination dest to",
    ),
];
/// The strength of a heading that only trips have. A bare `lat` or `time` is weaker.
pub const EXPLICIT: u8 = u8::MAX;

impl End {
    /// Recognises a heading such as `pickup` or `to`, whose values may be times or places.
    pub fn of_bare_heading(heading: &str) -> Option<Self> {
        let name = plain_name(heading);
        let mut ends = ENDS.iter();
        let found = ends.find(|(_, words)| words.split(' ').any(|word| word == name));
        found.map(|&(end, _)| end)
    }
}

impl Field {
    pub fn name(self) -> &'static str {
        let named = NAMES.iter().find(|(_, field)| *field == self);
        named.map_or("_", |(name, _)| name)
    }

    /// Returns the field that a heading suggests, and how strongly.
    pub fn of_heading(heading: &str) -> Option<(Self, u8)> {
        let name = plain_name(heading);
        let mut name = name.as_str();
        for prefix in ["tpep", "lpep", "trip"] {
            name = name.strip_prefix(prefix).unwrap_or(name);
        }
        let of_an_end = ENDS.iter().find_map(|&(end, words)| {
            let words = words.split(' ');
            let rests = words.flat_map(|word| [name.strip_prefix(word), name.strip_suffix(word)]);
            rests.flatten().find_map(|rest| Self::of_end(end, rest))
        });
        if let Some(field) = of_an_end {
            return Some((field, EXPLICIT));
        }
        Some(match name {
            "polyline" => (Self::Polyline, EXPLICIT),
            "calltype" => (Self::CallType, 1),
            "seconds" | "timeinsecs" | "durations" | "durationsec" | "durationseconds" => {
                (Self::Seconds, 1)
            }
            "distance" | "miles" | "km" | "distancekm" | "distancem" | "distancemiles" => {
                (Self::Distance, 1)
            }
            _ => match headings::role(heading)? {
                // A bare `id` numbers the trips.
                (Role::Cab, strength) if strength == USUAL + 1 => return None,
                (Role::Point, _) => return None,
                (role, strength) => (Self::of_role(role)?, strength),
            },
        })
    }

    fn of_role(role: Role) -> Option<Self> {
        Some(match role {
            Role::Cab => Self::Cab,
            Role::Date => Self::Date(Pickup),
            Role::Time | Role::UtcTime => Self::Time(Pickup),
            Role::Lat => Self::Lat(Pickup),
            Role::Lon => Self::Lon(Pickup),
            Role::Point => Self::Point(Pickup),
            Role::Occupied => return None,
        })
    }

    /// `rest` is a heading without its word for pick-up or drop-off.
    fn of_end(end: End, rest: &str) -> Option<Self> {
        let rest = ["centroid", "centre", "center", "block", "location", "gps"]
            .iter()
            .find_map(|word| rest.strip_prefix(word).filter(|rest| rest.starts_with('l')))
            .unwrap_or(rest);
        let rest = ["utc", "gmt", "local"]
            .iter()
            .find_map(|zone| rest.strip_suffix(zone))
            .unwrap_or(rest);
        Some(match rest {
            "date" => Self::Date(end),
            "time" | "datetime" | "timestamp" | "ts" | "at" | "epoch" => Self::Time(end),
            "lat" | "latitude" => Self::Lat(end),
            "lon" | "lng" | "long" | "longitude" => Self::Lon(end),
            "point" | "location" | "geom" | "geometry" | "wkt" => Self::Point(end),
            "zone" | "zonename" | "zoneid" | "taxizone" | "locationid" | "area" | "areaid"
            | "communityarea" | "censustract" | "tract" => Self::Zone(end),
            _ => return None,
        })
    }
}

/// The field of each column, as `--columns` lists them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TripColumns(pub Vec<Option<Field>>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum TripColumnsError {
    #[error(
        "{} is no column of a trip; those are {} and _ (to skip a column)",
        quoted(.0), NAMES.map(|(name, _)| name).join(", ")
    )]
    Unknown(String),
    #[error("name the times of trips without their zone, and add --utc")]
    Utc,
    #[error("no column is known to be {0}")]
    Missing(&'static str),
    #[error("more than one column could be {0}")]
    Repeated(&'static str),
}

impl TripColumns {
    /// Returns whether a `--columns` list is meant for trips and not for fixes.
    pub fn are_meant(list: &str) -> bool {
        let mut fields = list.split(',').filter_map(Field::of_heading);
        fields.any(|(_, strength)| strength == EXPLICIT)
    }

    /// Takes each row of a table of times and places as a pick-up.
    pub fn of_pickups(columns: &Columns) -> Self {
        let fields = columns.0.iter().map(|role| role.and_then(Field::of_role));
        Self(fields.collect()).repaired()
    }

    /// Leaves out repeated fields, and a coordinate that lacks its other half.
    pub fn repaired(&self) -> Self {
        let kept = self.0.iter().enumerate().map(|(column, field)| {
            field.filter(|&field| match field {
                Field::Lat(end) if !self.has(Field::Lon(end)) => false,
                Field::Lon(end) if !self.has(Field::Lat(end)) => false,
                _ => self.find(field) == Some(column),
            })
        });
        Self(kept.collect())
    }

    pub fn find(&self, field: Field) -> Option<usize> {
        self.0.iter().position(|&found| found == Some(field))
    }

    pub fn has(&self, field: Field) -> bool {
        self.find(field).is_some()
    }

    pub fn from_header(header: &[impl AsRef<str>]) -> Self {
        let mut columns = Self(headings::strongest(header, Field::of_heading));
        for end in [Pickup, Dropoff] {
            if columns.has(Field::Lat(end))
                && let Some(point) = columns.find(Field::Point(end))
            {
                columns.0[point] = None;
            }
            if !columns.has(Field::Time(end))
                && let Some(date) = columns.find(Field::Date(end))
            {
                columns.0[date] = Some(Field::Time(end));
            }
        }
        // Files that give a length in two units, or a car and its medallion, need only one.
        for field in [Field::Cab, Field::Seconds, Field::Distance] {
            let same = columns.0.iter_mut().filter(|found| **found == Some(field));
            same.skip(1).for_each(|repeat| *repeat = None);
        }
        columns
    }

    pub fn has_coordinates(&self) -> bool {
        self.has(Field::Lat(Pickup)) || self.has(Field::Point(Pickup)) || self.has(Field::Polyline)
    }

    pub fn has_place(&self, end: End) -> bool {
        let places = [
            Field::Lat(end),
            Field::Point(end),
            Field::Zone(end),
            Field::Polyline,
        ];
        places.into_iter().any(|field| self.has(field))
    }

    pub fn has_zones(&self) -> bool {
        self.has(Field::Zone(Pickup))
    }

    pub fn check(&self) -> Result<(), TripColumnsError> {
        for (name, field) in NAMES {
            let count = self.0.iter().flatten().filter(|&&f| f == field).count();
            let is_needed = match field {
                Field::Time(end) => end == Pickup,
                Field::Lat(end) => self.has(Field::Lon(end)),
                Field::Lon(end) => self.has(Field::Lat(end)),
                _ => false,
            };
            if count == 0 && is_needed {
                return Err(TripColumnsError::Missing(name));
            } else if count > 1 && !matches!(field, Field::Zone(_)) {
                return Err(TripColumnsError::Repeated(name));
            }
        }
        if !self.has_place(Pickup) {
            let places = "pickup_lat and pickup_lon, pickup_zone or polyline";
            return Err(TripColumnsError::Missing(places));
        }
        Ok(())
    }
}

impl FromStr for TripColumns {
    type Err = TripColumnsError;

    fn from_str(list: &str) -> Result<Self, TripColumnsError> {
        let field = |name: &str| match name.trim() {
            "_" | "" => Ok(None),
            name if headings::says_utc(name) => Err(TripColumnsError::Utc),
            name => Field::of_heading(name)
                .map(|(field, _)| Some(field))
                .ok_or_else(|| TripColumnsError::Unknown(name.to_owned())),
        };
        let columns = Self(list.split(',').map(field).collect::<Result<_, _>>()?);
        columns.check().map(|()| columns)
    }
}

impl fmt::Display for TripColumns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.iter().map(|field| field.map_or("_", Field::name));
        f.write_str(Vec::from_iter(names).join(",").trim_end_matches(",_"))
    }
}
