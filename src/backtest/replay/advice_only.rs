//! The findings of a replay that has no drivers to compare the advice with.

use jiff::civil::Date;
use serde::Serialize;

use super::days::OverDays;
use super::line::SPEED_KMH;
use crate::backtest::rules::RULES;

#[derive(Debug, Serialize)]
pub struct AdviceFindings {
    pub cabs: usize,
    pub speed_kmh: f64,
    pub wait_s: u32,
    /// hailway, and the greedy rules.
    pub strategies: Vec<Advice>,
}

#[derive(Debug, Serialize)]
pub struct Advice {
    pub name: &'static str,
    #[serde(skip)]
    pub label: &'static str,
    pub empty_m: OverDays,
    pub share_of_hailway: OverDays,
}

impl AdviceFindings {
    /// Each trial is a cab's day, and its empty metres on hailway's line and on that of each rule.
    pub fn new(trials: &[(Date, Vec<f64>)], wait_s: u32) -> Self {
        let names = [("hailway", "hailway")].into_iter();
        let names = names.chain(RULES.map(|rule| (rule.name(), rule.label())));
        let advice = |(line, (name, label)): (usize, _)| {
            let cabs = trials
                .iter()
                .map(|(day, metres)| (*day, metres[line], metres[0]));
            Advice {
                name,
                label,
                empty_m: OverDays::ratio(cabs.clone().map(|(day, metres, _)| (day, metres, 1.0))),
                share_of_hailway: OverDays::ratio(cabs),
            }
        };
        Self {
            cabs: trials.len(),
            speed_kmh: SPEED_KMH,
            wait_s,
            strategies: names.enumerate().map(advice).collect(),
        }
    }
}
