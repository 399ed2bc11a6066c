//! Tells a fare that a cab queued for.

use crate::records::track::clean::Track;
use crate::records::track::fix::Fix;

/// An airport's holding lot lies about this far from its kerb.
const QUEUE_REACH_M: f64 = 1500.0;
const STANDING_M_S: f64 = 1.0;
/// Over shorter steps, the noise of a standing cab looks like driving.
const MIN_STEP_S: u32 = 30;
const LONG_QUEUE_S: u32 = 600;

/// `fare` is the index in the track of the first occupied fix.
pub fn queued_long(track: &Track, fare: usize) -> bool {
    let pickup = &track.fixes[fare];
    let is_nearby = |fix: &&Fix| !fix.occupied && track.distance(fix, pickup) <= QUEUE_REACH_M;
    let mut later = pickup;
    let mut standing_s = 0;
    for fix in track.fixes[..fare].iter().rev().take_while(is_nearby) {
        let seconds = later.time - fix.time;
        if seconds >= MIN_STEP_S {
            if track.distance(fix, later) <= STANDING_M_S * f64::from(seconds) {
                standing_s += seconds;
            }
            later = fix;
        }
    }
    standing_s >= LONG_QUEUE_S
}

/// Returns how long the cab had been empty within a queue's reach of its `fare`.
pub fn empty_nearby_s(track: &Track, fare: usize) -> u32 {
    let pickup = &track.fixes[fare];
    let is_nearby = |fix: &&Fix| !fix.occupied && track.distance(fix, pickup) <= QUEUE_REACH_M;
    let nearby = track.fixes[..fare].iter().rev().take_while(is_nearby);
    nearby.last().map_or(0, |first| pickup.time - first.time)
}

/// Returns a cell of a grid and its eight neighbours.
pub fn cells_around((x, y): (i32, i32)) -> impl Iterator<Item = (i32, i32)> {
    (x - 1..=x + 1).flat_map(move |x| (y - 1..=y + 1).map(move |y| (x, y)))
}
