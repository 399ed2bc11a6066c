//! The replay's findings in words and tables.

use super::replay::{Baseline, Effect, Findings, Outcome, OverDays, Strategy, Together};
use super::section::{Section, metres};

/// Returns the sentence that the report opens with.
pub fn headline(drivers: &Strategy, hailway: &Strategy) -> String {
    let percent = (100.0 * (1.0 - hailway.share.value)).round();
    let change = match percent {
        0.0 => "about as far without a passenger as".to_owned(),
        ..0.0 => format!("{}% further without a passenger than", -percent),
        _ => format!("{percent}% less without a passenger than"),
    };
    format!(
        "In replay, a cab that followed hailway drove {change} the fleet's own drivers: \
         {:.1} km to the next fare, against {:.1} km.",
        hailway.empty_m.value / 1000.0,
        drivers.empty_m.value / 1000.0
    )
}

/// Returns the cells for a value and for its interval.
fn spell(measure: OverDays, number: fn(f64) -> String) -> [String; 2] {
    let range = measure.low.zip(measure.high);
    let range = range.map(|(low, high)| format!("{} to {}", number(low), number(high)));
    [number(measure.value), range.unwrap_or_default()]
}

fn share(value: f64) -> String {
    format!("{value:.2}")
}

pub fn sections(findings: &Findings) -> Vec<Section> {
    match &findings.baseline {
        Baseline::Drivers {
            passengers,
            longest_wait_s,
            by_wait,
            together,
        } => {
            let past = format!(
                "{passengers} people who really hailed a cab. Each is taken to have waited since \
                 the last empty cab passed, for at most {} minutes.",
                longest_wait_s / 60
            );
            vec![
                strategies_section(findings, &past, "Share of drivers'"),
                waits_section(by_wait),
                together_section(together),
            ]
        }
        Baseline::Hailway { wait_s } => {
            let past = format!("real pick-ups. Each passenger is taken to have waited {wait_s} s.");
            vec![strategies_section(findings, &past, "Share of hailway's")]
        }
    }
}

/// `past` says whom the cabs drive past.
fn strategies_section(findings: &Findings, past: &str, share_heading: &str) -> Section {
    let lead = format!(
        "From each of {} real drop-offs, one extra cab drives at {} km/h past the {past}",
        findings.cabs, findings.speed_kmh
    );
    let rows = findings
        .strategies
        .iter()
        .enumerate()
        .map(|(index, strategy)| {
            let [mean, range] = spell(strategy.empty_m, metres);
            let [share, share_range] = match index {
                0 => Default::default(),
                _ => spell(strategy.share, share),
            };
            [strategy.label.to_owned(), mean, range, share, share_range]
        });
    let headings = [
        "Following",
        "Empty m",
        "Interval",
        share_heading,
        "Interval",
    ];
    Section::new("Replay", lead, headings, rows)
}

fn waits_section(by_wait: &[Outcome]) -> Section {
    let lead = "The traces do not show how long people waited. This is the same replay under other guesses.";
    let rows = by_wait.iter().filter_map(|outcome| {
        let [drivers, hailway] = outcome.strategies.first_chunk()?;
        let [share, range] = spell(hailway.share, share);
        Some([
            format!("{} minutes", outcome.longest_wait_s / 60),
            metres(drivers.empty_m.value),
            metres(hailway.empty_m.value),
            share,
            range,
        ])
    });
    let headings = [
        "Longest wait",
        "Drivers, m",
        "hailway, m",
        "Share of drivers'",
        "Interval",
    ];
    Section::new("How much the wait matters", lead.to_owned(), headings, rows)
}

fn together_section(together: &Together) -> Section {
    let Together { waves, cabs, .. } = together;
    let lead = format!(
        "All cabs that came free within the same 5 minutes compete for the passengers: {cabs} cabs \
         in {waves} such waves. With no advice they drive {} m empty, and the figures are shares of \
         that. Cabs that do not follow advice drive as before.",
        metres(together.drivers_m.value)
    );
    let rows = together.by_share.iter().flat_map(|uptake| {
        let row = |(asking, effect): (&str, &Effect)| {
            let [followers, range] = spell(effect.followers, share);
            let following = format!("{:.0}%, {asking}", 100.0 * uptake.following);
            [following, followers, range, share(effect.fleet.value)]
        };
        [
            ("each asking alone", &uptake.asking_alone),
            ("with cab_id", &uptake.with_cab_id),
        ]
        .map(row)
    });
    let headings = ["Cabs that follow", "Those cabs", "Interval", "Whole fleet"];
    Section::new("When many cabs follow the advice", lead, headings, rows)
}
