//! The replay's findings in words and tables.

use super::replay::{AdviceFindings, Effect, Findings, OverDays, Together};
use super::section::{Section, metres};

pub const LIMITS: [&str; 5] = [
    "A replay is not the road. Nobody drove these routes, and field trials of such advice have found much smaller gains.",
    "It knows only passengers who hailed a cab of this fleet, and guesses how long they had waited. Those who gave up, or took another fleet's cab, are missing.",
    "Replayed drivers cannot turn towards a raised hand, take a radio call or queue at a rank. Real ones do, and so drive less empty than they do here.",
    "Every fare counts the same, while drivers also aim at good ones.",
    "The replay's intervals are 95%, over days. A few days give wide ones, and one day gives none.",
];

/// The one sentence that the report opens with.
pub fn headline(findings: &Findings) -> String {
    let (drivers, ours) = (findings.headline.drivers(), findings.headline.hailway());
    let percent = (100.0 * (1.0 - ours.share_of_drivers.value)).round();
    let change = match percent {
        0.0 => "about as far without a passenger as".to_owned(),
        ..0.0 => format!("{}% further without a passenger than", -percent),
        _ => format!("{percent}% less without a passenger than"),
    };
    let [theirs, ours] = [drivers, ours].map(|it| it.empty_m.value / 1000.0);
    format!(
        "In replay, a cab that followed hailway drove {change} the fleet's own drivers: \
         {ours:.1} km to the next fare, against {theirs:.1} km."
    )
}

/// The value, and its interval.
fn spell(measure: OverDays, number: fn(f64) -> String) -> [String; 2] {
    let range = measure.low.zip(measure.high);
    let range = range.map(|(low, high)| format!("{} to {}", number(low), number(high)));
    [number(measure.value), range.unwrap_or_default()]
}

fn share(value: f64) -> String {
    format!("{value:.2}")
}

pub fn sections(findings: &Findings) -> Vec<Section> {
    vec![
        strategies(findings),
        waits(findings),
        together(&findings.together),
    ]
}

fn strategies(findings: &Findings) -> Section {
    let Findings {
        cabs,
        passengers,
        speed_kmh,
        headline,
        ..
    } = findings;
    let lead = format!(
        "From each of {cabs} real drop-offs, one extra cab drives at {speed_kmh} km/h past the \
         {passengers} people who really hailed a cab. Each is taken to have waited since the last \
         empty cab passed, for at most {} minutes.",
        headline.longest_wait_s / 60
    );
    let rows = headline.strategies.iter().map(|strategy| {
        let [mean, range] = spell(strategy.empty_m, metres);
        let [share, share_range] = match strategy.name == headline.drivers().name {
            true => Default::default(),
            false => spell(strategy.share_of_drivers, share),
        };
        [strategy.label.to_owned(), mean, range, share, share_range]
    });
    let headings = [
        "Following",
        "Empty m",
        "Interval",
        "Share of drivers'",
        "Interval",
    ];
    Section::new("Replay", lead, headings, rows)
}

pub fn advice_only(findings: &AdviceFindings) -> Section {
    let AdviceFindings {
        cabs,
        speed_kmh,
        wait_s,
        strategies,
    } = findings;
    let lead = format!(
        "From each of {cabs} real drop-offs, one extra cab drives at {speed_kmh} km/h past the real \
         pick-ups. Each passenger is taken to have waited {wait_s} s."
    );
    let rows = strategies.iter().enumerate().map(|(index, strategy)| {
        let [mean, range] = spell(strategy.empty_m, metres);
        let [share, share_range] = match index {
            0 => Default::default(),
            _ => spell(strategy.share_of_hailway, share),
        };
        [strategy.label.to_owned(), mean, range, share, share_range]
    });
    let headings = [
        "Following",
        "Empty m",
        "Interval",
        "Share of hailway's",
        "Interval",
    ];
    Section::new("Replay", lead, headings, rows)
}

fn waits(findings: &Findings) -> Section {
    let lead = "The traces do not show how long people waited. This is the same replay under other guesses.";
    let rows = findings.by_wait.iter().map(|outcome| {
        let [theirs, ours] =
            [outcome.drivers(), outcome.hailway()].map(|it| metres(it.empty_m.value));
        let [share, range] = spell(outcome.hailway().share_of_drivers, share);
        [
            format!("{} minutes", outcome.longest_wait_s / 60),
            theirs,
            ours,
            share,
            range,
        ]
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

fn together(together: &Together) -> Section {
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
