//! Chooses whether a cab should cruise, queue at a rank, or return to where the fares are.

use std::f64::consts::LN_2;

use super::active::{Action, QueuePlace};
use super::advice::{Advice, Choice, RankOffer};
use super::cab::Cab;
use super::dispatcher::{Cruiser, Dispatcher};
use super::error::DispatchError;
use super::units::Amount;
use crate::cruise::{Traffic, site_key};
use crate::geo::great_circle::Position;
use crate::legs::Leg;

/// A cab is far from any fare if its cruise has a lower chance than this, and the busy places are
/// further off than both this many metres and this share of its limit.
const MIN_CRUISE_CHANCE: f64 = 0.3;
const MIN_RETURN_M: f64 = 2_000.0;
const MIN_RETURN_SHARE: f64 = 0.5;
/// A cab that is further out than this has more likely sent a wrong position.
const MAX_RETURN_M: f64 = 200_000.0;
/// The ranks are compared by estimated legs, and then this many of the best by their true ones.
const MEASURED_RANKS: usize = 3;
/// A cab leaves the rank that it was sent to only for this share of the fare there, or more.
const SWITCH_MARGIN: f64 = 0.1;
/// A cab that has waited longer than predicted is still told this share of that prediction.
const MIN_WAIT_SHARE: f64 = 0.1;
/// No cab that joined a queue further from now than this is still in it.
const MAX_QUEUE_S: f64 = 6.0 * 3_600.0;

/// What is needed to weigh the ranks for one cab.
struct Chooser<'a> {
    dispatcher: &'a Dispatcher,
    cab: &'a Cab,
    traffic: Traffic<'a>,
    /// The queue that the cab was last sent to.
    promised: Option<&'a QueuePlace>,
    /// The empty drive to expect if the cab joins no queue. `None` if it has no other way to a fare.
    to_street_fare: Option<Leg>,
}

/// A rank that the cab could queue at.
struct Candidate {
    offer: RankOffer,
    queue_place: QueuePlace,
    /// What queueing gains, with a bonus for the rank that the cab was sent to.
    score: f64,
}

impl Dispatcher {
    /// Returns the route of the action that earns most.
    pub(super) fn choose_action(
        &self,
        cab: &Cab,
        promised: Option<&QueuePlace>,
        traffic: Traffic,
        cruise: Cruiser,
    ) -> Result<Advice, DispatchError> {
        let (action, without_rank) = self.cruise_or_return(cab, traffic, cruise);
        if let Err(error) = &without_rank
            && !matches!(error, DispatchError::NoRoute(_))
        {
            return without_rank;
        }
        let chooser = Chooser {
            dispatcher: self,
            cab,
            traffic,
            promised,
            to_street_fare: (without_rank.as_ref().ok())
                .map(|advice| self.empty_drive(cab, advice, action)),
        };
        let chosen = |action, rank, advice: Advice| Advice {
            choice: Some(Choice { action, rank }),
            ..advice
        };
        match chooser.best_rank() {
            Some((rank, mut advice)) if rank.score > 0.0 || without_rank.is_err() => {
                if let Some(route) = &mut advice.to_remember.route {
                    route.queue = Some(rank.queue_place);
                }
                Ok(chosen(Action::Queue, Some(rank.offer), advice))
            }
            best => Ok(chosen(
                action,
                best.map(|(rank, _)| rank.offer),
                without_rank?,
            )),
        }
    }

    fn cruise_or_return(
        &self,
        cab: &Cab,
        traffic: Traffic,
        cruise: Cruiser,
    ) -> (Action, Result<Advice, DispatchError>) {
        // The chance at a point with a queue leaves out the wait, so a cruise must not count on it.
        let mut cab = cab.clone();
        let points = self.points.points.iter().zip(0..);
        cab.avoid(points.filter_map(|(point, index)| point.queue.then_some(index)));
        let cruised = cruise(&cab);

        let is_far = |leg: Leg| match &cruised {
            Ok(advice) => {
                advice.best.pickup_probability < MIN_CRUISE_CHANCE
                    && leg.metres > MIN_RETURN_M
                    && self.length(leg) > cab.request.limit.value() * MIN_RETURN_SHARE
            }
            Err(error) => matches!(error, DispatchError::NoRoute(_)),
        };
        let events = self.points.events.clone().filter(|&index| {
            let event = &self.points.points[index];
            let left = |capacity| traffic.share_of_capacity(site_key(&event.id), capacity);
            event.probability.get() * event.capacity.map_or(1.0, left) >= MIN_CRUISE_CHANCE
        });
        let busy = self.points.busy_points().iter().copied().chain(events);
        let allowed = busy.filter(|&point| cab.exclude.binary_search(&(point as u32)).is_err());
        let with_leg = |point: usize| {
            (
                point,
                self.estimate_to(&cab, self.points.place(point).position),
            )
        };
        let nearest = allowed
            .map(with_leg)
            .min_by(|(_, a), (_, b)| a.metres.total_cmp(&b.metres));
        let returned = nearest
            .filter(|&(_, leg)| leg.metres <= MAX_RETURN_M && is_far(leg))
            .and_then(|(point, _)| self.drive_directly(&cab, Some(point), traffic.now_s).ok());
        match returned {
            Some(advice) => (Action::Return, Ok(advice)),
            None => (Action::Cruise, cruised),
        }
    }

    /// The empty drive that a route leads to. Where it ends without a fare, a typical one follows.
    fn empty_drive(&self, cab: &Cab, advice: &Advice, action: Action) -> Leg {
        let route = &advice.best;
        let speed_m_s = self.points.legs.estimate.metres_per_second();
        let (driven, missed) = match (action, route.cost) {
            (Action::Return, _) => (self.way_back(cab, route.drive.total), 1.0),
            (_, Amount::Metres(metres)) => {
                let seconds = metres / speed_m_s;
                (Leg { metres, seconds }, 1.0 - route.pickup_probability)
            }
            (_, Amount::Seconds(seconds)) => {
                let metres = seconds * speed_m_s;
                (Leg { metres, seconds }, 1.0 - route.pickup_probability)
            }
        };
        let typical = self.points.earnings.empty;
        Leg {
            metres: driven.metres + missed * typical.metres,
            seconds: driven.seconds + missed * typical.seconds,
        }
    }

    /// The period's speed is that of the town. The fares from a far rank show how quick the way
    /// back from there really is.
    fn way_back(&self, cab: &Cab, mut drive: Leg) -> Leg {
        for (_, rank) in self.points.ranks() {
            let is_here =
                cab.ends.start.location.position.distance_m(rank.position) <= rank.radius_m;
            if let Some(queue) = rank.queue.filter(|_| is_here) {
                drive.seconds = drive
                    .seconds
                    .min(drive.metres / queue.fare_m * queue.fare_s);
            }
        }
        drive
    }

    fn estimate_to(&self, cab: &Cab, place: Position) -> Leg {
        let start = cab.ends.start.location.position;
        (self.points.legs.estimate).between(start.into(), place.into())
    }
}

impl Chooser<'_> {
    /// Returns the rank within the cab's limit that gains most, with the route to it.
    fn best_rank(&self) -> Option<(Candidate, Advice)> {
        let Self {
            dispatcher, cab, ..
        } = *self;
        let limit = cab.request.limit.value();
        let detour_factor = dispatcher.points.legs.estimate.detour_factor;
        let estimated = dispatcher.points.ranks().filter_map(|(place, rank)| {
            let leg = dispatcher.estimate_to(cab, rank.position);
            let may_be_in_reach = dispatcher.length(leg) / detour_factor.max(1.0) <= limit;
            let is_allowed = !cab.request.exclude.contains(&rank.id);
            (may_be_in_reach && is_allowed).then(|| self.candidate(place, leg))?
        });
        let mut estimated: Vec<_> = estimated.collect();
        estimated.sort_by(|a, b| b.score.total_cmp(&a.score));
        let measured = estimated.iter().filter_map(|candidate| {
            let place = candidate.offer.place;
            let advice = dispatcher.drive_directly(cab, Some(place), self.traffic.now_s);
            let advice = advice
                .ok()
                .filter(|advice| advice.best.cost.value() <= limit)?;
            Some((self.candidate(place, advice.best.drive.total)?, advice))
        });
        (measured.take(MEASURED_RANKS)).max_by(|(a, _), (b, _)| a.score.total_cmp(&b.score))
    }

    /// Returns `None` for a rank that is not in use.
    fn candidate(&self, place: usize, drive: Leg) -> Option<Candidate> {
        let points = &self.dispatcher.points;
        let rank = points.rank(place)?;
        let queue = rank.queue.as_ref()?;
        let now_s = self.traffic.now_s;
        let estimated_m = self.dispatcher.estimate_to(self.cab, rank.position).metres;
        let inside_m = rank.radius_m * points.legs.estimate.detour_factor;
        let approach_s = if estimated_m <= inside_m {
            0.0
        } else {
            drive.seconds * (1.0 - inside_m / drive.metres.max(estimated_m))
        };

        let mut cabs_sent = 0;
        let key = QueuePlace::key(&rank.id);
        self.traffic.for_each_near(key, MAX_QUEUE_S, |pass| {
            let served_s = pass.time_s + f64::from(pass.elapsed_s);
            cabs_sent += usize::from(served_s > now_s + approach_s);
        });
        let mut queue_place = QueuePlace {
            rank: rank.id.as_str().into(),
            joins_s: now_s + approach_s,
            wait_s: queue.wait_s + cabs_sent as f64 * 3_600.0 / queue.fares_per_hour,
        };
        // A cab that asks again keeps its place, whoever has been sent after it.
        let promised = self.promised.filter(|place| *place.rank == rank.id);
        if let Some(promised) = promised {
            queue_place.wait_s = promised.wait_s;
            if approach_s == 0.0 {
                queue_place.joins_s = promised.joins_s.min(now_s);
            }
        }
        let waited_s = (now_s - queue_place.joins_s).max(0.0);
        let wait_s = (queue_place.wait_s - waited_s).max(queue_place.wait_s * MIN_WAIT_SHARE);

        // At a quiet rank, the measured waits are those of the few cabs that came at a lucky moment.
        let to_next_fare_s = LN_2 * 3_600.0 / queue.fares_per_hour - waited_s;
        let to_rank = Leg {
            metres: drive.metres,
            seconds: approach_s + wait_s.max(to_next_fare_s),
        };
        let earnings = &points.earnings;
        let comparison = earnings.compare(
            queue,
            to_rank,
            self.to_street_fare.unwrap_or(earnings.empty),
        );
        let bonus = promised.map_or(0.0, |_| SWITCH_MARGIN * comparison.by_queueing.abs());
        Some(Candidate {
            score: comparison.gain_by_queueing() + bonus,
            offer: RankOffer {
                place,
                drive,
                wait_s,
                wait_low_s: (queue.wait_low_s + wait_s - queue.wait_s).max(0.0),
                wait_high_s: queue.wait_high_s + wait_s - queue.wait_s,
                cabs_sent,
                comparison,
            },
            queue_place,
        })
    }
}
