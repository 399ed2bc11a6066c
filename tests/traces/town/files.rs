//! The text of the town's three files.

use super::demand::{Demand, HOURS};
use super::fleet::Log;
use super::map::{Corner, Map, lat_lon};
use super::network::Network;

/// Quiet blocks that are points too, with no heading.
const QUIET_POINTS: [(Corner, Corner); 10] = [
    ((1, 4), (2, 4)),
    ((3, 5), (3, 6)),
    ((4, 3), (4, 2)),
    ((6, 1), (7, 1)),
    ((6, 3), (6, 4)),
    ((9, 4), (10, 4)),
    ((1, 7), (2, 7)),
    ((7, 5), (7, 6)),
    ((8, 8), (8, 9)),
    ((10, 2), (10, 3)),
];

pub fn osm(map: &Map) -> String {
    let tag = |key: &str, value: &str| {
        let value = value.replace('&', "&amp;").replace('<', "&lt;");
        format!(
            "    <tag k=\"{key}\" v=\"{}\"/>\n",
            value.replace('>', "&gt;")
        )
    };
    let mut text = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    text += "<!-- A fictional town in the open sea. -->\n<osm version=\"0.6\">\n";
    for (node, &position) in map.nodes.iter().enumerate() {
        let id = node + 1;
        let (lat, lon) = lat_lon(position);
        text += &format!("  <node id=\"{id}\" version=\"1\" lat=\"{lat:.7}\" lon=\"{lon:.7}\"");
        if node == map.bollard {
            text += &format!(">\n{}  </node>\n", tag("barrier", "bollard"));
        } else {
            text += "/>\n";
        }
    }
    for (id, way) in (1..).zip(&map.ways) {
        text += &format!("  <way id=\"{id}\" version=\"1\">\n");
        for node in &way.nodes {
            text += &format!("    <nd ref=\"{}\"/>\n", node + 1);
        }
        text.extend([tag("highway", way.highway), tag("name", &way.name)]);
        text.extend(way.tags.iter().map(|(key, value)| tag(key, value)));
        text += "  </way>\n";
    }
    let member = |kind: &str, number: usize, role: &str| {
        let id = number + 1;
        format!("    <member type=\"{kind}\" ref=\"{id}\" role=\"{role}\"/>\n")
    };
    for (id, rule) in (1..).zip(&map.restrictions) {
        let from = rule.ways[0];
        let to = rule.ways[rule.ways.len() - 1];
        let is_shared = |node: &&usize| map.ways[to].nodes.contains(node);
        let via = match map.ways[from].nodes.iter().find(is_shared) {
            Some(&node) => member("node", node, "via"),
            None => member("way", rule.ways[1], "via"),
        };
        text += &format!("  <relation id=\"{id}\" version=\"1\">\n");
        text.extend([member("way", from, "from"), via, member("way", to, "to")]);
        text.extend([tag("type", "restriction"), tag("restriction", rule.kind)]);
        text += "  </relation>\n";
    }
    text + "</osm>\n"
}

pub fn points(network: &Network, demand: &Demand, log: &Log) -> String {
    let row = |id: String, number: usize, has_heading: bool, name: &str| {
        let block = &network.blocks[number];
        let (lat, lon) = lat_lon(block.middle());
        let probability = f64::from(log.hails[number]) / f64::from(log.passes[number].max(1));
        let heading = has_heading.then(|| format!("{:.0}", block.heading()));
        let heading = heading.unwrap_or_default();
        let rate = HOURS.map(|hour| demand.rate(number, hour)).sum::<f64>() / HOURS.len() as f64;
        // A wait of 5 minutes, and a cruise of 15.
        let wait = 1.0 - (-rate / 12.0).exp();
        let capacity = rate / 4.0;
        format!(
            "{id},{lat:.6},{lon:.6},{probability:.3},{heading},{wait:.3},{capacity:.2},{name}\n"
        )
    };
    let mut text = "id,lat,lon,probability,heading,wait_probability,capacity,name\n".to_owned();
    for (id, busy) in (1..).zip(&demand.busy) {
        let name = if id == 1 { "Fish Market" } else { "" };
        text += &row(format!("b{id}"), busy.block, true, name);
    }
    for (id, (from, to)) in (1..).zip(QUIET_POINTS) {
        text += &row(format!("q{id}"), network.block_between(from, to), false, "");
    }
    text + &row("station".to_owned(), demand.station, false, "Station")
}

pub fn traces(log: &Log) -> String {
    let mut text = "cab,time,lat,lon,occupied\n".to_owned();
    for fix in &log.fixes {
        let hour = fix.second / 3600;
        let minute = fix.second / 60 % 60;
        let second = fix.second % 60;
        let time = format!("2024-06-{:02}T{hour:02}:{minute:02}:{second:02}Z", fix.day);
        let cab = fix.cab + 1;
        let (lat, lon) = lat_lon(fix.position);
        let occupied = u8::from(fix.occupied);
        text += &format!("{cab},{time},{lat:.5},{lon:.5},{occupied}\n");
    }
    text
}
