//! The XML format, as the OpenStreetMap API, Overpass and JOSM write it.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::encoding;
use super::error::MapError;
use super::extract::{Extract, Member, NodePass, WayPass};
use super::region::Region;
use crate::memory::MemoryBudget;
use crate::streets::profile::Tags;

/// The parser holds each tag or text whole, so their size is limited. Real ones are far shorter.
const MAX_EVENT_BYTES: u64 = 16 << 20;

enum Kind {
    Node { lat: f64, lon: f64 },
    Way,
    Relation,
}

struct Element {
    kind: Kind,
    id: i64,
    tags: Vec<(String, String)>,
    nodes: Vec<i64>,
    members: Vec<Member>,
}

pub fn read<R: Read>(
    open: impl Fn() -> io::Result<R>,
    region: &Region,
    budget: MemoryBudget,
) -> Result<Extract, MapError> {
    let mut pass = NodePass::default();
    for_each_element(open()?, |element, tags| {
        if let Kind::Node { lat, lon } = element.kind {
            pass.add(region, element.id, lat, lon, tags);
        }
        Ok(budget.require(pass.bytes)?)
    })?;
    let node_bytes = pass.bytes;
    let nodes = pass.finish(region)?;
    let mut pass = WayPass::default();
    for_each_element(open()?, |element, tags| {
        match element.kind {
            Kind::Node { .. } => {}
            Kind::Way => pass.add_way(&nodes, element.id, element.nodes.iter().copied(), tags),
            Kind::Relation => pass.add_relation(&nodes, element.members.iter().cloned(), tags),
        }
        Ok(budget.require(node_bytes + pass.bytes)?)
    })?;
    Ok(pass.finish(nodes))
}

fn for_each_element(
    file: impl Read,
    mut visit: impl FnMut(&Element, Tags) -> Result<(), MapError>,
) -> Result<(), MapError> {
    let text = encoding::as_utf8(file)?;
    let mut reader = Reader::from_reader(BufReader::new(text).take(MAX_EVENT_BYTES));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut depth = 0;
    let mut element = None;
    loop {
        buffer.clear();
        reader.get_mut().set_limit(MAX_EVENT_BYTES);
        let event = reader.read_event_into(&mut buffer);
        let damaged = |cause: String| match depth {
            0 => MapError::NotOsm,
            _ => MapError::Damaged(format!("{cause}, near byte {}", reader.buffer_position())),
        };
        let event = event.map_err(|error| match error {
            quick_xml::Error::Encoding(_) if depth > 0 => {
                MapError::NotUtf8(reader.buffer_position())
            }
            _ => damaged(error.to_string()),
        });
        match event? {
            Event::Start(start) => {
                match (depth, &mut element) {
                    (0, _) if start.name().0 != "osm" => return Err(MapError::NotOsm),
                    (1, _) => element = Element::open(&start).map_err(damaged)?,
                    (2, Some(element)) => element.add(&start).map_err(damaged)?,
                    _ => {}
                }
                depth += 1;
            }
            Event::End(_) if depth == 1 => return Ok(()),
            Event::End(_) => {
                depth -= 1;
                if let Some(element) = element.take_if(|_| depth == 1) {
                    let tags = element.tags.iter().map(|(key, value)| (&**key, &**value));
                    visit(&element, Tags(&tags.collect::<Vec<_>>()))?;
                }
            }
            Event::Eof => return Err(damaged("it ends before </osm>".to_owned())),
            _ => {}
        }
    }
}

impl Element {
    /// Begins a node, a way or a relation, unless an editor has marked it as deleted.
    fn open(start: &BytesStart) -> Result<Option<Self>, String> {
        if text(start, "action")? == "delete" || text(start, "visible")? == "false" {
            return Ok(None);
        }
        let kind = match start.name().0 {
            "node" => Kind::Node {
                lat: number(start, "lat")?,
                lon: number(start, "lon")?,
            },
            "way" => Kind::Way,
            "relation" => Kind::Relation,
            _ => return Ok(None),
        };
        Ok(Some(Self {
            kind,
            id: number(start, "id")?,
            tags: Vec::new(),
            nodes: Vec::new(),
            members: Vec::new(),
        }))
    }

    fn add(&mut self, child: &BytesStart) -> Result<(), String> {
        let owned = |name| text(child, name).map(Cow::into_owned);
        match child.name().0 {
            "tag" => self.tags.push((owned("k")?, owned("v")?)),
            "nd" => self.nodes.push(number(child, "ref")?),
            "member" if text(child, "type")? != "relation" => self.members.push(Member {
                role: owned("role")?,
                id: number(child, "ref")?,
                is_way: text(child, "type")? == "way",
            }),
            _ => {}
        }
        Ok(())
    }
}

/// Returns an attribute's value, which is empty if the attribute is absent.
fn text<'a>(start: &'a BytesStart, name: &str) -> Result<Cow<'a, str>, String> {
    let Some(attribute) = start.try_get_attribute(name).map_err(|e| e.to_string())? else {
        return Ok(Cow::Borrowed(""));
    };
    let value = attribute.normalized_value(XmlVersion::Implicit1_0);
    value.map_err(|error| error.to_string())
}

fn number<T: FromStr>(start: &BytesStart, name: &str) -> Result<T, String> {
    let number = text(start, name)?.trim().parse();
    number.map_err(|_| format!("a <{}> has no valid {name}", start.name().0))
}
