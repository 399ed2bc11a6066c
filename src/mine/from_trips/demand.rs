//! From a site's fares in each hour of the week to what its points are made of.

use crate::mine::blocks::Wait;
use crate::mine::periods::Week;
use crate::mine::tally::Tally;
use crate::records::trips::{SiteFares, WAIT_S};

/// One for each period, or none where the site had no fare.
pub fn tallies(site: &SiteFares, week: &Week) -> Vec<Tally> {
    let (mut tallies, is_rank) = (Vec::new(), site.is_rank());
    for (&hour, slot) in &site.slots {
        tallies.resize(week.periods.len().max(1), Tally::default());
        let period = week.periods.iter().position(|period| period.covers(hour));
        tallies[period.unwrap_or(0)].record_trips(slot, is_rank, site.is_queue);
    }
    tallies
}

/// `sight` is the share of the site's passengers whom a passing cab sees.
pub fn waits(site: &SiteFares, sight: f64, is_known_rank: bool) -> Vec<Wait> {
    let wait = |(&hour, slot): (&usize, _)| Wait {
        hour: hour as u8,
        hails: site.hails(slot, is_known_rank) as f32,
        seconds: (f64::from(WAIT_S) * sight) as f32,
    };
    site.slots.iter().map(wait).collect()
}
