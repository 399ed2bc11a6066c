//! Reads one field of a request, with errors that name it and say what it should be.

use clap::ValueEnum;
use jiff::Timestamp;
use serde_json::{Map, Value};

use crate::api::problem::ProblemDetails;
use crate::formats::drivers::{CAB_ID_RULE, is_cab_id};
use crate::formats::{quoted, suggestion};

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: &'a str,
    value: RawValue<'a>,
}

#[derive(Clone, Copy)]
enum RawValue<'a> {
    Text(&'a str),
    Json(&'a Value),
}

pub fn json_object(body: &[u8]) -> Result<Map<String, Value>, ProblemDetails> {
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    match serde_json::from_slice(body) {
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => Err(ProblemDetails::malformed("the body must be a JSON object")),
        Err(error) => Err(ProblemDetails::malformed(format!(
            "the body is not valid JSON: {error}"
        ))),
    }
}

/// Reads a query string that may hold just the field `name`.
pub fn only_parameter<T>(
    query: Option<&str>,
    name: &str,
    read: fn(Field<'_>) -> Result<T, ProblemDetails>,
) -> Result<Option<T>, ProblemDetails> {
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
        let value = RawValue::Text(text);
        Self { name, value }
    }

    pub fn json(name: &'a str, value: &'a Value) -> Self {
        let value = RawValue::Json(value);
        Self { name, value }
    }

    /// A JSON null counts as absent.
    pub fn is_absent(self) -> bool {
        matches!(self.value, RawValue::Json(Value::Null))
    }

    /// Reads the field into `slot`.
    pub fn store<T>(
        self,
        slot: &mut Option<T>,
        read: impl FnOnce(Self) -> Result<T, ProblemDetails>,
    ) -> Result<(), ProblemDetails> {
        match slot {
            _ if self.is_absent() => {}
            Some(_) => return Err(ProblemDetails::invalid(self.name, "is given twice")),
            None => *slot = Some(read(self)?),
        }
        Ok(())
    }

    pub fn number(self) -> Result<f64, ProblemDetails> {
        let number = self.as_number().filter(|number| number.is_finite());
        number.ok_or_else(|| self.is_not("a number"))
    }

    pub fn count(self) -> Result<usize, ProblemDetails> {
        let number = self
            .as_number()
            .filter(|number| *number >= 0.0 && number.fract() == 0.0);
        let count = number.map(|number| number as usize);
        count.ok_or_else(|| self.is_not("a whole number that is not negative"))
    }

    pub fn switch(self) -> Result<bool, ProblemDetails> {
        let switch = match self.value {
            RawValue::Text(text) => text.parse().ok(),
            RawValue::Json(value) => value.as_bool(),
        };
        switch.ok_or_else(|| self.is_not("true or false"))
    }

    pub fn id(self) -> Result<String, ProblemDetails> {
        let id = self.as_str().map(str::to_owned);
        id.ok_or_else(|| self.is_not("an id in quotes"))
    }

    /// The error does not quote the id, since cab ids must stay out of logs.
    pub fn cab_id(self) -> Result<String, ProblemDetails> {
        let id = self.as_str().map(str::to_owned);
        let id = id.filter(|id| is_cab_id(id));
        id.ok_or_else(|| ProblemDetails::invalid(self.name, CAB_ID_RULE))
    }

    pub fn ids(self) -> Result<Vec<String>, ProblemDetails> {
        match self.value {
            RawValue::Text(text) => {
                let ids = text.split(',').map(str::trim).filter(|id| !id.is_empty());
                Ok(ids.map(str::to_owned).collect())
            }
            RawValue::Json(_) => self.items("a list of ids")?.map(Self::id).collect(),
        }
    }

    /// The items of a JSON array, each under the array's name.
    pub fn items(
        self,
        expected: &str,
    ) -> Result<impl Iterator<Item = Self> + use<'a>, ProblemDetails> {
        let items = match self.value {
            RawValue::Json(Value::Array(items)) => items.as_slice(),
            _ => return Err(self.is_not(expected)),
        };
        Ok(items.iter().map(move |item| Self::json(self.name, item)))
    }

    pub fn choice<T: ValueEnum>(self) -> Result<T, ProblemDetails> {
        let chosen = self.as_str().and_then(|text| T::from_str(text, false).ok());
        chosen.ok_or_else(|| {
            let choices = T::value_variants().iter().filter_map(T::to_possible_value);
            let names: Vec<_> = choices.map(|choice| choice.get_name().to_owned()).collect();
            self.is_not(&names.join(" or "))
        })
    }

    pub fn time(self) -> Result<Timestamp, ProblemDetails> {
        // In a query string, the + of an offset arrives as a space unless it was escaped.
        let with_plus = |text: &str| {
            let (time, offset) = text.rsplit_once(' ')?;
            format!("{time}+{offset}").parse().ok()
        };
        self.as_str()
            .and_then(|text| text.parse().ok().or_else(|| with_plus(text)))
            .ok_or_else(|| self.is_not("a time with its offset, such as 2025-06-02T18:30:00-07:00"))
    }

    pub fn unknown(self, known: &[&str]) -> ProblemDetails {
        let advice = suggestion::advice(self.name, known);
        let name: String = self.name.chars().take(64).collect();
        ProblemDetails::malformed(format!("unknown field {}; {advice}", quoted(self.name)))
            .about(&name)
    }

    pub fn is_not(self, expected: &str) -> ProblemDetails {
        let found = match self.value {
            RawValue::Text(text) => quoted(text),
            RawValue::Json(Value::String(text)) => quoted(text),
            RawValue::Json(Value::Array(_)) => "a list".to_owned(),
            RawValue::Json(Value::Object(_)) => "an object".to_owned(),
            RawValue::Json(other) => other.to_string(),
        };
        ProblemDetails::invalid(self.name, format_args!("must be {expected}, not {found}"))
    }

    fn as_number(self) -> Option<f64> {
        match self.value {
            RawValue::Text(text) => text.trim().parse().ok(),
            RawValue::Json(value) => value.as_f64(),
        }
    }

    fn as_str(self) -> Option<&'a str> {
        match self.value {
            RawValue::Text(text) => Some(text),
            RawValue::Json(value) => value.as_str(),
        }
    }
}
