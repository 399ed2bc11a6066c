//! Files in which an element comes twice, in several versions, or only as part of a way.

use super::files::fixture;
use super::sketch::{Sketch, at, node_xml, read};

fn digest(text: &str) -> [u8; 32] {
    read(text.as_bytes()).unwrap().digest()
}

/// Returns the map with `elements` before its nodes, and then with them at its end.
fn in_both_orders(xml: &str, elements: &str) -> [String; 2] {
    let before = xml.replacen("<node", &format!("{elements}<node"), 1);
    let after = xml.replace("</osm>", &format!("{elements}</osm>"));
    [before, after]
}

#[test]
fn only_the_newest_version_counts_in_any_format_and_order() {
    let newest = read(&fixture("newest.osm")).unwrap().digest();
    for name in [
        "history.osh",
        "history.osh.pbf",
        "locations-on-ways.osm.pbf",
    ] {
        assert_eq!(read(&fixture(name)).unwrap().digest(), newest, "{name}");
    }
    let history = String::from_utf8(fixture("history.osh")).unwrap();
    let mut lines: Vec<_> = history.lines().collect();
    let elements = 1..lines.len() - 1;
    for seed in 0..20 {
        fastrand::Rng::with_seed(seed).shuffle(&mut lines[elements.clone()]);
        assert_eq!(digest(&lines.concat()), newest, "seed {seed}");
    }
}

#[test]
fn a_copy_without_tags_takes_nothing_away() {
    let sketch = Sketch::new("a b c d").streets("abc cd");
    let sketch = sketch.node('b', "barrier=bollard");
    let node = node_xml('b' as usize, sketch.place('b'), "");
    let copies = format!(
        "{node}<node id='98'/><way id='1'><nd ref='97'/><nd ref='98'/></way><relation id='1'/>"
    );
    for xml in in_both_orders(&sketch.xml(), &copies) {
        assert_eq!(digest(&xml), sketch.map().digest());
    }
}

#[test]
fn an_editors_change_outranks_the_copy_that_it_was_made_from() {
    let sketch = Sketch::new("a b c").streets("ab");
    for change in [
        "<way id='2' action='delete'/>",
        "<way id='2' action='modify'><tag k='highway' v='footway'/></way>",
        "<node id='99' action='delete'/>",
    ] {
        for xml in in_both_orders(&sketch.clone().streets("bc").xml(), change) {
            assert_eq!(digest(&xml), sketch.map().digest(), "{change}");
        }
    }
}

#[test]
fn a_way_may_carry_its_own_locations() {
    let node = |id, east_m| node_xml(id, at(east_m, 0.0), "");
    let nodes = node(1, 0.0) + &node(2, 100.0);
    let way = |nodes: &str| format!("<way id='1'>{nodes}<tag k='highway' v='primary'/></way>");
    let carried = way(&nodes.replace("node id", "nd ref").replace("node", "nd"));
    let plain = way("<nd ref='1'/><nd ref='2'/>") + &nodes;
    assert_eq!(
        digest(&format!("<osm>{carried}</osm>")),
        digest(&format!("<osm>{plain}</osm>"))
    );
}
