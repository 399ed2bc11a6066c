//! Seeded networks for the unit tests.

use fastrand::Rng;

use super::network::{CostMatrix, Network, Probability};

/// An asymmetric network with holes, tiny and zero legs, and certain and hopeless points.
pub fn awkward(size: usize, random: &mut Rng) -> Network {
    let oddity = [0.0, 0.1, 0.5][random.usize(..3)];
    let mut value = |usual: f64, odd: &[f64]| {
        if random.f64() < oddity {
            odd[random.usize(..odd.len())]
        } else {
            usual * random.f64()
        }
    };
    let leg =
        |_, _| Some(value(1200.0, &[0.0, 1e-6, 3.0, f64::INFINITY])).filter(|leg| leg.is_finite());
    let costs = CostMatrix::from_fn(size, leg).unwrap();
    let mut chances = || -> Vec<_> {
        (0..size)
            .map(|_| Probability::new(value(0.6, &[0.0, 0.01, 1.0])).unwrap())
            .collect()
    };
    Network::new(&chances(), costs)
        .unwrap()
        .with_wait_probabilities(&chances())
        .unwrap()
}
