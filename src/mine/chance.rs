//! The chance that one more empty cab finds a fare at a site: the share of time that someone is
//! waiting there.
//!
//! Pick-ups over passes would mislead, because cabs go to quiet streets when they are called there.
//!
//! One site sees few hails in one hour. So a period borrows from the hours around it, and is drawn
//! towards what the site's whole day and its neighbourhood's rhythm would predict.

use rustc_hash::FxHashMap;

use crate::geo::plane::Metres;
use crate::records::evidence::{Basis, Wait, chance_of_any};
use crate::records::track::clock::HOURS_A_WEEK;

/// The weights of the hours before a period, and after it. A route goes on into the next hour.
const EARLIER: [f64; 2] = [0.45, 0.2];
const LATER: [f64; 2] = [0.6, 0.25];
/// This many hails of a site count for nothing, since the odd one happens anywhere.
const STRAY_HAILS: f64 = 0.5;
/// The weight of the prediction, in hails: for a site, and for a neighbourhood against the city.
const SITE_PRIOR_HAILS: f64 = 4.0;
const NEIGHBOURHOOD_PRIOR_HAILS: f64 = 5.0;
/// The same for a site on one kind of day, against its plain hour.
const KIND_PRIOR_HAILS: f64 = 8.0;
/// A neighbourhood is a Gaussian with this standard deviation.
const NEIGHBOURHOOD_M: f64 = 150.0;
const CELL_M: f64 = 100.0;
/// The weight of a typical turnover, in seconds waited.
const TURNOVER_PRIOR_S: f64 = 1_000.0;
const TYPICAL_TURNOVER_S: f64 = 250.0;
const MAX_CHANCE: f64 = 0.95;

type HourWeights = [f64; HOURS_A_WEEK];
const ALL_HOURS: &HourWeights = &[1.0; HOURS_A_WEEK];

/// One site's hails in the hours mined.
pub struct Demand {
    pub place: Metres,
    pub waits: Vec<Wait>,
}

impl Demand {
    /// Adds up a function of each hail's wait.
    fn sum(&self, weights: &HourWeights, of_wait: impl Fn(f64) -> f64) -> f64 {
        // `Iterator::sum` would start from -0.0, which a chance would then be printed as.
        self.waits.iter().fold(0.0, |sum, wait| {
            let hails = weights[usize::from(wait.hour)] * f64::from(wait.hails);
            sum + hails * of_wait(wait.seconds.into())
        })
    }

    fn hails(&self) -> f64 {
        self.sum(ALL_HOURS, |_| 1.0)
    }

    /// Counts the hails of some hours, each by its share of the site's waiting.
    fn hails_in(&self, weights: &HourWeights) -> f64 {
        if weights == ALL_HOURS {
            self.hails()
        } else {
            self.waited_s(weights) / self.mean_wait_s()
        }
    }

    fn waited_s(&self, weights: &HourWeights) -> f64 {
        self.sum(weights, |wait_s| wait_s)
    }

    /// Returns the mean time that someone who is waiting has waited, drawn towards `prior_s`. A
    /// long wait weighs more, since it is met more often.
    fn turnover_s(&self, weights: &HourWeights, prior_s: f64) -> f64 {
        let ages = self.sum(weights, |wait_s| wait_s.powi(2) / 2.0);
        (ages + prior_s * TURNOVER_PRIOR_S) / (self.waited_s(weights) + TURNOVER_PRIOR_S)
    }

    fn mean_wait_s(&self) -> f64 {
        (self.waited_s(ALL_HOURS) / self.hails().max(f64::MIN_POSITIVE)).max(1.0)
    }
}

pub struct Chances {
    demand: Vec<Demand>,
    /// The seconds that the records cover in each hour of the week, or 0 if it is not mined.
    observed_s: HourWeights,
    basis: Basis,
    /// The mean number of people waiting at each site, over all those hours.
    waiting: Vec<f64>,
}

impl Chances {
    pub fn new(demand: Vec<Demand>, observed_s: HourWeights, basis: Basis) -> Self {
        let all_s = observed_s.iter().sum::<f64>().max(1.0);
        let waiting = demand.iter().map(|site| {
            let waiting = (site.hails() - STRAY_HAILS).max(0.0) * site.mean_wait_s() / all_s;
            match basis {
                Basis::AssumedWaits => waiting,
                _ => waiting.min(MAX_CHANCE),
            }
        });
        Self {
            waiting: waiting.collect(),
            basis,
            demand,
            observed_s,
        }
    }

    fn chance(&self, mean_waiting: f64) -> f64 {
        match self.basis {
            Basis::AssumedWaits => chance_of_any(mean_waiting).min(MAX_CHANCE),
            _ => mean_waiting.min(MAX_CHANCE),
        }
    }

    /// Returns each site's chance over all the hours mined.
    pub fn overall(&self) -> Vec<f64> {
        self.waiting
            .iter()
            .map(|&waiting| self.chance(waiting))
            .collect()
    }

    /// Returns each site's chance in the hours of the week that a period `covers`.
    pub fn in_hours(&self, covers: impl Fn(usize) -> bool) -> Vec<f64> {
        let waiting = self.waiting_in(&blended(covers)).into_iter();
        waiting.map(|waiting| self.chance(waiting)).collect()
    }

    /// Returns each site's chance in an hour on one kind of day. It starts from the `plain_hour`,
    /// and departs from that as far as the hails show the kinds to differ.
    pub fn on_kind_of_day(
        &self,
        covers: impl Fn(usize) -> bool,
        plain_hour: impl Fn(usize) -> bool,
    ) -> Vec<f64> {
        let plain_hour = blended(plain_hour);
        let busyness = self.busyness(&blended(covers), &plain_hour, KIND_PRIOR_HAILS);
        let sites = self.waiting_in(&plain_hour).into_iter().zip(busyness);
        sites
            .map(|(waiting, busyness)| self.chance(waiting * busyness))
            .collect()
    }

    /// Returns the mean number of people waiting at each site in some hours.
    fn waiting_in(&self, hours: &HourWeights) -> Vec<f64> {
        let busyness = self.busyness(hours, ALL_HOURS, SITE_PRIOR_HAILS);
        let sites = self.waiting.iter().zip(busyness);
        sites
            .map(|(waiting, busyness)| waiting * busyness)
            .collect()
    }

    /// Returns how many times busier each site is in `part` than in the `whole` that holds it.
    fn busyness(&self, part: &HourWeights, whole: &HourWeights, prior_hails: f64) -> Vec<f64> {
        let observed_s = |weights: &HourWeights| -> f64 {
            let weighted = weights.iter().zip(&self.observed_s);
            weighted.map(|(weight, seconds)| weight * seconds).sum()
        };
        let share_of_time = observed_s(part) / observed_s(whole).max(1.0);
        let mut city = Hails::default();
        let mut cells = FxHashMap::<_, Hails>::default();
        let mut sites = Vec::new();
        for site in &self.demand {
            let hails = Hails {
                found: site.waited_s(part) / site.mean_wait_s(),
                expected: site.hails_in(whole) * share_of_time,
            };
            city.add(hails, 1.0);
            cells
                .entry(site.place.cell(CELL_M))
                .or_default()
                .add(hails, 1.0);
            sites.push(hails);
        }
        let city = city.busyness(1.0, 1.0);
        let of_site = |(site, hails): (&Demand, Hails)| {
            let nearby = neighbourhood(&cells, site.place);
            hails.busyness(
                nearby.busyness(city, NEIGHBOURHOOD_PRIOR_HAILS),
                prior_hails,
            )
        };
        self.demand.iter().zip(sites).map(of_site).collect()
    }

    /// Returns each site's turnover in the hours of the week that a period `covers`.
    pub fn turnovers_s(&self, covers: impl Fn(usize) -> bool) -> Vec<f64> {
        if self.basis == Basis::AssumedWaits {
            return vec![TYPICAL_TURNOVER_S; self.demand.len()];
        }
        let weights = blended(covers);
        let turnover_s = |site: &Demand| {
            let overall_s = site.turnover_s(ALL_HOURS, TYPICAL_TURNOVER_S);
            site.turnover_s(&weights, overall_s).max(1.0)
        };
        self.demand.iter().map(turnover_s).collect()
    }
}

/// The hails that a period had, and those that it would have had if all hours were alike.
#[derive(Clone, Copy, Default)]
struct Hails {
    found: f64,
    expected: f64,
}

impl Hails {
    fn add(&mut self, other: Self, weight: f64) {
        self.found += other.found * weight;
        self.expected += other.expected * weight;
    }

    /// Returns found ÷ expected, drawn towards `prior`: the mean of a Poisson rate under a gamma prior.
    fn busyness(self, prior: f64, prior_hails: f64) -> f64 {
        prior * (self.found + prior_hails) / (self.expected * prior + prior_hails)
    }
}

/// Returns 1 for a period's own hours, and less for those just around them.
fn blended(covers: impl Fn(usize) -> bool) -> HourWeights {
    std::array::from_fn(|hour| {
        let later = (1..)
            .zip(LATER)
            .map(|(by, weight)| (hour + HOURS_A_WEEK - by, weight));
        let earlier = (1..).zip(EARLIER).map(|(by, weight)| (hour + by, weight));
        later
            .chain(earlier)
            .chain([(hour, 1.0)])
            .filter(|(other, _)| covers(other % HOURS_A_WEEK))
            .map(|(_, weight)| weight)
            .fold(0.0, f64::max)
    })
}

/// Sums the cells around a place, the nearer weighing more.
fn neighbourhood(cells: &FxHashMap<(i32, i32), Hails>, place: Metres) -> Hails {
    let reach = (2.0 * NEIGHBOURHOOD_M / CELL_M) as i32;
    let (x, y) = place.cell(CELL_M);
    let mut sum = Hails::default();
    for dx in -reach..=reach {
        for dy in -reach..=reach {
            if let Some(&hails) = cells.get(&(x + dx, y + dy)) {
                let squared = f64::from(dx * dx + dy * dy) * (CELL_M / NEIGHBOURHOOD_M).powi(2);
                sum.add(hails, (-squared / 2.0).exp());
            }
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(east: f64, hour: u8, hails: usize) -> Demand {
        let wait = Wait {
            hour,
            period: 0,
            hails: 1.0,
            seconds: 360.0,
        };
        Demand {
            place: Metres { east, north: 0.0 },
            waits: vec![wait; hails],
        }
    }

    fn chances(demand: Vec<Demand>) -> Chances {
        let mut hundred_mondays_s = [0.0; HOURS_A_WEEK];
        hundred_mondays_s[..24].fill(360_000.0);
        Chances::new(demand, hundred_mondays_s, Basis::MeasuredWaits)
    }

    #[test]
    fn the_chance_is_the_share_of_time_that_someone_waits() {
        let found = chances(vec![block(0.0, 8, 2_400), block(0.0, 8, 1)]).overall();
        assert!((found[0] - 0.1).abs() < 0.001, "{found:?}");
        assert!(found[1] < 0.6 * 0.1 / 2_400.0, "{found:?}");
    }

    #[test]
    fn a_kind_of_day_departs_from_its_hour_only_on_evidence() {
        const SATURDAY_22: u8 = 5 * 24 + 22;
        let on_saturday = |on_monday: usize, on_saturday: usize| {
            let mut site = block(0.0, 22, on_monday);
            site.waits
                .extend(block(0.0, SATURDAY_22, on_saturday).waits);
            let mut observed_s = [0.0; HOURS_A_WEEK];
            observed_s[22] = 360_000.0;
            observed_s[usize::from(SATURDAY_22)] = 360_000.0;
            let chances = Chances::new(vec![site], observed_s, Basis::MeasuredWaits);
            let plain_hour = |hour| hour % 24 == 22;
            let kind = chances.on_kind_of_day(|hour| hour == usize::from(SATURDAY_22), plain_hour);
            kind[0] / chances.in_hours(plain_hour)[0]
        };
        assert!((on_saturday(100, 300) - 1.5).abs() < 0.01);
        assert!((on_saturday(200, 200) - 1.0).abs() < 0.01);
        assert!((0.3..1.0).contains(&on_saturday(1, 0)));
    }

    #[test]
    fn a_quiet_block_follows_the_rhythm_of_its_own_neighbourhood() {
        let busy = [block(0.0, 8, 500), block(5_000.0, 20, 500)];
        let quiet = [block(100.0, 14, 3), block(5_100.0, 14, 3)];
        let chances = chances(busy.into_iter().chain(quiet).collect());
        let [at_8, at_9, at_20] = [8, 9, 20].map(|own| chances.in_hours(|hour| hour == own));
        assert!(at_8[2] > 5.0 * at_8[3] && at_20[3] > 5.0 * at_20[2]);
        assert!(at_8[0] > at_9[0] && at_9[0] > 10.0 * at_20[0]);
    }
}
