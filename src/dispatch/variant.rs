//! A period's places and streets while closures and events are in force.

use std::collections::HashSet;
use std::sync::Arc;

use super::point_set::PointSet;
use crate::engine::{CRUISE_S, NetworkError, Probability};
use crate::formats::Point;
use crate::formats::events::Event;
use crate::geo::great_circle::Position;
use crate::geo::shape::Shape;
use crate::legs::osrm::Location;
use crate::streets::{Anchor, Purpose, StreetMap};

/// An event that brings so many passengers in the time of one cruise has a chance of one half.
const EVEN_CHANCE_PASSENGERS: f64 = 10.0;
/// An event further than this from any street is not on the map.
const MAX_EVENT_SNAP_M: f64 = 1_000.0;

pub fn is_on_map(event: &Event, map: &StreetMap) -> bool {
    let snap = map.snap(event.position, None, Purpose::Stopping);
    snap.is_some_and(|snap| snap.nearest_m <= MAX_EVENT_SNAP_M)
}

impl PointSet {
    /// Closes what the shapes cover, and adds a point for each event. Closed places keep their ids,
    /// so that a cab can still start from one or head for one.
    pub fn variant(&self, closed: &[&Shape], events: &[&Event]) -> Result<Self, NetworkError> {
        let map = self.legs.street_map().map(|map| map.without(closed));
        let mut added = Vec::new();
        let mut anchors = Vec::new();
        let mut ids = HashSet::new();
        for event in events.iter().filter(|event| event.passengers > 0.0) {
            let mut point = point_of(event);
            if let Some(map) = &map {
                let Some((anchor, position)) = kerb_of(event, map) else {
                    continue;
                };
                anchors.push(anchor);
                point.position = position;
            }
            while self.find("id", &point.id).is_ok() || !ids.insert(point.id.clone()) {
                point.id += "-event";
            }
            added.push(point);
        }
        let locations: Vec<Location> = added.iter().map(|point| point.position.into()).collect();
        let legs = self.legs.variant(map.as_ref(), &locations, &anchors)?;

        let is_closed = |place: &usize| self.is_closed_by(*place, closed, map.as_deref());
        let places = 0..self.first_rank() + self.ranks.len();
        let closed: Vec<_> = places.filter(is_closed).collect();
        let mut points = self.points.to_vec();
        let mut ranks = self.ranks.to_vec();
        for &place in &closed {
            if let Some(point) = points.get_mut(place) {
                point.probability = Probability::default();
                point.wait_probability = point.wait_probability.map(|_| Probability::default());
            } else if let Some(rank) = place.checked_sub(self.first_rank()) {
                ranks[rank].queue = None;
            }
        }
        points.extend_from_slice(&added);

        // The events come after the points, which moves the blocks and the ranks up.
        let moved = |place: usize| place + usize::from(place >= self.points.len()) * added.len();
        let kept = |place: usize| closed.binary_search(&place).is_err().then(|| moved(place));
        let blocks = self.blocks.as_ref().zip(map.as_ref());
        let ids = Arc::clone(&self.ids_of_all_periods);
        let mut variant = Self::new(points, legs, self.budgets, ids);
        variant.blocks =
            blocks.map(|(blocks, map)| Arc::new(blocks.variant(map, kept, &added, &anchors)));
        variant.ranks = ranks.into();
        variant.earnings = self.earnings;
        variant.closed = closed.iter().map(|&place| moved(place) as u32).collect();
        variant.events = self.points.len()..variant.points.len();
        Ok(variant)
    }

    fn is_closed_by(&self, place: usize, shapes: &[&Shape], map: Option<&StreetMap>) -> bool {
        let Location { position, heading } = self.place(place).location();
        let Some(map) = map else {
            return shapes.iter().any(|shape| shape.covers(position));
        };
        let is_closed = |anchor: &Anchor| map.graph.is_closed(anchor.edge);
        if self.rank(place).is_some() {
            let snap = map.snap(position, heading, Purpose::Driving);
            return snap.is_some_and(|snap| snap.anchors.iter().all(is_closed));
        }
        let mut anchors = self
            .legs
            .anchors()
            .get(place)
            .copied()
            .into_iter()
            .chain(self.anchor(place));
        anchors.any(|anchor| is_closed(&anchor))
    }
}

/// The passengers come evenly over the event's time. Those of one cruise are its capacity.
fn point_of(event: &Event) -> Point {
    let ends = event.span.from.zip(event.span.until);
    let duration_s = ends.map_or(0.0, |(from, until)| {
        until.duration_since(from).as_secs_f64()
    });
    let capacity = event.passengers * CRUISE_S / duration_s.max(CRUISE_S);
    let chance = capacity / (capacity + EVEN_CHANCE_PASSENGERS);
    Point {
        id: event.id.clone(),
        name: Some(event.name.clone()),
        position: event.position,
        heading: None,
        unreadable_heading: None,
        probability: Probability::new(chance).unwrap_or_default(),
        wait_probability: None,
        measured_wait_s: None,
        capacity: Some(capacity),
        turnover_s: None,
        queue: false,
    }
}

/// Where cabs meet an event's passengers: on the nearest open street, if its own is closed.
fn kerb_of(event: &Event, map: &StreetMap) -> Option<(Anchor, Position)> {
    let own = map.snap(event.position, None, Purpose::Stopping);
    let own = own
        .filter(|snap| snap.nearest_m <= MAX_EVENT_SNAP_M)?
        .anchors;
    let open = map.open_anchors(event.position, own.clone());
    let is_core = |anchor: &&Anchor| map.graph.connectivity.is_core(anchor.edge);
    let anchor = *open.iter().find(is_core).or(open.first())?;
    let kerb = map
        .topology()
        .place_on(anchor.edge, anchor.offset_m)
        .position();
    Some((
        anchor,
        if own.contains(&anchor) {
            event.position
        } else {
            kerb
        },
    ))
}
