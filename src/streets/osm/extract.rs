//! What is kept of a file's elements: nodes in the region, roads among them, and restrictions.

use super::error::MapError;
use super::region::Region;
use crate::geo::great_circle::Position;
use crate::geo::plane::{Coordinate, Metres};
use crate::streets::profile::{Passage, Road, Tags, TurnRule};

/// A node's size allows for a list that grows by doubling.
const NODE_BYTES: u64 = 64;
/// A road node's size includes its share of the graph and of the memory needed to build it.
const ROAD_NODE_BYTES: u64 = 300;
const WAY_BYTES: u64 = 700;

#[derive(Clone, Copy)]
pub struct Node {
    pub id: i64,
    pub place: Coordinate,
    pub passage: Passage,
}

pub struct Way {
    pub id: i64,
    /// Indexes into the extract's nodes. `None` stands for a run of missing ones.
    pub nodes: Vec<Option<u32>>,
    pub road: Road,
    pub name: String,
}

pub struct Restriction {
    pub rule: TurnRule,
    pub from: Vec<i64>,
    pub via_node: Option<u32>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
}

/// A member of a relation that is a node or a way.
#[derive(Clone)]
pub struct Member {
    pub role: String,
    pub id: i64,
    pub is_way: bool,
}

pub struct Extract {
    /// The nodes are sorted by id.
    pub nodes: Vec<Node>,
    pub ways: Vec<Way>,
    pub restrictions: Vec<Restriction>,
}

/// The first pass over the file, which collects the nodes in the region.
#[derive(Default)]
pub struct NodePass {
    inside: Vec<Node>,
    /// The size of what was added to this pass, apart from any that were merged into it.
    pub bytes: u64,
    /// The distance and position of the nearest node outside, for the error if none is inside.
    nearest_outside: Option<(f64, Position)>,
}

impl NodePass {
    /// A node that is not on the Earth counts as missing.
    pub fn add(&mut self, region: &Region, id: i64, lat: f64, lon: f64, tags: Tags) {
        let Ok(position) = Position::from_lat_lon(lat, lon) else {
            return;
        };
        let place = Coordinate::from(position);
        if region.contains(place) {
            self.bytes += NODE_BYTES;
            self.inside.push(Node {
                id,
                place,
                passage: Passage::of_node(tags),
            });
        } else {
            let distance = region.plane.project(place).distance(Metres::default());
            self.note_outside(Some((distance, position)));
        }
    }

    fn note_outside(&mut self, node: Option<(f64, Position)>) {
        let both = self.nearest_outside.into_iter().chain(node);
        self.nearest_outside = both.min_by(|(a, _), (b, _)| a.total_cmp(b));
    }

    pub fn merge(mut self, mut other: Self) -> Self {
        self.inside.append(&mut other.inside);
        self.note_outside(other.nearest_outside);
        self
    }

    pub fn finish(mut self, region: &Region) -> Result<Vec<Node>, MapError> {
        if self.inside.is_empty()
            && let Some((_, nearest)) = self.nearest_outside
        {
            let centre = region.plane.place(Metres::default()).position();
            return Err(MapError::Elsewhere {
                km: nearest.distance_m(centre) / 1000.0,
                lat: nearest.lat(),
                lon: nearest.lon(),
            });
        }
        self.inside
            .sort_unstable_by_key(|node| (node.id, node.place));
        self.inside.dedup_by_key(|node| node.id);
        Ok(self.inside)
    }
}

/// The second pass over the file, which collects the roads and the turn restrictions.
#[derive(Default)]
pub struct WayPass {
    /// The size of what was added to this pass, apart from any that were merged into it.
    pub bytes: u64,
    ways: Vec<Way>,
    restrictions: Vec<Restriction>,
}

impl WayPass {
    pub fn add_way(&mut self, known: &[Node], id: i64, ids: impl Iterator<Item = i64>, tags: Tags) {
        let Some(road) = Road::from_tags(tags) else {
            return;
        };
        let mut nodes: Vec<_> = ids.map(|id| find(known, id)).collect();
        nodes.dedup();
        if nodes.iter().flatten().count() >= 2 {
            let name = tags.get(&["name"]).or_else(|| tags.get(&["ref"]));
            // A tag may list several names.
            let name = name.and_then(|names| names.split(';').next());
            self.bytes += WAY_BYTES + ROAD_NODE_BYTES * nodes.len() as u64;
            self.ways.push(Way {
                id,
                nodes,
                road,
                name: name.unwrap_or_default().replace(char::is_control, " "),
            });
        }
    }

    pub fn add_relation(
        &mut self,
        known: &[Node],
        members: impl Iterator<Item = Member>,
        tags: Tags,
    ) {
        let Some(rule) = TurnRule::from_tags(tags) else {
            return;
        };
        let mut restriction = Restriction {
            rule,
            from: Vec::new(),
            via_node: None,
            via_ways: Vec::new(),
            to: Vec::new(),
        };
        for Member { role, id, is_way } in members {
            match role.as_str() {
                "from" if is_way => restriction.from.push(id),
                "via" if is_way => restriction.via_ways.push(id),
                "via" => restriction.via_node = find(known, id),
                "to" if is_way => restriction.to.push(id),
                _ => {}
            }
        }
        self.bytes += WAY_BYTES;
        self.restrictions.push(restriction);
    }

    pub fn merge(mut self, mut other: Self) -> Self {
        self.ways.append(&mut other.ways);
        self.restrictions.append(&mut other.restrictions);
        self
    }

    pub fn finish(mut self, nodes: Vec<Node>) -> Extract {
        // Extracts that were joined repeat the ways along their border.
        self.ways.sort_by_key(|way| way.id);
        self.ways.dedup_by_key(|way| way.id);
        Extract {
            nodes,
            ways: self.ways,
            restrictions: self.restrictions,
        }
    }
}

fn find(nodes: &[Node], id: i64) -> Option<u32> {
    let index = nodes.binary_search_by_key(&id, |node| node.id).ok()?;
    index.try_into().ok()
}
