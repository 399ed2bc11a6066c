//! Extracts as they come: cut, scattered, edited and damaged.

use std::io::Write;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

use super::sketch::{EAST, Sketch, at, read};
use crate::geo::great_circle::Position;
use crate::streets::Purpose;

fn street() -> Sketch {
    Sketch::new("a 1 b 2 c")
        .streets("ab")
        .way("bc", "name=Rua São João &amp; Co")
}

pub fn fixture(name: &str) -> Vec<u8> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/maps");
    std::fs::read(folder.join(name)).unwrap()
}

/// Returns the street's map in Windows-1252, after a first line.
fn windows_1252(first_line: &str) -> Vec<u8> {
    let text = format!("{first_line}{}", street().xml());
    let (bytes, ..) = encoding_rs::WINDOWS_1252.encode(&text);
    bytes.into_owned()
}

#[test]
fn every_form_of_a_map_gives_the_same_graph() {
    let xml = street().xml();
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(xml.as_bytes()).unwrap();
    let utf16 = "\u{feff}".encode_utf16().chain(xml.encode_utf16());
    let deleted = r#"<way id="9" action="delete"><nd ref="97"/><nd ref="99"/>
                     <tag k="highway" v="primary"/></way></osm>"#;
    let plain = street().map();
    assert_eq!(plain.topology().names, ["", "ab", "Rua São João & Co"]);
    for bytes in [
        gzip.finish().unwrap(),
        utf16.flat_map(u16::to_le_bytes).collect(),
        xml.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("\u{feff}{xml}").into_bytes(),
        format!("<?xml version='1.0' encoding='utf-16'?>{xml}").into_bytes(),
        windows_1252("<?xml version='1.0' encoding='ISO-8859-1'?>"),
        windows_1252("<?xml version=\"1.0\" encoding=\"windows-1252\"?>\r\n"),
        xml.replace("id=\"", "id=\"-")
            .replace("ref=\"", "ref=\"-")
            .into_bytes(),
        xml.replace("</osm>", deleted).into_bytes(),
    ] {
        assert_eq!(read(&bytes).unwrap().digest(), plain.digest());
    }
    let changed = street().node('b', "barrier=block").map();
    assert_ne!(changed.digest(), plain.digest());
}

#[test]
fn a_gzipped_map_is_read_to_its_checksum() {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::none());
    gzip.write_all(street().xml().as_bytes()).unwrap();
    let whole = gzip.finish().unwrap();
    assert!(read(&[&whole[..], &[0; 512]].concat()).is_ok());
    let assert_refused = |bytes: &[u8]| {
        let error = read(bytes).err().unwrap().to_string();
        assert!(error.contains("gzip file is damaged"), "{error}");
    };
    // Only the first ten bytes hold nothing that matters.
    for index in 11..whole.len() {
        let mut bytes = whole.clone();
        bytes[index] ^= 1 << (index % 8);
        assert_refused(&bytes);
        assert_refused(&whole[..index]);
    }
}

#[test]
fn a_damaged_block_of_a_pbf_is_not_passed_over() {
    let field = |tag: u8, bytes: &[u8]| [&[tag, bytes.len() as u8], bytes].concat();
    let error_of = |kind: &[u8], flipped_bits: u8| {
        let mut zlib = ZlibEncoder::new(Vec::new(), Compression::fast());
        zlib.write_all(&field(0x0a, b"")).unwrap();
        let mut blob = field(0x1a, &zlib.finish().unwrap());
        *blob.last_mut().unwrap() ^= flipped_bits;
        let header = [field(0x0a, kind), vec![0x18, blob.len() as u8]].concat();
        let file = [&(header.len() as u32).to_be_bytes()[..], &header, &blob].concat();
        read(&file).err().unwrap().to_string()
    };
    assert!(error_of(b"OSMData", 0).contains("no street"));
    assert!(error_of(b"TileIndex", 0).contains("no street"));
    assert!(error_of(b"OSMData", 1).contains("damaged"));
    assert!(error_of(b"OSMDatc", 0).contains("damaged"));
}

#[test]
fn what_is_no_map_is_told_apart() {
    let xml = street().xml();
    let footpath = Sketch::new("a b").way("ab", "highway=footway").xml();
    let node = |id| format!("<node id='{id}' lat='0' lon='1'/>");
    let crowded = format!("<osm>{}</osm>", (0..20_000).map(node).collect::<String>());
    let abroad = br#"<osm><node id="1" lat="9" lon="1"/><node id="2" lat="20" lon="1"/></osm>"#;
    let bad_node = b"<osm><node id='1' lat='north' lon='1'/></osm>";
    let declared = |name| windows_1252(&format!("<?xml version='1.0' encoding='{name}'?>"));
    let assert_error = |bytes: &[u8], expected| {
        let error = read(bytes).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    };
    assert_error(b"", "empty");
    assert_error(b"id,lat,lon\n1,2,3\n", "not OpenStreetMap");
    assert_error(b"<html></html>", "not OpenStreetMap");
    assert_error(b" {\"elements\": []}", "[out:xml]");
    assert_error(b"\xff\xe0\x04o5m2", "o5m format");
    assert_error(b"n1 v1 x1 y0", "OPL format");
    assert_error(b"<osmChange><create/></osmChange>", "list of changes");
    assert_error(b"\x28\xb5\x2f\xfd", "unpack");
    assert_error(&fixture("lz4.osm.pbf"), "LZ4");
    assert_error(
        b"<osm><way id='1'><nd ref='1'/></way></osm>",
        "without their nodes",
    );
    assert_error(
        b"<osm><way id='1'><nd lat='0' lon='1'/></way></osm>",
        "without their nodes",
    );
    assert_error(
        b"<osm><remark>runtime error: Query timed out</remark></osm>",
        "timed out",
    );
    assert_error(b"BZh91AY&SY", "unpack");
    assert_error(b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x7f", "damaged");
    assert_error(&xml.as_bytes()[..xml.len() - 6], "ends before </osm>");
    assert_error(bad_node, "no valid lat");
    assert_error(&windows_1252(""), "not valid UTF-8");
    assert_error(&declared("UTF-8"), "not valid UTF-8");
    assert_error(&declared("runes"), "\"runes\" is not known");
    assert_error(crowded.as_bytes(), "1 MB are available; allow more");
    assert_error(footpath.as_bytes(), "no street");
    assert_error(abroad, "lat 9.0000, lon 1.0000, lies 1001 km away");
}

#[test]
fn a_missing_node_breaks_its_way_and_nothing_else() {
    let drawing = "
        a 1 b c 2 d
            e f";
    let sketch = Sketch::new(drawing).streets("abZcd befc");
    assert_eq!(sketch.drive(EAST), "befc");
}

#[test]
fn a_position_on_an_island_goes_to_the_network() {
    let drawing = "
        a       b
          c 1 d";
    let sketch = Sketch::new(drawing).streets("ab cd");
    let map = sketch.map();
    let snap = map.snap(sketch.place('1'), None, Purpose::Stopping);
    assert_eq!(snap.unwrap().distance_m.round(), 100.0);
}

#[test]
fn a_position_beside_a_ramp_with_no_way_out_goes_to_the_street() {
    let drawing = "
        a b     c
          d";
    let sketch = Sketch::new(drawing).streets("abc");
    let corner = sketch.place('b');
    let below = Position::from_lat_lon(corner.lat() - 0.0004, corner.lon()).unwrap();
    for (ramp, moved_m) in [("oneway=yes", 44.0), ("oneway=no", 0.0)] {
        let map = sketch.clone().way("bd", ramp).map();
        let snap = map.snap(below, None, Purpose::Driving).unwrap();
        assert_eq!(snap.distance_m.round(), moved_m);
    }
}

#[test]
fn streets_outside_the_region_are_not_kept() {
    let far = format!("a b{}c d", " ".repeat(200));
    let map = Sketch::new(&far).streets("abcd").map();
    assert_eq!(map.topology().vertices.len(), 2);
    let snap = map.snap(at(10_000.0, 0.0), None, Purpose::Driving).unwrap();
    assert_eq!(snap.distance_m.round(), 9_900.0);
}
