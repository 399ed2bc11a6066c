//! The closures and the events, and which of them are in force at a time.

use jiff::Timestamp;

use super::set_files::SetFiles;
use crate::config::Config;
use crate::dispatch::is_on_map;
use crate::formats::closures::{self, Closure};
use crate::formats::events::{self, Event};
use crate::formats::files::Files;
use crate::formats::time_span::TimeSpan;
use crate::formats::{Problems, quoted};
use crate::geo::great_circle::Position;
use crate::geo::shape::Shape;

/// So many warnings of one file name their entries, and the rest are counted.
const MAX_WARNINGS: usize = 20;
/// Without a map, an event that is further than this from all points gets a warning.
const FAR_EVENT_M: f64 = 100_000.0;

#[derive(Debug, Default)]
pub struct Calendar {
    pub closures: Vec<Closure>,
    pub events: Vec<Event>,
}

/// The indexes of the closures and the events of one moment.
#[derive(Clone, Default, PartialEq)]
pub struct InForce {
    pub closures: Vec<usize>,
    pub events: Vec<usize>,
}

impl Calendar {
    pub(super) fn read(config: &Config, files: &mut Files) -> Result<Self, Problems> {
        let zone = config.timezone.as_ref();
        let mut calendar = Self::default();
        let mut problems = Problems::default();
        if let Some(path) = &config.planning.closures {
            let bytes = files.read(path, &closures::FORMAT);
            match bytes.and_then(|bytes| closures::parse(&path.to_string_lossy(), &bytes, zone)) {
                Ok(closures) => calendar.closures = closures,
                Err(found) => problems.merge(found),
            }
        }
        if let Some(path) = &config.planning.events {
            let bytes = files.read(path, &events::FORMAT);
            match bytes.and_then(|bytes| events::parse(&path.to_string_lossy(), &bytes, zone)) {
                Ok(events) => calendar.events = events,
                Err(found) => problems.merge(found),
            }
        }
        problems.or(calendar)
    }

    /// Warns of the entries that will not have their full effect on these sets of points.
    pub(super) fn warn(&self, config: &Config, sets: &[SetFiles], files: &mut Files) {
        let map = sets.first().and_then(|set| set.sources.streets.as_ref());
        let map = map.map(|streets| &*streets.map);
        let places = || {
            sets.iter()
                .flat_map(|set| &set.points)
                .map(|point| point.position)
        };
        let has_matrix =
            |set: &SetFiles| set.inputs.distances.is_some() || set.inputs.durations.is_some();
        let covers_nothing = |shape: &Shape| match map {
            Some(map) => map.segments_covered(shape).is_empty(),
            None => !places().any(|place| shape.covers(place)),
        };
        let mut of_closures = Vec::new();
        if map.is_none() && !self.closures.is_empty() {
            of_closures.push("without streets, a closure only drops the points that it covers, and routes may still pass through it".to_owned());
        } else if sets.iter().any(has_matrix) && !self.closures.is_empty() {
            of_closures.push(
                "the lengths in a given matrix do not count the way round a closure".to_owned(),
            );
        }
        for (closure, number) in self.closures.iter().zip(1..) {
            if closure.shapes.iter().all(covers_nothing) {
                let name = closure
                    .name
                    .as_ref()
                    .map(|name| format!(" ({})", quoted(name)));
                of_closures.push(format!(
                    "closure {number}{} matches no {}; are lat and lon swapped?",
                    name.unwrap_or_default(),
                    map.map_or("point", |_| "street"),
                ));
            }
        }
        let is_near = |event: &Event| match map {
            Some(map) => is_on_map(event, map),
            None => places().any(|place: Position| place.distance_m(event.position) <= FAR_EVENT_M),
        };
        let far = self.events.iter().filter(|event| !is_near(event));
        let of_events = far.map(|event| {
            let others = map.map_or("points", |_| "streets");
            let id = quoted(&event.id);
            format!("event {id} is far from all {others}; are lat and lon swapped?")
        });
        let planning = &config.planning;
        let of_events: Vec<_> = of_events.collect();
        for (path, mut causes) in [
            (&planning.closures, of_closures),
            (&planning.events, of_events),
        ] {
            let Some(path) = path else { continue };
            if causes.len() > MAX_WARNINGS + 1 {
                let more = causes.split_off(MAX_WARNINGS).len();
                causes.push(format!("{more} more entries are out of place"));
            }
            causes.iter().for_each(|cause| files.warn(path, cause));
        }
    }

    pub fn is_empty(&self) -> bool {
        self.closures.is_empty() && self.events.is_empty()
    }

    pub fn at(&self, moment: Timestamp) -> InForce {
        let in_force = |(index, span): (usize, TimeSpan)| span.contains(moment).then_some(index);
        let closures = self.closures.iter().map(|closure| closure.span);
        let events = self.events.iter().map(|event| event.span);
        InForce {
            closures: closures.enumerate().filter_map(in_force).collect(),
            events: events.enumerate().filter_map(in_force).collect(),
        }
    }

    /// The first moment after `now` at which anything starts or ends.
    pub(super) fn next_change(&self, now: Timestamp) -> Option<Timestamp> {
        let closures = self.closures.iter().map(|closure| closure.span);
        let spans = closures.chain(self.events.iter().map(|event| event.span));
        let ends = spans.flat_map(|span| [span.from, span.until]).flatten();
        ends.filter(|&moment| moment > now).min()
    }
}
