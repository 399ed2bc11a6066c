//! The objective as requests and answers spell it.

use clap::ValueEnum;
use serde::Serialize;
use utoipa::ToSchema;

use crate::dispatch;

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum, Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Objective {
    #[default]
    Distance,
    Time,
    Wait,
}

impl From<Objective> for dispatch::Objective {
    fn from(objective: Objective) -> Self {
        match objective {
            Objective::Distance => Self::Distance,
            Objective::Time => Self::Time,
            Objective::Wait => Self::Wait,
        }
    }
}
