//! The points that the benchmarks run on: the San Francisco samples, or seeded uniform ones.

use std::collections::HashMap;

use anyhow::{Context, Result};
use fastrand::Rng;
use hailway::engine::{
    BuildOptions, Builder, CostMatrix, Network, Planner, Probability, Progress, Query,
};

const EARTH_RADIUS_M: f64 = 6_371_008.8;
const DOWNTOWN: Place = Place {
    lat: 37.787,
    lon: -122.408,
};
pub const MAX_LIMIT_M: f64 = 50_000.0;

pub type Row = HashMap<String, String>;

pub fn read_csv(path: &str) -> Result<Vec<Row>> {
    let mut reader = csv::Reader::from_path(format!("{}/{path}.csv", env!("CARGO_MANIFEST_DIR")))?;
    Ok(reader.deserialize().collect::<Result<_, _>>()?)
}

#[derive(Clone, Copy)]
pub struct Place {
    lat: f64,
    lon: f64,
}

impl Place {
    pub fn of(row: &Row) -> Result<Self> {
        Ok(Self {
            lat: row["lat"].parse()?,
            lon: row["lon"].parse()?,
        })
    }

    /// Anywhere within a radius of downtown San Francisco.
    pub fn downtown(random: &mut Rng, radius_m: f64) -> Self {
        DOWNTOWN.around(random, radius_m)
    }

    fn around(self, random: &mut Rng, radius_m: f64) -> Self {
        let degrees = (radius_m * random.f64().sqrt() / EARTH_RADIUS_M).to_degrees();
        let (north, east) = (std::f64::consts::TAU * random.f64()).sin_cos();
        Self {
            lat: self.lat + degrees * north,
            lon: self.lon + degrees * east / self.lat.to_radians().cos(),
        }
    }

    fn distance_m(self, other: Self) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let squeeze = self.lat.to_radians().cos() * other.lat.to_radians().cos();
        2.0 * EARTH_RADIUS_M
            * (haversine(other.lat - self.lat) + squeeze * haversine(other.lon - self.lon))
                .sqrt()
                .asin()
    }
}

pub struct City {
    pub ids: Vec<String>,
    places: Vec<Place>,
    pub chances: Vec<f64>,
    pub legs: Vec<Vec<f64>>,
    pub capacities: Vec<f64>,
    detour_factor: f64,
}

impl City {
    fn new(ids: Vec<String>, places: Vec<Place>, chances: Vec<f64>) -> Self {
        let legs = places
            .iter()
            .map(|from| places.iter().map(|&to| from.distance_m(to)).collect())
            .collect();
        Self {
            capacities: vec![1.0; ids.len()],
            detour_factor: 1.0,
            ids,
            places,
            chances,
            legs,
        }
    }

    pub fn sample(name: &str) -> Result<Self> {
        Self::from_rows(&read_csv(&format!("config/samples/{name}"))?)
    }

    /// One hour of the mined day, with its capacities and its detour factor.
    pub fn mined(hour: usize) -> Result<Self> {
        let config: toml::Table = include_str!("../../config/sf-whole-day/hailway.toml").parse()?;
        let detour_factor = config["periods"][hour]["detour_factor"].as_float();
        let rows = read_csv(&format!("config/sf-whole-day/points-hour-{hour:02}"))?;
        let mut city = Self::from_rows(&rows)?;
        let capacities = rows.iter().map(|row| row["capacity"].parse());
        city.capacities = capacities.collect::<Result<_, _>>()?;
        city.detour_factor = detour_factor.context("the period has no detour factor")?;
        for leg in city.legs.iter_mut().flatten() {
            *leg *= city.detour_factor;
        }
        Ok(city)
    }

    fn from_rows(rows: &[Row]) -> Result<Self> {
        let places = rows.iter().map(Place::of).collect::<Result<_>>()?;
        let chances = rows
            .iter()
            .map(|row| row["probability"].parse())
            .collect::<Result<_, _>>()?;
        Ok(Self::new(
            rows.iter().map(|row| row["id"].clone()).collect(),
            places,
            chances,
        ))
    }

    /// Places uniform over a disc, with chances uniform up to `likeliest`.
    pub fn uniform(size: usize, radius_m: f64, likeliest: f64) -> Self {
        let mut random = Rng::with_seed(size as u64);
        let places = (0..size)
            .map(|_| Place::downtown(&mut random, radius_m))
            .collect();
        let chances = (0..size).map(|_| likeliest * random.f64()).collect();
        Self::new(
            (0..size).map(|id| id.to_string()).collect(),
            places,
            chances,
        )
    }

    pub fn size(&self) -> usize {
        self.places.len()
    }

    pub fn planner(&self, builder: Builder, max_limit: f64) -> Result<Planner> {
        let chances: Vec<_> = self
            .chances
            .iter()
            .map(|&chance| Probability::new(chance))
            .collect::<Result<_, _>>()?;
        let costs = CostMatrix::from_fn(self.size(), |from, to| Some(self.legs[from][to]))?;
        let mut options = BuildOptions::new(max_limit);
        options.builder = builder;
        Ok(Planner::build(
            Network::new(&chances, costs)?,
            &options,
            &Progress::default(),
        )?)
    }

    pub fn query(&self, cab: Place, limit: f64) -> Query {
        Query::new(
            self.places
                .iter()
                .map(|&point| cab.distance_m(point) * self.detour_factor)
                .collect(),
            limit,
        )
    }

    /// Seeded cabs, each within 500 m of some point, with limits spread evenly over a range.
    pub fn queries(&self, count: usize, [least, most]: [f64; 2]) -> Vec<Query> {
        let mut random = Rng::with_seed(1);
        let query = |_| {
            let cab = self.places[random.usize(..self.size())].around(&mut random, 500.0);
            self.query(cab, least + (most - least) * random.f64())
        };
        (0..count).map(query).collect()
    }
}

/// The cost that the index gives, or infinity where it has no answer.
pub fn looked_up(planner: &Planner, query: &Query) -> f64 {
    planner
        .lookup(query)
        .map_or(f64::INFINITY, |plan| plan.route.cost)
}
