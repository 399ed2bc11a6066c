//! A change as this process holds it.

use std::sync::Arc;

use super::change::{Change, Kind};

/// The number of a change, in order of arrival at this process.
pub type Serial = u64;

pub struct Record {
    pub change: Arc<Change>,
    /// Whether this process made the change, and not another replica.
    pub is_local: bool,
    /// When its request arrived, on this process's clock.
    pub arrived_s: f64,
}

/// Orders the records for eviction, in the same way on every replica.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Priority {
    kind: Kind,
    stamp: i64,
    pub serial: Serial,
}

impl Priority {
    pub const LOWEST_ROUTE: Self = Self {
        kind: Kind::OtherTime,
        stamp: i64::MIN,
        serial: 0,
    };

    pub fn of(change: &Change, serial: Serial) -> Self {
        Self {
            kind: change.kind(),
            stamp: change.stamp,
            serial,
        }
    }
}

/// What became of a change.
#[derive(Debug, PartialEq)]
pub enum Merged {
    New(Serial),
    Known(Serial),
    /// A later change of the cab holds.
    Superseded,
    /// It has expired, or there is no room for it.
    Declined,
}
