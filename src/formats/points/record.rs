//! One point as its file spells it, and the checks that both formats share.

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
    /// It is served by driving this way.
    pub heading: Option<Heading>,
    /// A fault only with streets, since a file may have a column of this name for something else.
    pub unreadable_heading: Option<Problem>,
    pub probability: Probability,
    pub wait_probability: Option<Probability>,
    pub capacity: Option<f64>,
    /// How long those who are waiting here have waited, on average.
    pub turnover_s: Option<f64>,
    /// Cabs queue here for long, which the probabilities leave out.
    pub queue: bool,
}

impl Point {
    /// How cabs compete for its passengers.
    pub fn supply(&self) -> Supply {
        let capacity = Supply::Capacity(self.capacity.unwrap_or(DEFAULT_CAPACITY));
        self.turnover_s.map_or(capacity, Supply::Turnover)
    }

    /// How a message names it.
    pub fn label(&self) -> String {
        let name = self.name.as_ref().map(|it| format!(" ({})", quoted(it)));
        format!("point {}{}", quoted(&self.id), name.unwrap_or_default())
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
    Capacity,
    Turnover,
    Queue,
    Heading,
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
            "capacity" => Self::Capacity,
            // Not "turnover" or "turnovers", which a file may use for money.
            "turnovers" if name.to_lowercase().ends_with("_s") => Self::Turnover,
            // With a unit, as in "queue (min)", it is no flag.
            "queue" if !name.contains(['(', '[']) => Self::Queue,
            "heading" => Self::Heading,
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
            Self::Capacity => "capacity",
            Self::Turnover => "turnover_s",
            Self::Queue => "queue",
            Self::Heading => "heading",
        }
    }

    /// Such a field never makes a file invalid, since the file may have a column of that name for
    /// something else.
    pub fn is_lenient(self) -> bool {
        matches!(self, Self::Queue | Self::Heading)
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

pub struct Record<'a> {
    pub file: &'a str,
    pub line: usize,
    pub values: Vec<Value>,
    /// Its position is the centre of a line or an area.
    pub is_shape: bool,
}

impl Record<'_> {
    fn value(&self, field: Field) -> Option<&Value> {
        self.values.iter().find(|value| value.field == field)
    }

    /// `None` where the value is absent or empty.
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

    /// How a message names it, before it is known to be a point.
    pub fn label(&self) -> String {
        match [Field::Id, Field::Name].map(|field| self.text(field).map(quoted)) {
            [Some(id), Some(name)] => format!("feature {id} ({name})"),
            [Some(only), None] | [None, Some(only)] => format!("feature {only}"),
            [None, None] => "this feature".to_owned(),
        }
    }

    pub fn show_marks(&self, notation: &mut Notation) {
        let is_number = |value: &&Value| {
            !matches!(value.field, Field::Id | Field::Name) && !value.field.is_lenient()
        };
        self.values
            .iter()
            .filter(is_number)
            .for_each(|value| notation.observe(&value.text));
    }

    /// Adds every fault to `problems`.
    pub fn place(&self, problems: &mut Problems) -> Option<Place> {
        let id = self.read(Field::Id, problems, |value| {
            if value.text.contains(char::is_control) {
                return Err("holds a line break or another control character".to_owned());
            }
            Ok(value.text.clone())
        });
        let [lat, lon] = [Field::Lat, Field::Lon].map(|field| self.read(field, problems, degrees));
        let position = lat
            .zip(lon)
            .and_then(|(lat, lon)| self.position(lat, lon, problems));
        Some(Place {
            id: id?,
            name: self.text(Field::Name).map(str::to_owned),
            position: position?,
            heading: self.value(Field::Heading).and_then(|it| heading(it).ok()),
        })
    }

    /// Adds every fault to `problems`.
    pub fn point(&self, notation: Notation, problems: &mut Problems) -> Option<Point> {
        let place = self.place(problems);
        let probability = self.read(Field::Probability, problems, chance);
        let wait_probability = self.read(Field::WaitProbability, problems, chance);
        let capacity = self.read(Field::Capacity, problems, |value| {
            match notation.read(&value.text) {
                Ok(capacity) if capacity < 0.0 => Err("is negative".to_owned()),
                other => other.map_err(|error| error.to_string()),
            }
        });
        let turnover_s = self.read(Field::Turnover, problems, |value| {
            match notation.read(&value.text) {
                Ok(seconds) if !(1.0..=86_400.0).contains(&seconds) => {
                    Err("is not from 1 to 86400".to_owned())
                }
                other => other.map_err(|error| error.to_string()),
            }
        });
        let mut faults = Problems::default();
        self.read(Field::Heading, &mut faults, heading);
        let place = place?;
        Some(Point {
            id: place.id,
            name: place.name,
            position: place.position,
            heading: place.heading,
            unreadable_heading: (&faults).into_iter().next().cloned(),
            probability: probability?,
            wait_probability,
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
                Err(fault) => format!("{name} {} {fault}", quoted(&value.text)),
            },
            None if Field::REQUIRED.contains(&field) => format!("{name} is missing"),
            None => return None,
        };
        problems.push(self.problem(field, cause));
        None
    }

    fn position(&self, lat: f64, lon: f64, problems: &mut Problems) -> Option<Position> {
        let error = match Position::from_lat_lon(lat, lon) {
            Ok(position) => return Some(position),
            Err(error) => error,
        };
        let field = match error {
            PositionError::Latitude(_) => Field::Lat,
            PositionError::Longitude(_) => Field::Lon,
        };
        let hint = match Position::from_lat_lon(lon, lat) {
            Ok(_) => "lat and lon look swapped",
            Err(_) => "coordinates must be WGS 84 degrees",
        };
        problems.push(self.problem(field, format!("{error}; {hint}")));
        None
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

fn chance(value: &Value) -> Result<Probability, String> {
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
