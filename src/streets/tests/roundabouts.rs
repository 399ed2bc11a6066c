//! The numbers of a roundabout's exits.

use super::sketch::{Sketch, at};
use super::words::spoken;
use crate::geo::plane::Coordinate;

/// Asserts the exit from the west to the place 2, with one further way, in both senses of rotation.
/// The ring is bcde. Its arms are ab, cg, dh and ei, and 2 lies halfway along `arm`.
fn assert_exit(arm: &str, nodes: &str, tags: &str, exit: u32) {
    for side in [1.0, -1.0] {
        let places = [
            ('a', -300.0, 0.0),
            ('1', -100.0, 0.0),
            ('b', -30.0, 0.0),
            ('c', 0.0, -30.0),
            ('d', 30.0, 0.0),
            ('e', 0.0, 30.0),
            ('g', 0.0, -300.0),
            ('h', 300.0, 0.0),
            ('i', 0.0, 300.0),
            ('o', 0.0, 0.0),
            ('s', 4.0, -38.0),
            ('x', -150.0, -300.0),
            ('y', 150.0, -300.0),
            ('z', -150.0, 300.0),
        ];
        let add = |map: Sketch, (name, east, north)| map.with_place(name, at(east, north * side));
        let map = places.into_iter().fold(Sketch::default(), add);
        let ends = arm.chars().map(|name| map.place(name).into());
        let halfway = ends.reduce(|a: Coordinate, b| a.towards(b, 0.5)).unwrap();
        let map = map
            .with_place('2', halfway.position())
            .streets("ab cg dh ei");
        let said = spoken(&map.way("bcdeb", "junction=roundabout").way(nodes, tags));
        let expected = format!("Roundabout {exit} {arm}");
        assert!(said.contains(&expected), "{nodes} {tags} {side}: {said}");
    }
}

#[test]
fn driveways_stubs_and_entries_are_no_exits() {
    assert_exit("dh", "cy", "highway=service,service=driveway", 2);
    assert_exit("dh", "cy", "highway=service", 2);
    assert_exit("dh", "yc", "oneway=yes", 2);
    assert_exit("dh", "cy", "access=private", 2);
    assert_exit("dh", "cs", "", 2);
    assert_exit("dh", "co", "", 2);
    assert_exit("cg", "cx", "highway=service", 1);
}

#[test]
fn a_service_road_counts_if_it_is_taken() {
    assert_exit("cy", "cy", "highway=service", 2);
}

#[test]
fn exits_at_one_junction_count_in_the_order_met() {
    assert_exit("dh", "cy", "", 3);
    assert_exit("dh", "cy", "access=destination", 3);
    assert_exit("cg", "cy", "", 1);
    assert_exit("cy", "cy", "", 2);
    assert_exit("cg", "cx", "", 2);
    assert_exit("cx", "cx", "", 1);
}

#[test]
fn an_exit_beside_the_entry_counts_only_if_it_is_passed() {
    assert_exit("cg", "bx", "", 2);
    assert_exit("cg", "bz", "", 1);
}
