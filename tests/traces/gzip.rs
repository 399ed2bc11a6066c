//! Compressed traces.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::simulation::fleet;
use crate::workspace::{Workspace, assert_says};

pub fn member(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn zeros_after_a_member_are_padding_and_damage_is_still_refused() {
    let workspace = Workspace::with(&fleet(5, 1));
    workspace.succeed("mine traces.csv --out plain");
    let text = workspace.read("traces.csv");
    let (start, end) = text.split_at(text.len() / 2);
    let start = member(start);
    let end = member(end);
    for (between, after) in [(0, 1), (0, 100_000), (512, 512)] {
        let parts = [&start[..], &vec![0; between], &end, &vec![0; after]];
        workspace.write("padded.gz", parts.concat());
        workspace.succeed("mine padded.gz --out padded");
        assert!(workspace.contents("padded") == workspace.contents("plain"));
    }
    for damaged in [&end[..end.len() - 1], &end[1..], b"\0\0more rows"] {
        workspace.write("damaged.gz", [&start, damaged].concat());
        assert_says(&workspace.fail("mine damaged.gz --out out"), "damaged.gz");
    }
}
