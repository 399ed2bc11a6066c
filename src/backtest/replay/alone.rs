//! Each cab has the passengers to itself.

use jiff::civil::Date;
use serde::Serialize;

use super::days::OverDays;
use super::line::Line;
use super::passengers::{Assumptions, Passengers};
use crate::backtest::rules::RULES;

/// One cab's results.
pub struct Trial {
    pub day: Date,
    /// For each assumed wait, the empty metres of each strategy.
    pub empty_m: Vec<Vec<f64>>,
}

/// The results under one assumed wait.
#[derive(Debug, Clone, Serialize)]
pub struct Outcome {
    pub longest_wait_s: u32,
    /// The drivers if there are any, then hailway, then the greedy rules.
    pub strategies: Vec<Strategy>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Strategy {
    pub name: &'static str,
    #[serde(skip)]
    pub label: &'static str,
    pub empty_m: OverDays,
    /// The empty metres as a share of the first strategy's.
    #[serde(skip)]
    pub share: OverDays,
    /// In JSON, that share has one of these two names.
    #[serde(skip_serializing_if = "Option::is_none")]
    share_of_drivers: Option<OverDays>,
    #[serde(skip_serializing_if = "Option::is_none")]
    share_of_hailway: Option<OverDays>,
}

/// Returns one cab's empty metres under each strategy. The drivers' lines are random draws, so
/// their mean counts.
pub fn drive(
    passengers: &Passengers,
    time: u32,
    drivers: &[Line],
    advice: &[Line],
    assumed: Assumptions,
) -> Vec<f64> {
    let drive = |line| passengers.drive(&[(time, line)], assumed)[0];
    let mut empty_m = Vec::new();
    if !drivers.is_empty() {
        empty_m.push(drivers.iter().map(drive).sum::<f64>() / drivers.len() as f64);
    }
    empty_m.extend(advice.iter().map(drive));
    empty_m
}

pub fn outcomes(trials: &[Trial], waits_s: &[u32], has_drivers: bool) -> Vec<Outcome> {
    let mut names = Vec::from_iter(has_drivers.then_some(("drivers", "Real drivers")));
    names.push(("hailway", "hailway"));
    names.extend(RULES.map(|rule| (rule.name(), rule.label())));
    let outcome = |(wait, &longest_wait_s): (usize, &u32)| {
        let cabs = || trials.iter().map(|trial| (trial.day, &trial.empty_m[wait]));
        let strategy = |(index, &(name, label)): (usize, _)| {
            let share =
                OverDays::ratio(cabs().map(|(day, metres)| (day, metres[index], metres[0])));
            Strategy {
                name,
                label,
                empty_m: OverDays::mean(cabs().map(|(day, metres)| (day, metres[index]))),
                share_of_drivers: has_drivers.then_some(share),
                share_of_hailway: (!has_drivers).then_some(share),
                share,
            }
        };
        Outcome {
            longest_wait_s,
            strategies: names.iter().enumerate().map(strategy).collect(),
        }
    };
    waits_s.iter().enumerate().map(outcome).collect()
}
