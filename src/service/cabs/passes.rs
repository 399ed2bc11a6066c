//! The remembered stops by point, which is how a request reads them.

use std::collections::HashMap;
use std::sync::Arc;

use super::route::{SentRoute, SentStop};
use crate::engine::{CRUISE_S, Competition, Pass};
use crate::formats::Point;

/// Tells one remembered route from all others. A later one is larger.
pub type Serial = u64;

struct Entry {
    route: Serial,
    start_s: f64,
    time_s: f32,
    empty: f32,
    taken: f32,
}

/// Keyed by id, which a rebuild and a change of period both keep.
#[derive(Default)]
pub struct PassIndex(HashMap<Arc<str>, Vec<Entry>>);

impl PassIndex {
    /// Also has the route share the index's copy of each id.
    pub fn add(&mut self, serial: Serial, route: &mut SentRoute) {
        for SentStop(id, time_s, empty, taken) in &mut route.stops {
            let entries = self.0.entry(Arc::clone(id));
            *id = Arc::clone(entries.key());
            entries.or_default().push(Entry {
                route: serial,
                start_s: route.start_s,
                time_s: *time_s,
                empty: *empty,
                taken: *taken,
            });
        }
    }

    pub fn remove(&mut self, serial: Serial, route: &SentRoute) {
        for SentStop(id, ..) in &route.stops {
            let Some(entries) = self.0.get_mut(id) else {
                continue;
            };
            let [first, end] =
                [serial, serial + 1].map(|it| entries.partition_point(|e| e.route < it));
            entries.drain(first..end);
            if entries.is_empty() {
                self.0.remove(id);
            } else if entries.len() * 4 < entries.capacity() {
                entries.shrink_to_fit();
            }
        }
    }

    /// Adds the passes at `points` as they stand at `now_s`, but for the `own` routes, which are sorted.
    pub fn fill(
        &self,
        competition: &mut Competition,
        points: &[Point],
        now_s: f64,
        own: &[Serial],
    ) {
        for (index, point) in points.iter().enumerate() {
            for entry in self.0.get(point.id.as_str()).into_iter().flatten() {
                let starts_in_s = entry.start_s - now_s;
                if starts_in_s <= CRUISE_S && own.binary_search(&entry.route).is_err() {
                    let pass = Pass {
                        time_s: starts_in_s + f64::from(entry.time_s),
                        empty: entry.empty.into(),
                        taken: entry.taken.into(),
                    };
                    competition.add(index, pass);
                }
            }
        }
    }
}
