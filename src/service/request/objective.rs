//! What a route minimises, and the names that its figures take.

use clap::ValueEnum;
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    #[default]
    Distance,
    Time,
    Wait,
}

impl Objective {
    pub const ALL: [Self; 3] = [Self::Distance, Self::Time, Self::Wait];

    pub fn limit_field(self) -> &'static str {
        match self {
            Self::Distance => "max_distance_m",
            Self::Time | Self::Wait => "max_time_s",
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Distance => "m",
            Self::Time | Self::Wait => "s",
        }
    }

    /// Puts a length under the name of its unit.
    pub fn metres_or_seconds(self, length: Option<f64>) -> (Option<f64>, Option<f64>) {
        match self {
            Self::Distance => (length, None),
            Self::Time | Self::Wait => (None, length),
        }
    }

    /// Puts a cost under the name of its objective: PTD, PTT or PTW.
    pub fn ptd_ptt_ptw(self, cost: f64) -> [Option<f64>; 3] {
        [Self::Distance, Self::Time, Self::Wait].map(|it| (it == self).then_some(cost))
    }
}
