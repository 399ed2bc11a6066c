//! Mines the table of ranks, and the typical street fare that a queue is compared with.
//!
//! `places` chooses where to measure, `estimate` turns the tallies into the figures of some hours
//! of the week, and `table` reads the last run's file and writes the new one.

mod estimate;
mod places;
mod table;

use super::error::MineError;
use super::output::FALLBACK_PERIOD;
use super::run::Run;
use super::typical::Street;
use crate::formats::ranks::Rank;
use crate::records::Records;
use crate::records::ranks::{self, Area, Measured};
use estimate::Hours;
pub use table::file_name;

/// Adds the table, if there is any rank. Call this once the periods are known.
pub fn add(run: &mut Run) -> Result<(), MineError> {
    let name = file_name(&run.options.out);
    let earlier = table::read_earlier(&run.options.out.join(name));
    let can_measure = !matches!(run.records, Records::Trips(trips) if trips.queue_s.is_none());
    let candidates = if can_measure {
        places::candidates(run, &earlier)?
    } else {
        Vec::new()
    };
    let areas: Vec<_> = (candidates.iter())
        .map(|rank| Area::of(rank, &run.overview.plane))
        .collect();
    let clock = &run.overview.clock;
    let is_mined = run.week.is_mined;
    let mined_hour = |time| Some(clock.hour_of_week(time)).filter(|&hour| is_mined[hour]);
    let Measured { queues, street } = ranks::measure(run.records, &areas, mined_hour)?;
    run.street = Street::new(street);

    let are_given = !run.options.ranks.is_empty();
    let observed_s = run.overview.observed_s(is_mined);
    let measured = candidates.into_iter().zip(queues).zip(areas);
    let (mut ranks, hours): (Vec<_>, Vec<_>) = measured
        .map(|((rank, tallies), area)| (rank, Hours::new(area, tallies, &observed_s)))
        .filter(|(_, hours)| hours.show_rank(are_given))
        .unzip();
    places::give_ids(&mut ranks, &earlier, &run.options.ranks);
    let mut rows = Vec::new();
    for (rank, hours) in ranks.iter().zip(&hours) {
        rows.extend(rows_of(run, rank, hours));
    }
    rows.extend(places::retired(earlier, &ranks, &run.options.ranks));
    if can_measure {
        describe(run, &rows, ranks.len());
    } else {
        run.say(
            "No queue was measured: that needs cab ids, and the times and places of drop-offs.",
        );
    }
    if !rows.is_empty() {
        run.files.push((name.to_owned(), table::csv(&rows)));
        run.ranks_file = Some(name);
    }
    Ok(())
}

/// Returns the row for all hours, and then one for each period of the config.
fn rows_of(run: &Run, rank: &Rank, hours: &Hours) -> Vec<Rank> {
    let row = |period: Option<&str>, queue| Rank {
        period: period.map(str::to_owned),
        queue,
        ..rank.clone()
    };
    let mut rows = vec![row(None, hours.queue(|_| true))];
    for period in run.own_periods() {
        let queue = hours.queue(|hour| period.covers(hour));
        rows.push(row(Some(&period.name), queue));
    }
    if run.needs_fallback_period() {
        let queue = hours.queue(|hour| !run.own_periods().any(|period| period.covers(hour)));
        rows.push(row(Some(FALLBACK_PERIOD), queue));
    }
    rows
}

fn describe(run: &mut Run, rows: &[Rank], count: usize) {
    let overall = rows.iter().filter(|row| row.period.is_none());
    let busiest = overall
        .filter_map(|row| Some((row, row.queue?)))
        .max_by(|(_, a), (_, b)| a.fares_per_hour.total_cmp(&b.fares_per_hour));
    let Some((rank, queue)) = busiest else {
        return run.say("Found no rank at which enough cabs queued to measure the wait.");
    };
    let of_given = match run.options.ranks.len() {
        0 => String::new(),
        given => format!(" of the {given} places given"),
    };
    let name = (rank.name.as_ref()).map_or(String::new(), |name| format!(" ({name})"));
    let line = format!(
        "Ranks with a measured queue: {count}{of_given}. The busiest is {}{name}, with a typical \
         wait of {:.0} minutes.",
        rank.id,
        queue.wait_s / 60.0
    );
    run.say(line.replace(char::is_control, " "));
}
