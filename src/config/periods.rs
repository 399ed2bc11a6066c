//! The `[[periods]]` of a config file.

use jiff::tz::TimeZone;

use super::layers::Layers;
use super::schedule::{ClockTime, DAY_NAMES, Hours, Schedule};
use super::settings::Inputs;
use super::values::{self, Written, optional};

/// A part of the week with its own data. A config without periods has one, with no name.
#[derive(Debug, Clone)]
pub struct Period {
    pub name: Option<String>,
    /// A period that only serves as the fallback has no hours.
    pub hours: Option<Hours>,
    pub inputs: Inputs,
}

pub(super) fn read(layers: &mut Layers<'_>) -> Option<(Vec<Period>, Option<Schedule>)> {
    let inputs = Inputs::read(layers);
    let timezone = layers.read_key("timezone", optional(timezone));
    let fallback = layers.read_key("fallback_period", optional(values::text));
    let tables = layers.tables("periods");
    let periods: Vec<_> = tables
        .iter()
        .map(|table| layers.within(table.clone(), read_period))
        .collect();
    let periods: Vec<Period> = periods.into_iter().collect::<Option<_>>()?;

    let fallback = fallback?.and_then(|name| {
        let is_named = |period: &Period| period.name.as_ref() == Some(&name);
        let index = periods.iter().position(is_named);
        if index.is_none() {
            layers.refuse("fallback_period", &format!("{name:?} names no period"));
        }
        index
    });
    if periods.is_empty() {
        let whole_week = Period {
            name: None,
            hours: None,
            inputs: inputs?,
        };
        return Some((vec![whole_week], None));
    }
    let timezone = timezone?.unwrap_or_else(|| {
        let cause = "is needed with periods, such as \"America/Los_Angeles\"";
        layers.refuse("timezone", cause);
        TimeZone::UTC
    });
    let mut schedule = Schedule::new(timezone, fallback);
    for (index, table) in tables.into_iter().enumerate() {
        if let Err(cause) = add_to_schedule(&mut schedule, &periods, index) {
            let name = periods[index].name.as_deref().unwrap_or_default();
            layers.within(table, |layers| {
                layers.refuse("period", &format!("{name:?} {cause}"));
            });
        }
    }
    Some((periods, Some(schedule)))
}

/// Puts one period on the schedule, or says how it clashes with the others.
fn add_to_schedule(
    schedule: &mut Schedule,
    periods: &[Period],
    index: usize,
) -> Result<(), String> {
    let period = &periods[index];
    let earlier = &periods[..index];
    if earlier.iter().any(|other| other.name == period.name) {
        return Err("is listed twice; give each period its own name".to_owned());
    }
    let has_points = |period: &Period| period.inputs.points.is_some();
    if !has_points(period) && periods.iter().any(has_points) {
        return Err("has no points; name a file here or at the top".to_owned());
    }
    match &period.hours {
        Some(hours) => schedule.add(index, hours).map_err(|overlap| {
            let other = periods[overlap.other].name.as_deref().unwrap_or_default();
            format!("overlaps {other:?} on {} at {}", overlap.day, overlap.time)
        }),
        None if schedule.fallback == Some(index) => Ok(()),
        None => Err("needs start and end, or must be the fallback_period".to_owned()),
    }
}

fn read_period(layers: &mut Layers<'_>) -> Option<Period> {
    let mut known = vec!["name", "days", "start", "end"];
    known.extend(Inputs::KEYS.iter().map(|key| key.name));
    layers.refuse_unknown_keys(&known);
    let name = layers.require("name", values::text);
    let inputs = Inputs::read(layers);
    let hours = read_hours(layers)?;
    Some(Period {
        name: Some(name?),
        hours,
        inputs: inputs?,
    })
}

/// Returns `None` after recording a problem, and `Some(None)` for a period without hours.
fn read_hours(layers: &mut Layers<'_>) -> Option<Option<Hours>> {
    let days = layers.read_key("days", values::list(day));
    let start = layers.read_key("start", optional(clock_time));
    let end = layers.read_key("end", optional(clock_time));
    let mut days = days?;
    let times = match (start?, end?) {
        (None, None) if days.is_empty() => return Some(None),
        _ if days.is_empty() && layers.has("days") => {
            Err(("days", "is empty; leave it out to mean every day"))
        }
        (None, None) => Ok((ClockTime::START_OF_DAY, ClockTime::END_OF_DAY)),
        (Some(ClockTime::END_OF_DAY), _) => Err(("start", "must be before 24:00")),
        (Some(start), Some(end)) => Ok((start, end)),
        (Some(_), None) => Err(("end", "is needed with start")),
        (None, Some(_)) => Err(("start", "is needed with end")),
    };
    let (start, end) = times
        .map_err(|(key, cause)| layers.refuse(key, cause))
        .ok()?;
    if days.is_empty() {
        days.extend(0..DAY_NAMES.len());
    }
    Some(Some(Hours { days, start, end }))
}

fn day(value: Written<'_>) -> Result<usize, String> {
    let text = value.text.to_lowercase();
    let mut in_full = "monday tuesday wednesday thursday friday saturday sunday".split(' ');
    in_full
        .position(|name| text.len() >= 3 && name.starts_with(&text))
        .ok_or_else(|| value.expected(format_args!("among {}", DAY_NAMES.join(", "))))
}

fn clock_time(value: Written<'_>) -> Result<ClockTime, String> {
    ClockTime::parse(value.text).ok_or_else(|| value.expected("a time from \"00:00\" to \"24:00\""))
}

pub(super) fn timezone(value: Written<'_>) -> Result<TimeZone, String> {
    TimeZone::get(value.text)
        .map_err(|_| value.expected("an IANA time zone such as \"America/Los_Angeles\""))
}
