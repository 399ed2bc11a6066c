//! What is kept of a file's elements: nodes in the region, roads among them, and restrictions.

use std::cmp::Reverse;

use super::closed::{self, ClosedArm};
use super::element::{Content, Key, Member, Pass, Revision};
use super::error::MapError;
use super::order::Order;
use super::region::Region;
use crate::geo::great_circle::Position;
use crate::geo::plane::{Coordinate, Metres};
use crate::streets::profile::{Access, Passage, Road, Tags, TurnRule};

/// A node's size allows for a list that grows by doubling.
const NODE_BYTES: u64 = 64;
/// A road node's size includes its share of the graph and of the memory needed to build it.
const ROAD_NODE_BYTES: u64 = 300;
const WAY_BYTES: u64 = 700;

#[derive(Clone, Copy)]
pub struct Node {
    pub id: i64,
    pub revision: Revision,
    pub place: Coordinate,
    pub passage: Passage,
}

pub struct Way {
    pub id: i64,
    pub revision: Revision,
    /// Indexes into the extract's nodes. `None` stands for a run of missing ones.
    pub nodes: Vec<Option<u32>>,
    pub road: Road,
    pub name: String,
}

pub struct Restriction {
    pub id: i64,
    pub revision: Revision,
    pub rule: TurnRule,
    pub from: Vec<i64>,
    pub via_node: Option<u32>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
}

/// Each list is sorted by id.
pub struct Extract {
    pub nodes: Vec<Node>,
    pub ways: Vec<Way>,
    pub restrictions: Vec<Restriction>,
    /// This says why the map may be incomplete.
    pub warning: Option<String>,
    /// The arms are sorted by place.
    pub closed_arms: Vec<ClosedArm>,
}

/// The first pass over the file, which collects the nodes in the region.
pub struct NodePass<'a> {
    region: &'a Region,
    inside: Vec<Node>,
    bytes: u64,
    pub order: Order,
    /// The distance and position of the nearest node outside, for the error if none is inside.
    nearest_outside: Option<(f64, Position)>,
}

impl Pass for NodePass<'_> {
    const NEEDS: Content = Content::Nodes;

    fn note(&mut self, key: Key, revision: Revision) {
        self.order.note(key, revision);
    }

    /// A node that is not on the Earth counts as missing.
    fn add_node(&mut self, id: i64, revision: Revision, lat: f64, lon: f64, tags: Tags) {
        let Ok(position) = Position::from_lat_lon(lat, lon) else {
            return;
        };
        let region = self.region;
        let place = Coordinate::from(position);
        if region.contains(place) {
            self.bytes += NODE_BYTES;
            self.inside.push(Node {
                id,
                revision,
                place,
                passage: Passage::of_node(tags),
            });
        } else {
            let distance = region.plane.project(place).distance(Metres::default());
            self.note_outside(Some((distance, position)));
        }
    }

    fn take_bytes(&mut self) -> u64 {
        std::mem::take(&mut self.bytes)
    }

    fn merge(mut self, mut other: Self) -> Self {
        self.inside.append(&mut other.inside);
        self.order.merge(other.order);
        self.note_outside(other.nearest_outside);
        self
    }
}

impl<'a> NodePass<'a> {
    pub fn new(region: &'a Region) -> Self {
        Self {
            region,
            inside: Vec::new(),
            bytes: 0,
            order: Order::default(),
            nearest_outside: None,
        }
    }

    fn note_outside(&mut self, node: Option<(f64, Position)>) {
        let both = self.nearest_outside.into_iter().chain(node);
        self.nearest_outside = both.min_by(|(a, _), (b, _)| a.total_cmp(b));
    }

    pub fn finish(mut self) -> Result<Vec<Node>, MapError> {
        if self.inside.is_empty()
            && let Some((_, nearest)) = self.nearest_outside
        {
            let centre = self.region.plane.place(Metres::default()).position();
            return Err(MapError::Elsewhere {
                km: nearest.distance_m(centre) / 1000.0,
                lat: nearest.lat(),
                lon: nearest.lon(),
            });
        }
        if self.inside.is_empty() && self.order.has_ways() {
            return Err(MapError::NoNodes);
        }
        // Overpass repeats a node without its tags, and so does a way that carries its locations.
        self.inside.sort_unstable_by_key(|node| {
            (node.id, Reverse((node.revision, node.passage)), node.place)
        });
        self.inside.dedup_by_key(|node| node.id);
        Ok(self.inside)
    }
}

/// The second pass over the file, which collects the roads and the turn restrictions.
pub struct WayPass<'a> {
    known: &'a [Node],
    bytes: u64,
    ways: Vec<Way>,
    restrictions: Vec<Restriction>,
    closed_arms: Vec<ClosedArm>,
}

impl Pass for WayPass<'_> {
    const NEEDS: Content = Content::WaysAndRelations;

    fn add_way(&mut self, id: i64, revision: Revision, ids: impl Iterator<Item = i64>, tags: Tags) {
        let road = Road::from_tags(tags);
        let is_closed_street = road.is_none_or(|road| road.access == [Access::No; 2])
            && closed::looks_like_street(tags);
        if road.is_none() && !is_closed_street {
            return;
        }
        let mut nodes: Vec<_> = ids.map(|id| find(self.known, id)).collect();
        nodes.dedup();
        if is_closed_street {
            let place = |node: u32| self.known[node as usize].place;
            self.bytes += NODE_BYTES * nodes.len() as u64;
            self.closed_arms.extend(closed::arms(&nodes, place));
        }
        if let Some(road) = road
            && nodes.iter().flatten().count() >= 2
        {
            let name = tags.get(&["name"]).or_else(|| tags.get(&["ref"]));
            // A tag may list several names.
            let name = name.and_then(|names| names.split(';').next());
            self.bytes += WAY_BYTES + ROAD_NODE_BYTES * nodes.len() as u64;
            self.ways.push(Way {
                id,
                revision,
                nodes,
                road,
                name: name.unwrap_or_default().replace(char::is_control, " "),
            });
        }
    }

    fn add_relation(
        &mut self,
        id: i64,
        revision: Revision,
        members: impl Iterator<Item = Member>,
        tags: Tags,
    ) {
        let Some(rule) = TurnRule::from_tags(tags) else {
            return;
        };
        let mut restriction = Restriction {
            id,
            revision,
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
                "via" => restriction.via_node = find(self.known, id),
                "to" if is_way => restriction.to.push(id),
                _ => {}
            }
        }
        self.bytes += WAY_BYTES;
        self.restrictions.push(restriction);
    }

    fn take_bytes(&mut self) -> u64 {
        std::mem::take(&mut self.bytes)
    }

    fn merge(mut self, mut other: Self) -> Self {
        self.ways.append(&mut other.ways);
        self.restrictions.append(&mut other.restrictions);
        self.closed_arms.append(&mut other.closed_arms);
        self
    }
}

impl<'a> WayPass<'a> {
    pub fn new(known: &'a [Node]) -> Self {
        Self {
            known,
            bytes: 0,
            ways: Vec::new(),
            restrictions: Vec::new(),
            closed_arms: Vec::new(),
        }
    }

    pub fn take_closed_arms(&mut self) -> Vec<ClosedArm> {
        self.closed_arms.sort_unstable();
        self.closed_arms.dedup();
        std::mem::take(&mut self.closed_arms)
    }

    /// Returns the newest version of each way and restriction.
    pub fn finish(mut self) -> (Vec<Way>, Vec<Restriction>) {
        // Extracts that were joined repeat the ways along their border, perhaps cut short.
        self.ways.sort_by_key(|way| {
            let length = way.nodes.iter().flatten().count();
            (way.id, Reverse((way.revision, length)))
        });
        self.ways.dedup_by_key(|way| way.id);
        self.restrictions
            .sort_by_key(|relation| (relation.id, Reverse(relation.revision)));
        // Copies of one version do no harm, and one of them may have members that another lacks.
        self.restrictions
            .dedup_by(|next, kept| next.id == kept.id && next.revision < kept.revision);
        (self.ways, self.restrictions)
    }
}

fn find(nodes: &[Node], id: i64) -> Option<u32> {
    let index = nodes.binary_search_by_key(&id, |node| node.id).ok()?;
    index.try_into().ok()
}
