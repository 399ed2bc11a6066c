//! What a fleet keeps of its driving: GPS logs, or only a row for each trip.

use indicatif::ProgressBar;

use super::error::RecordsError;
use super::overview::Overview;
use super::read::trips::Trip;
use super::read::{self, ReadOptions};
use super::stats::track_stats::PickupPlace;
use super::trace_set::TraceSet;
use super::track::clock::HOURS_A_WEEK;
use super::trips::TripSet;
use crate::formats::points::Place;
use crate::geo::plane::Metres;

/// This many trips are enough to show where pick-ups are densest.
const MAX_SAMPLED_PICKUPS: usize = 1_000_000;

pub enum Records<'a> {
    Traces(Box<TraceSet<'a>>),
    Trips(Box<TripSet<'a>>),
}

impl<'a> Records<'a> {
    pub fn read(options: &ReadOptions, progress: &'a ProgressBar) -> Result<Self, RecordsError> {
        if read::trips::are_given(options)? {
            return Ok(Self::Trips(TripSet::read(options, progress)?.into()));
        }
        let traces = TraceSet::read(options, progress)?;
        if !options.trips.zones.is_empty() {
            return Err(RecordsError::ZonesForTraces);
        }
        Ok(Self::Traces(traces.into()))
    }

    pub fn are_trips(&self) -> bool {
        matches!(self, Self::Trips(_))
    }

    pub fn overview(&self) -> &Overview {
        match self {
            Self::Traces(traces) => &traces.overview,
            Self::Trips(trips) => &trips.overview,
        }
    }

    /// Returns each zone that has a pick-up, or `None` if the records give exact places.
    pub fn zones(&self, given: &[Place]) -> Option<Vec<Place>> {
        match self {
            Self::Traces(_) => None,
            Self::Trips(trips) => trips.zones(given),
        }
    }

    pub fn detect_pickup_place(&self) -> PickupPlace {
        match self {
            Self::Traces(traces) => PickupPlace::detect(&traces.stats, &traces.overview.plane),
            Self::Trips(_) => PickupPlace::FirstOccupied,
        }
    }

    /// Returns the pick-ups of the wanted hours of the week, or a sample of very many trips.
    pub fn pickups_in(
        &self,
        is_wanted: [bool; HOURS_A_WEEK],
        pickup_place: PickupPlace,
    ) -> Result<Vec<Metres>, RecordsError> {
        let Overview { clock, plane, .. } = self.overview();
        Ok(match self {
            Self::Traces(traces) => (0..HOURS_A_WEEK)
                .filter(|&hour| is_wanted[hour])
                .flat_map(|hour| &traces.stats.pickups[hour])
                .map(|pickup| pickup_place.of(pickup, plane))
                .collect(),
            Self::Trips(trips) => {
                let is_wanted = |trip: &Trip| is_wanted[clock.hour_of_week(trip.time)];
                let sample = trips.sample(MAX_SAMPLED_PICKUPS, is_wanted)?;
                // The sample is cut down to its places first, which keeps the peak of memory low.
                let mut places: Vec<_> = sample.into_iter().map(|trip| trip.place).collect();
                places.shrink_to_fit();
                places.iter().map(|&place| plane.project(place)).collect()
            }
        })
    }
}
