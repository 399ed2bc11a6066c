//! Files as other programs export them.

use std::fs;
use std::path::Path;

use crate::streets::{MINE, town};
use crate::town::shipped;
use crate::workspace::{Workspace, assert_says};

/// Copies a file or a folder of `tests/data/tables` into the workspace.
pub fn copy_table(workspace: &Workspace, name: &str) {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/tables");
    let source = source.join(name);
    let Ok(entries) = fs::read_dir(&source) else {
        return workspace.write(name, fs::read(source).unwrap());
    };
    for entry in entries {
        let entry = entry.unwrap().file_name();
        copy_table(workspace, &format!("{name}/{}", entry.display()));
    }
}

#[test]
fn a_map_that_the_server_broke_off_gives_a_warning() {
    let workspace = town();
    workspace.write("points.csv", fs::read(shipped("points.csv")).unwrap());
    let whole = workspace.read("town.osm");
    let end_with = |remark: &str| {
        let end = format!("<remark> {remark} </remark></osm>");
        workspace.write("town.osm", whole.replace("</osm>", &end));
    };
    let check = "check --points points.csv --streets town.osm";
    let recommend = "recommend --points points.csv --streets town.osm --lat 36.0094 --lon=-39.9895";
    end_with("runtime error: Query run out of memory using about 2048 MB of RAM.");
    for command in [check, recommend, MINE] {
        let said = workspace.succeed(command);
        assert_says(&said, "town.osm: the export is incomplete");
        assert_says(&said, "out of memory");
    }
    end_with("runtime remark: Timeout is 180 and maxsize is 536870912.");
    assert!(!workspace.succeed(check).contains("incomplete"));
}

#[test]
fn bare_times_in_a_1904_workbook_count_from_1904() {
    let workspace = Workspace::with(&[]);
    copy_table(&workspace, "serial-1904.xlsx");
    let mine = "mine serial-1904.xlsx --out out --from 2024-05-14 --until 2024-05-14";
    assert_says(&workspace.succeed(mine), "2024-05-14");
}

#[test]
fn geoparquet_points_may_have_a_height() {
    let workspace = Workspace::with(&[]);
    copy_table(&workspace, "point-z.parquet");
    workspace.succeed("mine point-z.parquet --out out");
    assert!(!workspace.points("out/points.csv").is_empty());
}
