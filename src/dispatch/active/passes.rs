//! An index of the remembered stops by point, which is how a request reads them.

use std::collections::HashMap;
use std::sync::Arc;

use super::change::SentRoute;
use crate::engine::{CRUISE_S, Competition, Pass};
use crate::formats::Point;

/// The number of a change, in order of arrival at this process.
pub type Serial = u64;

struct Entry {
    route: Serial,
    start_s: f64,
    time_s: f32,
    empty: f32,
    taken: f32,
}

/// The key is the point's id, since a rebuild and a change of period both keep that.
#[derive(Default)]
pub struct PassIndex(HashMap<Arc<str>, Vec<Entry>>);

impl PassIndex {
    /// The route is made to share the index's copy of each id, which saves memory.
    pub fn add(&mut self, serial: Serial, route: &mut SentRoute) {
        for stop in &mut route.stops {
            let entries = self.0.entry(Arc::clone(&stop.id));
            stop.id = Arc::clone(entries.key());
            entries.or_default().push(Entry {
                route: serial,
                start_s: route.start_s,
                time_s: stop.time_s,
                empty: stop.empty,
                taken: stop.taken,
            });
        }
    }

    pub fn remove(&mut self, serial: Serial, route: &SentRoute) {
        for stop in &route.stops {
            let Some(entries) = self.0.get_mut(&stop.id) else {
                continue;
            };
            let first = entries.partition_point(|entry| entry.route < serial);
            let end = entries.partition_point(|entry| entry.route <= serial);
            entries.drain(first..end);
            if entries.is_empty() {
                self.0.remove(&stop.id);
            } else if entries.len() * 4 < entries.capacity() {
                entries.shrink_to_fit();
            }
        }
    }

    /// Adds the passes at `points` as they stand at `now_s`. The `ignored` routes must be sorted.
    pub fn add_to(
        &self,
        competition: &mut Competition,
        points: &[Point],
        now_s: f64,
        ignored: &[Serial],
    ) {
        for (index, point) in points.iter().enumerate() {
            for entry in self.0.get(point.id.as_str()).into_iter().flatten() {
                let starts_in_s = entry.start_s - now_s;
                if starts_in_s <= CRUISE_S && ignored.binary_search(&entry.route).is_err() {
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
