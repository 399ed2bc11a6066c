//! Each cab has the passengers to itself.

use jiff::civil::Date;
use serde::Serialize;

use super::days::OverDays;
use super::line::Line;
use super::passengers::{Assumptions, Passengers};
use crate::backtest::rules::RULES;
use crate::records::matched::LONGEST_WAIT_S;

/// The longest waits that are tried, since the traces do not show how long people stood.
const WAITS_S: [u32; 3] = [LONGEST_WAIT_S / 2, LONGEST_WAIT_S, LONGEST_WAIT_S * 2];

/// One cab's empty metres.
pub struct Trial {
    day: Date,
    /// For each wait: as a driver, and on each line of advice.
    empty_m: [(f64, Vec<f64>); WAITS_S.len()],
}

/// The results under one assumed wait.
#[derive(Debug, Clone, Serialize)]
pub struct Outcome {
    pub longest_wait_s: u32,
    /// The drivers, hailway, and the greedy rules.
    pub strategies: Vec<Strategy>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Strategy {
    pub name: &'static str,
    #[serde(skip)]
    pub label: &'static str,
    pub empty_m: OverDays,
    pub share_of_drivers: OverDays,
}

impl Trial {
    /// The drivers' lines are random draws, so their mean counts.
    pub fn new(
        passengers: &Passengers,
        (day, time): (Date, u32),
        drivers: &[Line],
        advice: &[Line],
        limit_m: f64,
    ) -> Self {
        let empty_m = WAITS_S.map(|longest_wait_s| {
            let assumed = Assumptions {
                longest_wait_s,
                limit_m,
            };
            let drive = |line| passengers.drive(&[(time, line)], assumed)[0];
            let drivers_m = drivers.iter().map(drive).sum::<f64>() / drivers.len() as f64;
            (drivers_m, advice.iter().map(drive).collect())
        });
        Self { day, empty_m }
    }
}

/// One for each wait.
pub fn outcomes(trials: &[Trial]) -> Vec<Outcome> {
    let outcome = |(wait, longest_wait_s): (usize, u32)| {
        let strategy = |(name, label), line: Option<usize>| {
            let cabs = trials.iter().map(|trial| {
                let (drivers_m, advice_m) = &trial.empty_m[wait];
                (
                    trial.day,
                    line.map_or(*drivers_m, |it| advice_m[it]),
                    *drivers_m,
                )
            });
            Strategy {
                name,
                label,
                empty_m: OverDays::ratio(cabs.clone().map(|(day, metres, _)| (day, metres, 1.0))),
                share_of_drivers: OverDays::ratio(cabs),
            }
        };
        let advisers = [("hailway", "hailway")].into_iter();
        let advisers = advisers.chain(RULES.map(|rule| (rule.name(), rule.label())));
        let advised = advisers
            .zip(0..)
            .map(|(names, line)| strategy(names, Some(line)));
        let drivers = strategy(("drivers", "Real drivers"), None);
        Outcome {
            longest_wait_s,
            strategies: [drivers].into_iter().chain(advised).collect(),
        }
    };
    WAITS_S.into_iter().enumerate().map(outcome).collect()
}
