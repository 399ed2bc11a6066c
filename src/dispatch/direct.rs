//! Routes that must arrive: by the direct way, or past likely fares as far as the time allows.

use super::active::{CabState, SentRoute};
use super::advice::{Advice, Route, Stop};
use super::cab::Cab;
use super::dispatcher::{Cruiser, Dispatcher};
use super::error::DispatchError;
use super::units::Objective;
use crate::legs::Leg;

/// A limit in metres is shortened at most this often to make its route fit the time.
const MAX_TRIES: usize = 3;
/// Each try aims this far below the time left, since a shorter route may take slower streets.
const RETRY_MARGIN: f64 = 0.97;

impl Dispatcher {
    /// Plans a cab that has `time_left_s` to reach its destination. It gets the direct way if no
    /// cruise fits.
    pub(super) fn arrive_in_time(
        &self,
        cab: &Cab,
        time_left_s: f64,
        now_s: f64,
        cruise: Cruiser,
    ) -> Result<Advice, DispatchError> {
        let direct = self.drive_directly(cab, cab.last_stop, now_s)?;
        let driving_s = time_left_s - cab.request.wait_s.unwrap_or(0.0);
        let fits = |route: &Route| route.drive.total.seconds <= driving_s + 1e-6;
        let mut cab = cab.clone();
        for _ in 0..MAX_TRIES {
            let limit = cab.request.limit;
            if !fits(&direct.best) || limit.value() <= direct.best.cost.value() {
                break;
            }
            let mut advice = match cruise(&cab) {
                Err(DispatchError::NoRoute(_)) => break,
                found => found?,
            };
            if fits(&advice.best) {
                advice.alternatives.retain(fits);
                advice.limit = Some(limit);
                return Ok(advice);
            }
            let total = advice.best.drive.total;
            let share = driving_s / total.seconds * RETRY_MARGIN;
            cab.request.limit = (self.units.objective).amount(self.length(total) * share);
        }
        Ok(direct)
    }

    /// Drives by the best way to a `place`, which becomes the only stop, or else to the cab's finish.
    /// No limit applies, and the cost is the length of the drive.
    pub(super) fn drive_directly(
        &self,
        cab: &Cab,
        place: Option<usize>,
        now_s: f64,
    ) -> Result<Advice, DispatchError> {
        let points = &self.points;
        let metric = self.units.metric;
        let mut ends = cab.ends.clone();
        if let Some(place) = place {
            let point = Some(place).filter(|&place| place < points.points.len());
            (points.legs).set_finish(&mut ends, points.place(place).location(), point, metric);
        }
        let drive = (points.legs).drive_directly(&mut ends, metric, cab.request.with_line);
        let mut drive = drive.ok_or_else(|| self.no_route(cab, None))?;
        let length = self.units.objective.amount(self.length(drive.total));
        let stop = place.map(|place| Stop {
            place,
            probability: points.chance_at(place),
            leg: length,
            cumulative: length,
        });
        let mut sent = SentRoute::new(now_s);
        if let Some(stop) = &stop {
            drive.last_leg = None;
            let id = points.place(stop.place).id;
            sent.add_stop(id, drive.total.seconds, 1.0, stop.probability);
        }
        let route = Route {
            pickup_probability: stop.as_ref().map_or(0.0, |stop| stop.probability),
            stops: Vec::from_iter(stop),
            cost: length,
            lower_bound: self.units.objective.amount(0.0),
            is_optimal: false,
            drive,
        };
        Ok(Advice {
            direct_ends: Some(ends),
            limit: Some(length),
            to_remember: CabState {
                route: Some(sent),
                ..CabState::default()
            },
            ..Advice::new(route)
        })
    }

    /// The figure of a leg that is in the unit of the objective.
    pub(super) fn length(&self, leg: Leg) -> f64 {
        match self.units.objective {
            Objective::Distance => leg.metres,
            Objective::Time | Objective::Wait => leg.seconds,
        }
    }
}
