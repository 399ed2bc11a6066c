//! The problem document that tells a caller what went wrong.

use serde::Serialize;
use utoipa::ToSchema;

use crate::formats::quoted;
use crate::service::request::error::{NoRoute, RequestError};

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
pub struct Refusal {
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

impl Refusal {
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

    fn about(mut self, field: &str) -> Self {
        self.field = Some(field.into());
        self
    }
}

impl From<RequestError> for Refusal {
    fn from(error: RequestError) -> Self {
        match error {
            RequestError::Invalid { field, detail } => Self {
                field: field.map(Into::into),
                ..Self::new(Code::InvalidRequest, detail)
            },
            RequestError::TooLarge { field, detail } => {
                Self::new(Code::TooLarge, detail).about(field)
            }
            RequestError::UnknownPoint { field, id } => {
                let id = quoted(&id);
                let detail = format!("no point has the id {id}; GET /points lists them");
                Self::new(Code::UnknownPoint, detail).about(field)
            }
            RequestError::NoRoute(no_route) => no_route.into(),
            RequestError::NoPeriod(local) => {
                let detail = format!("no period covers {local}; GET /status lists the periods");
                Self::new(Code::NoPeriod, detail).about("at")
            }
            RequestError::NotReady => Self::new(
                Code::NotReady,
                "the first index is still being built; try again shortly",
            ),
            RequestError::Overloaded => Self::new(
                Code::Overloaded,
                "the service has all the work that it can hold; try again shortly",
            ),
            RequestError::Crashed => Self::new(
                Code::InternalError,
                "the request met a bug; the service's log has the details",
            ),
        }
    }
}

impl From<NoRoute> for Refusal {
    fn from(cause: NoRoute) -> Self {
        let (field, unit) = (cause.objective.limit_field(), cause.objective.unit());
        // Rounded up, so that asking again with this figure works.
        let needed = cause.needed.map(|needed| (needed * 100.0).ceil() / 100.0);
        let mut detail = match needed {
            Some(needed) => format!(
                "no route fits in {} {unit}; {field} must be at least {needed}",
                cause.limit
            ),
            None => format!(
                "no route fits, whatever {field} is; loosen exclude, max_stops or destination"
            ),
        };
        if needed.is_some_and(|needed| needed > cause.largest_limit) {
            detail += &format!(
                ", which is above this service's limit of {}",
                cause.largest_limit
            );
        }
        if needed.is_none() && cause.is_on_streets {
            detail += "; or else no street leads there from where the cab is and the way it faces";
        }
        if let Some(fields) = cause.swapped {
            detail += &format!("; a route would fit with {fields} swapped");
        }
        let (needed_m, needed_s) = cause.objective.metres_or_seconds(needed);
        Self {
            needed_m,
            needed_s,
            ..Self::new(Code::NoRoute, detail)
        }
    }
}
