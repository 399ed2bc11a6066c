//! Converts between metres, seconds and the costs in a planner's matrix.
//!
//! A planner's costs are not always in the request's unit. Where time is distance ÷ speed, the
//! planner in metres serves the time objectives too. On streets, the planner in seconds works at
//! the map's own speeds. Such costs stay inside this folder; all else sees a `Leg` or an `Amount`.

use crate::legs::estimate::Estimate;
use crate::legs::{Leg, Legs};
use crate::streets::Metric;

/// This factor makes up for rounding, so that a route that takes exactly the time allowed still fits.
const CONVERSION_SLACK: f64 = 1.0 + 1e-14;

/// What a route minimises.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Objective {
    #[default]
    Distance,
    Time,
    Wait,
}

impl Objective {
    pub const ALL: [Self; 3] = [Self::Distance, Self::Time, Self::Wait];

    /// Gives a number the unit of this objective.
    pub fn amount(self, value: f64) -> Amount {
        match self {
            Self::Distance => Amount::Metres(value),
            Self::Time | Self::Wait => Amount::Seconds(value),
        }
    }
}

/// A limit, a length or an expected cost, in the unit of its objective.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Amount {
    Metres(f64),
    Seconds(f64),
}

impl Amount {
    pub fn value(self) -> f64 {
        let (Self::Metres(value) | Self::Seconds(value)) = self;
        value
    }

    pub fn metres(self) -> Option<f64> {
        matches!(self, Self::Metres(_)).then(|| self.value())
    }

    pub fn seconds(self) -> Option<f64> {
        matches!(self, Self::Seconds(_)).then(|| self.value())
    }
}

#[derive(Clone, Copy)]
pub struct Units {
    pub objective: Objective,
    /// What the planner's matrix measures.
    pub metric: Metric,
    /// The planner's cost of one metre or second of the objective.
    scale: f64,
    estimate: Estimate,
}

impl Units {
    pub fn new(legs: &Legs, objective: Objective) -> Self {
        let (metric, scale) = match objective {
            Objective::Distance => (Metric::Distance, 1.0),
            _ if legs.has_durations() => (Metric::Time, 1.0 / legs.matrix_time_scale()),
            _ => (Metric::Distance, legs.estimate.metres_per_second()),
        };
        Self {
            objective,
            metric,
            scale,
            estimate: legs.estimate,
        }
    }

    /// Returns a planner's cost of one second.
    pub(super) fn cost_per_s(legs: &Legs) -> f64 {
        Self::new(legs, Objective::Wait).scale
    }

    pub(super) fn cost(self, amount: Amount) -> f64 {
        amount.value() * self.scale
    }

    /// Returns the limit to give a planner, or to build one for.
    pub fn limit_cost(self, limit: Amount) -> f64 {
        if self.scale == 1.0 {
            limit.value()
        } else {
            self.cost(limit) * CONVERSION_SLACK
        }
    }

    pub(super) fn amount(self, cost: f64) -> Amount {
        self.objective.amount(cost / self.scale)
    }

    pub(super) fn leg_cost(self, leg: Leg) -> f64 {
        match self.metric {
            Metric::Distance => leg.metres,
            Metric::Time => leg.seconds * self.scale,
        }
    }

    /// Returns the leg of a cost. Its other figure comes from the period's speed.
    pub(super) fn leg(self, cost: f64) -> Leg {
        let known = match self.metric {
            Metric::Distance => cost,
            Metric::Time => cost / self.scale,
        };
        self.estimate.leg_of(self.metric, known)
    }
}
