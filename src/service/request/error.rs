//! Why a request gets no route.

use super::objective::Objective;

#[derive(Debug, Clone)]
pub enum RequestError {
    Invalid {
        field: Option<String>,
        detail: String,
    },
    TooLarge {
        field: &'static str,
        detail: String,
    },
    UnknownPoint {
        field: &'static str,
        id: String,
    },
    NoRoute(NoRoute),
    /// Holds the local time asked about.
    NoPeriod(String),
    NotReady,
    Overloaded,
    Crashed,
}

#[derive(Debug, Clone)]
pub struct NoRoute {
    pub objective: Objective,
    pub limit: f64,
    pub largest_limit: f64,
    /// The least limit that would fit, if any would.
    pub needed: Option<f64>,
    /// The coordinates that look mixed up, since a route would fit with them the other way round.
    pub swapped: Option<&'static str>,
    pub is_on_streets: bool,
}

impl RequestError {
    /// `cause` completes a sentence that begins with the field's name.
    pub fn invalid(field: &str, cause: impl std::fmt::Display) -> Self {
        Self::Invalid {
            field: Some(field.to_owned()),
            detail: format!("{field} {cause}"),
        }
    }

    pub fn malformed(detail: impl Into<String>) -> Self {
        Self::Invalid {
            field: None,
            detail: detail.into(),
        }
    }

    /// Places an invalid field within one cab of a fleet call.
    pub fn in_cab(self, cab: usize) -> Self {
        let Self::Invalid { field, detail } = self else {
            return self;
        };
        let cab = format!("cabs[{cab}]");
        Self::Invalid {
            detail: format!("{cab}: {detail}"),
            field: Some(field.map_or(cab.clone(), |field| format!("{cab}.{field}"))),
        }
    }
}
