//! Reads one field of a request, with errors that name it and say what it should be.

use clap::ValueEnum;
use jiff::Timestamp;
use serde_json::{Map, Value};

use super::error::RequestError;
use crate::formats::{quoted, suggestion};

const LONGEST_CAB_ID: usize = 64;

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    value: Written<'a>,
}

#[derive(Clone, Copy)]
enum Written<'a> {
    Text(&'a str),
    Json(&'a Value),
}

pub fn json_object(body: &[u8]) -> Result<Map<String, Value>, RequestError> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    match serde_json::from_slice(body) {
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => Err(RequestError::malformed("the body must be a JSON object")),
        Err(error) => Err(RequestError::malformed(format!(
            "the body is not valid JSON: {error}"
        ))),
    }
}

/// Reads a query string that may hold just the field `name`.
pub fn only_parameter<T>(
    query: Option<&str>,
    name: &str,
    read: fn(Field<'_>) -> Result<T, RequestError>,
) -> Result<Option<T>, RequestError> {
    let mut value = None;
    for (found, text) in form_urlencoded::parse(query.unwrap_or_default().as_bytes()) {
        let field = Field::text(&found, &text);
        if found != name {
            return Err(field.unknown(&[name]));
        }
        field.store(&mut value, read)?;
    }
    Ok(value)
}

impl<'a> Field<'a> {
    pub fn text(name: &'a str, text: &'a str) -> Self {
        let value = Written::Text(text);
        Self { name, value }
    }

    pub fn json(name: &'a str, value: &'a Value) -> Self {
        let value = Written::Json(value);
        Self { name, value }
    }

    /// A JSON null counts as absent.
    pub fn is_absent(self) -> bool {
        matches!(self.value, Written::Json(Value::Null))
    }

    /// Reads the field into `slot`.
    pub fn store<T>(
        self,
        slot: &mut Option<T>,
        read: impl FnOnce(Self) -> Result<T, RequestError>,
    ) -> Result<(), RequestError> {
        match slot {
            _ if self.is_absent() => {}
            Some(_) => return Err(RequestError::invalid(self.name, "is given twice")),
            None => *slot = Some(read(self)?),
        }
        Ok(())
    }

    pub fn number(self) -> Result<f64, RequestError> {
        let number = self.as_number().filter(|number| number.is_finite());
        number.ok_or_else(|| self.is_not("a number"))
    }

    pub fn count(self) -> Result<usize, RequestError> {
        let number = self
            .as_number()
            .filter(|it| *it >= 0.0 && it.fract() == 0.0);
        let count = number.map(|number| number as usize);
        count.ok_or_else(|| self.is_not("a whole number that is not negative"))
    }

    pub fn switch(self) -> Result<bool, RequestError> {
        let switch = match self.value {
            Written::Text(text) => text.parse().ok(),
            Written::Json(value) => value.as_bool(),
        };
        switch.ok_or_else(|| self.is_not("true or false"))
    }

    pub fn id(self) -> Result<String, RequestError> {
        let id = self.as_str().map(str::to_owned);
        id.ok_or_else(|| self.is_not("an id in quotes"))
    }

    /// The error leaves the id out, like all else that might be logged.
    pub fn cab_id(self) -> Result<String, RequestError> {
        let id = self.as_str().map(str::to_owned);
        let is_sound = |id: &String| {
            let is_dots = matches!(id.as_str(), "." | "..");
            (1..=LONGEST_CAB_ID).contains(&id.chars().count())
                && !id.contains(char::is_control)
                && !is_dots
        };
        id.filter(is_sound).ok_or_else(|| {
            let cause = format_args!(
                "must be a line of text of 1 to {LONGEST_CAB_ID} characters, other than . or .."
            );
            RequestError::invalid(self.name, cause)
        })
    }

    pub fn ids(self) -> Result<Vec<String>, RequestError> {
        match self.value {
            Written::Text(text) => {
                let ids = text.split(',').map(str::trim).filter(|id| !id.is_empty());
                Ok(ids.map(str::to_owned).collect())
            }
            Written::Json(_) => self.items("a list of ids")?.map(Self::id).collect(),
        }
    }

    /// The items of a JSON array, each under the array's name.
    pub fn items(
        self,
        expected: &str,
    ) -> Result<impl Iterator<Item = Self> + use<'a>, RequestError> {
        let items = match self.value {
            Written::Json(Value::Array(items)) => items.as_slice(),
            _ => return Err(self.is_not(expected)),
        };
        Ok(items.iter().map(move |item| Self::json(self.name, item)))
    }

    pub fn choice<T: ValueEnum>(self) -> Result<T, RequestError> {
        let chosen = self.as_str().and_then(|text| T::from_str(text, false).ok());
        chosen.ok_or_else(|| {
            let choices = T::value_variants().iter().filter_map(T::to_possible_value);
            let names: Vec<_> = choices.map(|it| it.get_name().to_owned()).collect();
            self.is_not(&names.join(" or "))
        })
    }

    pub fn time(self) -> Result<Timestamp, RequestError> {
        // In a query string, the + of an offset arrives as a space unless it was escaped.
        let with_plus = |text: &str| {
            let (time, offset) = text.rsplit_once(' ')?;
            format!("{time}+{offset}").parse().ok()
        };
        self.as_str()
            .and_then(|text| text.parse().ok().or_else(|| with_plus(text)))
            .ok_or_else(|| self.is_not("a time with its offset, such as 2025-06-02T18:30:00-07:00"))
    }

    pub fn unknown(self, known: &[&str]) -> RequestError {
        let advice = suggestion::advice(self.name, known);
        RequestError::Invalid {
            field: Some(self.name.chars().take(64).collect()),
            detail: format!("unknown field {}; {advice}", quoted(self.name)),
        }
    }

    pub fn is_not(self, expected: &str) -> RequestError {
        let found = match self.value {
            Written::Text(text) => quoted(text),
            Written::Json(Value::String(text)) => quoted(text),
            Written::Json(Value::Array(_)) => "a list".to_owned(),
            Written::Json(Value::Object(_)) => "an object".to_owned(),
            Written::Json(other) => other.to_string(),
        };
        RequestError::invalid(self.name, format_args!("must be {expected}, not {found}"))
    }

    fn as_number(self) -> Option<f64> {
        match self.value {
            Written::Text(text) => text.trim().parse().ok(),
            Written::Json(value) => value.as_f64(),
        }
    }

    fn as_str(self) -> Option<&'a str> {
        match self.value {
            Written::Text(text) => Some(text),
            Written::Json(value) => value.as_str(),
        }
    }
}
