//! Readers for the values of settings. Each error completes a sentence that begins with the
//! setting's name.

use std::fmt;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::time::Duration;

use reqwest::Url;
use tracing::level_filters::LevelFilter;

use crate::engine::Builder;
use crate::formats::matrix::{Quantity, Unit};

/// A value as it was written.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    /// For an array, this is its items joined by commas.
    pub text: &'a str,
    /// There are items only if the value was written as an array.
    pub items: Option<&'a [String]>,
    /// This is false only for `""`, `[]` and no value at all. Spaces count, though `text` drops them.
    pub is_given: bool,
    /// A relative path starts from this folder.
    pub folder: &'a Path,
}

impl Written<'_> {
    /// Returns the error for a value that is not of the `expected` kind.
    pub fn expected(self, expected: impl fmt::Display) -> String {
        if self.has_several_items() {
            return format!("must be {expected}, not a list");
        }
        format!("must be {expected}, not {:?}", self.text)
    }

    fn has_several_items(self) -> bool {
        self.items.is_some_and(|items| items.len() > 1)
    }
}

pub trait Reader<T>: Fn(Written<'_>) -> Result<T, String> {}
impl<T, F: Fn(Written<'_>) -> Result<T, String>> Reader<T> for F {}

/// An empty value means none, which lets a flag undo a config key.
pub fn optional<T>(read: impl Reader<T>) -> impl Reader<Option<T>> {
    move |value: Written<'_>| (!value.text.is_empty()).then(|| read(value)).transpose()
}

/// Reads an array, or text with commas between the items.
pub fn list<T>(read: impl Reader<T>) -> impl Reader<Vec<T>> {
    move |value: Written<'_>| {
        let one = |text: &str| {
            let mut item = value;
            item.text = text.trim();
            item.items = None;
            (!item.text.is_empty()).then(|| read(item))
        };
        let split = |text: &str| -> Result<Vec<T>, String> {
            text.split([',', '\n']).filter_map(one).collect()
        };
        let Some(items) = value.items else {
            return split(value.text);
        };
        let mut list = Vec::new();
        for item in items {
            match one(item).transpose() {
                Ok(whole) => list.extend(whole),
                // What cannot be one value may be several, as in `["mon,tue"]`.
                Err(_) => list.extend(split(item)?),
            }
        }
        Ok(list)
    }
}

pub fn number(min: f64, max: f64) -> impl Reader<f64> {
    move |value: Written<'_>| match value.text.parse() {
        Ok(number) if (min..=max).contains(&number) => Ok(number),
        _ => Err(value.expected(format_args!("a number from {min} to {max}"))),
    }
}

pub fn count<T: TryFrom<u64>>(min: u64, max: u64) -> impl Reader<T> {
    move |value: Written<'_>| {
        let count = value.text.parse().ok();
        count
            .filter(|count| (min..=max).contains(count))
            .and_then(|count| T::try_from(count).ok())
            .ok_or_else(|| value.expected(format_args!("a whole number from {min} to {max}")))
    }
}

pub fn seconds(min: f64) -> impl Reader<Duration> {
    move |value: Written<'_>| number(min, 1e6)(value).map(Duration::from_secs_f64)
}

pub fn text(value: Written<'_>) -> Result<String, String> {
    if value.text.is_empty() || value.text.contains(char::is_control) {
        return Err(value.expected("one line of text"));
    }
    Ok(value.text.to_owned())
}

pub fn path(value: Written<'_>) -> Result<PathBuf, String> {
    if value.text.contains(char::is_control) {
        return Err(value.expected("a path (write one with backslashes in 'single quotes')"));
    }
    let path = value.folder.join(value.text);
    if value.has_several_items() && !path.exists() {
        return Err(value.expected("one path"));
    }
    Ok(path)
}

pub fn address(value: Written<'_>) -> Result<SocketAddr, String> {
    let found = value.text.to_socket_addrs().into_iter().flatten();
    found
        .min_by_key(SocketAddr::is_ipv6)
        .ok_or_else(|| value.expected("an address and port such as 127.0.0.1:8080"))
}

/// The error leaves the value out, since a URL can hold a password.
pub fn url(value: Written<'_>) -> Result<Url, String> {
    match Url::parse(value.text) {
        Ok(url) if matches!(url.scheme(), "http" | "https") => Ok(url),
        _ if value.has_several_items() => Err(value.expected("one URL")),
        _ => Err("must be a URL that begins with http:// or https://".to_owned()),
    }
}

/// Reads a CORS origin, and normalises it to the form that browsers send.
pub fn origin(value: Written<'_>) -> Result<String, String> {
    if value.text == "*" {
        return Ok("*".to_owned());
    }
    if let Ok(url) = Url::parse(value.text)
        && let Some(host) = url.host_str()
        && matches!(url.path(), "" | "/")
        && !value.text.contains('*')
    {
        let port = url.port().map_or(String::new(), |port| format!(":{port}"));
        return Ok(format!("{}://{host}{port}", url.scheme()));
    }
    Err(value.expected("* or origins such as https://dispatch.example"))
}

fn choice<T: Copy>(value: Written<'_>, choices: &[(&str, T)]) -> Result<T, String> {
    let chosen = choices
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(value.text));
    chosen.map(|&(_, choice)| choice).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
        value.expected(names.join(" or "))
    })
}

pub fn switch(value: Written<'_>) -> Result<bool, String> {
    let switches = [("true", true), ("false", false), ("1", true), ("0", false)];
    choice(value, &switches)
}

pub fn builder(value: Written<'_>) -> Result<Builder, String> {
    let builders = [("auto", Builder::Auto), ("bp-growth", Builder::BpGrowth)];
    choice(value, &builders)
}

pub fn unit(quantity: Quantity, known: &'static str) -> impl Reader<Unit> {
    move |value: Written<'_>| {
        quantity
            .unit(value.text)
            .ok_or_else(|| value.expected(known))
    }
}

pub fn log_level(value: Written<'_>) -> Result<LevelFilter, String> {
    let levels = [
        ("error", LevelFilter::ERROR),
        ("warn", LevelFilter::WARN),
        ("info", LevelFilter::INFO),
        ("debug", LevelFilter::DEBUG),
    ];
    choice(value, &levels)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LogFormat {
    Text,
    Json,
}

pub fn log_format(value: Written<'_>) -> Result<LogFormat, String> {
    let formats = [("text", LogFormat::Text), ("json", LogFormat::Json)];
    choice(value, &formats)
}
