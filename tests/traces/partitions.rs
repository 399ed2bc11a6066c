//! Tables that keep columns in the names of their folders.

use std::collections::BTreeMap;

use jiff::Timestamp;

use crate::exports::copy_table;
use crate::simulation::{Fix, fleet};
use crate::workspace::{Workspace, assert_says};

/// Checks that the fleet gives the same points from parts as from one table. The templates give
/// each row's folder and text.
fn assert_same_points(folder: &str, header: &str, row: &str, flags: &str) {
    let fixes = fleet(5, 2);
    let workspace = Workspace::with(&fixes);
    let fill = |template: &str, fix: &Fix| {
        let template = template
            .replace("CAB", &fix.cab.to_string())
            .replace("LAT", &format!("{:.6}", fix.lat))
            .replace("LON", &format!("{:.6}", fix.lon))
            .replace("FLAG", &u8::from(fix.occupied).to_string());
        let time = Timestamp::from_second(fix.time).unwrap();
        time.strftime(&template).to_string()
    };
    let mut parts = BTreeMap::new();
    for fix in &fixes {
        let name = fill(&format!("table/{folder}/part-CAB-%H.csv"), fix);
        *parts.entry(name).or_insert_with(|| header.to_owned()) += &fill(row, fix);
    }
    for (name, text) in parts {
        workspace.write(&name, text);
    }
    workspace.succeed("mine traces.csv --timezone UTC --out whole");
    let said = workspace.succeed(&format!("mine table --timezone UTC --out parts {flags}"));
    assert_says(&said, "5 cabs");
    let points = |folder| workspace.read(&format!("{folder}/points.csv"));
    assert_eq!(points("parts"), points("whole"), "{folder}");
}

#[test]
fn folders_give_the_cab_and_the_date() {
    for folder in [
        "cab=cabCAB/date=%F",
        "date=%Y%%2F%m%%2F%d/city=a%%2C%%22b/taxi%%20id=cab+CAB",
        "year=%Y/month=%-m/day=%-d/cab=CAB",
        "dt=%F/cab=CAB/shift=__HIVE_DEFAULT_PARTITION__",
    ] {
        assert_same_points(
            folder,
            "time;lat;lon;occupied\r\n",
            "%T;LAT;LON;FLAG;\r\n",
            "",
        );
    }
}

#[test]
fn a_files_own_column_outranks_a_key() {
    let header = "cab,time,lat,lon,occupied\n";
    for folder in ["cab=all/date=%F", "taxi=yellow/date=%F"] {
        assert_same_points(folder, header, "cabCAB,%T,LAT,LON,FLAG\n", "");
    }
    assert_same_points("date=%Y-%m", header, "cabCAB,%s,LAT,LON,FLAG\n", "");
}

#[test]
fn a_list_of_columns_names_the_keys_last() {
    let flags = "--columns time,lat,lon,occupied,cab";
    assert_same_points("wagen=CAB", "", "%s,LAT,LON,FLAG\n", flags);
}

#[test]
fn a_parquet_folder_is_read_without_its_bookkeeping() {
    let workspace = Workspace::with(&[]);
    copy_table(&workspace, "by-cab");
    let plain = workspace.succeed("mine by-cab --out out");
    assert_says(&plain, "3 cabs");
    for name in [
        "_metadata",
        "_common_metadata",
        "_committed_1",
        "cab=0/part.crc",
        "_temporary/0",
    ] {
        workspace.write(&format!("by-cab/{name}"), b"PAR1\x15");
    }
    std::fs::remove_dir_all(workspace.path("out")).unwrap();
    assert_eq!(workspace.succeed("mine by-cab --out out"), plain);
}
