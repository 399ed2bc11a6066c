//! What a caller gets back.
//!
//! `answer` is the JSON for one cab, with its line and directions from `driving` and its advice
//! from `action`. `fleet` and `geojson` build on it.
//! `status` describes the service itself, `cabs` what it remembers, and `closures` what is closed.

pub mod action;
pub mod answer;
pub mod cabs;
pub mod closures;
mod driving;
pub mod fleet;
pub mod geojson;
mod round;
pub mod status;

use std::io::{self, Write};

use serde::Serialize;

pub fn to_json(value: &impl Serialize) -> Vec<u8> {
    to_json_within(value, usize::MAX).unwrap_or_default()
}

/// Stops and returns `None` as soon as the text would be longer than `max_bytes`.
pub fn to_json_within(value: &impl Serialize, max_bytes: usize) -> Option<Vec<u8>> {
    let mut json = BoundedBuffer {
        bytes: Vec::with_capacity(2048),
        max_bytes,
    };
    serde_json::to_writer(&mut json, value).ok()?;
    json.write_all(b"\n").ok()?;
    Some(json.bytes)
}

struct BoundedBuffer {
    bytes: Vec<u8>,
    max_bytes: usize,
}

impl Write for BoundedBuffer {
    #[inline]
    fn write(&mut self, more: &[u8]) -> io::Result<usize> {
        if more.len() > self.max_bytes - self.bytes.len() {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.bytes.write(more)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
