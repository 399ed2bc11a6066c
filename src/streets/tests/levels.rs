//! Which street a position is put on, where one runs above another.

use super::sketch::{EAST, NORTH, Sketch, at};
use crate::geo::heading::Heading;
use crate::streets::Purpose;

/// The street `abc` runs east. The tagged way `adeb` runs 8 m north of it, and `bfgc` crosses it.
fn street_at(
    tags: &str,
    east_m: f64,
    north_m: f64,
    heading: Option<f64>,
    purpose: Purpose,
) -> String {
    let places = [
        ('a', at(0.0, 0.0)),
        ('b', at(500.0, 0.0)),
        ('c', at(1_000.0, 0.0)),
        ('d', at(100.0, 8.0)),
        ('e', at(400.0, 8.0)),
        ('f', at(600.0, -200.0)),
        ('g', at(1_000.0, 200.0)),
    ];
    let add = |sketch: Sketch, (name, place)| sketch.with_place(name, place);
    let sketch = places
        .into_iter()
        .fold(Sketch::default(), add)
        .streets("abc");
    let map = sketch.way("adeb", tags).way("bfgc", tags).map();
    let heading = heading.and_then(Heading::from_degrees);
    let snap = map.snap(at(east_m, north_m), heading, purpose).unwrap();
    map.topology().name(snap.anchors[0].edge).to_owned()
}

#[test]
fn a_cab_is_in_a_tunnel_only_where_no_street_above_fits() {
    for tags in ["tunnel=yes", "covered=yes,layer=-1"] {
        let street =
            |east_m, north_m, heading| street_at(tags, east_m, north_m, heading, Purpose::Driving);
        assert_eq!(street(200.0, 7.0, EAST), "abc");
        assert_eq!(street(200.0, 7.0, None), "abc");
        assert_eq!(street(800.0, 0.0, EAST), "abc");
        assert_eq!(street(800.0, 0.0, Some(45.0)), "bfgc");
        assert_eq!(street(800.0, 0.0, NORTH), "bfgc");
        assert_eq!(street(900.0, 100.0, None), "bfgc");
    }
}

#[test]
fn a_stop_is_on_the_street_below_but_a_cab_may_be_on_the_expressway() {
    for tags in [
        "highway=trunk,motorroad=yes",
        "highway=primary,expressway=yes",
        "highway=trunk,foot=no",
        "highway=primary,bridge=viaduct,layer=1",
    ] {
        assert_eq!(street_at(tags, 200.0, 7.0, EAST, Purpose::Stopping), "abc");
        assert_eq!(street_at(tags, 200.0, 7.0, EAST, Purpose::Driving), "adeb");
        assert_eq!(
            street_at(tags, 900.0, 100.0, None, Purpose::Stopping),
            "bfgc"
        );
    }
    assert_eq!(
        street_at("bridge=yes", 200.0, 8.0, EAST, Purpose::Block),
        "adeb"
    );
    assert_eq!(
        street_at("highway=trunk", 200.0, 7.0, EAST, Purpose::Stopping),
        "adeb"
    );
}
