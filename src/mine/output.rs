//! The text of the points files, the street fares and the config.

use serde::Serialize;

use super::periods::{Day, Period};
use super::select::{Estimates, MinedPoint, Selection, Site};
use super::typical::Typical;
use crate::config::Bounds;
use crate::formats::points::apostrophes::{self, is_formula};
use crate::records::stats::track_stats::Driving;

pub const POINTS_FILE: &str = "points.csv";
pub const FARES_FILE: &str = "street-fares.csv";
pub const CONFIG_FILE: &str = "hailway.toml";
pub const FALLBACK_PERIOD: &str = "other-times";
const MIN_PACE_TRIPS: u64 = 20;

/// `quarters` is the number of quarters of an hour in which the counts were made.
pub fn points_csv(
    points: &[MinedPoint],
    quarters: usize,
    has_passes: bool,
    wait_s: u32,
) -> Vec<u8> {
    let mut text =
        String::from("id,lat,lon,probability,wait_probability,capacity,pickups,passes,queue");
    if points.iter().any(|point| point.site.block.is_some()) {
        text += ",heading,turnover_s,name";
    } else if points.iter().any(|point| point.site.known.is_some()) {
        text += ",heading,name";
    }
    // The column also tells the reader which apostrophes are a label's own.
    let needs_column = |label: &str| is_formula(label.trim_start_matches('\''));
    let has_apostrophes =
        (points.iter()).any(|point| needs_column(&point.id) || needs_column(name_of(point)));
    if has_apostrophes {
        text += &format!(",{}", apostrophes::COLUMN);
    }
    text += ",measured_wait_s\n";
    for point in points {
        let Site {
            place,
            known,
            block,
            ..
        } = point.site;
        let counts = point.tally.counts;
        let (lat, lon) = place.degrees();
        // The two sides of a narrow street must stay apart.
        let digits = if block.is_some() || known.is_some() {
            6
        } else {
            5
        };
        let mut cells = vec![
            escaped(&point.id),
            format!("{lat:.digits$}"),
            format!("{lon:.digits$}"),
            format!("{:.4}", point.probability),
            point
                .wait_probability
                .map_or(String::new(), |chance| format!("{chance:.4}")),
            format!("{:.4}", counts.pickups as f64 / quarters.max(1) as f64),
            counts.pickups.to_string(),
            if has_passes {
                counts.passes.to_string()
            } else {
                String::new()
            },
            point.tally.is_queue().to_string(),
        ];
        if let (Some(block), Some(turnover_s)) = (block, point.turnover_s) {
            cells.push(format!("{:.0}", block.heading.degrees()));
            cells.push(format!("{turnover_s:.0}"));
            cells.push(escaped(name_of(point)));
        } else if let Some(known) = known {
            cells.push(
                known
                    .heading
                    .map_or(String::new(), |heading| heading.degrees().to_string()),
            );
            cells.push(escaped(name_of(point)));
        }
        if has_apostrophes {
            let id = is_formula(&point.id).then_some("id");
            let name = is_formula(name_of(point)).then_some("name");
            cells.push(Vec::from_iter(id.into_iter().chain(name)).join(" "));
        }
        cells.push(
            point
                .wait_probability
                .map_or(String::new(), |_| wait_s.to_string()),
        );
        text += &cells.join(",");
        text.push('\n');
    }
    text.into_bytes()
}

fn name_of<'a>(point: &'a MinedPoint) -> &'a str {
    let Site { known, block, .. } = point.site;
    let of_block = block.as_ref().and_then(|block| block.name.as_deref());
    let name = of_block.or_else(|| known.as_ref()?.name.as_deref());
    name.unwrap_or_default()
}

/// Returns a cell that neither splits its row nor runs as a formula in a spreadsheet.
pub fn escaped(text: &str) -> String {
    let guard = if is_formula(text) { "'" } else { "" };
    if text.contains([',', '"', ';', '|', '\t', '\r', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

/// Lists every block that has a chance, with its estimates over all hours and in each period.
pub fn fares_csv(
    selection: &Selection,
    overall: &Estimates,
    periods: &[(&Period, Estimates)],
) -> Vec<u8> {
    let mut text = String::from("lat,lon,heading,probability,id,turnover_s");
    for (Period { name, .. }, _) in periods {
        text += &format!(",probability:{name},turnover_s:{name}");
    }
    text.push('\n');
    for (index, site) in selection.sites.iter().enumerate() {
        let chance = overall.chances[index];
        let Some(block) = site.block.as_ref().filter(|_| chance > 0.0) else {
            continue;
        };
        let (lat, lon) = site.place.degrees();
        let heading = block.heading.degrees();
        let id = selection.id(index);
        let turnover_s = overall.turnovers_s[index];
        text += &format!("{lat:.6},{lon:.6},{heading:.0},{chance:.5},{id},{turnover_s:.0}");
        for (_, estimates) in periods {
            let chance = estimates.chances[index];
            let turnover_s = estimates.turnovers_s[index];
            text += &format!(",{chance:.5},{turnover_s:.0}");
        }
        text.push('\n');
    }
    text.into_bytes()
}

/// How real trips compare with straight lines.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Pace {
    pub detour_factor: f64,
    pub speed_kmh: f64,
}

impl Pace {
    /// Returns `None` if there are too few trips.
    pub fn of(trips: Driving) -> Option<Self> {
        let detour = trips.driven_m as f64 / trips.straight_m as f64;
        (trips.count >= MIN_PACE_TRIPS).then(|| Self {
            detour_factor: ((detour * 100.0).round() / 100.0).max(1.0),
            speed_kmh: ((trips.speed_kmh() * 10.0).round() / 10.0).max(1.0),
        })
    }
}

#[derive(Serialize)]
pub struct Config<'a> {
    pub points: &'a str,
    #[serde(flatten)]
    pub pace: Option<Pace>,
    #[serde(flatten)]
    pub typical: Typical,
    pub ranks: Option<&'a str>,
    pub streets: Option<&'a str>,
    pub street_fares: Option<&'a str>,
    pub timezone: Option<&'a str>,
    pub fallback_period: Option<&'a str>,
    pub backdrop: Option<BackdropTable>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub periods: Vec<PeriodTable<'a>>,
}

impl Config<'_> {
    /// Has the top-level points serve the hours that lie in no period.
    pub fn add_fallback_period(&mut self) {
        self.fallback_period = Some(FALLBACK_PERIOD);
        self.periods.push(PeriodTable {
            name: FALLBACK_PERIOD,
            ..PeriodTable::default()
        });
    }
}

#[derive(Serialize)]
pub struct BackdropTable {
    pub image: &'static str,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Default, Serialize)]
pub struct PeriodTable<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    days: &'a [Day],
    start: Option<String>,
    end: Option<String>,
    points: Option<String>,
    #[serde(flatten)]
    pace: Option<Pace>,
    #[serde(flatten)]
    typical: Typical,
}

impl<'a> PeriodTable<'a> {
    pub fn new(period: &'a Period, pace: Option<Pace>, typical: Typical) -> Self {
        Self {
            name: &period.name,
            days: &period.days,
            start: Some(format!("{:02}:00", period.hours.start)),
            end: Some(format!("{:02}:00", period.hours.end)),
            points: Some(period.file_name()),
            pace,
            typical,
        }
    }
}
