//! Puts the table of all blocks on the map, and makes each period's planner from it.

use std::sync::Arc;

use rayon::prelude::*;

use crate::config::Period;
use crate::dispatch::{Block, BlockList, BlockPlanner, PointSet};
use crate::formats::street_fares::{BlockColumns, StreetFares};
use crate::streets::{self, Metric, StreetMap};

/// For each edge: the search's graph and its tables of the cost to go, and each period's own part.
const BYTES_PER_EDGE: usize = 120;
const PERIOD_BYTES_PER_EDGE: usize = 12;
const BYTES_PER_BLOCK: usize = 250;
const PERIOD_BYTES_PER_BLOCK: usize = 60;

pub struct BlockTable {
    list: Arc<BlockList>,
    pub columns: BlockColumns,
    /// The row of each block of the list. Rows that are not on this map are left out.
    rows: Vec<usize>,
    edges: usize,
}

impl BlockTable {
    /// Returns `None` for a table that gives only one chance for each block, as older ones do.
    pub fn new(map: &Arc<StreetMap>, fares: StreetFares) -> Option<Self> {
        let columns = fares.columns?;
        let rows = fares.blocks.par_iter().zip(&columns.ids).enumerate();
        let placed = rows.filter_map(|(row, (chance, id))| {
            let anchor = chance.anchor(&map.graph, &map.index)?;
            let block = Block {
                id: Arc::clone(id),
                name: streets::name_of(map.topology(), anchor),
                position: chance.position,
                heading: chance.heading,
                anchor,
            };
            Some((row, block))
        });
        let (rows, blocks) = placed.unzip();
        Some(Self {
            list: Arc::new(BlockList::new(map, blocks)),
            columns,
            rows,
            edges: map.topology().edges.len(),
        })
    }

    /// An estimate of the memory that the planners of so many periods hold.
    pub fn bytes(&self, periods: usize) -> u64 {
        let per_edge = BYTES_PER_EDGE + periods * PERIOD_BYTES_PER_EDGE;
        let per_block = BYTES_PER_BLOCK + periods * PERIOD_BYTES_PER_BLOCK;
        (self.edges * per_edge + self.rows.len() * per_block) as u64
    }

    /// Returns `None` where a matrix states the legs, since a walk along the streets would ignore it.
    pub fn planner_for(&self, period: &Period, points: &PointSet) -> Option<Arc<BlockPlanner>> {
        let legs = &points.legs;
        if (legs
            .given_matrix(Metric::Distance)
            .or(legs.given_matrix(Metric::Time)))
        .is_some()
        {
            return None;
        }
        let demand = self.columns.demand_in(period.name.as_deref());
        let demand = self.rows.iter().map(|&row| demand[row]);
        let anchors = legs.rough_anchors()?;
        Some(Arc::new(BlockPlanner::new(
            &self.list,
            demand,
            &points.points,
            anchors,
        )))
    }
}
