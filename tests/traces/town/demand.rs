//! Where passengers appear: the truth that mining should find.

use std::ops::Range;

use super::map::Corner;
use super::network::Network;

/// The hours of each day, in UTC, in which the cabs work.
pub const HOURS: Range<u32> = 17..20;
pub const MAX_WAIT_S: f64 = 600.0;
/// Passengers an hour on any block of the grid that is not busy.
pub const QUIET_RATE: f64 = 0.25;

/// From, to, hours, and passengers an hour. The crowd moves from the south-west to the north-east.
const BUSY: [(Corner, Corner, Range<u32>, f64); 14] = [
    ((5, 4), (6, 4), 17..20, 12.0),
    ((8, 4), (8, 3), 17..20, 8.0),
    ((1, 1), (2, 1), 17..18, 14.0),
    ((3, 1), (3, 2), 17..18, 12.0),
    ((3, 3), (2, 3), 17..18, 10.0),
    ((2, 3), (2, 2), 17..18, 8.0),
    ((4, 7), (4, 6), 18..19, 14.0),
    ((6, 7), (5, 7), 18..19, 12.0),
    ((6, 6), (5, 6), 18..19, 10.0),
    ((6, 5), (6, 6), 18..19, 8.0),
    ((9, 7), (10, 7), 19..20, 14.0),
    ((8, 5), (8, 6), 19..20, 12.0),
    ((10, 6), (9, 6), 19..20, 10.0),
    ((10, 8), (10, 7), 19..20, 8.0),
];

/// The other direction of the same street is quiet.
pub struct BusyBlock {
    /// Into `Network::blocks`, which has its position and heading.
    pub block: usize,
    pub hours: Range<u32>,
    /// Passengers an hour.
    pub rate: f64,
}

pub struct Demand {
    pub busy: Vec<BusyBlock>,
    /// Cabs are called to the middle of this quiet block, where a passing cab would find nobody.
    pub radio_calls: usize,
    /// Cabs queue at the middle of this block, and nobody hails there.
    pub station: usize,
    /// The blocks on which hails start and fares end.
    pub grid: Vec<usize>,
}

impl Demand {
    pub fn new(network: &Network) -> Self {
        let busy = BUSY.map(|(from, to, hours, rate)| BusyBlock {
            block: network.block_between(from, to),
            hours,
            rate,
        });
        let mut blocks = 0..network.blocks.len();
        let is_in_grid = |&block: &usize| {
            network.map.ways[network.blocks[block].way]
                .corners
                .is_some()
        };
        Self {
            busy: busy.into(),
            radio_calls: network.block_between((10, 0), (11, 0)),
            grid: blocks.clone().filter(is_in_grid).collect(),
            station: blocks
                .find(|&block| network.street(block) == "Station Forecourt")
                .unwrap(),
        }
    }

    /// Passengers an hour who hail on a block.
    pub fn rate(&self, block: usize, hour: u32) -> f64 {
        let mut busy = self.busy.iter();
        match busy.find(|busy| busy.block == block && busy.hours.contains(&hour)) {
            Some(busy) => busy.rate,
            None if self.grid.contains(&block) => QUIET_RATE,
            None => 0.0,
        }
    }
}
