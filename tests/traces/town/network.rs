//! The blocks that a cab may drive, and the turns that it may take.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use super::map::{Corner, Map, Xy, metres};

/// One direction of a street between two junctions.
pub struct Block {
    pub way: usize,
    pub line: Vec<Xy>,
    pub length_m: f64,
    pub is_main: bool,
    /// False where only a cab with business on the block may enter.
    pub is_through: bool,
    ends: (usize, usize),
}

impl Block {
    pub fn position(&self, mut along_m: f64) -> Xy {
        for pair in self.line.windows(2) {
            let a = pair[0];
            let b = pair[1];
            let share = along_m / metres(a, b);
            if share <= 1.0 {
                return (a.0 + (b.0 - a.0) * share, a.1 + (b.1 - a.1) * share);
            }
            along_m -= metres(a, b);
        }
        self.line[self.line.len() - 1]
    }

    pub fn middle(&self) -> Xy {
        self.position(self.length_m / 2.0)
    }

    /// In degrees clockwise from north, from its start to its end.
    pub fn heading(&self) -> f64 {
        let a = self.line[0];
        let b = self.line[self.line.len() - 1];
        (b.0 - a.0).atan2(b.1 - a.1).to_degrees().rem_euclid(360.0)
    }

    pub fn speed_m_s(&self) -> f64 {
        (if self.is_main { 22.0 } else { 18.0 }) / 3.6
    }
}

/// The block before and the present one, since a restriction via a way depends on both.
pub type Place = (usize, usize);

pub struct Network {
    pub map: Map,
    pub blocks: Vec<Block>,
    /// The blocks that start at each node.
    exits: Vec<Vec<usize>>,
}

impl Network {
    pub fn new() -> Self {
        let map = Map::new();
        let mut blocks = Vec::new();
        let mut exits = vec![Vec::new(); map.nodes.len()];
        for (number, way) in map.ways.iter().enumerate() {
            if way.highway == "footway" || way.nodes.contains(&map.bollard) {
                continue;
            }
            let has = |key, value| way.tags.contains(&(key, value));
            let mut directions = vec![way.nodes.clone()];
            if !has("oneway", "yes") && !has("junction", "roundabout") {
                directions.push(way.nodes.iter().rev().copied().collect());
            }
            for nodes in directions {
                let line: Vec<_> = nodes.iter().map(|&node| map.nodes[node]).collect();
                exits[nodes[0]].push(blocks.len());
                blocks.push(Block {
                    way: number,
                    length_m: line
                        .windows(2)
                        .map(|piece| metres(piece[0], piece[1]))
                        .sum(),
                    line,
                    is_main: way.highway != "residential",
                    is_through: !has("motor_vehicle", "destination"),
                    ends: (nodes[0], nodes[nodes.len() - 1]),
                });
            }
        }
        Self { map, blocks, exits }
    }

    pub fn block_between(&self, from: Corner, to: Corner) -> usize {
        let way = self.map.way_between(from, to);
        let first = self
            .blocks
            .iter()
            .position(|block| block.way == way)
            .unwrap();
        let block = first + usize::from(self.map.ways[way].corners != Some([from, to]));
        assert_eq!(self.blocks[block].way, way, "against a one-way street");
        block
    }

    pub fn street(&self, block: usize) -> &str {
        &self.map.ways[self.blocks[block].way].name
    }

    /// The blocks that may legally follow. A cab turns round only at a dead end.
    pub fn turns(&self, (before, block): Place) -> impl Iterator<Item = usize> {
        let exits = &self.exits[self.blocks[block].ends.1];
        exits.iter().copied().filter(move |&next| {
            let ways = [before, block, next].map(|id| self.blocks[id].way);
            let is_forbidden = self.map.restrictions.iter().any(|rule| {
                if rule.kind.starts_with("only_") {
                    let to = &self.map.ways[rule.ways[1]];
                    let is_at_via = to.nodes.contains(&self.blocks[block].ends.1);
                    is_at_via && ways[1] == rule.ways[0] && ways[2] != rule.ways[1]
                } else {
                    ways.ends_with(&rule.ways)
                }
            });
            !is_forbidden && (ways[1] != ways[2] || exits.len() == 1)
        })
    }

    /// The quickest blocks to drive after `start`, of which `goal` is the last.
    pub fn route(&self, start: Place, goal: usize) -> VecDeque<usize> {
        let mut parents = BTreeMap::new();
        let mut queue = BinaryHeap::from([Reverse((0, start))]);
        loop {
            let Reverse((time_ms, place)) = queue.pop().expect("every block can be reached");
            for next in self.turns(place) {
                let block = &self.blocks[next];
                if next == goal {
                    let mut route = VecDeque::from([goal]);
                    let mut place = place;
                    while place != start {
                        route.push_front(place.1);
                        place = parents[&place];
                    }
                    return route;
                }
                // A block costs the same by whichever turn, so the first arrival is the best.
                if block.is_through && !parents.contains_key(&(place.1, next)) {
                    parents.insert((place.1, next), place);
                    let block_ms = (block.length_m / block.speed_m_s() * 1000.0) as u64;
                    queue.push(Reverse((time_ms + block_ms, (place.1, next))));
                }
            }
        }
    }
}
