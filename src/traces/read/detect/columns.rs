//! Which column holds what.

use std::fmt;
use std::str::FromStr;

use crate::input::quoted;
use crate::input::table::plain_name;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Cab,
    Date,
    Time,
    Lat,
    Lon,
    Occupied,
}

impl Role {
    pub const ALL: [Self; 6] = [
        Self::Cab,
        Self::Date,
        Self::Time,
        Self::Lat,
        Self::Lon,
        Self::Occupied,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Cab => "cab",
            Self::Date => "date",
            Self::Time => "time",
            Self::Lat => "lat",
            Self::Lon => "lon",
            Self::Occupied => "occupied",
        }
    }

    /// The role that a heading suggests, and how strongly: `taxi_id` outranks a bare `id`.
    pub fn of_heading(heading: &str) -> Option<(Self, u8)> {
        let name = plain_name(heading);
        let name = name.strip_prefix("gps").unwrap_or(&name);
        let numbered = ["id", "no", "num", "number", "name"]
            .iter()
            .find_map(|end| name.strip_suffix(end));
        match numbered.unwrap_or(name) {
            "cab" | "taxi" | "vehicle" | "veh" | "car" | "medallion" => {
                return Some((Self::Cab, 3));
            }
            "plate" | "licenseplate" | "driver" | "device" | "unit" | "imei" => {
                return Some((Self::Cab, 2));
            }
            _ => {}
        }
        Some(match name {
            "id" => (Self::Cab, 1),
            "date" => (Self::Date, 1),
            "time" | "timestamp" | "datetime" | "epoch" | "unixtime" | "unixtimestamp" | "ts"
            | "stime" | "fixtime" | "recordedat" | "timestampms" | "timems" | "epochms"
            | "epochs" | "timeutc" | "utctime" | "timestamputc" | "localtime" | "timeofday" => {
                (Self::Time, 2)
            }
            "t" | "createdat" => (Self::Time, 1),
            "lat" | "latitude" => (Self::Lat, 2),
            "y" => (Self::Lat, 1),
            "lon" | "lng" | "long" | "longitude" => (Self::Lon, 2),
            "x" => (Self::Lon, 1),
            "occupied" | "isoccupied" | "occupancy" | "occupancystatus" | "occ" | "hired"
            | "ishired" | "haspassenger" | "meter" | "meteron" | "meterstatus" | "openstatus"
            | "passengerstatus" => (Self::Occupied, 3),
            _ if Self::means_vacant(heading) => (Self::Occupied, 2),
            "passenger" | "passengers" | "busy" | "loaded" | "status" | "state" | "flag" => {
                (Self::Occupied, 2)
            }
            "fare" => (Self::Occupied, 1),
            _ => return None,
        })
    }

    /// A flag under such a heading is set while the cab is empty.
    pub fn means_vacant(heading: &str) -> bool {
        let name = plain_name(heading);
        let name = name.strip_prefix("is").unwrap_or(&name);
        matches!(
            name,
            "vacant" | "empty" | "free" | "available" | "forhire" | "forhirelight"
        )
    }
}

/// The role of each column, as `--columns` spells it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Columns(pub Vec<Option<Role>>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ColumnsError {
    #[error("{} is not one of cab, date, time, lat, lon, occupied and _ (to skip a column)", quoted(.0))]
    Unknown(String),
    #[error("no column is known to be {0}")]
    Missing(&'static str),
    #[error("more than one column could be {0}")]
    Repeated(&'static str),
}

impl Columns {
    pub fn find(&self, role: Role) -> Option<usize> {
        self.0.iter().position(|&found| found == Some(role))
    }

    /// Keeps, for each role, the headings that suggest it most strongly.
    pub fn from_header(headings: &[impl AsRef<str>]) -> Self {
        let claims: Vec<_> = headings
            .iter()
            .map(|heading| Role::of_heading(heading.as_ref()))
            .collect();
        let stands = |&(role, strength): &(Role, u8)| {
            !claims
                .iter()
                .flatten()
                .any(|&(rival, more)| rival == role && more > strength)
        };
        let mut columns = Self(
            claims
                .iter()
                .map(|claim| Some(claim.filter(stands)?.0))
                .collect(),
        );
        if let (None, Some(date)) = (columns.find(Role::Time), columns.find(Role::Date)) {
            columns.0[date] = Some(Role::Time);
        }
        columns
    }

    pub fn check(&self) -> Result<(), ColumnsError> {
        for role in Role::ALL {
            match self.0.iter().filter(|&&found| found == Some(role)).count() {
                0 if !matches!(role, Role::Cab | Role::Date) => {
                    return Err(ColumnsError::Missing(role.name()));
                }
                0 | 1 => {}
                _ => return Err(ColumnsError::Repeated(role.name())),
            }
        }
        Ok(())
    }
}

impl FromStr for Columns {
    type Err = ColumnsError;

    fn from_str(list: &str) -> Result<Self, ColumnsError> {
        let role = |name: &str| match name.trim() {
            "_" | "" => Ok(None),
            name => Role::of_heading(name)
                .filter(|_| !Role::means_vacant(name))
                .map(|(role, _)| Some(role))
                .ok_or_else(|| ColumnsError::Unknown(name.to_owned())),
        };
        let columns = Self(list.split(',').map(role).collect::<Result<_, _>>()?);
        columns.check().map(|()| columns)
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self
            .0
            .iter()
            .map(|role| role.map_or("_", Role::name))
            .collect();
        f.write_str(&names.join(","))
    }
}
