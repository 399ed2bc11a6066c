//! Access control: API keys, drivers' keys, the admin token and CORS.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Extension;
use axum::extract::{Request, State};
use axum::http::header::{AUTHORIZATION, CONTENT_TYPE, FORWARDED, HOST, ORIGIN, RETRY_AFTER};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method};
use axum::middleware::Next;
use tower_http::cors::{AllowOrigin, CorsLayer};

use super::app::{App, AppState};
use super::observe::REQUEST_ID;
use super::reply::Reply;
use crate::api::{self, Code, ProblemDetails};

pub const API_KEY: HeaderName = HeaderName::from_static("x-api-key");

/// Who is calling a route that needs a key.
#[derive(Clone)]
pub enum Caller {
    /// The holder of an API key, or anyone where no key is needed.
    Dispatcher,
    Driver {
        cab_id: Arc<str>,
    },
}

impl Caller {
    pub fn check_cab(&self, id: Option<&str>) -> Result<(), ProblemDetails> {
        match self {
            Self::Driver { cab_id } if id != Some(cab_id) => {
                Err(forbidden("a driver's key serves only its own cab_id").about("cab_id"))
            }
            _ => Ok(()),
        }
    }

    /// Alternatives would show a driver many more of the points than the page needs.
    pub fn check_request(&self, request: &api::Request) -> Result<(), ProblemDetails> {
        if matches!(self, Self::Driver { .. }) && request.alternatives > Some(0) {
            return Err(forbidden("a driver's key gives no alternatives").about("alternatives"));
        }
        self.check_cab(request.cab_id.as_deref())
    }
}

fn forbidden(detail: &str) -> ProblemDetails {
    ProblemDetails::new(Code::Forbidden, detail)
}

/// Refuses a call without a valid key, and tells the handler its [`Caller`].
pub async fn require_key(State(app): AppState, mut request: Request, next: Next) -> Reply {
    let caller = identify(&app, request.headers()).ok_or_else(|| {
        let detail = "send a valid API key as X-API-Key: KEY or Authorization: Bearer KEY";
        ProblemDetails::new(Code::Unauthorized, detail)
    })?;
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

/// Returns `None` where a key is needed and the headers hold no valid one.
pub fn identify(app: &App, headers: &HeaderMap) -> Option<Caller> {
    let keys = app.keys();
    let header_key = headers.get(API_KEY).map(HeaderValue::as_bytes);
    let mut offered = header_key.into_iter().chain(bearer(headers));
    if app.is_open() || offered.clone().any(|key| keys.api_keys.contains(key)) {
        return Some(Caller::Dispatcher);
    }
    let cab_id = offered.find_map(|key| app.reloader.settings.cab_of(key))?;
    Some(Caller::Driver { cab_id })
}

pub async fn refuse_drivers(
    Extension(caller): Extension<Caller>,
    request: Request,
    next: Next,
) -> Reply {
    match caller {
        Caller::Dispatcher => Ok(next.run(request).await),
        Caller::Driver { .. } => Err(forbidden("this route needs an API key, not a driver's key")),
    }
}

/// Requires the admin token. Where none is set, only direct calls on loopback are allowed.
pub fn require_admin(app: &App, headers: &HeaderMap) -> Result<(), ProblemDetails> {
    let token = &app.keys().admin_token;
    if token.is_required() {
        let detail = "send the admin token as Authorization: Bearer TOKEN";
        return match bearer(headers) {
            Some(offered) if token.contains(offered) => Ok(()),
            _ => Err(ProblemDetails::new(Code::Unauthorized, detail)),
        };
    }
    let cause = if !app.settings.is_on_loopback() {
        "the service does not listen on loopback alone"
    } else if is_from_another_site(headers) {
        "the call comes from another site's page"
    } else if is_relayed(headers) {
        "the call is not addressed straight to loopback"
    } else {
        return Ok(());
    };
    let detail = format!("{cause}, so rebuilding needs a token; set HAILWAY_ADMIN_TOKEN");
    Err(ProblemDetails::new(Code::Forbidden, detail))
}

fn bearer(headers: &HeaderMap) -> Option<&[u8]> {
    const SCHEME: &[u8] = b"bearer ";
    let value = headers.get(AUTHORIZATION)?.as_bytes();
    let (scheme, token) = value.split_at_checked(SCHEME.len())?;
    scheme
        .eq_ignore_ascii_case(SCHEME)
        .then(|| token.trim_ascii())
}

fn is_from_another_site(headers: &HeaderMap) -> bool {
    let host = headers.get(HOST).map(HeaderValue::as_bytes);
    let is_own =
        |origin: &HeaderValue| host.is_some() && origin.as_bytes().strip_prefix(b"http://") == host;
    let site = headers.get("sec-fetch-site");
    headers.get(ORIGIN).is_some_and(|origin| !is_own(origin))
        || site.is_some_and(|site| site != "same-origin" && site != "none")
}

/// Detects a proxy, or a host name that another site has pointed at loopback (DNS rebinding).
fn is_relayed(headers: &HeaderMap) -> bool {
    let names_loopback = |host: &HeaderValue| {
        Authority::try_from(host.as_bytes()).is_ok_and(|authority| {
            let name = authority.host().trim_matches(['[', ']']);
            name.eq_ignore_ascii_case("localhost")
                || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
        })
    };
    !headers.get(HOST).is_none_or(names_loopback)
        || headers.contains_key(FORWARDED)
        || headers.contains_key("x-forwarded-for")
}

pub fn cors(origins: &[String]) -> Option<CorsLayer> {
    let allowed = match origins {
        [] => return None,
        _ if origins.iter().any(|origin| origin == "*") => AllowOrigin::any(),
        _ => AllowOrigin::list(origins.iter().filter_map(|origin| origin.parse().ok())),
    };
    let layer = CorsLayer::new()
        .allow_origin(allowed)
        .allow_methods([Method::GET, Method::POST, Method::DELETE])
        .allow_headers([AUTHORIZATION, CONTENT_TYPE, API_KEY, REQUEST_ID])
        .expose_headers([REQUEST_ID, RETRY_AFTER])
        .max_age(Duration::from_secs(3600));
    Some(layer)
}
