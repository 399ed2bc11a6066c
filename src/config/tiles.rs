//! Where the map page gets its tiles.

use super::values::{self, Written};

#[derive(Debug, Clone, PartialEq)]
pub struct TileUrl {
    /// Holds `{z}`, `{x}` and `{y}`.
    pub template: String,
    /// The server, as a Content-Security-Policy names it. None for a path on the page's own site.
    pub origin: Option<String>,
}

impl TileUrl {
    /// The errors leave the value out, since a tile URL often holds a key.
    pub(super) fn read(value: Written<'_>) -> Result<Self, String> {
        let template = value.text.to_owned();
        let places = ["{z}", "{x}", "{y}"];
        let filled = places
            .iter()
            .fold(template.clone(), |url, place| url.replace(place, "0"));
        if !places.iter().all(|place| template.contains(place)) || filled.contains(['{', '}']) {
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
        let is_plain = |it: char| it.is_ascii_alphanumeric() || ".-".contains(it);
        if !url
            .host_str()
            .is_some_and(|host| host.chars().all(is_plain))
        {
            return Err("must name one server, by a host name or an IPv4 address".to_owned());
        }
        let origin = Some(url.origin().ascii_serialization());
        Ok(Self { template, origin })
    }
}
