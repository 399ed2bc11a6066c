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

/// The shortest paths along a one-way ring road with a few short cuts, so that most legs pass other
/// points. Some blocks are very short, and some have no chance.
pub fn ring_road(size: usize, random: &mut Rng) -> Network {
    let mut legs = vec![vec![f64::INFINITY; size]; size];
    for (from, row) in legs.iter_mut().enumerate() {
        row[random.usize(..size)] = 20.0 + 400.0 * random.f64();
        row[(from + 1) % size] = 300.0 * random.f64().powi(2) * f64::from(random.u32(..12) > 0);
    }
    for via in 0..size {
        let onward = legs[via].clone();
        for row in &mut legs {
            let there = row[via];
            for (leg, rest) in row.iter_mut().zip(&onward) {
                *leg = leg.min(there + rest);
            }
        }
    }
    let most = [0.05, 0.3, 0.9][random.usize(..3)];
    let chance = |_| Probability::new((most * (1.1 * random.f64() - 0.1)).max(0.0)).unwrap();
    let chances: Vec<_> = (0..size).map(chance).collect();
    let costs = CostMatrix::from_fn(size, |from, to| Some(legs[from][to])).unwrap();
    Network::new(&chances, costs).unwrap()
}
