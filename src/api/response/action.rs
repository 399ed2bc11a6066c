//! The parts of an answer that say what the route is for: the action chosen, and the arrival.

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;
use utoipa::ToSchema;

use super::round::rounded;
use crate::dispatch::active::Action;
use crate::dispatch::{Advice, Choice, PointSet, RankOffer};

/// What the cab should do. The route carries that out.
#[derive(Serialize, ToSchema)]
#[schema(as = Advice)]
pub struct ActionAdvice<'a> {
    action: ActionName,
    /// The best rank within the cab's limit, if there is one, whichever action wins.
    #[serde(skip_serializing_if = "Option::is_none")]
    rank: Option<Rank<'a>>,
    /// Present with `rank`.
    #[serde(skip_serializing_if = "Option::is_none")]
    earnings: Option<Earnings>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = Action)]
pub enum ActionName {
    Cruise,
    Queue,
    Return,
}

impl From<Action> for ActionName {
    fn from(action: Action) -> Self {
        match action {
            Action::Cruise => Self::Cruise,
            Action::Queue => Self::Queue,
            Action::Return => Self::Return,
        }
    }
}

/// A place where cabs queue.
#[derive(Serialize, ToSchema)]
struct Rank<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    lat: f64,
    lon: f64,
    /// A cab that is this near counts as waiting there.
    radius_m: f64,
    /// The drive there.
    distance_m: f64,
    duration_s: f64,
    /// The typical wait that is ahead of this cab, given the cabs that were sent there before it.
    wait_s: f64,
    /// The range in which most waits lie.
    wait_low_s: f64,
    wait_high_s: f64,
    /// The other cabs that were sent there and should still be waiting.
    cabs_sent: usize,
    /// The typical fare from there.
    fare_m: f64,
    fare_s: f64,
}

/// What the driver would earn in the same time, less the running cost.
#[derive(Serialize, ToSchema)]
struct Earnings {
    unit: EarningsUnit,
    /// The time to reach the rank, wait there and drive its fare.
    duration_s: f64,
    queue: f64,
    /// By cruising, after a return if that is needed.
    cruise: f64,
}

/// `money` where a tariff is configured, and else the metres driven with a fare.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum EarningsUnit {
    Money,
    PaidMetres,
}

impl<'a> ActionAdvice<'a> {
    pub fn new(points: &'a PointSet, choice: &Choice) -> Self {
        let earnings = |offer: &RankOffer| Earnings {
            unit: (points.earnings.tariff)
                .map_or(EarningsUnit::PaidMetres, |_| EarningsUnit::Money),
            duration_s: rounded(offer.comparison.duration_s),
            queue: rounded(offer.comparison.by_queueing),
            cruise: rounded(offer.comparison.by_cruising),
        };
        Self {
            action: choice.action.into(),
            rank: (choice.rank.as_ref()).and_then(|offer| Rank::new(points, offer)),
            earnings: choice.rank.as_ref().map(earnings),
        }
    }
}

impl<'a> Rank<'a> {
    fn new(points: &'a PointSet, offer: &RankOffer) -> Option<Self> {
        let rank = points.rank(offer.place)?;
        let queue = rank.queue?;
        Some(Self {
            id: &rank.id,
            name: rank.name.as_deref(),
            lat: rank.position.lat(),
            lon: rank.position.lon(),
            radius_m: rank.radius_m,
            distance_m: rounded(offer.drive.metres),
            duration_s: rounded(offer.drive.seconds),
            wait_s: offer.wait_s.round(),
            wait_low_s: offer.wait_low_s.round(),
            wait_high_s: offer.wait_high_s.round(),
            cabs_sent: offer.cabs_sent,
            fare_m: queue.fare_m,
            fare_s: queue.fare_s,
        })
    }
}

/// When the cab should reach its destination, if it finds no fare.
#[derive(Serialize, ToSchema)]
pub struct Arrival {
    #[schema(value_type = String, format = DateTime)]
    at: Timestamp,
    /// How long after `arrive_by` that is; 0 for a cab that is in time.
    late_s: f64,
    /// Whether the route is the direct way, which looks for no fares.
    direct: bool,
    /// The limit for which the route was planned and costed, in the unit of the objective.
    limit: f64,
}

impl Arrival {
    /// `wait_s` is spent at the last stop, unless the route is the direct way.
    pub fn new(
        advice: &Advice,
        start: Timestamp,
        wait_s: Option<f64>,
        time_left_s: Option<f64>,
    ) -> Option<Self> {
        let direct = advice.direct_ends.is_some();
        let duration_s =
            advice.best.drive.total.seconds + wait_s.filter(|_| !direct).unwrap_or(0.0);
        let end = start.checked_add(SignedDuration::try_from_secs_f64(duration_s).ok()?);
        Some(Self {
            at: Timestamp::from_second(end.unwrap_or(Timestamp::MAX).as_second()).ok()?,
            late_s: time_left_s.map_or(0.0, |left_s| (duration_s - left_s).max(0.0).round()),
            direct,
            limit: rounded(advice.limit?.value()),
        })
    }
}
