//! Warnings about times that were read one way and may be meant another.

use super::gather::Traces;
use super::options::ReadOptions;
use crate::records::track::clock::Clock;

pub fn about_times(
    traces: &Traces,
    options: &ReadOptions,
    rolled_over: u64,
    were_moved: bool,
) -> Vec<String> {
    let counts = &traces.counts;
    let clock = &options.clock;
    let mut warnings = Vec::new();
    if rolled_over > 0 {
        let outcome = if were_moved {
            "They were moved to join the others"
        } else {
            "They can be moved only if the traces come from files, not from a pipe"
        };
        warnings.push(format!(
            "{rolled_over} rows are dated 1,024 weeks from the others, as when a GPS receiver's \
             week number rolls over. {outcome}"
        ));
    }
    let mut starts = counts.times.repeated_hours.iter().map(|&(start, _)| start);
    if let Some(start) = starts.rfind(|&start| options.span.contains(&start.into())) {
        warnings.push(format!(
            "the clocks went back on {}, and times without an offset do not tell the repeated hour \
             from the first. Each cab's fixes were told apart by their positions",
            clock.local(start).date()
        ));
    }
    if counts.times.skipped > 0 {
        warnings.push(format!(
            "{} rows have times that never were, since the clocks of --timezone went forward \
             then. If the times are in UTC, add --utc",
            counts.times.skipped
        ));
    }
    if counts.in_utc > 0 && options.lacks_zone() {
        warnings.push(
            "the times are in UTC, so without --timezone the hours are those of UTC too".to_owned(),
        );
    }
    if counts.in_utc > 0 && options.zone_is_given && !counts.has_dates() {
        warnings.push(format!(
            "the times are in UTC and have no date, so summer time is unknown. Local time is taken \
             to be UTC{}",
            clock.0.to_offset(Clock::timestamp(86_400))
        ));
    }
    warnings
}
