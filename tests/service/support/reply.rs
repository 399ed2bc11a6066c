//! Responses, and assertions about them.

use reqwest::blocking::RequestBuilder;
use reqwest::header::HeaderMap;
use serde_json::Value;

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub text: String,
}

impl Reply {
    #[track_caller]
    pub fn to(request: RequestBuilder) -> Self {
        let response = request.send().unwrap();
        Self {
            status: response.status().as_u16(),
            headers: response.headers().clone(),
            text: response.text().unwrap(),
        }
    }

    /// Empty if absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers
            .get(name)
            .map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap()
    }

    /// The body of a success.
    #[track_caller]
    pub fn ok(&self) -> Value {
        assert_eq!(self.status, 200, "{}", self.text);
        self.json()
    }

    /// The body of a well-formed error of this kind.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!(self.header("retry-after").is_empty(), status != 503);
        assert_ne!(self.header("x-request-id"), "");
        let problem = self.json();
        assert_eq!(problem["code"], code, "{problem}");
        assert_eq!(problem["status"], status);
        assert!(problem["detail"].is_string(), "{problem}");
        problem
    }
}

/// The ids of an answer's stops.
#[track_caller]
pub fn ids(answer: &Value) -> Vec<&str> {
    let stops = answer["route"].as_array();
    let stops = stops.unwrap_or_else(|| panic!("no route in {answer}"));
    stops
        .iter()
        .map(|stop| stop["id"].as_str().unwrap())
        .collect()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

/// Equal but for the rounding of answers.
#[track_caller]
pub fn assert_close(found: &Value, expected: f64) {
    let difference = (number(found) - expected).abs();
    assert!(difference < 0.021, "{found} is not {expected}");
}
