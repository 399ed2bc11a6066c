//! Tells from the start of a file whether it holds fixes or trips, and how they are laid out.

use super::detect::trips::{TripLayout, TripLayoutError, detect_trips};
use super::detect::{Layout, LayoutError, detect_layout};
use super::options::ReadOptions;

pub enum Rejection {
    /// The file holds something else, and the other files are still read.
    Skip(String),
    Stop(String),
}

pub type Recognise<L> = fn(&str, &ReadOptions) -> Result<L, Rejection>;

/// What is recognised of a file, which may have dates that are a spreadsheet's bare numbers.
pub trait SerialDates {
    fn count_from_1904(&mut self) {}
}

impl SerialDates for bool {}

impl SerialDates for Layout {
    fn count_from_1904(&mut self) {
        self.format.date.count_from_1904();
        self.format.time.count_from_1904();
    }
}

impl SerialDates for TripLayout {
    fn count_from_1904(&mut self) {
        self.date_form.count_from_1904();
        self.time_form.count_from_1904();
    }
}

pub fn fixes(start: &str, options: &ReadOptions) -> Result<Layout, Rejection> {
    let detect = |columns| detect_layout(start, columns);
    let found = match (detect(options.columns.as_ref()), &options.fallback_columns) {
        (Err(LayoutError::Unsure { .. }), Some(columns)) => detect(Some(columns)),
        (found, _) => found,
    };
    found.map_err(|error| match (detect_trips(start, None), error) {
        (Ok(layout), _) => Rejection::Stop(format!(
            "this holds trip records. Give them apart from GPS logs, and from a pipe add --columns {}",
            layout.columns
        )),
        (Err(unsure @ TripLayoutError::Unsure(..)), _) => Rejection::Stop(unsure.to_string()),
        (_, error @ LayoutError::NotTraces) => Rejection::Skip(error.to_string()),
        (_, error) => Rejection::Stop(error.to_string()),
    })
}

pub fn trips(start: &str, options: &ReadOptions) -> Result<TripLayout, Rejection> {
    let options = &options.trips;
    let detect = |columns| detect_trips(start, columns);
    let found = match (detect(options.columns.as_ref()), &options.fallback_columns) {
        (Err(_), Some(columns)) => detect(Some(columns)),
        (found, _) => found,
    };
    let mut layout = found.map_err(|error| match error {
        TripLayoutError::NotTrips => Rejection::Skip(error.to_string()),
        TripLayoutError::Unsure(..) => Rejection::Stop(error.to_string()),
    })?;
    layout.looks_up_zones = !options.zones.is_empty() || !layout.columns.has_coordinates();
    let cause = if layout.looks_up_zones && !layout.columns.has_zones() {
        "no column is known to be pickup_zone, so --zones cannot place these trips; leave it out, \
         or give those places with --at-points"
    } else if layout.looks_up_zones && options.known_zones().is_empty() {
        "these trips give their places only as the ids of zones; add --zones FILE, a GeoJSON of \
         the zones or a CSV of id, lat and lon"
    } else {
        return Ok(layout);
    };
    Err(Rejection::Stop(cause.to_owned()))
}

/// Returns whether a file holds trips. One that can also be read as fixes does not count.
pub fn kind(start: &str, _: &ReadOptions) -> Result<bool, Rejection> {
    match (detect_layout(start, None), detect_trips(start, None)) {
        (Ok(_), _) => Ok(false),
        (_, Ok(_)) => Ok(true),
        (_, Err(error)) => Err(Rejection::Skip(error.to_string())),
    }
}
