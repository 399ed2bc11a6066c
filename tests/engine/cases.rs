//! Seeded cities and queries, as awkward as operators' data can be.

use fastrand::Rng;
use hailway::engine::{
    BuildOptions, Builder, CostMatrix, Finish, Network, Planner, PointIndex, Probability, Progress,
    Query,
};

pub const MAX_LIMIT: f64 = 50_000.0;

#[derive(Debug, Clone)]
pub struct City {
    /// Infinite where there is no way.
    pub legs: Vec<Vec<f64>>,
    pub chances: Vec<f64>,
    pub wait_chances: Vec<f64>,
    /// The wait that each of those chances is for, if it follows the wait.
    pub measured_waits: Vec<Option<f64>>,
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

impl City {
    pub fn new(legs: Vec<Vec<f64>>, chances: Vec<f64>) -> Self {
        Self {
            legs,
            wait_chances: vec![0.0; chances.len()],
            measured_waits: vec![None; chances.len()],
            chances,
        }
    }

    /// Straight legs between points scattered over a square, with chances up to `likeliest`.
    pub fn scattered(random: &mut Rng, size: usize, side: f64, likeliest: f64) -> Self {
        let places: Vec<[f64; 2]> = (0..size)
            .map(|_| [0; 2].map(|_| side * random.f64()))
            .collect();
        let legs = |a: &[f64; 2]| {
            places
                .iter()
                .map(|b| (a[0] - b[0]).hypot(a[1] - b[1]))
                .collect()
        };
        Self {
            legs: places.iter().map(legs).collect(),
            chances: (0..size).map(|_| likeliest * random.f64()).collect(),
            wait_chances: (0..size).map(|_| random.f64()).collect(),
            measured_waits: vec![None; size],
        }
    }

    /// May be asymmetric, with holes, tiny and zero legs, exact ties, and chances of 0 and 1.
    pub fn awkward(random: &mut Rng, size: usize) -> Self {
        let likeliest = pick(random, &[0.05, 0.4, 1.0]);
        let mut city = Self::scattered(random, size, 2000.0, likeliest);
        let legs = random.u8(..4);
        let holes = pick(random, &[0.0, 0.0, 0.2, 0.6]);
        for leg in city.legs.iter_mut().flatten() {
            *leg = match legs {
                _ if random.f64() < holes => f64::INFINITY,
                0 => *leg,
                1 => 2000.0 * random.f64(),
                2 => pick(random, &[0.0, 100.0, 200.0, 500.0]),
                _ => pick(random, &[0.0, 1e-6, 0.5, 7.0, *leg, *leg]),
            };
        }
        let chances = random.u8(..4);
        for chance in city.chances.iter_mut().chain(&mut city.wait_chances) {
            *chance = match chances {
                0 => pick(random, &[0.0, 0.25, 0.5, 0.5, 1.0]),
                1 => pick(random, &[0.0, *chance]),
                _ => *chance,
            };
        }
        city
    }

    /// Makes the chances of waiting follow the wait, at all points or at most.
    pub fn with_measured_waits(mut self, random: &mut Rng) -> Self {
        let odd = pick(random, &[None, Some(1.0), Some(300.0)]);
        for wait in &mut self.measured_waits {
            *wait = pick(random, &[odd, Some(100.0), Some(300.0), Some(2000.0)]);
        }
        self
    }

    pub fn wait_chance(&self, point: usize, wait: f64) -> f64 {
        let chance = self.wait_chances[point];
        self.measured_waits[point].map_or(chance, |measured| {
            1.0 - (1.0 - chance).powf(wait / measured)
        })
    }

    /// The same city, with the chances that one length of wait has.
    pub fn for_wait(&self, wait: f64) -> Self {
        Self {
            wait_chances: (0..self.size())
                .map(|point| self.wait_chance(point, wait))
                .collect(),
            measured_waits: vec![None; self.size()],
            ..self.clone()
        }
    }

    pub fn size(&self) -> usize {
        self.chances.len()
    }

    pub fn network(&self) -> Network {
        let checked = |list: &[f64]| {
            list.iter()
                .map(|&chance| Probability::new(chance).unwrap())
                .collect::<Vec<_>>()
        };
        let leg = |from: usize, to: usize| Some(self.legs[from][to]).filter(|leg| leg.is_finite());
        let network = Network::new(
            &checked(&self.chances),
            CostMatrix::from_fn(self.size(), leg).unwrap(),
        );
        network
            .unwrap()
            .with_measured_waits(&checked(&self.wait_chances), &self.measured_waits)
            .unwrap()
    }

    pub fn grown(&self) -> Planner {
        let mut options = BuildOptions::new(MAX_LIMIT);
        options.builder = Builder::BpGrowth;
        Planner::build(self.network(), &options, &Progress::default()).unwrap()
    }

    /// With no memory for BP-Growth, the automatic builder takes the short-memory method.
    pub fn searched(&self) -> Planner {
        let mut options = BuildOptions::new(MAX_LIMIT);
        options.memory_limit_bytes = 0;
        Planner::build(self.network(), &options, &Progress::default()).unwrap()
    }

    /// A cab at or near a point, with no constraint but its limit.
    pub fn plain_query(&self, random: &mut Rng) -> Query {
        let near = random.usize(..self.size());
        let away = pick(random, &[0.0, 100.0, 300.0]);
        let leg = |to| away + if to == near { 0.0 } else { self.legs[near][to] };
        let any = 6000.0 * random.f64();
        let limit = pick(
            random,
            &[0.0, 200.0, 500.0, 1000.0, 3000.0, any, any, any, MAX_LIMIT],
        );
        Query::new((0..self.size()).map(leg).collect(), limit)
    }

    /// Any mix of constraints.
    pub fn query(&self, random: &mut Rng) -> Query {
        let mut query = self.plain_query(random);
        let point = |random: &mut Rng| PointIndex::new(random.usize(..self.size()));
        query.destination = (random.u8(..3) == 0).then(|| point(random));
        query.max_stops = (random.u8(..3) == 0).then(|| random.usize(1..=self.size() + 1));
        query.exclude = (0..pick(random, &[0, 0, 1, 2]))
            .map(|_| point(random))
            .collect();
        query.alternatives = pick(random, &[0, 0, 1, 3, 100]);
        query.wait = (random.u8(..4) == 0).then(|| pick(random, &[0.0, 100.0, 700.0]));
        if query.destination.is_none() && random.u8(..3) == 0 {
            let near = point(random).get();
            let away = pick(random, &[0.0, 150.0]);
            let leg = |from: usize| {
                away + if from == near {
                    0.0
                } else {
                    self.legs[from][near]
                }
            };
            let direct = pick(
                random,
                &[query.first_legs[near] + away, 900.0, f64::INFINITY],
            );
            query.finish = Some(Finish::new((0..self.size()).map(leg).collect(), direct));
        }
        query
    }
}
