//! What each tag means, on a street with a way round it.

use super::sketch::{EAST, Sketch};
use crate::streets::Metric;

const DIRECT: &str = "bmc";
const ROUND: &str = "befc";

fn with_way_round() -> Sketch {
    let drawing = "
        a 1 b m c 2 d
            e   f";
    Sketch::new(drawing).streets("ab cd befc")
}

/// Returns whether a cab drives the way along its nodes, and whether against them.
fn open(tags: &str) -> [bool; 2] {
    ["bmc", "cmb"].map(|nodes| {
        let route = with_way_round().way(nodes, tags).drive(EAST);
        assert!([DIRECT, ROUND].contains(&&*route), "{tags}: {route}");
        route == DIRECT
    })
}

#[track_caller]
fn assert_open(expected: [bool; 2], cases: &[&str]) {
    for tags in cases {
        assert_eq!(open(tags), expected, "{tags}");
    }
}

#[test]
fn roads_for_cars_are_open() {
    let classes = "trunk trunk_link primary primary_link secondary secondary_link tertiary \
                   tertiary_link unclassified residential living_street road service";
    for class in classes.split(' ') {
        assert_open([true; 2], &[&format!("highway={class}")]);
    }
}

#[test]
fn other_ways_are_closed() {
    let classes = "footway cycleway path steps track pedestrian busway construction proposed";
    for class in classes.split(' ') {
        assert_open([false; 2], &[&format!("highway={class},access=yes")]);
    }
    assert_open([false; 2], &["area=yes", "impassable=yes"]);
}

#[test]
fn ways_out_of_use_are_closed() {
    let closed = [
        "construction=yes",
        "construction=residential",
        "disused=yes",
        "abandoned=yes",
        "proposed=yes",
        "smoothness=impassable",
        "status=impassable",
    ];
    assert_open([false; 2], &closed);
    let in_use = [
        "construction=minor",
        "construction=widening",
        "construction=no",
        "disused=no",
        "proposed=primary",
        "abandoned:railway=rail",
    ];
    assert_open([true; 2], &in_use);
}

#[test]
fn an_empty_cab_keeps_off_ways_for_full_cars() {
    let closed = [
        "hov=designated",
        "access=hov",
        "access=no,hov=yes",
        "hov:lanes=designated|designated",
        "hov:conditional=designated @ (Mo-Fr 15:30-19:00)",
    ];
    assert_open([false; 2], &closed);
    assert_open([false, true], &["hov:forward=designated"]);
    let shared = [
        "hov=yes",
        "hov=lane",
        "hov=designated,taxi=yes",
        "hov=designated,hov:lanes=designated|yes",
        "hov:lanes=designated|",
    ];
    assert_open([true; 2], &shared);
}

#[test]
fn an_unknown_access_value_closes_a_way() {
    let closed = [
        "access=emergency_vehicle",
        "access=No",
        "motor_vehicle=employees; delivery",
        "access=yes,motorcar=police",
        "access=private,vehicle=unknown",
        "vehicle:conditional=school_bus @ (07:00-09:00)",
    ];
    assert_open([false; 2], &closed);
    assert_open([true, false], &["access:backward=staff"]);
    let allowed = [
        "access=unknown",
        "access=Yes",
        "access=public",
        "access=staff;taxi",
        "access=staff,psv=yes",
        "psv=opposite_lane",
    ];
    assert_open([true; 2], &allowed);
}

#[test]
fn one_way_streets_in_every_spelling() {
    let forward = [
        "oneway=yes",
        "oneway=true",
        "oneway=1",
        "junction=roundabout",
        "junction=circular",
        "highway=motorway",
        "highway=motorway_link",
        "oneway:motor_vehicle=yes",
        "motor_vehicle:backward=no",
        "oneway=yes,oneway:bus=no,oneway:bicycle=no",
        "oneway:conditional=yes @ (06:00-20:00)",
    ];
    assert_open([true, false], &forward);
    assert_open([false, true], &["oneway=-1", "oneway=reverse"]);
    assert_open([false; 2], &["oneway=reversible"]);
    let both = [
        "oneway=no",
        "oneway=0",
        "oneway=alternating",
        "highway=motorway,oneway=no",
        "oneway=yes,oneway:taxi=no",
        "oneway=yes,oneway:psv=no",
        "oneway=yes,psv:backward=designated",
    ];
    assert_open([true; 2], &both);
}

#[test]
fn the_most_specific_access_tag_decides() {
    let closed = [
        "access=no",
        "access=private",
        "vehicle=no",
        "motor_vehicle=agricultural",
        "motorcar=no",
        "taxi=no",
        "access=no,bus=yes",
        "access=no,psv=yes,taxi=no",
        "access=no,taxi:conditional=yes @ (22:00-06:00)",
        "highway=service,service=emergency_access",
    ];
    assert_open([false; 2], &closed);
    let allowed = [
        "access=permissive",
        "access=no,taxi=yes",
        "motor_vehicle=no,psv=designated",
        "access=private,motorcar=yes",
        "access=delivery;yes",
        "hgv=no",
        "highway=busway,taxi=yes",
        "highway=pedestrian,psv=yes",
        "highway=track,motorcar=yes",
        "access:conditional=no @ (weight>7.5)",
        "taxi=yes,motor_vehicle:conditional=no @ (07:00-19:00)",
    ];
    assert_open([true; 2], &allowed);
}

#[test]
fn a_destination_only_street_is_no_way_through_but_can_be_reached() {
    let cases = [
        "access=destination",
        "motor_vehicle=customers",
        "opening_hours=07:00-19:00",
        "highway=service,service=parking_aisle",
        "motor_vehicle:conditional=no @ (Mo-Fr 08:00-18:00; Sa 08:00-12:00)",
    ];
    assert_open([false; 2], &cases);
    for tags in cases {
        let into = Sketch::new("a 1 b 2 c").streets("ab").way("bc", tags);
        assert_eq!(into.drive(EAST), "b", "{tags}");
        let out_of = Sketch::new("a 1 b 2 c").way("ab", tags).streets("bc");
        assert_eq!(out_of.drive(EAST), "b", "{tags}");
    }
}

#[test]
fn barriers_stop_a_cab_unless_they_open() {
    for (tags, expected) in [
        ("barrier=bollard", ROUND),
        ("barrier=bollard,access=yes", ROUND),
        ("barrier=block", ROUND),
        ("barrier=bus_trap", ROUND),
        ("barrier=kerb,kerb=raised", ROUND),
        ("barrier=gate,access=private", ROUND),
        ("barrier=gate,locked=yes", ROUND),
        ("barrier=gate,vehicle:conditional=no @ (08:00-15:00)", ROUND),
        ("barrier=gate,vehicle:conditional=no @ Su,psv=yes", DIRECT),
        ("barrier=gate,access=destination", ROUND),
        ("barrier=chain", ROUND),
        ("barrier=security_control,access=yes", DIRECT),
        ("barrier=bollard,taxi=yes", DIRECT),
        ("barrier=lift_gate,access=no,psv=yes", DIRECT),
        ("barrier=gate", ROUND),
        ("barrier=lift_gate,foot=yes", ROUND),
        ("barrier=gate,access=permissive", DIRECT),
        ("barrier=gate,access=yes,opening_hours=24/7", DIRECT),
        ("barrier=toll_booth,opening_hours=07:00-19:00", DIRECT),
        ("motor_vehicle=no", ROUND),
        ("amenity=parking_entrance,access=private", ROUND),
        ("motor_vehicle=no,taxi=yes", DIRECT),
        ("highway=crossing,access=no", DIRECT),
        ("amenity=fuel,opening_hours=07:00-19:00", DIRECT),
        ("barrier=toll_booth", DIRECT),
        ("barrier=kerb", DIRECT),
        ("highway=traffic_signals", DIRECT),
    ] {
        let sketch = with_way_round().streets("bmc").node('m', tags);
        assert_eq!(sketch.drive(EAST), expected, "{tags}");
    }
}

#[test]
fn a_gate_that_may_open_is_passed_where_it_must_be_and_adds_no_metres() {
    // A place behind a shut gate is moved to the gate, which is halfway.
    for (tags, expected_m) in [
        ("barrier=gate", 200.0),
        ("barrier=lift_gate,access=customers", 200.0),
        ("barrier=gate,opening_hours=07:00-19:00,taxi=yes", 200.0),
        ("barrier=gate,opening_hours=07:00-19:00", 100.0),
        ("barrier=gate,access=yes,locked:conditional=yes @ Su", 100.0),
    ] {
        let drawing = "a 1 b 2 c";
        let sketch = Sketch::new(drawing).streets("abc").node('b', tags);
        let map = sketch.map();
        let from = sketch.anchors(&map, '1', EAST);
        let to = sketch.anchors(&map, '2', EAST);
        let legs = map.router(Metric::Distance).legs_from(&from, &to, 250.0);
        assert_eq!(legs[0].round(), expected_m, "{tags}");
    }
}

#[test]
fn an_untagged_gate_is_worth_a_kilometre_and_one_for_customers_any_way_round() {
    let drawing = format!("a 1 b m c 2 d{}    e   f", "\n".repeat(6));
    let sketch = || Sketch::new(&drawing).streets("ab cd befc bmc");
    assert_eq!(sketch().node('m', "barrier=gate").drive(EAST), DIRECT);
    let for_customers = sketch().node('m', "barrier=gate,access=customers");
    assert_eq!(for_customers.drive(EAST), ROUND);
}

#[test]
fn a_cab_drives_at_four_fifths_of_the_limit() {
    for (tags, limit_kmh) in [
        ("", 30.0),
        ("highway=primary", 50.0),
        ("maxspeed=45", 45.0),
        ("maxspeed=25 mph", 40.2336),
        ("maxspeed=50; 40", 40.0),
        ("maxspeed=DE:urban", 50.0),
        ("maxspeed=DE:zone:20", 20.0),
        ("maxspeed=GB:zone20", 32.18688),
        ("maxspeed=UK:zone:20", 32.18688),
        ("maxspeed=20 MPH", 32.18688),
        ("maxspeed=GB:nsl_single", 96.56064),
        ("maxspeed=RU:urban", 60.0),
        ("maxspeed=BE-VLG:rural", 70.0),
        ("maxspeed=zone20", 20.0),
        ("maxspeed=-20", 30.0),
        ("zone:maxspeed=DE:20", 20.0),
        ("maxspeed:type=GB:zone20", 32.18688),
        ("maxspeed=40,source:maxspeed=DE:urban", 40.0),
        ("source:maxspeed=survey 20", 30.0),
        ("maxspeed=walk", 7.0),
        ("maxspeed=signals", 30.0),
        ("maxspeed=0", 30.0),
        ("maxspeed=60,maxspeed:forward=10,maxspeed:backward=90", 10.0),
    ] {
        let sketch = Sketch::new("a 1   2 b").way("ab", tags);
        let map = sketch.map();
        let path = sketch.path(&map, EAST, Metric::Time).unwrap();
        let seconds = path.measure(map.topology(), Metric::Time);
        let expected = 200.0 * 3.6 / (0.8 * limit_kmh);
        assert!((seconds - expected).abs() < 0.05, "{tags}: {seconds}");
    }
}

#[test]
fn the_quickest_way_need_not_be_the_shortest() {
    let sketch = with_way_round().way("bmc", "maxspeed=10");
    assert_eq!(sketch.drive_by(EAST, Metric::Distance), DIRECT);
    assert_eq!(sketch.drive_by(EAST, Metric::Time), ROUND);
}
