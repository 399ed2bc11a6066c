//! The backtest's findings, as JSON and as the tables that the terminal and the page both show.

use std::fmt;

use jiff::civil::Date;
use serde::Serialize;

use super::calibration::Decile;
use super::drivers::Drivers;
use super::interval::Interval;
use super::replay::Findings;
use super::replay_report;
use super::section::{Section, metres};
use super::strategies::Routes;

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

#[derive(Debug, Serialize)]
pub struct Report {
    /// What was read and removed.
    #[serde(skip)]
    pub reading: String,
    pub days: Vec<Date>,
    pub overlapping_days: Vec<Date>,
    pub hours: Option<String>,
    pub radius_m: f64,
    /// Whether they were mined on streets, so that a chance is the share of time that someone waits.
    #[serde(skip)]
    pub points_are_blocks: bool,
    pub max_distance_m: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<Findings>,
    pub calibration: Vec<Decile>,
    pub routes: Routes,
    pub drivers: Drivers,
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

    pub(super) fn sections(&self) -> [Section; 3] {
        [
            self.routes_section(),
            self.calibration_section(),
            self.drivers_section(),
        ]
    }

    fn routes_section(&self) -> Section {
        let Routes {
            starts,
            out_of_reach,
            strategies,
            ..
        } = &self.routes;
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
        let observed = match self.points_are_blocks {
            true => "how often a cab that passed every 5 minutes would have seen someone waiting"
                .to_owned(),
            false => format!("pick-ups ÷ empty passes within {} m", self.radius_m),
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
                    decile.passes.to_string(),
                    percent(decile.mined),
                    observed,
                    range,
                ]
            });
        Section::new(
            "Calibration",
            lead,
            [
                "Decile", "Points", "Passes", "Mined", "Observed", "Interval",
            ],
            rows,
        )
    }

    fn drivers_section(&self) -> Section {
        let Drivers {
            cruises,
            share_of_fares_at_points,
            every_fare,
            fares_at_points,
        } = &self.drivers;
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
        let replay = self.replay.iter().flat_map(replay_report::sections);
        for Section { title, lead, rows } in replay.chain(self.sections()) {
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
