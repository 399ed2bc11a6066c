//! Directions and names.

use super::sketch::{EAST, Sketch, at};
use crate::streets::directions::Step;
use crate::streets::{Metric, directions, name_of};

pub fn spoken(sketch: &Sketch) -> String {
    let map = sketch.map();
    let path = sketch.path(&map, EAST, Metric::Distance).unwrap();
    let steps = directions(map.topology(), &path).into_iter().map(|step| {
        let exit = step.exit.map(|exit| format!(" {exit}")).unwrap_or_default();
        let Step { turn, street, .. } = step;
        format!("{turn:?}{exit} {street} {:.0}", step.distance_m)
    });
    steps.collect::<Vec<_>>().join(", ")
}

#[test]
fn each_turn_names_its_street_and_how_far_it_goes() {
    let drawing = "
              e 2 f
        a 1 b c d
            g";
    let town = spoken(&Sketch::new(drawing).streets("abcd bg ce ef"));
    assert_eq!(
        town,
        "Depart abcd 200, Left ce 100, Right ef 100, Arrive ef 0"
    );
    let dead_end = spoken(&Sketch::new("a 2 1 b").streets("ab"));
    assert_eq!(dead_end, "Depart ab 100, UTurn ab 200, Arrive ab 0");
}

#[test]
fn a_kink_at_the_corner_does_not_make_a_turn_slight_or_sharp() {
    let drawing = "      d\n      2\na 1   b   g";
    for (east_m, turn) in [(310.0, "Left"), (290.0, "Left"), (400.0, "SlightLeft")] {
        let kink = at(east_m, -200.0 + 0.7 * (east_m - 300.0_f64).abs());
        let sketch = Sketch::new(drawing)
            .with_place('c', kink)
            .streets("abg bcd");
        let said = spoken(&sketch);
        assert!(said.contains(&format!(", {turn} bcd")), "{said}");
    }
}

#[test]
fn a_forced_turn_is_told_where_the_driver_sees_another_street() {
    let corner = Sketch::new("a 1 b c\n    2\n    d");
    // The street is one way, which a closed street does not split, or else two.
    for ways in [&["abd"][..], &["ab", "bd"]] {
        let elbow = |sketch: Sketch, nodes: &&str| sketch.way(nodes, "name=Elbow");
        let street = ways.iter().fold(corner.clone(), elbow);
        let bend = "Depart Elbow 200, Arrive Elbow 0";
        let turn = "Depart Elbow 100, Right Elbow 100, Arrive Elbow 0";
        assert_eq!(spoken(&street), bend);
        let behind = street.clone().with_place('c', at(0.0, 30.0));
        assert_eq!(spoken(&behind.streets("bc")), turn);
        for (tags, expected) in [
            ("oneway=yes", turn),
            ("access=private", turn),
            ("motor_vehicle=no", turn),
            ("access=destination", turn),
            ("highway=pedestrian", turn),
            ("highway=construction", turn),
            ("highway=footway", bend),
            ("highway=service,service=driveway,access=private", bend),
        ] {
            assert_eq!(spoken(&street.clone().way("cb", tags)), expected, "{tags}");
        }
    }
}

#[test]
fn a_slight_turn_is_told_only_if_a_barred_street_is_straighter() {
    let street = Sketch::new("    e\na 1 b   c\n        2\n            d").streets("abd");
    for tags in ["oneway=yes", "access=no"] {
        let is_told = |nodes| spoken(&street.clone().way(nodes, tags)).contains("SlightRight");
        assert_eq!([is_told("cb"), is_told("eb")], [true, false], "{tags}");
    }
    let divided = spoken(&street.way("cb", "oneway=yes,name=abd"));
    assert_eq!(divided, "Depart abd 324, Arrive abd 0");
}

#[test]
fn a_roundabout_is_one_step_with_its_exit() {
    let drawing = "
              i
              2
              e
        a 1 b   d h
              c
              g";
    let sketch = Sketch::new(drawing).streets("ab cg dh ei");
    let said = spoken(&sketch.way("bcdeb", "junction=roundabout"));
    assert_eq!(said, "Depart ab 100, Roundabout 3 ei 524, Arrive ei 0");
}

#[test]
fn a_place_is_named_after_the_nearest_cross_street() {
    let drawing = "
        a  1 b 2  c
        d    e    f
             3
             g";
    let sketch = Sketch::new(drawing)
        .streets("abc ad cf")
        .way("beg", "name=");
    let map = sketch.map();
    let name = |place| name_of(map.topology(), sketch.anchors(&map, place, None)[0]);
    assert_eq!(name('1').unwrap(), "abc at ad");
    assert_eq!(name('2').unwrap(), "abc at cf");
    assert_eq!(name('3').unwrap(), "Off abc");
}
