//! Why a cab gets no route.

use std::time::Duration;

use super::units::Amount;

#[derive(Debug, Clone, thiserror::Error)]
pub enum DispatchError {
    /// `field` is the part of the request that named the point.
    #[error("{field} names no point")]
    UnknownPoint { field: &'static str, id: String },
    /// The data cannot serve what `field` asks for. `cause` completes a sentence about that field.
    #[error("{field} {cause}")]
    Unsupported {
        field: &'static str,
        cause: &'static str,
    },
    #[error("no route fits")]
    NoRoute(NoRoute),
    /// A fleet was given up after this much work.
    #[error("planning took longer than {0:?}")]
    OutOfTime(Duration),
    /// The engine refused the query.
    #[error("{0}")]
    Invalid(String),
}

#[derive(Debug, Clone)]
pub struct NoRoute {
    pub limit: Amount,
    pub max_limit: Amount,
    /// The least limit that would fit, if any would.
    pub needed: Option<Amount>,
    /// The coordinates that look mixed up, since a route would fit with them the other way round.
    pub swapped: Option<&'static str>,
    pub is_on_streets: bool,
}
