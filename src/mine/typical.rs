//! The typical street fare of a period, and the smoothing of such means.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::records::ranks::{Mean, StreetTally};

/// The mean of all hours counts for this many values of a period's own.
const PRIOR_VALUES: f64 = 10.0;

/// Returns the rounded mean of some hours, pulled towards that of all. `None` if none has a value.
pub fn smoothed<T>(
    tallies: &BTreeMap<usize, T>,
    covers: impl Fn(usize) -> bool,
    of: impl Fn(&T) -> Mean,
) -> Option<f64> {
    let mut all = Mean::default();
    let mut own = Mean::default();
    for (&hour, tally) in tallies {
        all.add(of(tally));
        if covers(hour) {
            own.add(of(tally));
        }
    }
    let prior = (all.count > 0).then(|| all.sum as f64 / all.count as f64)?;
    Some(((own.sum as f64 + PRIOR_VALUES * prior) / (own.count as f64 + PRIOR_VALUES)).round())
}

/// The street fares of each hour of the week.
#[derive(Default)]
pub struct Street(BTreeMap<usize, StreetTally>);

/// The settings of the same names. One that the records do not show is left out.
#[derive(Default, Serialize)]
pub struct Typical {
    typical_fare_m: Option<u32>,
    typical_fare_s: Option<u32>,
    typical_empty_s: Option<u32>,
}

impl Street {
    pub fn new(tallies: BTreeMap<usize, StreetTally>) -> Self {
        Self(tallies)
    }

    pub fn typical(&self, covers: impl Fn(usize) -> bool) -> Typical {
        let mean = |of: fn(&StreetTally) -> Mean| Some(smoothed(&self.0, &covers, of)? as u32);
        Typical {
            typical_fare_m: mean(|tally| tally.rides.metres),
            typical_fare_s: mean(|tally| tally.rides.seconds),
            typical_empty_s: mean(|tally| tally.empty_s),
        }
    }
}
