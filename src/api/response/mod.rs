//! What a caller gets back.
//!
//! `answer` is the JSON for one cab, with its line and directions from `driving`. `fleet` and
//! `geojson` build on it. `status` describes the service itself.

pub mod answer;
mod driving;
pub mod fleet;
pub mod geojson;
mod round;
pub mod status;

pub fn to_json(value: &impl serde::Serialize) -> Vec<u8> {
    let mut json = Vec::with_capacity(2048);
    // Writing to memory fails only on a map with keys that are not text, and there is none.
    let _ = serde_json::to_writer(&mut json, value);
    json.push(b'\n');
    json
}
