//! One point as written in its file, and the validation that tables and GeoJSON share.

use std::fmt::Display;

use crate::engine::{Probability, Supply};
use crate::formats::number::{self, Notation};
use crate::formats::problems::{Problem, Problems, quoted};
use crate::formats::table::plain_name;
use crate::geo::great_circle::{Position, PositionError};
use crate::geo::heading::Heading;

const DEFAULT_CAPACITY: f64 = 1.0;

/// A place where cabs find fares.
#[derive(Debug, Clone, PartialEq)]
pub struct Point {
    pub id: String,
    pub name: Option<String>,
    pub position: Position,
    /// Cabs serve the point by driving in this direction.
    pub heading: Option<Heading>,
    /// This is reported only with streets, since a file may use a `heading` column for something
    /// else.
    pub unreadable_heading: Option<Problem>,
    pub probability: Probability,
    pub wait_probability: Option<Probability>,
    /// The wait that `wait_probability` is for. Without it, that chance holds for every wait.
    pub measured_wait_s: Option<f64>,
    pub capacity: Option<f64>,
    /// How long the passengers who are waiting here have waited, on average.
    pub turnover_s: Option<f64>,
    /// Cabs queue here for a long time, which `probability` does not account for.
    pub queue: bool,
}

impl Point {
    /// Returns how cabs compete for the point's passengers.
    pub fn supply(&self) -> Supply {
        let capacity = Supply::Capacity(self.capacity.unwrap_or(DEFAULT_CAPACITY));
        self.turnover_s.map_or(capacity, Supply::Turnover)
    }

    /// Names the point in a message.
    pub fn label(&self) -> String {
        match &self.name {
            Some(name) => format!("point {} ({})", quoted(&self.id), quoted(name)),
            None => format!("point {}", quoted(&self.id)),
        }
    }
}

/// A rank, or the centre of a zone.
#[derive(Debug, Clone, PartialEq)]
pub struct Place {
    pub id: String,
    pub name: Option<String>,
    pub position: Position,
    pub heading: Option<Heading>,
}

impl Place {
    pub fn at(id: &str, position: Position) -> Self {
        Self {
            id: id.to_owned(),
            name: None,
            position,
            heading: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Id,
    Name,
    Lat,
    Lon,
    Probability,
    WaitProbability,
    MeasuredWait,
    Capacity,
    Turnover,
    Queue,
    Heading,
    ApostropheBefore,
}

impl Field {
    pub const REQUIRED: [Self; 4] = [Self::Id, Self::Lat, Self::Lon, Self::Probability];

    pub fn named(name: &str) -> Option<Self> {
        Some(match plain_name(name).as_str() {
            "id" | "pointid" => Self::Id,
            "name" => Self::Name,
            "lat" | "latitude" => Self::Lat,
            "lon" | "lng" | "long" | "longitude" => Self::Lon,
            "probability" | "prob" => Self::Probability,
            "waitprobability" | "waitprob" => Self::WaitProbability,
            "measuredwaits" => Self::MeasuredWait,
            "capacity" => Self::Capacity,
            // The suffix `_s` is required, since a file may use "turnover" for money.
            "turnovers" if name.to_lowercase().ends_with("_s") => Self::Turnover,
            // A heading with a unit, such as "queue (min)", does not name a flag.
            "queue" if !name.contains(['(', '[']) => Self::Queue,
            "heading" => Self::Heading,
            "apostrophebefore" => Self::ApostropheBefore,
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Name => "name",
            Self::Lat => "lat",
            Self::Lon => "lon",
            Self::Probability => "probability",
            Self::WaitProbability => "wait_probability",
            Self::MeasuredWait => "measured_wait_s",
            Self::Capacity => "capacity",
            Self::Turnover => "turnover_s",
            Self::Queue => "queue",
            Self::Heading => "heading",
            Self::ApostropheBefore => "apostrophe_before",
        }
    }

    /// A lenient field never makes a file invalid, since its name may be in use for something else.
    pub fn is_lenient(self) -> bool {
        matches!(self, Self::Queue | Self::Heading | Self::ApostropheBefore)
    }
}

pub struct Value {
    pub field: Field,
    pub text: String,
    /// The heading says that the column holds percentages.
    pub in_percent: bool,
    pub line: usize,
    pub column: usize,
}

impl Value {
    pub fn new(field: Field, text: impl ToString, line: usize, column: usize) -> Self {
        Self {
            field,
            text: text.to_string(),
            in_percent: false,
            line,
            column,
        }
    }
}

pub struct Record<'a> {
    pub file: &'a str,
    pub line: usize,
    pub values: Vec<Value>,
    /// The position is the centre of a line or an area.
    pub is_shape: bool,
}

impl Record<'_> {
    fn value(&self, field: Field) -> Option<&Value> {
        self.values.iter().find(|value| value.field == field)
    }

    /// Returns `None` where the value is absent or empty.
    pub fn text(&self, field: Field) -> Option<&str> {
        Some(self.value(field)?.text.as_str()).filter(|text| !text.is_empty())
    }

    pub fn problem(&self, field: Field, cause: impl Display) -> Problem {
        let problem = Problem::new(self.file, cause);
        match self.value(field) {
            Some(value) => problem.at(value.line, value.column),
            None => problem.on_line(self.line),
        }
    }

    /// Names the record in a message, before it is known to be a valid point.
    pub fn label(&self) -> String {
        match [Field::Id, Field::Name].map(|field| self.text(field).map(quoted)) {
            [Some(id), Some(name)] => format!("feature {id} ({name})"),
            [Some(only), None] | [None, Some(only)] => format!("feature {only}"),
            [None, None] => "this feature".to_owned(),
        }
    }

    pub fn observe_decimal_marks(&self, notation: &mut Notation) {
        for Value { field, text, .. } in &self.values {
            if !matches!(field, Field::Id | Field::Name) && !field.is_lenient() {
                notation.observe(text);
            }
        }
    }

    /// Validates the record as a place, and adds all that is wrong to `problems`.
    pub fn place(&self, problems: &mut Problems) -> Option<Place> {
        let id = self.read(Field::Id, problems, |value| {
            if value.text.contains(char::is_control) {
                return Err("holds a line break or another control character".to_owned());
            }
            Ok(value.text.clone())
        });
        let lat = self.read(Field::Lat, problems, degrees);
        let lon = self.read(Field::Lon, problems, degrees);
        let position = problems.check(self.position(lat?, lon?));
        Some(Place {
            id: id?,
            name: self.text(Field::Name).map(str::to_owned),
            position: position?,
            heading: self.read(Field::Heading, &mut Problems::default(), heading),
        })
    }

    /// Validates the record as a point, and adds all that is wrong to `problems`.
    pub fn point(&self, notation: Notation, problems: &mut Problems) -> Option<Point> {
        let place = self.place(problems);
        let probability = self.read(Field::Probability, problems, probability_of);
        let wait_probability = self.read(Field::WaitProbability, problems, probability_of);
        let capacity = self.read(Field::Capacity, problems, |value| {
            match notation.read(&value.text) {
                Ok(capacity) if capacity < 0.0 => Err("is negative".to_owned()),
                other => other.map_err(|error| error.to_string()),
            }
        });
        let seconds = |value: &Value| match notation.read(&value.text) {
            Ok(seconds) if !(1.0..=86_400.0).contains(&seconds) => {
                Err("is not from 1 to 86400".to_owned())
            }
            other => other.map_err(|error| error.to_string()),
        };
        let turnover_s = self.read(Field::Turnover, problems, seconds);
        let measured_wait_s = self.read(Field::MeasuredWait, problems, seconds);
        let mut heading_problems = Problems::default();
        self.read(Field::Heading, &mut heading_problems, heading);
        let place = place?;
        Some(Point {
            id: place.id,
            name: place.name,
            position: place.position,
            heading: place.heading,
            unreadable_heading: heading_problems.iter().next().cloned(),
            probability: probability?,
            wait_probability,
            measured_wait_s,
            capacity,
            turnover_s,
            queue: self.text(Field::Queue).is_some_and(is_yes),
        })
    }

    fn read<T>(
        &self,
        field: Field,
        problems: &mut Problems,
        convert: impl Fn(&Value) -> Result<T, String>,
    ) -> Option<T> {
        let name = field.name();
        let cause = match self.value(field).filter(|value| !value.text.is_empty()) {
            Some(value) => match convert(value) {
                Ok(converted) => return Some(converted),
                Err(reason) => format!("{name} {} {reason}", quoted(&value.text)),
            },
            None if Field::REQUIRED.contains(&field) => format!("{name} is missing"),
            None => return None,
        };
        problems.push(self.problem(field, cause));
        None
    }

    fn position(&self, lat: f64, lon: f64) -> Result<Position, Problem> {
        Position::from_lat_lon(lat, lon).map_err(|error| {
            let field = match error {
                PositionError::Latitude(_) => Field::Lat,
                PositionError::Longitude(_) => Field::Lon,
            };
            let hint = match Position::from_lat_lon(lon, lat) {
                Ok(_) => "lat and lon look swapped",
                Err(_) => "coordinates must be WGS 84 degrees",
            };
            self.problem(field, format!("{error}; {hint}"))
        })
    }
}

/// A spreadsheet saves `true` in its own language.
fn is_yes(text: &str) -> bool {
    let words = [
        "true",
        "yes",
        "y",
        "1",
        "wahr",
        "vrai",
        "verdadero",
        "verdadeiro",
        "vero",
        "waar",
    ];
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

fn heading(value: &Value) -> Result<Heading, String> {
    let degrees = number::small(value.text.trim_end_matches('°')).ok();
    let heading = degrees.and_then(Heading::from_degrees);
    heading.ok_or_else(|| "is not a number of degrees from 0 to 360".to_owned())
}

fn degrees(value: &Value) -> Result<f64, String> {
    number::small(value.text.trim_end_matches('°'))
        .map_err(|error| format!("{error}; write decimal degrees, such as -122.408"))
}

fn probability_of(value: &Value) -> Result<Probability, String> {
    let percent = value.text.strip_suffix(['%', '％']).map(str::trim_end);
    let percent = percent.or(value.in_percent.then_some(&value.text));
    let number = percent.map_or_else(|| number::small(&value.text), number::percentage);
    let number = number.map_err(|error| error.to_string())?;
    Probability::new(number).map_err(|_| match percent {
        Some(_) => "is not between 0% and 100%".to_owned(),
        None if (1.0..=100.0).contains(&number) => {
            format!("is not between 0 and 1; if it is a percentage, write {number}%")
        }
        None => "is not between 0 and 1".to_owned(),
    })
}
