//! Compares the wait that is predicted at each rank with those of the cabs that queued there.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use super::section::{Section, percent};
use super::setup::{Backtest, BacktestError};
use crate::formats::ranks::Rank;
use crate::records::Records;
use crate::records::ranks::{self, Area};
use crate::records::track::clock::Clock;

const BUSIEST: usize = 5;

#[derive(Debug, Serialize)]
pub struct Queues {
    pub all: Score,
    pub busiest: Vec<RankScore>,
}

#[derive(Debug, Serialize)]
pub struct RankScore {
    pub id: String,
    pub name: Option<String>,
    #[serde(flatten)]
    pub score: Score,
}

#[derive(Debug, Serialize)]
pub struct Score {
    pub waits: u64,
    pub median_wait_s: f64,
    pub median_error_s: f64,
    /// The error if a rank had one figure for the whole day.
    pub whole_day_error_s: f64,
    pub share_in_range: f64,
}

/// The waits of one length at one rank in one period.
#[derive(Clone, Copy)]
struct Waits {
    count: u64,
    wait_s: f64,
    error_s: f64,
    whole_day_error_s: f64,
    is_in_range: bool,
}

impl Queues {
    /// Returns `None` if no cab was seen to queue at a rank that is in use.
    pub fn score(test: &Backtest, records: &Records) -> Result<Option<Self>, BacktestError> {
        let catalog = &test.catalog;
        let overview = records.overview();
        let rows = catalog.points.iter().flat_map(|set| set.ranks.iter());
        let in_use = rows.filter(|rank| rank.queue.is_some());
        let by_id: BTreeMap<_, _> = in_use.map(|rank| (&rank.id, rank)).collect();
        if by_id.is_empty() {
            return Ok(None);
        }
        let areas: Vec<_> = (by_id.values().map(|rank| Area::of(rank, &overview.plane))).collect();
        let period_at = |time| {
            test.set_at(time, &overview.clock)?;
            catalog.period_at(Some(Clock::timestamp(time))).ok()
        };
        let measured = ranks::measure(records, &areas, period_at)?;

        let mut all = Vec::new();
        let mut busiest = Vec::new();
        for (rank, tallies) in by_id.values().zip(measured.queues) {
            let queue_in = |rows: &[Rank]| rows.iter().find(|row| row.id == rank.id)?.queue;
            let whole_day = queue_in(&catalog.whole_day_ranks);
            let mut waits = Vec::new();
            for (period, tally) in tallies {
                let Some(queue) = queue_in(&catalog.points[period].ranks) else {
                    continue;
                };
                waits.extend(tally.waits.into_iter().map(|(wait_s, count)| {
                    let wait_s = f64::from(wait_s);
                    Waits {
                        count,
                        wait_s,
                        error_s: (wait_s - queue.wait_s).abs(),
                        whole_day_error_s: (wait_s - whole_day.unwrap_or(queue).wait_s).abs(),
                        is_in_range: (queue.wait_low_s..=queue.wait_high_s).contains(&wait_s),
                    }
                }));
            }
            busiest.extend(Score::of(&mut waits).map(|score| RankScore {
                id: rank.id.clone(),
                name: rank.name.clone(),
                score,
            }));
            all.extend(waits);
        }
        busiest.sort_by_key(|rank| Reverse(rank.score.waits));
        busiest.truncate(BUSIEST);
        Ok(Score::of(&mut all).map(|all| Self { all, busiest }))
    }

    pub fn section(&self) -> Section {
        let lead = "The waits of the cabs that queued until they had a fare, in minutes. The error \
                    is the median miss of the predicted wait, beside that of one figure for the \
                    whole day.";
        let row = |label: String, score: &Score| {
            let minutes = |seconds: f64| format!("{:.1}", seconds / 60.0);
            [
                label.replace(char::is_control, " "),
                score.waits.to_string(),
                minutes(score.median_wait_s),
                minutes(score.median_error_s),
                minutes(score.whole_day_error_s),
                percent(score.share_in_range),
            ]
        };
        let busiest = self.busiest.iter().map(|rank| match &rank.name {
            Some(name) => row(format!("{} ({name})", rank.id), &rank.score),
            None => row(rank.id.clone(), &rank.score),
        });
        let rows = std::iter::once(row("All ranks".to_owned(), &self.all)).chain(busiest);
        let headings = ["Rank", "Waits", "Median", "Error", "One figure", "In range"];
        Section::new("Queues", lead.to_owned(), headings, rows)
    }
}

impl Score {
    fn of(waits: &mut [Waits]) -> Option<Self> {
        let count: u64 = waits.iter().map(|waits| waits.count).sum();
        let in_range = waits.iter().filter(|waits| waits.is_in_range);
        let in_range: u64 = in_range.map(|waits| waits.count).sum();
        let mut median = |of: fn(&Waits) -> f64| {
            waits.sort_by(|a, b| of(a).total_cmp(&of(b)));
            let mut so_far = 0;
            waits.iter().find_map(|waits| {
                so_far += waits.count;
                (so_far * 2 >= count).then(|| of(waits))
            })
        };
        Some(Self {
            waits: count,
            median_wait_s: median(|waits| waits.wait_s)?,
            median_error_s: median(|waits| waits.error_s)?,
            whole_day_error_s: median(|waits| waits.whole_day_error_s)?,
            share_in_range: in_range as f64 / count as f64,
        })
    }
}
