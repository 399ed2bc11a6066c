//! Ids stay at their places when a folder is mined again.

use std::collections::BTreeMap;

use crate::simulation::metres_between;
use crate::streets::{MINE, town};
use crate::workspace::{Point, Workspace, assert_says};

const CIRCLES: &str = "mine town.gz --timezone UTC --out out";

type ById = BTreeMap<String, Point>;

fn mine(workspace: &Workspace, command: &str) -> ById {
    workspace.succeed(command);
    let has_blocks = workspace.path("out/street-fares.csv").exists();
    let table = if has_blocks { "street-fares" } else { "points" };
    let rows = workspace.points(&format!("out/{table}.csv"));
    let count = rows.len();
    let with_id = |point: Point| (point.0["id"].clone(), point);
    let by_id: ById = rows.into_iter().map(with_id).collect();
    assert_eq!(by_id.len(), count, "an id is given twice");
    by_id
}

fn is_within(a: &Point, b: &Point, reach_m: f64) -> bool {
    let place = |point: &Point| (point.number("lat"), point.number("lon"));
    let heading = |point: &Point| point.0.get("heading").map_or(0, |h| h.parse().unwrap());
    let turn: i32 = heading(a) - heading(b);
    metres_between(place(a), place(b)) < reach_m && !(45..315).contains(&turn.abs())
}

/// Checks that no id has moved, and that no place has changed its id. Returns how many are shared.
#[track_caller]
fn kept(earlier: &ById, later: &ById) -> usize {
    for (id, old) in earlier {
        for (other, new) in later {
            let must_be_near = id == other;
            let is_right = is_within(old, new, if must_be_near { 100.0 } else { 5.0 });
            assert_eq!(is_right, must_be_near, "{old:?}\n{new:?}");
        }
    }
    earlier.keys().filter(|id| later.contains_key(*id)).count()
}

#[test]
fn more_days_keep_the_ids_even_of_a_folder_that_does_not_list_them() {
    for command in [MINE, CIRCLES] {
        let workspace = town();
        let first = mine(&workspace, &format!("{command} --until 2024-06-06"));
        let mut manifest: serde_json::Value =
            serde_json::from_str(&workspace.read("out/mined.json")).unwrap();
        manifest.as_object_mut().unwrap().remove("ids").unwrap();
        workspace.write("out/mined.json", manifest.to_string());
        let second = mine(&workspace, command);
        assert!(kept(&first, &second) * 3 > first.len() * 2);

        let files = workspace.contents("out");
        workspace.succeed(command);
        assert!(files == workspace.contents("out"));

        workspace.write("out/mined.json", r#"{"ids": {"p1": "north"}}"#);
        assert_says(&workspace.fail(command), "an id cannot be at");
        let forced = mine(&workspace, &format!("{command} --force"));
        assert_eq!(kept(&second, &forced), second.len());
    }
}

#[test]
fn an_id_that_was_absent_returns_to_its_own_place() {
    let workspace = town();
    let first = mine(&workspace, MINE);
    let one_day = mine(&workspace, &format!("{MINE} --from 2024-06-10"));
    assert!(kept(&first, &one_day) < first.len());
    let circles = mine(&workspace, CIRCLES);
    assert!(circles.keys().all(|id| !first.contains_key(id)));
    assert_eq!(kept(&first, &mine(&workspace, MINE)), first.len());
}

#[test]
fn ids_outlast_a_map_that_is_redrawn_and_loses_a_street() {
    let workspace = town();
    let first = mine(&workspace, MINE);
    let map = workspace.read("town.osm");
    let mut parts = map.split(" lat=\"");
    let mut moved = parts.next().unwrap().to_owned();
    for part in parts {
        let (lat, rest) = part.split_once('"').unwrap();
        let lat = lat.parse::<f64>().unwrap() + 0.00003;
        moved += &format!(" lat=\"{lat:.7}\"{rest}");
    }
    let changed = moved.replacen("\"residential\"", "\"footway\"", 1);
    assert_ne!(changed, moved);
    workspace.write("town.osm", changed);
    assert!(kept(&first, &mine(&workspace, MINE)) * 10 > first.len() * 9);
}
