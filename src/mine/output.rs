//! The text of the points files and of the config.

use serde::Serialize;

use super::backdrop::{self, Bounds};
use super::periods::{Day, Period};
use super::tally::Tally;
use crate::formats::points::Place;
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::records::stats::trip_stats::Driving;

pub const POINTS_FILE: &str = "points.csv";
pub const FARES_FILE: &str = "street-fares.csv";
pub const CONFIG_FILE: &str = "hailway.toml";
const FALLBACK_PERIOD: &str = "other-times";
const FEWEST_TRIPS: u64 = 20;

pub struct MinedPoint {
    /// The same site has the same number in every period.
    pub number: usize,
    pub place: Coordinate,
    pub probability: f64,
    pub wait_probability: Option<f64>,
    pub tally: Tally,
    pub street: Option<OnStreet>,
    /// The rank or zone that it is.
    pub known: Option<Place>,
}

/// What is known of a point that is a block.
pub struct OnStreet {
    pub heading: Heading,
    pub name: Option<String>,
    pub turnover_s: f64,
}

impl MinedPoint {
    pub fn id(&self) -> String {
        self.known
            .as_ref()
            .map_or_else(|| format!("p{}", self.number), |it| it.id.clone())
    }
}

/// `quarters` is the number of quarters of an hour in which the counts were made. Trips show no passes.
pub fn points_csv(points: &[MinedPoint], quarters: usize, has_passes: bool) -> Vec<u8> {
    let mut text =
        String::from("id,lat,lon,probability,wait_probability,capacity,pickups,passes,queue");
    if points.iter().any(|point| point.street.is_some()) {
        text += ",heading,turnover_s,name";
    } else if points.iter().any(|point| point.known.is_some()) {
        text += ",heading,name";
    }
    text.push('\n');
    for point in points {
        let MinedPoint {
            place,
            probability,
            tally,
            ..
        } = point;
        let (id, (lat, lon), queue) = (cell(&point.id()), place.degrees(), tally.is_queue());
        let pickups = tally.counts.pickups;
        let passes = match has_passes {
            true => tally.counts.passes.to_string(),
            false => String::new(),
        };
        let waiting = point
            .wait_probability
            .map_or(String::new(), |chance| format!("{chance:.4}"));
        let capacity = pickups as f64 / quarters.max(1) as f64;
        // The two sides of a narrow street must stay apart.
        let digits = if point.street.is_some() || point.known.is_some() {
            6
        } else {
            5
        };
        text += &format!(
            "{id},{lat:.digits$},{lon:.digits$},{probability:.4},{waiting},{capacity:.4},{pickups},{passes},{queue}"
        );
        if let Some(OnStreet {
            heading,
            name,
            turnover_s,
        }) = &point.street
        {
            let name = cell(name.as_deref().unwrap_or_default());
            text += &format!(",{:.0},{turnover_s:.0},{name}", heading.degrees());
        } else if let Some(Place { heading, name, .. }) = &point.known {
            let heading = heading.map_or(String::new(), |it| it.degrees().to_string());
            text += &format!(",{heading},{}", cell(name.as_deref().unwrap_or_default()));
        }
        text.push('\n');
    }
    text.into_bytes()
}

/// Text that neither splits its row nor runs as a formula in a spreadsheet.
fn cell(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err() {
        "'"
    } else {
        ""
    };
    match text.contains([',', '"', ';', '|', '\t', '\r', '\n']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

/// How real trips compare with straight lines.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Pace {
    pub detour_factor: f64,
    pub speed_kmh: f64,
}

impl Pace {
    /// `None` from too few trips.
    pub fn of(trips: Driving) -> Option<Self> {
        let detour = trips.driven_m as f64 / trips.straight_m as f64;
        (trips.count >= FEWEST_TRIPS).then(|| Self {
            detour_factor: ((detour * 100.0).round() / 100.0).max(1.0),
            speed_kmh: ((trips.speed_kmh() * 10.0).round() / 10.0).max(1.0),
        })
    }
}

#[derive(Serialize)]
struct Config<'a> {
    points: &'a str,
    #[serde(flatten)]
    pace: Option<Pace>,
    streets: Option<&'a str>,
    street_fares: Option<&'a str>,
    timezone: Option<&'a str>,
    fallback_period: Option<&'a str>,
    backdrop: Option<BackdropTable>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    periods: Vec<PeriodTable<'a>>,
}

#[derive(Serialize)]
struct BackdropTable {
    image: &'static str,
    #[serde(flatten)]
    bounds: Bounds,
}

#[derive(Default, Serialize)]
struct PeriodTable<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    days: &'a [Day],
    start: Option<String>,
    end: Option<String>,
    points: Option<String>,
    #[serde(flatten)]
    pace: Option<Pace>,
}

/// `has_gaps`: some hour of the week lies in no period, and is served from the top-level points.
pub fn config_toml(
    pace: Option<Pace>,
    [streets, street_fares]: [Option<&str>; 2],
    timezone: Option<&str>,
    bounds: Option<Bounds>,
    periods: &[(&Period, Option<Pace>)],
    has_gaps: bool,
) -> Result<String, toml::ser::Error> {
    let tables = periods.iter().map(|&(period, pace)| PeriodTable {
        name: &period.name,
        days: &period.days,
        start: Some(format!("{:02}:00", period.hours.start)),
        end: Some(format!("{:02}:00", period.hours.end)),
        points: Some(period.file_name()),
        pace,
    });
    let fallback_period = (has_gaps && !periods.is_empty()).then_some(FALLBACK_PERIOD);
    let fallback = fallback_period.map(|name| PeriodTable {
        name,
        ..PeriodTable::default()
    });
    toml::to_string(&Config {
        points: POINTS_FILE,
        pace,
        streets,
        street_fares,
        timezone,
        fallback_period,
        backdrop: bounds.map(|bounds| BackdropTable {
            image: backdrop::FILE_NAME,
            bounds,
        }),
        periods: tables.chain(fallback).collect(),
    })
}
