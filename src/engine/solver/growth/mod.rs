//! BP-Growth: every sequence that can be optimal for some cab, grown backward from its last stop.
//!
//! Only two lengths are held in memory at once. Each shorter sequence keeps one byte, its second
//! stop, which is enough to reconstruct the survivors of batch pruning.
//!
//! `layer` grows one length from the one before, `subsets` numbers its sets of points, and `batch`
//! prunes it.

mod batch;
mod layer;
mod subsets;

use crate::engine::build::BuildError;
use crate::engine::model::network::Network;
use crate::engine::progress::{Progress, Stage};
use layer::Grower;
use subsets::{MAX_POINTS, binomial};

pub struct Growth {
    /// The survivors of batch pruning, shortest first.
    pub sequences: Vec<Vec<usize>>,
    /// How many sequences of each length incremental pruning kept.
    pub kept: Vec<u64>,
}

/// The number of sequences of a length: `C(N, L)·L`.
fn layer_size(points: usize, length: usize) -> usize {
    binomial(points, length) * length
}

fn widest_layer(points: usize) -> usize {
    let sizes = (1..=points).map(|length| layer_size(points, length));
    sizes.max().unwrap_or(0)
}

/// The bytes that [`grow`] needs, or `None` for more points than it can take.
pub fn memory_needed(points: usize) -> Option<u64> {
    (points <= MAX_POINTS).then(|| {
        let links = (points as u64) << (points - 1);
        links + 2 * widest_layer(points) as u64 * size_of::<f64>() as u64
    })
}

pub fn fits(points: usize, available: u64) -> Result<(), BuildError> {
    match memory_needed(points) {
        None => Err(BuildError::TooManyPoints {
            points,
            most: MAX_POINTS,
        }),
        Some(needed) if needed > available => Err(BuildError::Memory {
            points,
            needed,
            available,
        }),
        Some(_) => Ok(()),
    }
}

/// Runs on the current rayon pool. The network must have passed [`fits`].
pub fn grow(network: &Network, progress: &Progress) -> Result<Growth, BuildError> {
    let points = network.size();
    progress.begin(Stage::Growth, (points << (points - 1)) - points);
    let grower = Grower::new(network);
    let mut shorter = vec![0.0; widest_layer(points)];
    let mut longer = vec![0.0; widest_layer(points)];
    let mut links: Vec<Vec<u8>> = Vec::new();
    let mut growth = Growth {
        sequences: (0..points).map(|point| vec![point]).collect(),
        kept: vec![points as u64],
    };
    for size in 1..points {
        let mut layer_links = vec![0; layer_size(points, size + 1)];
        let layer = &mut longer[..layer_links.len()];
        let found = grower
            .grow(size, &shorter, layer, &mut layer_links, progress)
            .ok_or(BuildError::Cancelled)?;
        links.push(layer_links);
        growth.kept.push(found.kept);
        for (first, tail) in found.fronts.survivors() {
            let sequence = reconstruct(points, &links, first, tail.set);
            growth.sequences.push(sequence);
        }
        std::mem::swap(&mut shorter, &mut longer);
    }
    Ok(growth)
}

/// Follows the links from a first stop through the set `rest`.
fn reconstruct(points: usize, links: &[Vec<u8>], mut stop: usize, mut rest: u32) -> Vec<usize> {
    let mut stops = vec![stop];
    for layer_links in links.iter().rev() {
        stop = usize::from(layer_links[layer::slot(points, rest, stop)]);
        rest &= !(1 << stop);
        stops.push(stop);
    }
    stops
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{CostMatrix, Probability};

    #[test]
    fn incremental_pruning_keeps_one_sequence_for_each_set_and_first_stop() {
        let costs = CostMatrix::from_fn(9, |from, to| Some((from * 7 + to * 13) as f64 % 10.0));
        let network = Network::new(&[Probability::new(0.3).unwrap(); 9], costs.unwrap()).unwrap();
        let growth = grow(&network, &Progress::default()).unwrap();
        assert_eq!(growth.kept, [9, 72, 252, 504, 630, 504, 252, 72, 9]);
    }

    #[test]
    fn twenty_five_points_need_under_two_gigabytes() {
        assert_eq!(fits(25, 2_000_000_000), Ok(()));
        let too_large = fits(26, 2_000_000_000);
        assert!(matches!(too_large, Err(BuildError::Memory { .. })));
        let too_many = fits(33, u64::MAX);
        assert!(matches!(too_many, Err(BuildError::TooManyPoints { .. })));
    }
}
