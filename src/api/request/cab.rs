//! One cab's question, whether it came as a query string, as JSON or as flags.

use clap::{Args, ValueEnum};
use jiff::Timestamp;
use serde_json::{Map, Value};
use utoipa::{IntoParams, ToSchema};

use super::field::{self, Field};
use crate::api::objective::Objective;
use crate::api::problem::ProblemDetails;

#[derive(Debug, Clone, Copy, Default, PartialEq, ValueEnum, ToSchema)]
#[schema(rename_all = "lowercase")]
pub enum Format {
    #[default]
    Json,
    Geojson,
}

/// Where the cab is, as `lat` and `lon` or as `from`, and what its route must respect.
#[derive(Debug, Clone, Default, Args, ToSchema, IntoParams)]
#[command(about = None, long_about = None, allow_negative_numbers = true)]
#[into_params(parameter_in = Query)]
pub struct Request {
    /// Plans against the routes that other cabs were given, and remembers this cab's
    #[arg(skip)]
    #[schema(min_length = 1, max_length = 64)]
    #[param(min_length = 1, max_length = 64)]
    pub cab_id: Option<String>,
    /// The cab's latitude, in WGS 84 degrees
    #[arg(long)]
    #[schema(minimum = -90, maximum = 90)]
    #[param(minimum = -90, maximum = 90, example = 37.7879)]
    pub lat: Option<f64>,
    /// The cab's longitude
    #[arg(long)]
    #[schema(minimum = -180, maximum = 180)]
    #[param(minimum = -180, maximum = 180, example = json!(-122.4075))]
    pub lon: Option<f64>,
    /// The direction in which the cab faces, in degrees clockwise from north
    #[arg(long, value_name = "DEGREES")]
    #[schema(minimum = 0, maximum = 360)]
    #[param(minimum = 0, maximum = 360)]
    pub heading: Option<f64>,
    /// Id of the point at which the cab stands, in place of lat and lon
    #[arg(long, value_name = "ID")]
    pub from: Option<String>,
    /// The furthest that the cab will cruise, with the distance objective; 10000 unless configured
    #[arg(long, value_name = "METRES")]
    #[schema(exclusive_minimum = 0)]
    #[param(exclusive_minimum = 0, example = 3000)]
    pub max_distance_m: Option<f64>,
    /// Id of the point at which the route must end
    #[arg(long, value_name = "ID")]
    pub destination: Option<String>,
    /// The latitude of any place at which the route must end, in place of destination
    #[arg(long, value_name = "LAT")]
    #[schema(minimum = -90, maximum = 90)]
    #[param(minimum = -90, maximum = 90)]
    pub destination_lat: Option<f64>,
    /// Its longitude
    #[arg(long, value_name = "LON")]
    #[schema(minimum = -180, maximum = 180)]
    #[param(minimum = -180, maximum = 180)]
    pub destination_lon: Option<f64>,
    /// RFC 3339 time by which to reach the destination; a cab that is late gets the direct way
    #[arg(long, value_name = "TIME")]
    #[schema(value_type = Option<String>, format = DateTime)]
    #[param(value_type = Option<String>, format = DateTime)]
    pub arrive_by: Option<Timestamp>,
    /// Take the direct way to the destination, however long it is
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub direct: Option<bool>,
    /// Choose whether to cruise, to queue at a rank or to return to where the fares are
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub advice: Option<bool>,
    /// At most this many stops
    #[arg(long, value_name = "N")]
    #[schema(minimum = 1)]
    #[param(minimum = 1)]
    pub max_stops: Option<usize>,
    /// Ids of points to avoid
    #[arg(long, value_name = "IDS", value_delimiter = ',')]
    #[param(explode = false)]
    pub exclude: Option<Vec<String>>,
    /// Also return up to this many runners-up: different drives on streets, else with other first stops
    #[arg(long, value_name = "N")]
    #[schema(maximum = 100)]
    #[param(maximum = 100)]
    pub alternatives: Option<usize>,
    /// What to minimise; distance unless given
    #[arg(long)]
    #[param(inline)]
    pub objective: Option<Objective>,
    /// The longest that the cab will drive and wait, with time or wait; 1800 unless configured
    #[arg(long, value_name = "SECONDS")]
    #[schema(exclusive_minimum = 0)]
    #[param(exclusive_minimum = 0)]
    pub max_time_s: Option<f64>,
    /// How long the cab waits at its last stop; needed with the wait objective
    #[arg(long, value_name = "SECONDS")]
    #[schema(minimum = 0)]
    #[param(minimum = 0)]
    pub wait_s: Option<f64>,
    /// RFC 3339 time of the request, which picks the period; now unless given
    #[arg(long, value_name = "TIME")]
    #[schema(value_type = Option<String>, format = DateTime)]
    #[param(value_type = Option<String>, format = DateTime)]
    pub at: Option<Timestamp>,
    /// Add the route's line, as polyline6
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub geometry: Option<bool>,
    /// Add turn-by-turn directions; needs the streets setting
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    pub directions: Option<bool>,
    /// The form of the answer; json unless given
    #[arg(long)]
    #[param(inline)]
    pub format: Option<Format>,
}

impl Request {
    pub fn from_query(query: &str) -> Result<Self, ProblemDetails> {
        let mut request = Self::default();
        for (name, text) in form_urlencoded::parse(query.as_bytes()) {
            request.set(Field::text(&name, &text))?;
        }
        Ok(request)
    }

    pub fn from_json(body: &[u8]) -> Result<Self, ProblemDetails> {
        Self::from_object(&field::json_object(body)?)
    }

    pub(super) fn from_object(object: &Map<String, Value>) -> Result<Self, ProblemDetails> {
        let mut request = Self::default();
        for (name, value) in object {
            request.set(Field::json(name, value))?;
        }
        Ok(request)
    }

    pub(super) fn set(&mut self, field: Field<'_>) -> Result<(), ProblemDetails> {
        match field.name {
            "cab_id" => field.store(&mut self.cab_id, Field::cab_id),
            "lat" => field.store(&mut self.lat, Field::number),
            "lon" => field.store(&mut self.lon, Field::number),
            "heading" => field.store(&mut self.heading, Field::number),
            "from" => field.store(&mut self.from, Field::id),
            "max_distance_m" => field.store(&mut self.max_distance_m, Field::number),
            "destination" => field.store(&mut self.destination, Field::id),
            "destination_lat" => field.store(&mut self.destination_lat, Field::number),
            "destination_lon" => field.store(&mut self.destination_lon, Field::number),
            "arrive_by" => field.store(&mut self.arrive_by, Field::time),
            "direct" => field.store(&mut self.direct, Field::switch),
            "advice" => field.store(&mut self.advice, Field::switch),
            "max_stops" => field.store(&mut self.max_stops, Field::count),
            "exclude" if field.is_absent() => Ok(()),
            "exclude" => field
                .ids()
                .map(|ids| self.exclude.get_or_insert_default().extend(ids)),
            "alternatives" => field.store(&mut self.alternatives, Field::count),
            "objective" => field.store(&mut self.objective, Field::choice),
            "max_time_s" => field.store(&mut self.max_time_s, Field::number),
            "wait_s" => field.store(&mut self.wait_s, Field::number),
            "at" => field.store(&mut self.at, Field::time),
            "geometry" => field.store(&mut self.geometry, Field::switch),
            "directions" => field.store(&mut self.directions, Field::switch),
            "format" => field.store(&mut self.format, Field::choice),
            _ => {
                let fields = Self::into_params(|| None);
                let names: Vec<_> = fields.iter().map(|field| field.name.as_str()).collect();
                Err(field.unknown(&names))
            }
        }
    }
}
