//! Why OSRM gave no usable answer.

use std::error::Error;

use reqwest::StatusCode;
use serde::Deserialize;

/// No message holds a URL, which would carry cab positions and any password.
#[derive(Debug, Clone, thiserror::Error)]
pub enum OsrmError {
    #[error("OSRM did not answer in time")]
    Timeout,
    #[error("OSRM cannot be reached: {0}")]
    Unreachable(String),
    #[error("OSRM refused the request with {code:?}: {message:?}")]
    Refused { code: String, message: String },
    #[error("OSRM refused a table as too big; set osrm_table_size to its --max-table-size")]
    TooBig,
    #[error("OSRM sent an unusable answer: {0}")]
    BadAnswer(String),
    #[error("OSRM is not being asked, after repeated failures")]
    Paused,
}

impl OsrmError {
    pub(super) fn from_response(status: StatusCode, body: &[u8]) -> Self {
        match serde_json::from_slice(body) {
            Ok(ErrorBody { code, .. }) if code == "TooBig" => Self::TooBig,
            Ok(ErrorBody { code, message }) if status == StatusCode::BAD_REQUEST => {
                Self::Refused { code, message }
            }
            _ => Self::BadAnswer(format!("HTTP {status}")),
        }
    }

    /// Says whether the server is at fault, so that the same call may work later.
    pub fn is_outage(&self) -> bool {
        !matches!(self, Self::Refused { .. } | Self::TooBig)
    }

    /// Returns the error's label in metrics.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Timeout => "timeout",
            Self::Unreachable(_) => "unreachable",
            Self::Refused { .. } | Self::TooBig => "refused",
            Self::BadAnswer(_) => "bad_answer",
            Self::Paused => "paused",
        }
    }
}

impl From<reqwest::Error> for OsrmError {
    fn from(error: reqwest::Error) -> Self {
        if error.is_timeout() {
            return Self::Timeout;
        }
        let error = error.without_url();
        let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
        Self::Unreachable(causes.last().map(ToString::to_string).unwrap_or_default())
    }
}

#[derive(Deserialize)]
struct ErrorBody {
    code: String,
    #[serde(default)]
    message: String,
}
