//! Seeded networks for the unit tests.

use super::{CostMatrix, Network, Probability};

/// Points scattered over a square of 3 km, with straight legs.
pub fn scattered(size: usize, seed: u64) -> Network {
    let mut random = fastrand::Rng::with_seed(seed);
    let places: Vec<[f64; 2]> = (0..size)
        .map(|_| [0; 2].map(|_| 3000.0 * random.f64()))
        .collect();
    let leg =
        |a: usize, b: usize| Some((places[a][0] - places[b][0]).hypot(places[a][1] - places[b][1]));
    let chances: Vec<_> = (0..size)
        .map(|_| Probability::new(random.f64()).unwrap())
        .collect();
    Network::new(&chances, CostMatrix::from_fn(size, leg).unwrap()).unwrap()
}
