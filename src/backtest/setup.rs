//! What a backtest is given, and why one fails.

use std::sync::Arc;

use jiff::civil::Date;

use crate::data::Catalog;
use crate::dispatch::{DispatchError, PointSet};
use crate::engine::{BuildError, NetworkError};
use crate::mine::Day;
use crate::mine::manifest::Manifest;
use crate::records::RecordsError;
use crate::records::track::clock::{Clock, Hours};

/// Fixed, so that a report can be repeated.
pub const SEED: u64 = 1;

pub struct Backtest {
    pub catalog: Catalog,
    /// The distinct sets of points in the catalog.
    pub sets: Vec<Arc<PointSet>>,
    /// `None` for a config that `mine` did not write.
    pub mined: Option<Manifest>,
    pub hours: Option<Hours>,
    /// Defaults to what was mined.
    pub radius_m: Option<f64>,
    pub max_distance_m: f64,
    pub starts: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum BacktestError {
    #[error(transparent)]
    Records(#[from] RecordsError),
    #[error("the traces hold no drop-off in the hours under test")]
    NoDropoffs,
    #[error(
        "in the hours under test, no empty cab passes any of the config's points; are the traces from the same city?"
    )]
    NoPasses,
    #[error(
        "in the hours under test, nobody hails a cab at any of the config's points; are the trips from the same city?"
    )]
    NoFares,
    #[error(
        "of the trips that were mined and these, only one kind gives its places as zones, so they cannot be compared"
    )]
    OtherPlaces,
    #[error(transparent)]
    Network(#[from] NetworkError),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error(transparent)]
    Dispatch(#[from] DispatchError),
}

impl Backtest {
    /// Whether the config has every block's chance, as planning a whole fleet needs.
    pub fn has_blocks(&self) -> bool {
        self.catalog.points.iter().all(|points| points.has_blocks())
    }

    /// Returns the weekend as mined, or failing that the days of the periods that are named for it.
    pub fn weekend(&self) -> Vec<Day> {
        let is_weekend = |name: &str| name.starts_with("weekend-");
        let of_periods = || {
            let mut periods = self.catalog.periods.iter();
            let period = periods.find(|period| period.name.as_deref().is_some_and(is_weekend))?;
            let days = period.hours.as_ref()?.days.iter();
            Some(days.map(|day| Day::at(day * 24)).collect())
        };
        let mined = self.mined.as_ref().and_then(|mined| mined.weekend.clone());
        (mined.or_else(of_periods)).unwrap_or(vec![Day::Sat, Day::Sun])
    }

    /// The set that serves at `time`, if that time is under test.
    pub fn set_at(&self, time: u32, clock: &Clock) -> Option<usize> {
        if self
            .hours
            .is_some_and(|hours| !hours.contains(clock.hour_of_week(time)))
        {
            return None;
        }
        let period = self.catalog.period_at(Some(Clock::timestamp(time))).ok()?;
        Some(self.catalog.set_of_period[period])
    }

    pub(super) fn overlap_warning(&self, days: usize, overlapping: &[Date]) -> Option<String> {
        if let (Some(first), Some(last)) = (overlapping.first(), overlapping.last()) {
            return Some(format!(
                "{} of the {days} days overlap the days that were mined ({first} to {last}), which \
                 flatters the result; choose other days with --from and --until",
                overlapping.len(),
            ));
        }
        let cause = match &self.mined {
            None => "no mined.json lies beside the config",
            Some(mined) if days == 0 || mined.days.is_empty() => "the traces have no dates",
            Some(_) => return None,
        };
        Some(format!(
            "{cause}, so these days may overlap those that the points came from"
        ))
    }
}
