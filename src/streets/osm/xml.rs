//! The XML format, as the OpenStreetMap API, Overpass and JOSM write it.

use std::borrow::Cow;
use std::io::{self, BufReader, Read};
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::element::{Format, Key, Kind, Member, Pass, Revision};
use super::encoding;
use super::error::MapError;
use crate::streets::profile::Tags;

/// The parser holds each tag or text whole, so their size is limited. Real ones are far shorter.
const MAX_EVENT_BYTES: u64 = 16 << 20;
const MAX_REMARK_CHARS: usize = 200;

pub struct Xml<F> {
    open: F,
    server_error: Option<String>,
}

struct Element {
    key: Key,
    revision: Revision,
    /// These are the node's own location, or those that a way carries for its nodes.
    locations: Vec<Location>,
    tags: Vec<(String, String)>,
    nodes: Vec<i64>,
    members: Vec<Member>,
}

struct Location {
    node: i64,
    lat: f64,
    lon: f64,
}

impl<F> Xml<F> {
    pub fn new(open: F) -> Self {
        let server_error = None;
        Self { open, server_error }
    }
}

impl<R: Read, F: Fn() -> io::Result<R>> Format for Xml<F> {
    fn scan<P: Pass>(
        &mut self,
        new_pass: impl Fn() -> P + Sync + Send,
        reserve: impl Fn(u64) -> Result<(), MapError> + Sync,
    ) -> Result<P, MapError> {
        let mut pass = new_pass();
        self.server_error = for_each_element((self.open)()?, |element| {
            element.hand_to(&mut pass);
            reserve(pass.take_bytes())
        })?;
        Ok(pass)
    }

    fn server_error(&self) -> Option<String> {
        self.server_error.clone()
    }
}

/// Returns the first error that the server wrote among the elements, if any.
fn for_each_element(
    file: impl Read,
    mut visit: impl FnMut(Element) -> Result<(), MapError>,
) -> Result<Option<String>, MapError> {
    let text = encoding::as_utf8(file)?;
    let mut reader = Reader::from_reader(BufReader::new(text).take(MAX_EVENT_BYTES));
    reader.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    let mut depth = 0;
    let mut element = None;
    let mut remark = None;
    let mut server_error = None;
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
                match (depth, start.name().0, &mut element) {
                    (0, "osm", _) => {}
                    (0, "osmChange" | "osmAugmentedDiff", _) | (1, "action", _) => {
                        return Err(MapError::Changes);
                    }
                    (0, ..) => return Err(MapError::NotOsm),
                    // Overpass writes the first, and the OpenStreetMap API the second.
                    (1, "remark", _) => remark = Some(String::new()),
                    (1, "error", _) => remark = Some("error: ".to_owned()),
                    (1, ..) => element = Element::open(&start).map_err(damaged)?,
                    (2, "nd", Some(element)) => element.add_node(&start, damaged)?,
                    (2, _, Some(element)) => element.add(&start).map_err(damaged)?,
                    _ => {}
                }
                depth += 1;
            }
            Event::Text(text) => {
                if let Some(remark) = &mut remark {
                    let chars_left = MAX_REMARK_CHARS.saturating_sub(remark.len());
                    remark.extend(text.chars().take(chars_left));
                }
            }
            Event::End(_) if depth == 1 => return Ok(server_error),
            Event::End(_) => {
                depth -= 1;
                if let Some(element) = element.take_if(|_| depth == 1) {
                    visit(element)?;
                }
                if let Some(remark) = remark.take().filter(|remark| reports_failure(remark)) {
                    server_error.get_or_insert_with(|| remark.trim().replace('"', "'"));
                }
            }
            Event::Eof => return Err(damaged("it ends before </osm>".to_owned())),
            _ => {}
        }
    }
}

/// Other remarks only inform, such as `runtime remark: Timeout is 180`.
fn reports_failure(remark: &str) -> bool {
    let signs = ["error", "timed out", "out of memory"];
    signs.iter().any(|sign| remark.contains(sign))
}

impl Element {
    /// Begins a node, a way or a relation.
    fn open(start: &BytesStart) -> Result<Option<Self>, String> {
        let kind = match start.name().0 {
            "node" => Kind::Node,
            "way" => Kind::Way,
            "relation" => Kind::Relation,
            _ => return Ok(None),
        };
        let action = text(start, "action")?;
        let revision = Revision {
            version: text(start, "version")?.trim().parse().unwrap_or(0),
            is_edited: !action.is_empty(),
            is_deleted: action == "delete" || text(start, "visible")? == "false",
        };
        let id = match number(start, "id") {
            Err(_) if revision.is_deleted => return Ok(None),
            id => id?,
        };
        let mut locations = Vec::new();
        if kind == Kind::Node && !revision.is_deleted {
            locations.extend(Location::of(start, id)?);
        }
        Ok(Some(Self {
            key: Key { kind, id },
            revision,
            locations,
            tags: Vec::new(),
            nodes: Vec::new(),
            members: Vec::new(),
        }))
    }

    fn add_node(
        &mut self,
        child: &BytesStart,
        damaged: impl Fn(String) -> MapError,
    ) -> Result<(), MapError> {
        let location = |id| Location::of(child, id).ok().flatten();
        match number(child, "ref") {
            Ok(id) => {
                self.nodes.push(id);
                self.locations.extend(location(id));
                Ok(())
            }
            Err(_) if self.revision.is_deleted => Ok(()),
            // Overpass's `out tags geom` gives no ids, so nothing says where ways meet.
            Err(_) if location(0).is_some() => Err(MapError::NoNodes),
            Err(cause) => Err(damaged(cause)),
        }
    }

    fn add(&mut self, child: &BytesStart) -> Result<(), String> {
        let owned = |name| text(child, name).map(Cow::into_owned);
        match child.name().0 {
            _ if self.revision.is_deleted => {}
            "tag" => self.tags.push((owned("k")?, owned("v")?)),
            "member" if text(child, "type")? != "relation" => self.members.push(Member {
                role: owned("role")?,
                id: number(child, "ref")?,
                is_way: text(child, "type")? == "way",
            }),
            _ => {}
        }
        Ok(())
    }

    fn hand_to(self, pass: &mut impl Pass) {
        let Self { key, revision, .. } = self;
        pass.note(key, revision);
        if revision.is_deleted {
            return;
        }
        let tags = self.tags.iter().map(|(key, value)| (&**key, &**value));
        let tags: Vec<_> = tags.collect();
        for Location { node, lat, lon } in self.locations {
            match key.kind {
                Kind::Node => pass.add_node(node, revision, lat, lon, Tags(&tags)),
                _ => pass.add_node(node, Revision::default(), lat, lon, Tags(&[])),
            }
        }
        match key.kind {
            Kind::Node => {}
            Kind::Way => pass.add_way(key.id, revision, self.nodes.into_iter(), Tags(&tags)),
            Kind::Relation => {
                pass.add_relation(key.id, revision, self.members.into_iter(), Tags(&tags));
            }
        }
    }
}

impl Location {
    /// Returns `None` if the tag gives no location, as after Overpass's `out ids`.
    fn of(start: &BytesStart, node: i64) -> Result<Option<Self>, String> {
        if text(start, "lat")?.is_empty() {
            return Ok(None);
        }
        let lat = number(start, "lat")?;
        let lon = number(start, "lon")?;
        Ok(Some(Self { node, lat, lon }))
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
