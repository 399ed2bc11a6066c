//! What a backtest is given, and why one fails.

use std::sync::Arc;

use crate::engine::{BuildError, CostMatrix, NetworkError, PlanError};
use crate::input::Point;
use crate::input::config::Schedule;
use crate::roads::estimate::Estimate;
use crate::streets::{Anchor, StreetMap};
use crate::traces::manifest::Manifest;
use crate::traces::trace_set::TraceSetError;
use crate::traces::track::clock::{Clock, Hours};

/// Fixed, so that a report can be repeated.
pub const SEED: u64 = 1;

/// One set of points under test, with the legs that the service would use.
pub struct PointSet {
    pub points: Vec<Point>,
    pub distances: Option<CostMatrix>,
    pub estimate: Estimate,
    /// Where the points lie on the streets. Empty without streets.
    pub anchors: Arc<[Anchor]>,
}

pub struct Backtest {
    pub sets: Vec<PointSet>,
    pub streets: Option<Arc<StreetMap>>,
    pub schedule: Option<Schedule>,
    pub set_of_period: Vec<usize>,
    /// `None` for a config that `mine` did not write.
    pub mined: Option<Manifest>,
    pub hours: Option<Hours>,
    /// Defaults to what was mined.
    pub radius_m: Option<f64>,
    pub max_distance_m: f64,
    pub search_steps: u64,
    pub starts: usize,
}

#[derive(Debug, thiserror::Error)]
pub enum BacktestError {
    #[error(transparent)]
    TraceSet(#[from] TraceSetError),
    #[error("the traces hold no drop-off in the hours under test")]
    NoDropoffs,
    #[error(
        "in the hours under test, no empty cab passes any of the config's points; are the traces from the same city?"
    )]
    NoPasses,
    #[error(transparent)]
    Network(#[from] NetworkError),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error(transparent)]
    Plan(#[from] PlanError),
}

impl Backtest {
    /// The set that serves at `time`, if that time is under test.
    pub fn set_at(&self, time: u32, clock: &Clock) -> Option<usize> {
        if self
            .hours
            .is_some_and(|hours| !hours.contains(clock.hour_of_week(time)))
        {
            return None;
        }
        let period = self.schedule.as_ref().map_or(Some(0), |schedule| {
            schedule.period_at(Clock::timestamp(time))
        })?;
        self.set_of_period.get(period).copied()
    }
}
