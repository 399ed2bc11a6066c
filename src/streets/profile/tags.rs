//! The tags of one element.

/// The transport modes that a taxi belongs to, the most specific first.
pub const TAXI_MODES: [&str; 5] = ["taxi", "psv", "motorcar", "motor_vehicle", "vehicle"];

/// A condition on one of these dimensions never applies to a car.
const DIMENSIONS: [&str; 5] = ["weight", "length", "height", "width", "axleload"];

#[derive(Clone, Copy)]
pub struct Tags<'a>(pub &'a [(&'a str, &'a str)]);

impl<'a> Tags<'a> {
    /// Returns the value of the key that these parts make when joined with colons.
    pub fn get(self, parts: &[&str]) -> Option<&'a str> {
        let (first, rest) = parts.split_first()?;
        let is_key = |key: &str| {
            let after = |key, part| str::strip_prefix(key, ':')?.strip_prefix(part);
            let left = key.strip_prefix(first);
            left.and_then(|left| rest.iter().copied().try_fold(left, after)) == Some("")
        };
        let tag = self.0.iter().find(|(key, _)| is_key(key));
        tag.map(|(_, value)| value.trim())
    }
}

/// Returns the values in a tag such as `no @ (Mo-Fr 07:00-19:00); delivery @ Sa`.
pub fn conditional_values(tag: Option<&str>) -> impl Iterator<Item = &str> {
    let parts = tag.unwrap_or_default().split(';');
    parts.filter_map(|part| {
        let (value, condition) = part.split_once('@')?;
        let is_for_lorries = DIMENSIONS.iter().any(|word| condition.contains(word));
        (!is_for_lorries).then(|| value.trim())
    })
}
