//! The problem document that tells a caller what went wrong.

use serde::Serialize;
use utoipa::ToSchema;

use crate::data::NoPeriod;
use crate::dispatch::{Amount, DispatchError, NoRoute};
use crate::formats::quoted;
use crate::service::ServiceError;

/// The kind of an error. These never change.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    InvalidRequest,
    Unauthorized,
    Forbidden,
    NotFound,
    MethodNotAllowed,
    RequestTimeout,
    TooLarge,
    UnsupportedMediaType,
    UnknownPoint,
    NoRoute,
    NoPeriod,
    InvalidData,
    InternalError,
    NotReady,
    Overloaded,
}

impl Code {
    pub fn status_and_title(self) -> (u16, &'static str) {
        match self {
            Self::InvalidRequest => (400, "Bad Request"),
            Self::Unauthorized => (401, "Unauthorized"),
            Self::Forbidden => (403, "Forbidden"),
            Self::NotFound => (404, "Not Found"),
            Self::MethodNotAllowed => (405, "Method Not Allowed"),
            Self::RequestTimeout => (408, "Request Timeout"),
            Self::TooLarge => (413, "Content Too Large"),
            Self::UnsupportedMediaType => (415, "Unsupported Media Type"),
            Self::UnknownPoint | Self::NoRoute | Self::NoPeriod | Self::InvalidData => {
                (422, "Unprocessable Content")
            }
            Self::InternalError => (500, "Internal Server Error"),
            Self::NotReady | Self::Overloaded => (503, "Service Unavailable"),
        }
    }
}

/// An error, in the form of RFC 9457.
#[derive(Debug, Clone, Serialize, ToSchema)]
#[schema(as = Problem)]
pub struct ProblemDetails {
    /// Always `about:blank`; `code` tells errors apart.
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    pub status: u16,
    pub code: Code,
    /// What is wrong and how to mend it, for a person to read.
    pub detail: String,
    /// The field at fault, where there is just one.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<Box<str>>,
    /// With `no_route`: the least `max_distance_m` that would fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    needed_m: Option<f64>,
    /// With `no_route`: the least `max_time_s` that would fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    needed_s: Option<f64>,
}

impl ProblemDetails {
    pub fn new(code: Code, detail: impl Into<String>) -> Self {
        let (status, title) = code.status_and_title();
        Self {
            kind: "about:blank",
            title,
            status,
            code,
            detail: detail.into(),
            field: None,
            needed_m: None,
            needed_s: None,
        }
    }

    /// `cause` completes a sentence that begins with the field's name.
    pub fn invalid(field: &str, cause: impl std::fmt::Display) -> Self {
        Self::malformed(format!("{field} {cause}")).about(field)
    }

    pub fn malformed(detail: impl Into<String>) -> Self {
        Self::new(Code::InvalidRequest, detail)
    }

    pub fn about(mut self, field: &str) -> Self {
        self.field = Some(field.into());
        self
    }

    /// Places an invalid field within one cab of a fleet call.
    pub fn in_cab(self, index: usize) -> Self {
        let cab = format!("cabs[{index}]");
        let field = (self.field).map_or(cab.clone(), |field| format!("{cab}.{field}"));
        Self::malformed(format!("{cab}: {}", self.detail)).about(&field)
    }
}

impl From<ServiceError> for ProblemDetails {
    fn from(error: ServiceError) -> Self {
        match error {
            ServiceError::NotReady => Self::new(
                Code::NotReady,
                "the first index is still being built; try again shortly",
            ),
            ServiceError::Overloaded => Self::new(
                Code::Overloaded,
                "the service has all the work that it can hold; try again shortly",
            ),
            ServiceError::Crashed => Self::new(
                Code::InternalError,
                "the request met a bug; the service's log has the details",
            ),
        }
    }
}

impl From<NoPeriod> for ProblemDetails {
    fn from(NoPeriod(local_time): NoPeriod) -> Self {
        let detail = format!("no period covers {local_time}; GET /status lists the periods");
        Self::new(Code::NoPeriod, detail).about("at")
    }
}

impl From<DispatchError> for ProblemDetails {
    fn from(error: DispatchError) -> Self {
        match error {
            DispatchError::UnknownPoint { field, id } => {
                let detail = format!(
                    "no point has the id {}; GET /points lists them",
                    quoted(&id)
                );
                Self::new(Code::UnknownPoint, detail).about(field)
            }
            DispatchError::Unsupported { field, cause } => Self::invalid(field, cause),
            DispatchError::NoRoute(no_route) => no_route.into(),
            DispatchError::OutOfTime(timeout) => {
                let detail = format!(
                    "planning took longer than fleet_timeout_s, which is {timeout:?}; ask for \
                     shorter or fewer routes, or split the call"
                );
                Self::new(Code::TooLarge, detail).about("cabs")
            }
            DispatchError::Invalid(detail) => Self::malformed(detail),
        }
    }
}

impl From<NoRoute> for ProblemDetails {
    fn from(cause: NoRoute) -> Self {
        let (field, unit) = match cause.limit {
            Amount::Metres(_) => ("max_distance_m", "m"),
            Amount::Seconds(_) => ("max_time_s", "s"),
        };
        // The figure is rounded up, so that asking again with it works.
        let round_up = |needed: f64| (needed * 100.0).ceil() / 100.0;
        let needed = cause.needed.map(Amount::value).map(round_up);
        let limit = cause.limit.value();
        let mut detail = match needed {
            Some(needed) => {
                format!("no route fits in {limit} {unit}; {field} must be at least {needed}")
            }
            None => format!(
                "no route fits, whatever {field} is; loosen exclude, max_stops or destination"
            ),
        };
        let max_limit = cause.max_limit.value();
        if needed.is_some_and(|needed| needed > max_limit) {
            detail += &format!(", which is above this service's limit of {max_limit}");
        }
        if needed.is_none() && cause.is_on_streets {
            detail += "; or else no street leads there from where the cab is and the way it faces";
        }
        if let Some(fields) = cause.swapped {
            detail += &format!("; a route would fit with {fields} swapped");
        }
        Self {
            needed_m: cause.needed.and_then(Amount::metres).map(round_up),
            needed_s: cause.needed.and_then(Amount::seconds).map(round_up),
            ..Self::new(Code::NoRoute, detail)
        }
    }
}
