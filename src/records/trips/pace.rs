//! The length and duration of trips, from which come the detour factor and the speed.

use super::profile::Profile;
use crate::geo::plane::{Plane, quantile};
use crate::records::read::trips::Trip;
use crate::records::stats::track_stats::{Driving, MAX_DETOUR, TRIP_M};
use crate::records::track::clock::QUARTER_S;

/// This is the detour factor of a grid of streets.
const USUAL_DETOUR: f64 = 1.3;
/// A distance may be in metres, kilometres or miles.
const UNITS_M: [f64; 3] = [1.0, 1_000.0, 1_609.344];
const LIKELY_DETOURS: std::ops::Range<f64> = 1.0..2.2;
const LIKELY_KMH: std::ops::Range<f64> = 2.0..120.0;

pub struct Odometer {
    plane: Plane,
    /// The unit of the trips' distances. `None` if they give none that makes sense.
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
        let ratios = profile.sample.iter().filter_map(ratio);
        let mut ratios: Vec<_> = ratios.map(f64::to_bits).collect();
        let ratio = f64::from_bits(quantile(&mut ratios, 0.5));
        let oddness = |unit_m: &f64| (ratio * unit_m / USUAL_DETOUR).ln().abs();
        odometer.unit_m = UNITS_M
            .into_iter()
            .filter(|unit_m| LIKELY_DETOURS.contains(&(ratio * unit_m)))
            .min_by(|a, b| oddness(a).total_cmp(&oddness(b)));
        odometer
    }

    fn straight_m(&self, trip: &Trip) -> Option<f64> {
        let straight_m = self.plane.distance(trip.place, trip.end_place?);
        TRIP_M.contains(&straight_m).then_some(straight_m)
    }

    /// Returns `None` for a trip that says nothing of the legs between points.
    pub fn measure(&self, trip: &Trip) -> Option<Driving> {
        let straight_m = self.straight_m(trip)?;
        let end_time = trip.end_time?;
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
        let is_rounded = trip.time.is_multiple_of(QUARTER_S) && end_time.is_multiple_of(QUARTER_S);
        let is_likely = (1.0 / MAX_DETOUR..=MAX_DETOUR).contains(&(driven_m / straight_m))
            && LIKELY_KMH.contains(&driving.speed_kmh());
        (is_likely && !is_rounded).then_some(driving)
    }

    /// Measures a trip of any length. A distance that cannot be right gives way to an estimate.
    pub fn ride(&self, trip: &Trip) -> Option<Driving> {
        let straight_m = self.plane.distance(trip.place, trip.end_place?);
        let given = trip.distance.zip(self.unit_m);
        let given_m = given.map(|(distance, unit_m)| f64::from(distance) * unit_m);
        let is_likely =
            |given_m: &f64| (1.0 / MAX_DETOUR..=MAX_DETOUR).contains(&(given_m / straight_m));
        let driven_m = given_m
            .filter(is_likely)
            .unwrap_or(straight_m * USUAL_DETOUR);
        Some(Driving {
            count: 1,
            straight_m: straight_m.round() as u64,
            driven_m: driven_m.round() as u64,
            seconds: trip.end_time?.saturating_sub(trip.time).into(),
        })
    }

    pub fn note(&self) -> Option<String> {
        let note = format!(
            "The trips give no usable distance, so their detour factor is taken to be {USUAL_DETOUR}."
        );
        self.unit_m.is_none().then_some(note)
    }
}
