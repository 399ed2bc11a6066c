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

#[test]
fn damage_that_garbles_the_start_of_a_long_file_is_named_as_the_cause() {
    let workspace = Workspace::with(&fleet(5, 1));
    workspace.write("logs/a.csv", workspace.read("traces.csv"));
    for start in ["%PDF-", "some notes\n", "\0"] {
        let mut bytes = member(&format!("{start}{}", "and so on\n".repeat(300_000)));
        let checksum = bytes.len() - 8;
        bytes[checksum] ^= 1;
        workspace.write("logs/b.gz", bytes);
        for command in ["mine logs --out out", "check --points logs/b.gz"] {
            let refusal = workspace.fail(command);
            assert_says(&refusal, "b.gz: ");
            assert_says(&refusal, "gzip file is damaged");
        }
    }
}
