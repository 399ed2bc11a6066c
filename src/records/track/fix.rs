//! One GPS fix, as it was read and as cleaning kept it.

use crate::geo::plane::Coordinate;

/// A row of a trace file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RawFix {
    /// Seconds since 1970.
    pub time: u32,
    pub place: Coordinate,
    /// Numbers the status text, whose meaning is known only once every row is read.
    pub status: u32,
}

/// A fix that cleaning kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fix {
    pub time: u32,
    pub place: Coordinate,
    pub occupied: bool,
    /// What the cab did since the fix before is known: no gap lies between them.
    pub joined: bool,
}
