//! The length and duration of trips, from which come the detour factor and the speed.

use super::profile::Profile;
use crate::geo::plane::{Plane, quantile};
use crate::records::read::trips::Trip;
use crate::records::stats::track_stats::{Driving, MOST_DETOUR, TRIP_M};
use crate::records::track::clock::QUARTER_S;

/// That of a grid of streets.
const USUAL_DETOUR: f64 = 1.3;
/// Metres, kilometres and miles.
const UNITS_M: [f64; 3] = [1.0, 1_000.0, 1_609.344];
const LIKELY_DETOURS: std::ops::Range<f64> = 1.0..2.2;
const LIKELY_KMH: std::ops::Range<f64> = 2.0..120.0;

pub struct Odometer {
    plane: Plane,
    /// `None` where the trips give no distance that makes sense.
    unit_m: Option<f64>,
}

impl Odometer {
    /// A heading seldom names the unit, but only one makes trips a little longer than straight lines.
    pub fn new(profile: &Profile) -> Self {
        let mut odometer = Self {
            plane: profile.plane,
            unit_m: None,
        };
        let ratio = |trip: &Trip| Some(f64::from(trip.distance?) / odometer.straight_m(trip)?);
        // The bits of positive numbers sort as the numbers do.
        let mut ratios: Vec<_> = profile
            .sample
            .iter()
            .filter_map(ratio)
            .map(f64::to_bits)
            .collect();
        let ratio = f64::from_bits(quantile(&mut ratios, 0.5));
        let oddness = |unit_m: &f64| (ratio * unit_m / USUAL_DETOUR).ln().abs();
        let units_m = UNITS_M
            .into_iter()
            .filter(|it| LIKELY_DETOURS.contains(&(ratio * it)));
        odometer.unit_m = units_m.min_by(|a, b| oddness(a).total_cmp(&oddness(b)));
        odometer
    }

    fn straight_m(&self, trip: &Trip) -> Option<f64> {
        Some(self.plane.distance(trip.place, trip.end_place?)).filter(|it| TRIP_M.contains(it))
    }

    /// `None` for a trip that says nothing of the legs between points.
    pub fn measure(&self, trip: &Trip) -> Option<Driving> {
        let (straight_m, end_time) = (self.straight_m(trip)?, trip.end_time?);
        let driven_m = match self.unit_m {
            Some(unit_m) => f64::from(trip.distance?) * unit_m,
            None => straight_m * USUAL_DETOUR,
        };
        let driving = Driving {
            count: 1,
            straight_m: straight_m.round() as u64,
            driven_m: driven_m.round() as u64,
            seconds: (end_time - trip.time).into(),
        };
        let is_rounded = [trip.time, end_time]
            .iter()
            .all(|it| it.is_multiple_of(QUARTER_S));
        let is_likely = (1.0 / MOST_DETOUR..=MOST_DETOUR).contains(&(driven_m / straight_m))
            && LIKELY_KMH.contains(&driving.speed_kmh());
        (is_likely && !is_rounded).then_some(driving)
    }

    pub fn note(&self) -> Option<String> {
        let note = format!(
            "The trips give no usable distance, so their detour factor is taken to be {USUAL_DETOUR}."
        );
        self.unit_m.is_none().then_some(note)
    }
}
