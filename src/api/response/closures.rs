//! The closures and the events that are in force at one time.

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use super::geojson::{CollectionType, FeatureType};
use crate::data::Calendar;
use crate::geo::great_circle::Position;
use crate::geo::shape::Shape;

/// It has a feature for each closed line or area.
#[derive(Serialize, ToSchema)]
pub struct ClosureCollection<'a> {
    r#type: CollectionType,
    features: Vec<ClosureFeature<'a>>,
    events: Vec<Event<'a>>,
}

#[derive(Serialize, ToSchema)]
struct ClosureFeature<'a> {
    r#type: FeatureType,
    geometry: ClosureGeometry,
    properties: ClosureProperties<'a>,
}

#[derive(Serialize, ToSchema)]
struct ClosureGeometry {
    r#type: ClosureGeometryType,
    /// Lines or rings of `[lon, lat]`.
    coordinates: Vec<Vec<Vec<f64>>>,
}

#[derive(Serialize, ToSchema)]
enum ClosureGeometryType {
    MultiLineString,
    Polygon,
}

#[derive(Serialize, ToSchema)]
struct ClosureProperties<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    until: Option<Timestamp>,
}

/// A place where many passengers are expected.
#[derive(Serialize, ToSchema)]
struct Event<'a> {
    id: &'a str,
    name: &'a str,
    lat: f64,
    lon: f64,
    passengers: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<String>, format = DateTime)]
    until: Option<Timestamp>,
}

impl<'a> ClosureCollection<'a> {
    pub fn new(calendar: &'a Calendar, moment: Timestamp) -> Self {
        let in_force = calendar.at(moment);
        let features = in_force.closures.iter().flat_map(|&index| {
            let closure = &calendar.closures[index];
            closure.shapes.iter().map(|shape| ClosureFeature {
                r#type: FeatureType::Feature,
                geometry: ClosureGeometry::new(shape),
                properties: ClosureProperties {
                    name: closure.name.as_deref(),
                    until: closure.span.until,
                },
            })
        });
        let events = in_force.events.iter().map(|&index| &calendar.events[index]);
        let events = events.map(|event| Event {
            id: &event.id,
            name: &event.name,
            lat: event.position.lat(),
            lon: event.position.lon(),
            passengers: event.passengers,
            until: event.span.until,
        });
        Self {
            r#type: CollectionType::FeatureCollection,
            features: features.collect(),
            events: events.collect(),
        }
    }
}

impl ClosureGeometry {
    fn new(shape: &Shape) -> Self {
        let line = |line: &Vec<Position>| line.iter().map(|at| vec![at.lon(), at.lat()]).collect();
        Self {
            r#type: match shape {
                Shape::Line(_) => ClosureGeometryType::MultiLineString,
                Shape::Polygon(_) => ClosureGeometryType::Polygon,
            },
            coordinates: shape.lines().iter().map(line).collect(),
        }
    }
}
