//! Files that are too large, under a cap on memory that none of them fits in.

#![cfg(target_os = "linux")]

use std::fs::File;

use crate::memory::capped;
use crate::support::*;

const BACKDROP: &str = "[backdrop]\nimage = 'large'\nsouth = 1\nnorth = 2\nwest = 1\neast = 2";
const MATRIX: &str = "points = 'north.csv'\ndistances = 'large'";

fn check(folder: &Folder, config: &str) -> Run {
    folder.write("north.csv", NORTH);
    let path = match config {
        "" => folder.path("large"),
        config => folder.write("hailway.toml", config),
    };
    Run::of(capped("-d", 150).args(["check", "--config", &path]))
}

#[test]
fn a_file_is_refused_by_its_start_or_its_size() {
    let folder = Folder::new();
    let feature =
        r#"{"geometry":{"type":"Point","coordinates":[1,2]},"properties":{"id":1,"prob":0}},"#;
    let points = "points = 'large'";
    let too_many = "more than 5000 points";
    let too_large = "MB are available";
    for (config, head, row, cause) in [
        (points, &b"id,lat,lon,prob\n"[..], "a,1,2,0.5\n", too_many),
        (points, b"{\"features\":[", feature, too_many),
        (points, b"[", feature, too_many),
        (points, b"", "\0", "NUL byte"),
        (MATRIX, b"id,n1,n2\n", "n1,0,1\n", too_large),
        (BACKDROP, b"\x89PNG\r\n\x1a\n", "x", too_large),
        (BACKDROP, b"GIF", "x", "must be a PNG"),
        ("", b"", "# a comment\n", too_large),
    ] {
        let start = [head, row.repeat(3_000_000 / row.len()).as_bytes()].concat();
        let file = File::options()
            .write(true)
            .open(folder.write("large", start));
        // The rest is a hole, which takes no disk.
        file.unwrap().set_len(20_000_000_000).unwrap();
        check(&folder, config).assert_failed_with(&[&folder.path("large"), cause]);
    }
}

#[test]
fn a_file_that_fits_but_would_swell_is_refused() {
    let folder = Folder::new();
    for (config, text) in [
        (
            "points = 'large'",
            format!("{NORTH}{}", ",".repeat(20_000_000)),
        ),
        (MATRIX, format!("id,n1,n2{}", ",".repeat(20_000_000))),
        ("", format!("api_keys = [{}]", "1,".repeat(2_000_000))),
    ] {
        folder.write("large", text);
        check(&folder, config).assert_failed_with(&["too large", "MB are available"]);
    }
}

#[test]
fn a_large_file_that_fits_opens() {
    let folder = Folder::new();
    let note = "é\n".repeat(2_000_000);
    let csv = format!("id,lat,lon,prob,note\na,1,2,0.5,\"{note}\"\n");
    let utf16 = csv.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let feature =
        r#""geometry":{"type":"Point","coordinates":[1,2]},"properties":{"id":1,"prob":0}"#;
    for (config, bytes) in [
        ("points = 'large'", utf16),
        ("points = 'large'", csv.into_bytes()),
        (
            "points = 'large'",
            format!("[{{\"note\":{note:?},{feature}}}]").into(),
        ),
        (
            MATRIX,
            format!("id,n1,n2\nn1,0,900\n{}n2,900,0", "\n".repeat(3_000_000)).into(),
        ),
        (
            BACKDROP,
            [&b"\x89PNG\r\n\x1a\n"[..], note.as_bytes()].concat(),
        ),
        ("", "# a comment\n".repeat(200_000).into()),
    ] {
        folder.write("large", bytes);
        check(&folder, config).output();
    }
}
