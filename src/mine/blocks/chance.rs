//! The chance that one more empty cab finds a fare on a block: the share of time that someone is
//! waiting there.
//!
//! Pick-ups over passes would mislead, because cabs go to quiet streets when they are called there.
//!
//! One block sees few hails in one hour. So a period borrows from the hours around it, and is drawn
//! towards what the block's whole day and its neighbourhood's rhythm would predict.

use rustc_hash::FxHashMap;

use crate::geo::plane::Metres;
use crate::mine::periods::Period;
use crate::records::track::clock::HOURS_A_WEEK;
use crate::records::trips::chance_of_any;

/// The weights of the hours before a period, and after it. A route goes on into the next hour.
const EARLIER: [f64; 2] = [0.45, 0.2];
const LATER: [f64; 2] = [0.6, 0.25];
/// So many hails of a block count for nothing, since the odd one happens anywhere.
const STRAY_HAILS: f64 = 0.5;
/// The weight of the prediction, in hails: for a block, and for a neighbourhood against the city.
const BLOCK_PRIOR_HAILS: f64 = 4.0;
const NEIGHBOURHOOD_PRIOR_HAILS: f64 = 5.0;
/// The standard deviation of a neighbourhood.
const NEIGHBOURHOOD_M: f64 = 150.0;
const CELL_M: f64 = 100.0;
/// The weight of a typical turnover, in seconds waited.
const TURNOVER_PRIOR_S: f64 = 1_000.0;
const TYPICAL_TURNOVER_S: f64 = 250.0;
const MOST_CHANCE: f64 = 0.95;

pub type HourWeights = [f64; HOURS_A_WEEK];

/// Hails that each waited so long, in one hour of the week.
#[derive(Clone, Copy)]
pub struct Wait {
    pub hour: u8,
    /// A part of one, where the side of the street is not known.
    pub hails: f32,
    pub seconds: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Waits {
    /// Each lasted since the empty cab before, so they hardly overlap.
    Measured,
    /// All are alike, and overlap at random.
    Assumed,
}

impl Waits {
    fn capped(self, mean_waiting: f64) -> f64 {
        match self {
            Self::Measured => mean_waiting.min(MOST_CHANCE),
            Self::Assumed => mean_waiting,
        }
    }

    fn chance(self, mean_waiting: f64) -> f64 {
        match self {
            Self::Measured => mean_waiting.min(MOST_CHANCE),
            Self::Assumed => MOST_CHANCE.min(chance_of_any(mean_waiting)),
        }
    }
}

/// One block's hails in the hours mined.
pub struct Demand {
    pub place: Metres,
    pub waits: Vec<Wait>,
}

impl Demand {
    /// Adds up a function of each hail's wait.
    fn sum(&self, weights: &HourWeights, of_wait: impl Fn(f64) -> f64) -> f64 {
        let each = |it: &Wait| {
            weights[usize::from(it.hour)] * f64::from(it.hails) * of_wait(it.seconds.into())
        };
        self.waits
            .iter()
            .map(each)
            .fold(0.0, |sum, more| sum + more)
    }

    fn hails(&self) -> f64 {
        self.sum(&[1.0; HOURS_A_WEEK], |_| 1.0)
    }

    fn waited_s(&self, weights: &HourWeights) -> f64 {
        self.sum(weights, |wait_s| wait_s)
    }

    /// The mean time that someone who is waiting has waited, drawn towards `prior_s`. A long wait
    /// weighs more, since it is met more often.
    fn turnover_s(&self, weights: &HourWeights, prior_s: f64) -> f64 {
        let ages = self.sum(weights, |wait_s| wait_s.powi(2) / 2.0);
        (ages + prior_s * TURNOVER_PRIOR_S) / (self.waited_s(weights) + TURNOVER_PRIOR_S)
    }

    fn mean_wait_s(&self) -> f64 {
        let sum = self.waited_s(&[1.0; HOURS_A_WEEK]);
        (sum / self.hails().max(f64::MIN_POSITIVE)).max(1.0)
    }
}

pub struct Chances {
    demand: Vec<Demand>,
    /// The seconds that the traces cover in each hour of the week; 0 where it is not mined.
    observed_s: HourWeights,
    kind: Waits,
    /// Over all those hours: the mean number of people waiting on each block, and its chance.
    waiting: Vec<f64>,
    pub overall: Vec<f64>,
}

impl Chances {
    pub fn new(demand: Vec<Demand>, observed_s: HourWeights, kind: Waits) -> Self {
        let all_s = observed_s.iter().sum::<f64>().max(1.0);
        let waiting = demand.iter().map(|block| {
            let hails = (block.hails() - STRAY_HAILS).max(0.0);
            kind.capped(hails * block.mean_wait_s() / all_s)
        });
        let waiting: Vec<_> = waiting.collect();
        Self {
            overall: waiting.iter().map(|&it| kind.chance(it)).collect(),
            waiting,
            kind,
            demand,
            observed_s,
        }
    }

    /// How many times its overall chance a block has in some period.
    pub fn busyness(&self, block: usize, chance: f64) -> f64 {
        let busyness = Some(chance / self.overall[block]);
        busyness.filter(|it| it.is_finite()).unwrap_or(1.0)
    }

    /// That of one block, in the hours that `covers` picks.
    pub fn turnover_s(&self, block: usize, covers: impl Fn(usize) -> bool) -> f64 {
        if self.kind == Waits::Assumed {
            return TYPICAL_TURNOVER_S;
        }
        let demand = &self.demand[block];
        let overall_s = demand.turnover_s(&[1.0; HOURS_A_WEEK], TYPICAL_TURNOVER_S);
        demand.turnover_s(&blended(covers), overall_s).max(1.0)
    }

    /// Those of one period, or of all the hours mined.
    pub fn of(&self, period: Option<&Period>) -> Vec<f64> {
        match period {
            Some(period) => self.in_hours(|hour| period.covers(hour)),
            None => self.overall.clone(),
        }
    }

    fn in_hours(&self, covers: impl Fn(usize) -> bool) -> Vec<f64> {
        let weights = blended(covers);
        let observed_s: f64 = weights
            .iter()
            .zip(&self.observed_s)
            .map(|(a, b)| a * b)
            .sum();
        let share_of_time = observed_s / self.observed_s.iter().sum::<f64>().max(1.0);
        // Each block's waiting in the period, and what it would be with no rhythm, both in hails.
        let hails = self.demand.iter().map(|block| {
            let found = block.waited_s(&weights) / block.mean_wait_s();
            [found, block.hails() * share_of_time]
        });
        let hails: Vec<_> = hails.collect();
        let city = ratio(hails.iter().fold([0.0; 2], add), 1.0, 1.0);
        let around = Neighbourhoods::new(self.demand.iter().map(|it| it.place).zip(&hails));
        let blocks = self.demand.iter().zip(&hails).zip(&self.waiting);
        let chances = blocks.map(|((block, &own), waiting)| {
            let local = ratio(around.sum(block.place), city, NEIGHBOURHOOD_PRIOR_HAILS);
            self.kind
                .chance(waiting * ratio(own, local, BLOCK_PRIOR_HAILS))
        });
        chances.collect()
    }
}

/// Found ÷ expected, drawn towards `prior`: the mean of a Poisson rate under a gamma prior.
fn ratio([found, expected]: [f64; 2], prior: f64, weight: f64) -> f64 {
    prior * (found + weight) / (expected * prior + weight)
}

fn add(sum: [f64; 2], more: &[f64; 2]) -> [f64; 2] {
    [sum[0] + more[0], sum[1] + more[1]]
}

/// 1 in a period's own hours, and less in those just around them.
fn blended(covers: impl Fn(usize) -> bool) -> HourWeights {
    std::array::from_fn(|hour| {
        let later = (1..)
            .zip(LATER)
            .map(|(by, weight)| (hour + HOURS_A_WEEK - by, weight));
        let earlier = (1..).zip(EARLIER).map(|(by, weight)| (hour + by, weight));
        let near = later.chain(earlier).chain([(hour, 1.0)]);
        let near = near.filter(|(other, _)| covers(other % HOURS_A_WEEK));
        near.map(|(_, weight)| weight).fold(0.0, f64::max)
    })
}

/// Sums on a grid, to be smoothed with a Gaussian.
struct Neighbourhoods(FxHashMap<(i32, i32), [f64; 2]>);

impl Neighbourhoods {
    fn new<'a>(values: impl Iterator<Item = (Metres, &'a [f64; 2])>) -> Self {
        let mut cells = FxHashMap::<_, [f64; 2]>::default();
        for (place, value) in values {
            let cell = cells.entry(place.cell(CELL_M)).or_default();
            *cell = add(*cell, value);
        }
        Self(cells)
    }

    fn sum(&self, place: Metres) -> [f64; 2] {
        let (reach, (x, y)) = ((2.0 * NEIGHBOURHOOD_M / CELL_M) as i32, place.cell(CELL_M));
        let offsets = (-reach..=reach).flat_map(|dx| (-reach..=reach).map(move |dy| (dx, dy)));
        let near = offsets.filter_map(|(dx, dy)| {
            let cell = self.0.get(&(x + dx, y + dy))?;
            let squared = f64::from(dx * dx + dy * dy) * (CELL_M / NEIGHBOURHOOD_M).powi(2);
            Some(cell.map(|sum| sum * (-squared / 2.0).exp()))
        });
        near.fold([0.0; 2], |sum, cell| add(sum, &cell))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(east: f64, hour: u8, hails: usize) -> Demand {
        Demand {
            place: Metres { east, north: 0.0 },
            waits: vec![
                Wait {
                    hour,
                    hails: 1.0,
                    seconds: 360.0
                };
                hails
            ],
        }
    }

    /// A hundred Mondays.
    fn chances(demand: Vec<Demand>) -> Chances {
        Chances::new(
            demand,
            std::array::from_fn(|hour| f64::from(hour < 24) * 360_000.0),
            Waits::Measured,
        )
    }

    #[test]
    fn the_chance_is_the_share_of_time_that_someone_waits() {
        let found = chances(vec![block(0.0, 8, 2_400), block(0.0, 8, 1)]).overall;
        assert!((found[0] - 0.1).abs() < 0.001, "{found:?}");
        assert!(found[1] < 0.6 * 0.1 / 2_400.0, "{found:?}");
    }

    #[test]
    fn a_quiet_block_follows_the_rhythm_of_its_own_neighbourhood() {
        let (morning, evening) = (block(0.0, 8, 500), block(5_000.0, 20, 500));
        let quiet = [block(100.0, 14, 3), block(5_100.0, 14, 3)];
        let chances = chances([morning, evening].into_iter().chain(quiet).collect());
        let [at_8, at_9, at_20] = [8, 9, 20].map(|own| chances.in_hours(|hour| hour == own));
        assert!(at_8[2] > 5.0 * at_8[3] && at_20[3] > 5.0 * at_20[2]);
        assert!(at_8[0] > at_9[0] && at_9[0] > 10.0 * at_20[0]);
    }
}
