//! Which column holds what.

use std::fmt;
use std::str::FromStr;

use super::headings;
pub use super::role::Role;
use crate::formats::quoted;

/// The role of each column, as `--columns` lists them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Columns(pub Vec<Option<Role>>);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ColumnsError {
    #[error("{} is not one of cab, date, time, time_utc, lat, lon, point, occupied and _ (to skip a column)", quoted(.0))]
    Unknown(String),
    #[error("no column is known to be {0}")]
    Missing(&'static str),
    #[error("more than one column could be {0}")]
    Repeated(&'static str),
}

impl Columns {
    pub fn find(&self, role: Role) -> Option<usize> {
        self.all(role).next()
    }

    pub fn all(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(move |&at| self.0[at].is_some_and(|found| found.is(role)))
    }

    pub fn clear(&mut self, role: Role) {
        for found in &mut self.0 {
            found.take_if(|found| found.is(role));
        }
    }

    pub fn has(&self, role: Role) -> bool {
        self.find(role).is_some()
    }

    pub fn has_place(&self) -> bool {
        self.has(Role::Point) || (self.has(Role::Lat) && self.has(Role::Lon))
    }

    pub fn from_header(header: &[impl AsRef<str>]) -> Self {
        let mut columns = Self(headings::strongest(header, headings::role));
        if let (None, Some(date)) = (columns.find(Role::Time), columns.find(Role::Date)) {
            columns.0[date] = Some(Role::Time);
        }
        if columns.has(Role::Lat) && columns.has(Role::Lon) {
            columns.clear(Role::Point);
        }
        columns
    }

    pub fn check(&self) -> Result<(), ColumnsError> {
        for role in Role::ALL {
            let is_needed = match role {
                Role::Time | Role::Occupied => true,
                Role::Lat | Role::Lon => !self.has_place(),
                Role::Cab | Role::Date | Role::UtcTime | Role::Point => false,
            };
            match self.all(role).count() {
                0 if is_needed => return Err(ColumnsError::Missing(role.name())),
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
            name => headings::role(name)
                .filter(|_| !headings::means_vacant(name))
                .map(|(role, _)| match role {
                    Role::Time if headings::says_utc(name) => Some(Role::UtcTime),
                    role => Some(role),
                })
                .ok_or_else(|| ColumnsError::Unknown(name.to_owned())),
        };
        let columns = Self(list.split(',').map(role).collect::<Result<_, _>>()?);
        columns.check().map(|()| columns)
    }
}

impl fmt::Display for Columns {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.iter().map(|role| role.map_or("_", Role::name));
        f.write_str(&Vec::from_iter(names).join(","))
    }
}
