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
const MAX_SHOWN: usize = 8;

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
        if candidates.is_empty() {
            return Self::NoKey("In the first rows, no key looks like one".to_owned());
        }
        let shown = candidates.iter().take(MAX_SHOWN);
        let keys = Vec::from_iter(shown.map(|key| quoted(key))).join(" or ");
        Self::NoKey(format!("In the first rows, it could be {keys}"))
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

/// Returns the status under `key` in a JSON object. A missing one is empty, and so unknown.
pub fn in_json(object: &str, key: &str) -> String {
    let value = serde_json::from_str(object).ok();
    let value = value.and_then(|mut object: Value| object.get_mut(key).map(Value::take));
    value.map(of_json).unwrap_or_default()
}

/// A status value and the number of rows that hold it.
pub type Tally<'a> = (&'a str, u64);

/// Decides for each value whether it means occupied, or `None` for unknown. Where the operator gave
/// no list of `occupied` or `vacant` values, the commonest value that fits is taken.
pub fn meanings(
    values: &[Tally],
    occupied: &[String],
    vacant: &[String],
    flags_vacancy: bool,
) -> Result<Vec<Option<bool>>, StatusError> {
    let mut occupied: Vec<_> = occupied.iter().map(|text| normal(text)).collect();
    let mut vacant: Vec<_> = vacant.iter().map(|text| normal(text)).collect();
    let commonest = |fits: &dyn Fn(&str) -> bool| {
        let fitting = values.iter().filter(|(value, _)| fits(value));
        fitting
            .max_by_key(|(value, rows)| (*rows, *value))
            .map(|(value, _)| (*value).to_owned())
    };
    let listed = |list: &[String], value: &str| list.iter().any(|listed| listed == value);
    let is_given = !occupied.is_empty();
    if !is_given && flags_vacancy && vacant.is_empty() {
        return Err(StatusError::Inverted(describe(values)));
    }
    if !is_given {
        let usual = commonest(&|value| OCCUPIED.contains(&value) && !listed(&vacant, value));
        let opposite =
            || commonest(&|value| !vacant.is_empty() && is_usual(value) && !listed(&vacant, value));
        occupied.extend(usual.or_else(opposite));
    }
    if vacant.is_empty() {
        let free = |value: &str| !value.is_empty() && !listed(&occupied, value);
        let usual = commonest(&|value| free(value) && VACANT.contains(&value));
        let opposite = || commonest(&|value| is_given && free(value) && is_usual(value));
        let any_other = || commonest(&|value| is_given && free(value));
        vacant.extend(usual.or_else(opposite).or_else(any_other));
    }
    let meaning = |(value, _): &Tally| {
        listed(&occupied, value)
            .then_some(true)
            .or(listed(&vacant, value).then_some(false))
    };
    let meanings: Vec<_> = values.iter().map(meaning).collect();
    let lacking = if !meanings.contains(&Some(true)) {
        "occupied"
    } else if !meanings.contains(&Some(false)) {
        "vacant"
    } else {
        return Ok(meanings);
    };
    Err(match values.len() {
        count if !is_given && count > MAX_SHOWN => StatusError::NoFlag(describe(values)),
        count if !is_given && count > 1 => StatusError::Unfamiliar(describe(values)),
        _ => StatusError::OneSided(describe(values), lacking),
    })
}

/// Lists the values with their counts, the commonest first.
pub fn describe(values: &[Tally]) -> String {
    let mut values = values.to_vec();
    values.sort_by_key(|&(value, rows)| (std::cmp::Reverse(rows), value));
    let shown = values.iter().take(MAX_SHOWN);
    let mut parts: Vec<_> = shown
        .map(|(value, rows)| format!("{} ({rows} rows)", quoted(value)))
        .collect();
    if values.len() > MAX_SHOWN {
        parts.push(format!("{} more", values.len() - MAX_SHOWN));
    }
    parts.join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_third_value_is_unknown_however_common() {
        let values = [("0", 5), ("1", 4), ("2", 90)];
        let usual = meanings(&values, &[], &[], false).unwrap();
        assert_eq!(usual, [Some(false), Some(true), None]);
        let inverted = meanings(&values, &["0.0".into()], &[], true).unwrap();
        assert_eq!(inverted, [Some(true), Some(false), None]);
        let both_given = meanings(&values, &["1".into()], &["2".into()], false).unwrap();
        assert_eq!(both_given, [None, Some(true), Some(false)]);
    }

    #[test]
    fn unfamiliar_values_are_not_guessed() {
        let values = [("1", 5), ("2", 4)];
        let unfamiliar = meanings(&values, &[], &[], false);
        assert!(matches!(unfamiliar, Err(StatusError::Unfamiliar(_))));
        let given = meanings(&values, &["2".into()], &[], false).unwrap();
        assert_eq!(given, [Some(false), Some(true)]);
        let absent = meanings(&values, &["7".into()], &[], false);
        assert!(matches!(absent, Err(StatusError::OneSided(..))));
        let inverted = meanings(&[("0", 1), ("1", 1)], &[], &[], true);
        assert!(matches!(inverted, Err(StatusError::Inverted(_))));
    }
}
