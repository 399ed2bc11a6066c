//! What a fleet keeps of its driving: GPS logs, or only a row for each trip.

use indicatif::ProgressBar;

use super::overview::Overview;
use super::read::{self, ReadOptions};
use super::trace_set::{TraceSet, TraceSetError};
use super::trips::TripSet;

pub enum Records<'a> {
    Traces(Box<(TraceSet<'a>, Overview)>),
    Trips(Box<TripSet<'a>>),
}

impl<'a> Records<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, TraceSetError> {
        if read::trips::are_given(options)? {
            return Ok(Self::Trips(TripSet::read(options, progress)?.into()));
        }
        let trace_set = TraceSet::read(options, progress)?;
        if !options.trips.zones.is_empty() {
            return Err(TraceSetError::ZonesForTraces);
        }
        let overview = Overview::of_traces(&trace_set);
        Ok(Self::Traces((trace_set, overview).into()))
    }

    pub fn overview(&self) -> &Overview {
        match self {
            Self::Traces(traces) => &traces.1,
            Self::Trips(trips) => &trips.overview,
        }
    }
}
