//! Turn restrictions, U-turns and headings.

use super::sketch::{EAST, NORTH, SOUTH, Sketch, WEST};
use crate::geo::heading::Heading;
use crate::streets::{Metric, Purpose, orient};

/// From 1, the way to 2 is left at b, or else round the block by c and f.
const CROSSING: &str = "
        e f
        2
    a 1 b c
        g";

#[test]
fn restrictions_via_a_node() {
    let sketch = Sketch::new(CROSSING).streets("ab bc be bg cfe");
    let drive = |members, tags| sketch.clone().restriction(members, tags).drive(EAST);
    for forbids_left in [
        "restriction=no_left_turn",
        "restriction=no_entry",
        "restriction:motorcar=no_left_turn",
        "type=restriction:taxi,restriction=no_left_turn",
        "restriction=no_left_turn,except=bus;bicycle",
        "restriction:conditional=no_left_turn @ (07:00-09:00)",
    ] {
        assert_eq!(drive("ab b be", forbids_left), "bcfe", "{forbids_left}");
    }
    for allows_left in [
        "restriction=no_left_turn,except=bicycle;psv",
        "restriction=no_left_turn,except=bus; taxi",
        "restriction=no_left_turn,except=motorcar",
        "restriction:hgv=no_left_turn",
        "type=restriction:hgv,restriction=no_left_turn",
        "restriction=no_left_turn,restriction:taxi=none",
        "restriction=only_left_turn",
    ] {
        assert_eq!(drive("ab b be", allows_left), "b", "{allows_left}");
    }
    assert_eq!(drive("ab b bc", "restriction=only_straight_on"), "bcfe");
    assert_eq!(drive("ab b bg", "restriction=only_right_turn"), "bgb");
    assert_eq!(drive("bc b be", "restriction=no_right_turn"), "b");
    assert_eq!(drive("ab b missing", "restriction=only_straight_on"), "b");
    assert_eq!(drive("ab c be", "restriction=no_left_turn"), "b");
}

#[test]
fn the_sign_decides_where_ways_run_through_the_junction() {
    let sketch = Sketch::new(CROSSING).streets("abc gbe cfe");
    let with = |members, tags| sketch.clone().restriction(members, tags).drive(EAST);
    assert_eq!(with("abc b gbe", "restriction=no_left_turn"), "bcfe");
    assert_eq!(with("abc b gbe", "restriction=no_right_turn"), "b");
    let straight = Sketch::new("a 1 b 2 c\n    g").streets("abc bg");
    let straight = straight.restriction("abc b abc", "restriction=no_u_turn");
    assert_eq!(straight.drive(EAST), "b");
}

#[test]
fn a_restriction_via_ways_binds_only_those_who_came_that_way() {
    let drive = |drawing, heading, members, tags| {
        let sketch = Sketch::new(drawing)
            .streets("ab bm md de df bcf")
            .way("gb", "oneway=yes");
        sketch.restriction(members, tags).drive(heading)
    };
    let from_west = "
        e 2 d   f
            m
        a 1 b   c
            g";
    let from_south = "
        e 2 d   f
            m
        a   b   c
            1
            g";
    let via = "ab bm md de";
    let no = "restriction=no_u_turn";
    assert_eq!(drive(from_west, EAST, via, no), "bcfd");
    assert_eq!(drive(from_west, EAST, "ab md bm de", no), "bcfd");
    assert_eq!(drive(from_south, NORTH, via, no), "bmd");
    let via = "ab bm md df";
    let only = "restriction=only_right_turn";
    assert_eq!(drive(from_west, EAST, via, only), "bmdfcbmd");
    assert_eq!(drive(from_south, NORTH, via, only), "bmd");
}

#[test]
fn a_stop_within_a_restriction_does_not_lift_it() {
    let drawing = "
        e 2 d   f
            3
        a 1 b   c";
    let sketch = Sketch::new(drawing).streets("ab bd de df bcf");
    let sketch = sketch.restriction("ab bd de", "restriction=no_u_turn");
    let map = sketch.map();
    let from = sketch.anchors(&map, '1', EAST);
    let to = sketch.anchors(&map, '2', WEST);
    let router = map.router(Metric::Distance);
    let stops = sketch.anchors(&map, '3', NORTH);
    assert_eq!(stops.len(), 2);
    for stop in stops {
        let there = router.legs_from(&from, &[stop], f64::INFINITY)[0];
        let onward = router.legs_from(&[stop], &to, f64::INFINITY)[0];
        assert!(there + onward > 1_000.0, "{there} + {onward}");
    }
}

#[test]
fn a_cab_turns_round_only_at_a_dead_end() {
    assert_eq!(Sketch::new("a 2 1 b c").streets("ab bc").drive(EAST), "bcb");
    assert_eq!(Sketch::new("a 2 1 b c").streets("ab bc").drive(WEST), "");
    assert_eq!(Sketch::new("a 2 1 b c").streets("ab bc").drive(None), "");
    let block = "
        a 2 1 b c
              d e";
    let block = Sketch::new(block).streets("ab bced db");
    assert_eq!(block.drive(EAST).len(), 5);
    let one_way = Sketch::new("a 2 1 b").way("ab", "oneway=yes");
    assert_eq!(one_way.drive(WEST), "-");
    let no_turning = Sketch::new("a 2 1 b").streets("ab");
    let no_turning = no_turning.restriction("ab b ab", "restriction=no_u_turn");
    assert_eq!(no_turning.drive(EAST), "-");
}

#[test]
fn going_round_the_tip_of_a_traffic_island_is_turning_round() {
    let drawing = "
        a 1 b
               c d
        f 2 e";
    let with_names = |there, back| {
        let one_way = |name| format!("oneway=yes,name={name}");
        let sketch = Sketch::new(drawing).streets("cd");
        let sketch = sketch.way("abc", &one_way(there));
        sketch.way("cef", &one_way(back)).drive(EAST)
    };
    assert_eq!(with_names("High Street", "High Street"), "bcdce");
    assert_eq!(with_names("High Street", "Low Street"), "bce");
}

#[test]
fn the_cut_at_a_border_is_the_last_place_to_turn() {
    let drawing = "
        a 2 1 bc
              d    e";
    let real_end = Sketch::new(drawing).streets("ab bc bde");
    assert_eq!(real_end.drive(EAST), "bcb");
    let cut = Sketch::new(drawing).streets("ab bcZ bde");
    assert_eq!(cut.drive(EAST), "bdedb");
}

#[test]
fn a_heading_picks_the_carriageway_and_a_wrong_one_is_told() {
    let sketch = Sketch::new("a 1 b\n\nc   d")
        .way("ab", "oneway=yes")
        .streets("ac bd cd");
    let map = sketch.map();
    let fits = |heading: Option<f64>| {
        let heading = heading.and_then(Heading::from_degrees);
        let snap = map.snap(sketch.place('1'), heading, Purpose::Stopping);
        snap.unwrap().fits_heading
    };
    assert_eq!([fits(EAST), fits(None), fits(WEST)], [true, true, false]);
}

#[test]
fn a_point_faces_the_way_that_its_neighbours_come() {
    let drawing = "
        a 1 2 b
        4     3
        d     c";
    let sketch = Sketch::new(drawing).streets("ab bc cd da");
    let map = sketch.map();
    let clockwise = [('1', EAST), ('2', EAST), ('3', SOUTH), ('4', NORTH)];
    for rotation in [0.0, 180.0] {
        let ring = clockwise.map(|(name, heading)| {
            sketch.anchors(
                &map,
                name,
                heading.map(|degrees| (degrees + rotation) % 360.0),
            )
        });
        let mut choices = ring.to_vec();
        choices[1] = sketch.anchors(&map, '2', None);
        choices[3] = sketch.anchors(&map, '4', None);
        let anchors = orient(map.router(Metric::Distance), choices, &[0, 1, 2, 3]);
        assert_eq!(anchors, ring.concat());
    }
}
