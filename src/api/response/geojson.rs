//! Routes and points as GeoJSON.

use serde::Serialize;
use utoipa::ToSchema;

use super::action::{ActionAdvice, Arrival};
use super::answer::{Answer, Basis, CostedRoute, Stop};
use super::driving::LegSource;
use crate::api::objective::Objective;
use crate::data::Catalog;
use crate::dispatch::{Advice, Route};
use crate::engine::Probability;
use crate::formats::Point;
use crate::geo::great_circle::Position;

#[derive(Serialize, ToSchema)]
pub(super) enum CollectionType {
    FeatureCollection,
}

#[derive(Serialize, ToSchema)]
pub(super) enum FeatureType {
    Feature,
}

#[derive(Serialize, ToSchema)]
enum PointType {
    Point,
}

#[derive(Serialize, ToSchema)]
enum LineType {
    LineString,
}

#[derive(Serialize, ToSchema)]
struct PointGeometry {
    r#type: PointType,
    /// `[lon, lat]`.
    coordinates: [f64; 2],
}

#[derive(Serialize, ToSchema)]
struct LineGeometry {
    r#type: LineType,
    /// Each is `[lon, lat]`.
    coordinates: Vec<[f64; 2]>,
}

/// The best route's line, then a point for each of its stops, then a line for each alternative.
#[derive(Serialize, ToSchema)]
pub struct RouteCollection<'a> {
    r#type: CollectionType,
    features: Vec<RouteFeature<'a>>,
    objective: Objective,
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<ActionAdvice<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    arrival: Option<Arrival>,
}

/// A line, whose properties have a `rank`, or a stop, whose properties have a `stop`.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum RouteFeature<'a> {
    Line(LineFeature<'a>),
    Stop(StopFeature<'a>),
}

#[derive(Serialize, ToSchema)]
struct LineFeature<'a> {
    r#type: FeatureType,
    geometry: LineGeometry,
    properties: LineProperties<'a>,
}

#[derive(Serialize, ToSchema)]
struct StopFeature<'a> {
    r#type: FeatureType,
    geometry: PointGeometry,
    properties: StopProperties<'a>,
}

#[derive(Serialize, ToSchema)]
struct PointFeature<'a> {
    r#type: FeatureType,
    geometry: PointGeometry,
    properties: PointProperties<'a>,
}

#[derive(Serialize, ToSchema)]
struct LineProperties<'a> {
    /// 1 for the best route, and on from 2 for the alternatives.
    rank: usize,
    /// `streets` or `osrm` where the line follows the streets, else `straight_line`.
    line: LegSource,
    #[serde(flatten)]
    route: CostedRoute<'a>,
    #[serde(flatten)]
    basis: Basis<'a>,
}

#[derive(Serialize, ToSchema)]
struct StopProperties<'a> {
    /// The place on the route, from 1.
    stop: usize,
    #[serde(flatten)]
    details: Stop<'a>,
}

#[derive(Serialize, ToSchema)]
struct PointProperties<'a> {
    id: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    /// The direction in which it is served, where its file gives one.
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<f32>,
    probability: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    wait_probability: Option<f64>,
    /// The wait that `wait_probability` is for.
    #[serde(skip_serializing_if = "Option::is_none")]
    measured_wait_s: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    capacity: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    turnover_s: Option<f64>,
    /// Present, and true, where cabs queue for long. `probability` leaves out that wait.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    queue: bool,
}

impl PointGeometry {
    fn new(coordinates: [f64; 2]) -> Self {
        Self {
            r#type: PointType::Point,
            coordinates,
        }
    }
}

fn lon_lat(position: &Position) -> [f64; 2] {
    [position.lon(), position.lat()]
}

impl<'a> RouteCollection<'a> {
    pub fn new(answer: Answer<'a>, advice: &Advice) -> Self {
        let basis = answer.basis;
        let stops = answer.best.route.clone();
        let routes = std::iter::once(answer.best).chain(answer.alternatives.unwrap_or_default());
        let lines = routes
            .zip(std::iter::once(&advice.best).chain(&advice.alternatives))
            .zip(1..)
            .map(|((route, Route { drive, .. }), rank)| {
                RouteFeature::Line(LineFeature {
                    r#type: FeatureType::Feature,
                    geometry: LineGeometry {
                        r#type: LineType::LineString,
                        coordinates: drive.line.iter().map(lon_lat).collect(),
                    },
                    properties: LineProperties {
                        rank,
                        line: drive.line_source.into(),
                        route,
                        basis,
                    },
                })
            });
        let stops = stops.into_iter().zip(1..).map(|(details, stop)| {
            RouteFeature::Stop(StopFeature {
                r#type: FeatureType::Feature,
                geometry: PointGeometry::new([details.lon, details.lat]),
                properties: StopProperties { stop, details },
            })
        });
        let mut features: Vec<_> = lines.collect();
        features.splice(1..1, stops);
        Self {
            r#type: CollectionType::FeatureCollection,
            features,
            objective: basis.objective,
            advice: answer.advice,
            arrival: answer.arrival,
        }
    }
}

/// The pick-up points of one period. It can be read back as a points file.
#[derive(Serialize, ToSchema)]
pub struct PointCollection<'a> {
    r#type: CollectionType,
    features: Vec<PointFeature<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    period: Option<&'a str>,
    index_version: &'a str,
}

impl<'a> PointCollection<'a> {
    pub fn new(catalog: &'a Catalog, period: usize) -> Self {
        let feature = |point: &'a Point| {
            let properties = PointProperties {
                id: &point.id,
                name: point.name.as_deref(),
                heading: point.heading.map(|heading| heading.degrees()),
                probability: point.probability.get(),
                wait_probability: point.wait_probability.map(Probability::get),
                measured_wait_s: point.measured_wait_s,
                capacity: point.capacity,
                turnover_s: point.turnover_s,
                queue: point.queue,
            };
            PointFeature {
                r#type: FeatureType::Feature,
                geometry: PointGeometry::new(lon_lat(&point.position)),
                properties,
            }
        };
        let points = &catalog.points[period].points;
        Self {
            r#type: CollectionType::FeatureCollection,
            features: points.iter().map(feature).collect(),
            period: catalog.period_name(period),
            index_version: &catalog.version,
        }
    }
}
