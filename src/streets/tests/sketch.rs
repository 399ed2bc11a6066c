//! Maps drawn as text. A letter is a node, and a digit a place that is none. One character is 50 m
//! wide and 100 m high.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::geo::great_circle::{EARTH_RADIUS_M, Position};
use crate::geo::heading::Heading;
use crate::streets::osm::MapError;
use crate::streets::{Anchor, Metric, Path, Purpose, Region, StreetMap};

const ROOM: u64 = 1_000_000;
pub const NORTH: Option<f64> = Some(0.0);
pub const EAST: Option<f64> = Some(90.0);
pub const SOUTH: Option<f64> = Some(180.0);
pub const WEST: Option<f64> = Some(270.0);

#[derive(Clone)]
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

/// `key=value`, separated by commas.
fn tags_xml(tags: &str) -> String {
    let tags = tags.split(',').filter_map(|tag| tag.trim().split_once('='));
    tags.map(|(key, value)| format!(r#"<tag k="{key}" v="{value}"/>"#))
        .collect()
}

pub fn read(bytes: &[u8]) -> Result<StreetMap, MapError> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    StreetMap::read(
        file.path(),
        &Region::around(&[at(0.0, 0.0).into()], 5_000.0),
        ROOM,
    )
}

impl Sketch {
    pub fn new(drawing: &str) -> Self {
        let mut places = BTreeMap::new();
        for (row, line) in drawing.lines().enumerate() {
            for (column, name) in line.char_indices().filter(|it| it.1.is_alphanumeric()) {
                places.insert(name, at(column as f64 * 50.0, row as f64 * -100.0));
            }
        }
        Self {
            places,
            node_tags: BTreeMap::new(),
            ways: Vec::new(),
            elements: String::new(),
        }
    }

    /// Adds a node that lies between the characters.
    pub fn with_place(mut self, name: char, position: Position) -> Self {
        self.places.insert(name, position);
        self
    }

    /// Residential streets, each given by its nodes.
    pub fn streets(self, ways: &str) -> Self {
        ways.split(' ').fold(self, |map, nodes| map.way(nodes, ""))
    }

    /// Unless the tags say otherwise, it is residential and named after its nodes.
    pub fn way(mut self, nodes: &str, tags: &str) -> Self {
        self.ways.push(nodes.to_owned());
        let tags = tags_xml(&format!("{tags},highway=residential,name={nodes}"));
        let nodes = nodes.bytes().map(|id| format!(r#"<nd ref="{id}"/>"#));
        let (id, nodes) = (self.ways.len(), nodes.collect::<String>());
        write!(self.elements, r#"<way id="{id}">{nodes}{tags}</way>"#).unwrap();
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
            let role = ["from", "via", "to"][index.min(1) + (index + 1) / members.len()];
            let way = self.ways.iter().position(|way| way == member);
            let (kind, id) = match member.as_bytes() {
                [node] => ("node", usize::from(*node)),
                _ => ("way", way.map_or(999, |index| index + 1)),
            };
            let member = format!(r#"<member type="{kind}" ref="{id}" role="{role}"/>"#);
            self.elements += &member;
        }
        self.elements += &(tags_xml(&format!("{tags},type=restriction")) + "</relation>");
        self
    }

    /// The nodes come last, as Overpass writes them.
    pub fn xml(&self) -> String {
        let mut xml = format!("<?xml version='1.0'?>\n<osm>{}", self.elements);
        for (&name, place) in self.places.iter().filter(|it| it.0.is_alphabetic()) {
            let (id, lat, lon) = (name as u32, place.lat(), place.lon());
            let tags = self.node_tags.get(&name).cloned().unwrap_or_default();
            write!(
                xml,
                r#"<node id="{id}" lat="{lat}" lon="{lon}">{tags}</node>"#
            )
            .unwrap();
        }
        xml + "</osm>"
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

    /// From place 1, with that heading, to place 2.
    pub fn path(&self, map: &StreetMap, heading: Option<f64>, metric: Metric) -> Option<Path> {
        let (from, to) = (
            self.anchors(map, '1', heading),
            self.anchors(map, '2', None),
        );
        map.router(metric).path(&from, &to)
    }

    /// The nodes passed on that way, or `-` if there is none.
    pub fn drive_by(&self, heading: Option<f64>, metric: Metric) -> String {
        let map = self.map();
        let Some(path) = self.path(&map, heading, metric) else {
            return "-".to_owned();
        };
        let line = path.line(map.topology());
        let node = |place: &crate::geo::plane::Coordinate| {
            let mut nodes = self.places.iter().filter(|it| it.0.is_alphabetic());
            nodes.find(|it| it.1.distance_m(place.position()) < 0.1)
        };
        line.iter().filter_map(node).map(|it| it.0).collect()
    }

    pub fn drive(&self, heading: Option<f64>) -> String {
        self.drive_by(heading, Metric::Distance)
    }
}
