//! The replay's findings in words and tables.

use super::replay::{
    Baseline, Driving, Effect, Findings, Fleet, Outcome, OverDays, Strategy, Together, promises,
};
use super::section::{Section, metres, percent};

/// Returns the sentence that the report opens with.
pub fn headline(drivers: &Strategy, hailway: &Strategy) -> String {
    let saved = (100.0 * (1.0 - hailway.share.value)).round();
    let change = match saved {
        0.0 => "about as far without a passenger as".to_owned(),
        ..0.0 => format!("{}% further without a passenger than", -saved),
        _ => format!("{saved}% less without a passenger than"),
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
    let promises = promises::section(&findings.by_kind_of_day);
    match &findings.baseline {
        Baseline::Drivers {
            passengers,
            longest_wait_s,
            by_wait,
            together,
            fleet,
        } => {
            let past = format!(
                "{passengers} people who really hailed a cab. Each is taken to have waited since \
                 the last empty cab passed, for at most {} minutes.",
                longest_wait_s / 60
            );
            let mut sections = vec![
                strategies_section(findings, &past, "Share of drivers'"),
                waits_section(by_wait),
                promises,
                together_section(together),
            ];
            if let Some(fleet) = fleet {
                sections.extend([fleet_section(fleet), driving_section(fleet)]);
            }
            sections
        }
        Baseline::Hailway { wait_s } => {
            let past = format!("real pick-ups. Each passenger is taken to have waited {wait_s} s.");
            vec![
                strategies_section(findings, &past, "Share of hailway's"),
                promises,
            ]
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
        "The cabs that came free within the same 5 minutes compete for the passengers: {cabs} cabs \
         in {waves} such groups. A group is not the fleet, whose other empty cabs are absent. With no \
         advice they drive {} m empty in replay, and the figures are shares of that. Cabs that do \
         not follow advice drive as before.",
        metres(together.drivers_m.value)
    );
    let rows = together.by_share.iter().flat_map(|uptake| {
        let row = |(asking, effect): (&str, &Effect)| {
            let [followers, range] = spell(effect.followers, share);
            let following = format!("{:.0}%, {asking}", 100.0 * uptake.following);
            [following, followers, range, share(effect.group.value)]
        };
        [
            ("each asking alone", &uptake.asking_alone),
            ("with cab_id", &uptake.with_cab_id),
        ]
        .map(row)
    });
    let headings = ["Cabs that follow", "Those cabs", "Interval", "Whole group"];
    Section::new("When a group follows the advice", lead, headings, rows)
}

fn fleet_section(fleet: &Fleet) -> Section {
    let stretches = &fleet.stretches;
    let cabs = stretches.iter().map(|stretch| stretch.cabs);
    let fares: f64 = stretches.iter().map(|stretch| stretch.drivers_fares).sum();
    let lead = format!(
        "Every working cab, up to {} of them, drives from fare to fare for {} minutes, on {}. \
         Followers send a cab_id, and ask again every {} s. With no advice, imitated drivers find \
         {fares:.0} fares in replay, and the figures are multiples of what the same cabs found then. \
         Logs hold only the passengers who were served, so this ranks ways of cruising and promises \
         no gain on the road.",
        cabs.max().unwrap_or(0),
        stretches.first().map_or(0, |stretch| stretch.minutes),
        match stretches.len() {
            1 => "one occasion".to_owned(),
            count => format!("{count} occasions"),
        },
        fleet.ask_every_s
    );
    let cells =
        |fares: Option<OverDays>| fares.map(|fares| spell(fares, share)).unwrap_or_default();
    let rows = fleet.by_share.iter().map(|uptake| {
        let [followers, followers_range] = cells(uptake.followers_fares);
        let [all, all_range] = cells(uptake.fleet_fares);
        let following = format!("{:.0}%", 100.0 * uptake.following);
        [following, followers, followers_range, all, all_range]
    });
    let headings = [
        "Cabs that follow",
        "Their fares",
        "Interval",
        "The fleet's fares",
        "Interval",
    ];
    Section::new("The whole fleet", lead, headings, rows)
}

fn driving_section(fleet: &Fleet) -> Section {
    let lead = "The empty driving in that replay. A cab is circling on a block that it enters for the \
                third time in 10 minutes.";
    let row = |label: String, driving: &Driving| {
        let cell = |measure: Option<OverDays>, number: fn(f64) -> String| {
            measure.map_or_else(String::new, |measure| number(measure.value))
        };
        [
            label,
            cell(driving.empty_m_per_fare, metres),
            cell(driving.turns_per_km, share),
            cell(driving.u_turns_per_10_km, share),
            cell(driving.share_circling, percent),
        ]
    };
    let drivers = row("Imitated drivers".to_owned(), &fleet.drivers);
    let followers = fleet.by_share.iter().map(|uptake| {
        let label = format!("Followers, at {:.0}%", 100.0 * uptake.following);
        row(label, &uptake.followers)
    });
    let headings = [
        "Cabs",
        "Empty m a fare",
        "Turns a km",
        "U-turns in 10 km",
        "Circling",
    ];
    let rows = std::iter::once(drivers).chain(followers);
    Section::new("How the fleet drove", lead.to_owned(), headings, rows)
}
