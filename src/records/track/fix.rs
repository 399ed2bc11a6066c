//! One GPS fix, as it was read and as cleaning kept it.

use crate::geo::plane::Coordinate;

/// A row of a trace file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RawFix {
    /// Seconds since 1970.
    pub time: u32,
    pub place: Coordinate,
    /// The index of the status text, whose meaning is known only once every row is read.
    pub status: u32,
}

impl RawFix {
    /// Looks the status up in `meanings`. Returns `None` if its meaning is unknown.
    pub fn occupied(&self, meanings: &[Option<bool>]) -> Option<bool> {
        meanings.get(self.status as usize).copied().flatten()
    }
}

/// A fix that cleaning kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fix {
    pub time: u32,
    pub place: Coordinate,
    pub occupied: bool,
    /// No gap lies between this fix and the one before.
    pub joined: bool,
}
