//! The time for which a closure or an event is in force.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::problems::quoted;

/// The usual names of the two ends, as [`super::table::plain_name`] gives them.
pub(super) const FROM_NAMES: &[&str] = &["from", "start", "starts", "starttime", "begin", "since"];
pub(super) const UNTIL_NAMES: &[&str] = &["until", "end", "ends", "endtime", "till", "to"];
const DATE_LENGTH: usize = "2025-06-02".len();

/// `from` is part of it, and `until` is not. An end that is missing is open.
#[derive(Debug, Clone, Copy, Default)]
pub struct TimeSpan {
    pub from: Option<Timestamp>,
    pub until: Option<Timestamp>,
}

impl TimeSpan {
    /// An empty text is an open end. A date alone stands for that whole day.
    pub(super) fn parse(from: &str, until: &str, zone: Option<&TimeZone>) -> Result<Self, String> {
        let span = Self {
            from: parse_time("from", from, zone)?,
            until: parse_time("until", until, zone)?,
        };
        match span.from.zip(span.until) {
            Some((from, until)) if until <= from => Err("until must be later than from".to_owned()),
            _ => Ok(span),
        }
    }

    pub fn contains(self, moment: Timestamp) -> bool {
        self.from.is_none_or(|from| from <= moment) && self.until.is_none_or(|until| moment < until)
    }
}

fn parse_time(
    name: &str,
    text: &str,
    zone: Option<&TimeZone>,
) -> Result<Option<Timestamp>, String> {
    if text.is_empty() {
        return Ok(None);
    }
    let refuse = |cause| format!("{name} {} {cause}", quoted(text));
    let iso = text.replacen('/', "-", 2).replace(" UTC", "Z");
    let iso = iso.replace(" +", "+").replace(" -", "-");
    if let Ok(moment) = text.parse().or_else(|_| iso.parse()) {
        return Ok(Some(moment));
    }
    let malformed = |_| refuse("is not a time such as 2025-06-02T18:30:00-07:00");
    let mut local: DateTime = iso.parse().map_err(malformed)?;
    if name == "until" && text.len() <= DATE_LENGTH {
        local = local.tomorrow().map_err(malformed)?;
    }
    let zone = zone.ok_or_else(|| {
        refuse("has no offset; add one, such as Z or -07:00, or set timezone in the config")
    })?;
    zone.to_timestamp(local).map(Some).map_err(malformed)
}
