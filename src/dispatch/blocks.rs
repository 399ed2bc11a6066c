//! The chance of a fare on every block of the map, beside the points that the exact engine knows.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::cruise::{CruiseGraph, CruisePlanner, Site, Tuning, site_key};
use crate::formats::Point;
use crate::formats::street_fares::{BlockDemand, MAX_TURNOVER_S};
use crate::geo::great_circle::Position;
use crate::geo::heading::Heading;
use crate::streets::{Anchor, Blocks, StreetMap};

/// A point that states no turnover is taken to have this one.
const DEFAULT_TURNOVER_S: f32 = 250.0;

/// The place on a block at which its fares are counted.
pub struct Block {
    pub id: Arc<str>,
    pub name: Option<String>,
    pub position: Position,
    pub heading: Option<Heading>,
    pub anchor: Anchor,
}

/// The blocks that have fares at any time. All periods share them.
pub struct BlockList {
    pub(super) blocks: Vec<Block>,
    pub(super) by_id: HashMap<Arc<str>, usize>,
    graph: Arc<CruiseGraph>,
    of_map: Blocks,
}

impl BlockList {
    pub fn new(map: &Arc<StreetMap>, blocks: Vec<Block>) -> Self {
        let ids = blocks.iter().map(|block| Arc::clone(&block.id));
        Self {
            by_id: ids.zip(0..).collect(),
            blocks,
            graph: Arc::new(CruiseGraph::new(Arc::clone(map))),
            of_map: Blocks::new(map.topology()),
        }
    }
}

/// One period's planner for all blocks. Its places are the period's points, and then the blocks.
pub struct BlockPlanner {
    pub(super) list: Arc<BlockList>,
    pub(super) planner: CruisePlanner,
    pub(super) point_anchors: Arc<[Anchor]>,
}

impl BlockPlanner {
    /// `demand` is that of each block of the list. A point takes the place of its block, so that
    /// both searches agree on it, also after an operator has edited it.
    pub fn new(
        list: &Arc<BlockList>,
        demand: impl Iterator<Item = BlockDemand>,
        points: &[Point],
        point_anchors: Arc<[Anchor]>,
    ) -> Self {
        let block_of = |anchor: &Anchor| list.of_map.of(anchor.edge);
        let taken_blocks: HashSet<_> = point_anchors.iter().map(block_of).collect();
        let taken_ids: HashSet<_> = points.iter().map(|point| point.id.as_str()).collect();
        let mut sites = Vec::new();
        for ((point, &anchor), place) in points.iter().zip(&*point_anchors).zip(0..) {
            sites.push(Site {
                place,
                key: site_key(&point.id),
                anchor,
                probability: point.probability.get(),
                turnover_s: point.turnover_s.map_or(DEFAULT_TURNOVER_S, |seconds| {
                    seconds.clamp(1.0, MAX_TURNOVER_S) as f32
                }),
                capacity: None,
            });
        }
        for ((block, demand), place) in list.blocks.iter().zip(demand).zip(points.len() as u32..) {
            let is_taken =
                taken_blocks.contains(&block_of(&block.anchor)) || taken_ids.contains(&*block.id);
            if demand.probability > 0.0 && !is_taken {
                sites.push(Site {
                    place,
                    key: site_key(&block.id),
                    anchor: block.anchor,
                    probability: demand.probability,
                    turnover_s: demand.turnover_s,
                    capacity: None,
                });
            }
        }
        Self {
            planner: CruisePlanner::new(Arc::clone(&list.graph), sites, Tuning::default()),
            list: Arc::clone(list),
            point_anchors,
        }
    }

    /// The planner on another form of the map, with `events` after the points. `kept` gives the new
    /// number of each place that is still open.
    pub(super) fn variant(
        &self,
        map: &Arc<StreetMap>,
        kept: impl Fn(usize) -> Option<usize>,
        events: &[Point],
        event_anchors: &[Anchor],
    ) -> Self {
        let open = self.planner.sites().filter_map(|site| {
            let place = kept(site.place as usize)? as u32;
            Some(Site { place, ..*site })
        });
        let events = events
            .iter()
            .zip(event_anchors)
            .zip(self.point_anchors.len() as u32..);
        let events = events.map(|((event, &anchor), place)| Site {
            place,
            key: site_key(&event.id),
            anchor,
            probability: event.probability.get(),
            turnover_s: DEFAULT_TURNOVER_S,
            capacity: event.capacity.map(|capacity| capacity as f32),
        });
        let mut graph = Arc::clone(&self.planner.graph);
        if !Arc::ptr_eq(&graph.map, map) {
            graph = Arc::new(CruiseGraph::new(Arc::clone(map)));
        }
        Self {
            planner: CruisePlanner::new(graph, open.chain(events).collect(), Tuning::default()),
            list: Arc::clone(&self.list),
            point_anchors: [&self.point_anchors, event_anchors].concat().into(),
        }
    }
}
