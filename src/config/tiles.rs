//! Where the map page gets its tiles.

use super::values::{self, Written};

#[derive(Debug, Clone, PartialEq)]
pub struct TileUrl {
    /// The template holds `{z}`, `{x}` and `{y}`.
    pub template: String,
    /// The server, as a Content-Security-Policy names it. A path on the page's own site has none.
    pub origin: Option<String>,
}

impl TileUrl {
    /// The errors leave the value out, since a tile URL often holds a key.
    pub(super) fn read(value: Written<'_>) -> Result<Self, String> {
        let template = value.text.to_owned();
        let placeholders = ["{z}", "{x}", "{y}"];
        let filled = placeholders
            .iter()
            .fold(template.clone(), |url, name| url.replace(name, "0"));
        if !placeholders.iter().all(|name| template.contains(name)) || filled.contains(['{', '}']) {
            return Err("must hold {z}, {x} and {y}, and nothing else in braces".to_owned());
        }
        if template.starts_with('/') && !template.starts_with("//") {
            return Ok(Self {
                template,
                origin: None,
            });
        }
        let url = values::url(value)?;
        if !url.username().is_empty() || url.password().is_some() {
            return Err("cannot hold a user or password, which browsers refuse".to_owned());
        }
        let is_plain = |c: char| c.is_ascii_alphanumeric() || ".-".contains(c);
        let host = url.host_str();
        if !host.is_some_and(|host| host.chars().all(is_plain)) {
            return Err("must name one server, by a host name or an IPv4 address".to_owned());
        }
        let origin = Some(url.origin().ascii_serialization());
        Ok(Self { template, origin })
    }
}
