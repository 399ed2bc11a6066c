//! Maps drawn as text. A letter is a node, and a digit a place that is none. One character is 50 m
//! wide and 100 m high.

use std::collections::BTreeMap;

use crate::geo::great_circle::{EARTH_RADIUS_M, Position};
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::memory::MemoryBudget;
use crate::streets::osm::MapError;
use crate::streets::{Anchor, Metric, Path, Purpose, Region, StreetMap};

const BUDGET: MemoryBudget = MemoryBudget { bytes: 1_000_000 };
pub const NORTH: Option<f64> = Some(0.0);
pub const EAST: Option<f64> = Some(90.0);
pub const SOUTH: Option<f64> = Some(180.0);
pub const WEST: Option<f64> = Some(270.0);

#[derive(Clone, Default)]
pub struct Sketch {
    places: BTreeMap<char, Position>,
    node_tags: BTreeMap<char, String>,
    ways: Vec<String>,
    elements: String,
}

pub fn at(east_m: f64, north_m: f64) -> Position {
    let degrees = |metres: f64| metres / EARTH_RADIUS_M.to_radians();
    Position::from_lat_lon(degrees(north_m), 1.0 + degrees(east_m)).unwrap()
}

/// Converts `key=value` pairs, separated by commas, to XML.
pub fn tags_xml(tags: &str) -> String {
    let tags = tags.split(',').filter_map(|tag| tag.trim().split_once('='));
    tags.map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#))
        .collect()
}

pub fn node_xml(id: usize, place: Position, tags: &str) -> String {
    let position = format!(r#"lat="{}" lon="{}""#, place.lat(), place.lon());
    format!(r#"<node id="{id}" {position}>{tags}</node>"#)
}

pub fn read(bytes: &[u8]) -> Result<StreetMap, MapError> {
    read_within(bytes, BUDGET)
}

pub fn read_within(bytes: &[u8], budget: MemoryBudget) -> Result<StreetMap, MapError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let region = Region::around(&[at(0.0, 0.0).into()], 5_000.0);
    StreetMap::read(file.path(), &region, budget)
}

impl Sketch {
    pub fn new(drawing: &str) -> Self {
        let mut sketch = Self::default();
        for (row, line) in drawing.lines().enumerate() {
            let names = line
                .char_indices()
                .filter(|(_, name)| name.is_alphanumeric());
            for (column, name) in names {
                sketch = sketch.with_place(name, at(column as f64 * 50.0, row as f64 * -100.0));
            }
        }
        sketch
    }

    /// Adds a node that lies between the characters.
    pub fn with_place(mut self, name: char, position: Position) -> Self {
        self.places.insert(name, position);
        self
    }

    /// Adds residential streets, each given by its nodes.
    pub fn streets(self, ways: &str) -> Self {
        ways.split(' ').fold(self, |map, nodes| map.way(nodes, ""))
    }

    /// Adds a way. Unless the tags say otherwise, it is residential and named after its nodes.
    pub fn way(mut self, nodes: &str, tags: &str) -> Self {
        self.ways.push(nodes.to_owned());
        let tags = tags_xml(&format!("{tags},highway=residential,name={nodes}"));
        let id = self.ways.len();
        let reference = |node| format!(r#"<nd ref="{node}"/>"#);
        let nodes: String = nodes.bytes().map(reference).collect();
        self.elements += &format!(r#"<way id="{id}">{nodes}{tags}</way>"#);
        self
    }

    pub fn node(mut self, name: char, tags: &str) -> Self {
        self.node_tags.insert(name, tags_xml(tags));
        self
    }

    /// The members are from, via and to, such as `ab b bc`.
    pub fn restriction(mut self, members: &str, tags: &str) -> Self {
        let members: Vec<_> = members.split(' ').collect();
        self.elements += r#"<relation id="1">"#;
        for (index, member) in members.iter().enumerate() {
            let role = match index {
                0 => "from",
                _ if index + 1 == members.len() => "to",
                _ => "via",
            };
            let way = self.ways.iter().position(|way| way == member);
            let (kind, id) = match member.as_bytes() {
                [node] => ("node", usize::from(*node)),
                _ => ("way", way.map_or(999, |index| index + 1)),
            };
            self.elements += &format!(r#"<member type="{kind}" ref="{id}" role="{role}"/>"#);
        }
        self.elements += &(tags_xml(&format!("{tags},type=restriction")) + "</relation>");
        self
    }

    /// The nodes come last, as Overpass writes them.
    pub fn xml(&self) -> String {
        let mut xml = format!("<?xml version='1.0'?>\n<osm>{}", self.elements);
        for (&name, place) in self.nodes() {
            let tags = self.node_tags.get(&name).cloned().unwrap_or_default();
            xml += &node_xml(name as usize, *place, &tags);
        }
        xml + "</osm>"
    }

    fn nodes(&self) -> impl Iterator<Item = (&char, &Position)> {
        self.places.iter().filter(|(name, _)| name.is_alphabetic())
    }

    pub fn map(&self) -> StreetMap {
        read(self.xml().as_bytes()).unwrap()
    }

    pub fn place(&self, name: char) -> Position {
        self.places[&name]
    }

    pub fn anchors(&self, map: &StreetMap, name: char, heading: Option<f64>) -> Vec<Anchor> {
        let heading = heading.and_then(Heading::from_degrees);
        let snap = map.snap(self.place(name), heading, Purpose::Driving);
        snap.unwrap().anchors
    }

    /// Returns the path from place 1, with that heading, to place 2.
    pub fn path(&self, map: &StreetMap, heading: Option<f64>, metric: Metric) -> Option<Path> {
        let from = self.anchors(map, '1', heading);
        let to = self.anchors(map, '2', None);
        map.router(metric).path(&from, &to)
    }

    /// Returns the nodes on that path, or `-` if there is no path.
    pub fn drive_by(&self, heading: Option<f64>, metric: Metric) -> String {
        let map = self.map();
        let Some(path) = self.path(&map, heading, metric) else {
            return "-".to_owned();
        };
        let node_at = |place: Coordinate| {
            let is_there = |node: &Position| node.distance_m(place.position()) < 0.1;
            self.nodes()
                .find_map(|(name, node)| is_there(node).then_some(name))
        };
        let line = path.line(map.topology());
        line.into_iter().filter_map(node_at).collect()
    }

    pub fn drive(&self, heading: Option<f64>) -> String {
        self.drive_by(heading, Metric::Distance)
    }
}
