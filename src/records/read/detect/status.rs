//! Which status values mean occupied and vacant.

use serde_json::Value;

use crate::formats::quoted;

const OCCUPIED: [&str; 20] = [
    "1", "true", "t", "yes", "y", "on", "occupied", "hired", "pob", "loaded", "busy", "重车",
    "载客", "有客", "载人", "重", "是", "重車", "載客", "実車",
];
const VACANT: [&str; 20] = [
    "0",
    "false",
    "f",
    "no",
    "n",
    "off",
    "vacant",
    "free",
    "empty",
    "available",
    "for hire",
    "空车",
    "空载",
    "无客",
    "空驶",
    "空",
    "否",
    "空車",
    "空載",
    "未载客",
];
const MOST_SHOWN: usize = 8;

#[derive(Debug, thiserror::Error)]
pub enum StatusError {
    #[error(
        "the status column holds {0}; say which means that a passenger is aboard with --occupied-value"
    )]
    Unfamiliar(String),
    #[error(
        "by its heading, the flag is set while the cab is vacant; it holds {0}. Say which means \
         that a passenger is aboard, such as --occupied-value 0"
    )]
    Inverted(String),
    #[error(
        "the status column holds {0}: too many values for a meter flag. Name the columns with \
         --columns, or list the values with --occupied-value and --vacant-value"
    )]
    NoFlag(String),
    #[error(
        "the status column holds JSON; name the key of the meter flag with --occupied-key. {0}"
    )]
    NoKey(String),
    #[error(
        "the status column holds {0}, so no row is {1}; check the columns, --occupied-value and --vacant-value"
    )]
    OneSided(String, &'static str),
}

impl StatusError {
    /// Only the operator knows which input of a tracker is wired to the meter.
    pub fn no_key(candidates: &[String]) -> Self {
        let keys: Vec<_> = candidates
            .iter()
            .take(MOST_SHOWN)
            .map(|it| quoted(it))
            .collect();
        Self::NoKey(match keys.is_empty() {
            true => "In the first rows, no key looks like one".to_owned(),
            false => format!("In the first rows, it could be {}", keys.join(" or ")),
        })
    }
}

/// Makes `TRUE` and `true` one value, and `01`, `1.0` and `1` another.
pub fn normal(text: &str) -> String {
    match crate::formats::number::small(text.trim()) {
        Ok(number) if number.fract() == 0.0 && number.abs() < 1e15 => (number as i64).to_string(),
        _ => text.trim().to_lowercase(),
    }
}

pub fn is_usual(text: &str) -> bool {
    let text = normal(text);
    OCCUPIED.iter().chain(&VACANT).any(|word| *word == text)
}

pub fn of_json(value: Value) -> String {
    match value {
        Value::String(text) => text,
        other => other.to_string(),
    }
}

/// The status under `key` in a JSON object. Empty, and so unknown, where there is none.
pub fn in_json(object: &str, key: &str) -> String {
    let value = serde_json::from_str(object).ok();
    let value = value.and_then(|mut object: Value| object.get_mut(key).map(Value::take));
    value.map(of_json).unwrap_or_default()
}

/// A status value and the number of rows that hold it.
pub type Tally<'a> = (&'a str, u64);

/// For each value: occupied, vacant, or `None` for unknown.
pub fn meanings(
    values: &[Tally],
    occupied: &[String],
    vacant: &[String],
    flags_vacancy: bool,
) -> Result<Vec<Option<bool>>, StatusError> {
    let [mut occupied, mut vacant] =
        [occupied, vacant].map(|list| list.iter().map(|text| normal(text)).collect::<Vec<_>>());
    let commonest = |fits: &dyn Fn(&str) -> bool| {
        let fitting = values.iter().filter(|(value, _)| fits(value));
        fitting
            .max_by_key(|(value, rows)| (*rows, *value))
            .map(|(value, _)| (*value).to_owned())
    };
    let listed = |list: &[String], value: &str| list.iter().any(|listed| listed == value);
    let told = !occupied.is_empty();
    if !told && flags_vacancy && vacant.is_empty() {
        return Err(StatusError::Inverted(describe(values)));
    }
    if !told {
        let usual = commonest(&|value| OCCUPIED.contains(&value) && !listed(&vacant, value));
        let opposite =
            || commonest(&|value| !vacant.is_empty() && is_usual(value) && !listed(&vacant, value));
        occupied.extend(usual.or_else(opposite));
    }
    if vacant.is_empty() {
        let free = |value: &str| !value.is_empty() && !listed(&occupied, value);
        let usual = commonest(&|value| free(value) && VACANT.contains(&value));
        let opposite = || commonest(&|value| told && free(value) && is_usual(value));
        vacant.extend(
            usual
                .or_else(opposite)
                .or_else(|| commonest(&|value| told && free(value))),
        );
    }
    let meaning = |(value, _): &Tally| {
        listed(&occupied, value)
            .then_some(true)
            .or(listed(&vacant, value).then_some(false))
    };
    let meanings: Vec<_> = values.iter().map(meaning).collect();
    match [(true, "occupied"), (false, "vacant")]
        .into_iter()
        .find(|(state, _)| !meanings.contains(&Some(*state)))
    {
        None => Ok(meanings),
        Some(_) if !told && values.len() > MOST_SHOWN => Err(StatusError::NoFlag(describe(values))),
        Some(_) if !told && values.len() > 1 => Err(StatusError::Unfamiliar(describe(values))),
        Some((_, lacking)) => Err(StatusError::OneSided(describe(values), lacking)),
    }
}

/// The commonest values first, each with its count.
pub fn describe(values: &[Tally]) -> String {
    let mut values = values.to_vec();
    values.sort_by_key(|&(value, rows)| (std::cmp::Reverse(rows), value));
    let shown = values.iter().take(MOST_SHOWN);
    let mut parts: Vec<_> = shown
        .map(|(value, rows)| format!("{} ({rows} rows)", quoted(value)))
        .collect();
    if values.len() > MOST_SHOWN {
        parts.push(format!("{} more", values.len() - MOST_SHOWN));
    }
    parts.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_value_is_unknown_however_common() {
        let values = [("0", 5), ("1", 4), ("2", 90)];
        assert_eq!(
            meanings(&values, &[], &[], false).unwrap(),
            [Some(false), Some(true), None]
        );
        assert_eq!(
            meanings(&values, &["0.0".into()], &[], true).unwrap(),
            [Some(true), Some(false), None]
        );
        assert_eq!(
            meanings(&values, &["1".into()], &["2".into()], false).unwrap(),
            [None, Some(true), Some(false)]
        );
    }

    #[test]
    fn unfamiliar_values_are_not_guessed() {
        let values = [("1", 5), ("2", 4)];
        assert!(matches!(
            meanings(&values, &[], &[], false),
            Err(StatusError::Unfamiliar(_))
        ));
        assert_eq!(
            meanings(&values, &["2".into()], &[], false).unwrap(),
            [Some(false), Some(true)]
        );
        assert!(matches!(
            meanings(&values, &["7".into()], &[], false),
            Err(StatusError::OneSided(..))
        ));
        assert!(matches!(
            meanings(&[("0", 1), ("1", 1)], &[], &[], true),
            Err(StatusError::Inverted(_))
        ));
    }
}
