//! The backtest's findings, as JSON and as the tables that the terminal and the page both show.

use std::fmt;

use jiff::civil::Date;
use serde::Serialize;

use super::calibration::Decile;
use super::drivers::Drivers;
use super::interval::Interval;
use super::strategies::Routes;

const LINE_WIDTH: usize = 96;

pub const LIMITS: [&str; 4] = [
    "The drivers' figures are not comparable with the routes', and show no gain over real drivers. \
     Drivers are measured along their GPS tracks; routes are modelled, and nobody drove them.",
    "The model knows only fares at its points, while drivers also find them on the way. Counting \
     only fares at the points treats a driver who found one elsewhere as still searching.",
    "Probabilities come from cabs that chose to pass a point. They would fall if many more were sent there.",
    "Intervals are 95%, and cover only the sampling of passes and drop-offs, not the difference between days.",
];

#[derive(Debug, Serialize)]
pub struct Report {
    /// What was read and removed.
    #[serde(skip)]
    pub reading: String,
    pub days: Vec<Date>,
    pub overlapping_days: Vec<Date>,
    pub hours: Option<String>,
    pub radius_m: f64,
    pub max_distance_m: f64,
    pub calibration: Vec<Decile>,
    pub routes: Routes,
    pub drivers: Drivers,
    pub limits: [&'static str; LIMITS.len()],
    pub warnings: Vec<String>,
}

pub struct Section {
    pub title: &'static str,
    pub lead: String,
    /// The headings first.
    pub rows: Vec<Vec<String>>,
}

impl Section {
    fn new<const N: usize>(
        title: &'static str,
        lead: String,
        headings: [&str; N],
        rows: impl Iterator<Item = [String; N]>,
    ) -> Self {
        let rows = [headings.map(str::to_owned)]
            .into_iter()
            .chain(rows)
            .map(Vec::from)
            .collect();
        Self { title, lead, rows }
    }
}

/// The value, and its interval.
fn spell(interval: Interval, number: fn(f64) -> String) -> [String; 2] {
    [
        number(interval.value),
        format!("{} to {}", number(interval.low), number(interval.high)),
    ]
}

fn metres(value: f64) -> String {
    format!("{value:.0}")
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
        let lead = format!(
            "The points by mined probability, against pick-ups ÷ empty passes within {} m on the tested days.",
            self.radius_m
        );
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
        writeln!(f, "{}", self.scope())?;
        for Section { title, lead, rows } in self.sections() {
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
