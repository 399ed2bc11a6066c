//! The backtest's findings, as JSON and as the tables that the terminal and the page both show.

use std::fmt;

use jiff::civil::Date;
use serde::Serialize;

use super::calibration::Decile;
use super::drivers::Drivers;
use super::interval::Interval;
use super::replay::{AdviceFindings, Findings};
use super::replay_report;
use super::section::{Section, metres};
use super::setup::Backtest;
use super::strategies::Routes;
use crate::records::overview::Overview;

const LINE_WIDTH: usize = 96;

const NOT_COMPARABLE: &str = "The drivers' figures are not comparable with the routes', and show no gain over real \
     drivers. Drivers are measured along their GPS tracks; routes are modelled, and nobody drove \
     them. With streets in the config, a replay puts both to the same test.";
const MODEL_LIMITS: [&str; 3] = [
    "The model knows only fares at its points, while drivers also find them on the way. Counting \
     only fares at the points treats a driver who found one elsewhere as still searching.",
    "Probabilities come from cabs that chose to pass a point. They would fall if many more were sent there.",
    "Intervals are 95%, and cover only the sampling of passes and drop-offs, not the difference between days.",
];
const AFTER_REPLAY: &str = "The parts after the replay are not comparable with it or with each other. Routes are \
     modelled there, drivers are measured along their GPS tracks, and intervals ignore the \
     difference between days.";

pub fn limits(has_replay: bool) -> Vec<&'static str> {
    match has_replay {
        true => [&replay_report::LIMITS[..], &[AFTER_REPLAY]].concat(),
        false => [&[NOT_COMPARABLE][..], &MODEL_LIMITS].concat(),
    }
}

/// What a point's observed chance is worked out from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    Circles,
    Blocks,
    Trips,
}

#[derive(Debug, Serialize)]
pub struct Report {
    /// What was read and removed.
    #[serde(skip)]
    pub reading: String,
    pub days: Vec<Date>,
    pub overlapping_days: Vec<Date>,
    pub hours: Option<String>,
    pub radius_m: f64,
    #[serde(skip)]
    pub basis: Basis,
    pub max_distance_m: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<Findings>,
    /// In place of that, where the records are trips.
    #[serde(rename = "replay", skip_serializing_if = "Option::is_none")]
    pub trip_replay: Option<AdviceFindings>,
    pub calibration: Vec<Decile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routes: Option<Routes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drivers: Option<Drivers>,
    pub limits: Vec<&'static str>,
    pub warnings: Vec<String>,
}

/// The value, and its interval.
fn spell(interval: Interval, number: fn(f64) -> String) -> [String; 2] {
    [
        number(interval.value),
        format!("{} to {}", number(interval.low), number(interval.high)),
    ]
}

fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

impl Report {
    /// Has the scope of the test and the warnings about it, and no findings yet.
    pub(super) fn blank(test: &Backtest, overview: &Overview, radius_m: f64) -> Self {
        let days = overview.days(|time| test.set_at(time, &overview.clock).is_some());
        let was_mined = |day: &&Date| test.mined.as_ref().is_some_and(|it| it.days.contains(day));
        let overlapping_days: Vec<Date> = days.iter().filter(was_mined).copied().collect();
        let mut warnings = overview.warnings.clone();
        warnings.extend(test.overlap_warning(days.len(), &overlapping_days));
        Self {
            reading: overview.reading.clone(),
            days: days.into_iter().collect(),
            overlapping_days,
            hours: test.hours.map(|hours| hours.to_string()),
            radius_m,
            basis: Basis::Circles,
            max_distance_m: test.max_distance_m,
            replay: None,
            trip_replay: None,
            calibration: Vec::new(),
            routes: None,
            drivers: None,
            limits: Vec::new(),
            warnings,
        }
    }

    pub(super) fn scope(&self) -> String {
        let days = match (self.days.first(), self.days.last()) {
            (Some(first), Some(last)) if first != last => {
                format!("{} days from {first} to {last}", self.days.len())
            }
            (Some(only), _) => only.to_string(),
            (None, _) => "one undated day".to_owned(),
        };
        let hours = self
            .hours
            .as_ref()
            .map_or("all hours".to_owned(), |hours| format!("hours {hours}"));
        format!(
            "Tested on {days}, {hours}, with cruises of up to {} m.",
            self.max_distance_m
        )
    }

    pub(super) fn replay_sections(&self) -> impl Iterator<Item = Section> {
        let of_traces = self.replay.iter().flat_map(replay_report::sections);
        of_traces.chain(self.trip_replay.iter().map(replay_report::advice_only))
    }

    /// Those after the replay, where the records allow them.
    pub(super) fn sections(&self) -> [Option<Section>; 3] {
        [
            self.routes.as_ref().map(Self::routes_section),
            Some(self.calibration_section()),
            self.drivers.as_ref().map(Self::drivers_section),
        ]
    }

    fn routes_section(routes: &Routes) -> Section {
        let Routes {
            starts,
            out_of_reach,
            strategies,
            ..
        } = routes;
        let lead = format!(
            "From {starts} real drop-offs, {out_of_reach} of them with no point in reach. Routes are chosen \
             with the mined probabilities and scored with those of the tested days."
        );
        let rows = strategies.iter().map(|strategy| {
            let [mean, range] = spell(strategy.expected_empty_m, metres);
            let [saving, saving_range] = strategy
                .saving
                .map(|saving| spell(saving, percent))
                .unwrap_or_default();
            [strategy.label.to_owned(), mean, range, saving, saving_range]
        });
        Section::new(
            "Routes",
            lead,
            [
                "Strategy",
                "Expected empty m",
                "Interval",
                "hailway saves",
                "Interval",
            ],
            rows,
        )
    }

    fn calibration_section(&self) -> Section {
        let observed = match self.basis {
            Basis::Trips => "the chance that the rate of hails gives".to_owned(),
            Basis::Blocks => {
                "how often a cab that passed every 5 minutes would have seen someone waiting"
                    .to_owned()
            }
            Basis::Circles => format!("pick-ups ÷ empty passes within {} m", self.radius_m),
        };
        let lead =
            format!("The points by mined probability, against {observed} on the tested days.");
        let rows = self
            .calibration
            .iter()
            .zip(1..)
            .map(|(decile, number): (_, u8)| {
                let [observed, range] = spell(decile.observed, percent);
                [
                    number.to_string(),
                    decile.points.to_string(),
                    decile.passes.unwrap_or(decile.pickups).to_string(),
                    percent(decile.mined),
                    observed,
                    range,
                ]
            });
        Section::new(
            "Calibration",
            lead,
            [
                "Decile",
                "Points",
                if self.basis == Basis::Trips {
                    "Hails"
                } else {
                    "Passes"
                },
                "Mined",
                "Observed",
                "Interval",
            ],
            rows,
        )
    }

    fn drivers_section(drivers: &Drivers) -> Section {
        let Drivers {
            cruises,
            share_of_fares_at_points,
            every_fare,
            fares_at_points,
        } = drivers;
        let lead = format!(
            "What drivers drove empty after {cruises} drop-offs, up to the same limit. They found {} of their fares at the points.",
            percent(*share_of_fares_at_points)
        );
        let rows = [
            ("Every fare", every_fare),
            ("Only fares at the points", fares_at_points),
        ]
        .map(|(label, counted)| {
            let [mean, range] = spell(counted.empty_m, metres);
            [label.to_owned(), mean, range]
        });
        Section::new(
            "Real drivers",
            lead,
            ["Counting", "Empty m", "Interval"],
            rows.into_iter(),
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(findings) = &self.replay {
            writeln!(f, "{}\n", wrapped(&replay_report::headline(findings), "\n"))?;
        }
        writeln!(f, "{}", self.scope())?;
        let others = self.sections().into_iter().flatten();
        for Section { title, lead, rows } in self.replay_sections().chain(others) {
            writeln!(f, "\n{title}\n{}\n", wrapped(&lead, "\n"))?;
            let width = |column: usize| {
                rows.iter()
                    .map(|row| row[column].chars().count())
                    .max()
                    .unwrap_or(0)
            };
            for row in &rows {
                let cell = |(column, text): (usize, &String)| match column {
                    0 => format!("  {text:<0$}", width(0)),
                    _ => format!("   {text:>0$}", width(column)),
                };
                writeln!(
                    f,
                    "{}",
                    row.iter()
                        .enumerate()
                        .map(cell)
                        .collect::<String>()
                        .trim_end()
                )?;
            }
        }
        write!(f, "\nLimits")?;
        self.limits
            .iter()
            .try_for_each(|limit| write!(f, "\n- {}", wrapped(limit, "\n  ")))
    }
}

fn wrapped(text: &str, line_break: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines.join(line_break)
}
