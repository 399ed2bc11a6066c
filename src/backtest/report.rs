//! The backtest's findings, as JSON and as the tables that the terminal and the page both show.

use std::fmt;

use jiff::civil::Date;
use serde::Serialize;

use super::calibration::Decile;
use super::drivers::Drivers;
use super::interval::Interval;
use super::queues::Queues;
use super::replay::Findings;
use super::section::{Section, metres, percent};
use super::strategies::Routes;
use super::{plot, replay_report};
use crate::records::evidence::Basis;

const LINE_WIDTH: usize = 96;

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
    pub calibration: Vec<Decile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routes: Option<Routes>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drivers: Option<Drivers>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub queues: Option<Queues>,
    pub limits: Vec<&'static str>,
    pub warnings: Vec<String>,
}

/// Returns the cells for a value and for its interval.
fn spell(interval: Interval, number: fn(f64) -> String) -> [String; 2] {
    [
        number(interval.value),
        format!("{} to {}", number(interval.low), number(interval.high)),
    ]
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

    /// Returns the sections that the records allow, each with the plot that the page puts beside it.
    pub(super) fn sections(&self) -> Vec<(Section, String)> {
        let replay = self.replay.iter().flat_map(replay_report::sections);
        let mut sections: Vec<_> = replay.map(|section| (section, String::new())).collect();
        if let Some(routes) = &self.routes {
            sections.push((Self::routes_section(routes), plot::routes(routes)));
        }
        let plot = plot::calibration(&self.calibration);
        sections.push((self.calibration_section(), plot));
        if let Some(drivers) = &self.drivers {
            let plot = plot::drivers(drivers, self.max_distance_m);
            sections.push((Self::drivers_section(drivers), plot));
        }
        sections.extend((self.queues.iter()).map(|queues| (queues.section(), String::new())));
        sections
    }

    fn routes_section(routes: &Routes) -> Section {
        let lead = format!(
            "From {} real drop-offs, {} of them with no point in reach. Routes are chosen with the \
             mined probabilities and scored with those of the tested days.",
            routes.starts, routes.out_of_reach
        );
        let rows = routes.strategies.iter().map(|strategy| {
            let [mean, range] = spell(strategy.expected_empty_m, metres);
            let saving = strategy.saving.map(|saving| spell(saving, percent));
            let [saving, saving_range] = saving.unwrap_or_default();
            [strategy.label.to_owned(), mean, range, saving, saving_range]
        });
        let headings = [
            "Strategy",
            "Expected empty m",
            "Interval",
            "hailway saves",
            "Interval",
        ];
        Section::new("Routes", lead, headings, rows)
    }

    fn calibration_section(&self) -> Section {
        let in_circles = format!("pick-ups ÷ empty passes within {} m", self.radius_m);
        let (observed, counted) = match self.basis {
            Basis::Passes => (in_circles.as_str(), "Passes"),
            Basis::MeasuredWaits => (
                "how often a cab that passed every 5 minutes would have seen someone waiting",
                "Passes",
            ),
            Basis::AssumedWaits => ("the chance that the rate of hails gives", "Hails"),
        };
        let lead =
            format!("The points by mined probability, against {observed} on the tested days.");
        let rows = self.calibration.iter().enumerate().map(|(index, decile)| {
            let [observed, range] = spell(decile.observed, percent);
            [
                (index + 1).to_string(),
                decile.points.to_string(),
                decile.passes.unwrap_or(decile.pickups).to_string(),
                percent(decile.mined),
                observed,
                range,
            ]
        });
        let headings = ["Decile", "Points", counted, "Mined", "Observed", "Interval"];
        Section::new("Calibration", lead, headings, rows)
    }

    fn drivers_section(drivers: &Drivers) -> Section {
        let lead = format!(
            "What drivers drove empty after {} drop-offs, up to the same limit. They found {} of \
             their fares at the points.",
            drivers.cruises,
            percent(drivers.share_of_fares_at_points)
        );
        let rows = [
            ("Every fare", &drivers.every_fare),
            ("Only fares at the points", &drivers.fares_at_points),
        ];
        let rows = rows.into_iter().map(|(label, counted)| {
            let [mean, range] = spell(counted.empty_m, metres);
            [label.to_owned(), mean, range]
        });
        let headings = ["Counting", "Empty m", "Interval"];
        Section::new("Real drivers", lead, headings, rows)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((drivers, hailway)) =
            self.replay.as_ref().and_then(Findings::drivers_and_hailway)
        {
            let headline = replay_report::headline(drivers, hailway);
            writeln!(f, "{}\n", wrapped(&headline, "\n"))?;
        }
        writeln!(f, "{}", self.scope())?;
        for (Section { title, lead, rows }, _) in self.sections() {
            writeln!(f, "\n{title}\n{}\n", wrapped(&lead, "\n"))?;
            for row in &rows {
                let mut line = String::new();
                for (column, text) in row.iter().enumerate() {
                    let widths = rows.iter().map(|row| row[column].chars().count());
                    let width = widths.max().unwrap_or(0);
                    line += &match column {
                        0 => format!("  {text:<width$}"),
                        _ => format!("   {text:>width$}"),
                    };
                }
                writeln!(f, "{}", line.trim_end())?;
            }
        }
        write!(f, "\nLimits")?;
        for limit in &self.limits {
            write!(f, "\n- {}", wrapped(limit, "\n  "))?;
        }
        Ok(())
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
