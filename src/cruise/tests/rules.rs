//! The rules that steer the search, in cases that a person can check.

use super::*;

/// Two parallel streets lead east from the junction `b`, and a blind alley north from `c`.
fn ladder() -> Town {
    let drawing = "
                 x
                 5
        a   1  b c  2   d     e

        f      g    3   h     i";
    Town::new(Sketch::new(drawing).streets("abcde fghi af bg dh ei cx"))
}

#[test]
fn a_block_that_another_cab_is_about_to_pass_is_left_to_it() {
    let mut town = ladder().with_site('2', 90.0, 0.5).with_site('3', 90.0, 0.5);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde");
    town.add_pass(0, 3_000.0, 1.0);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde");
    town.add_pass(0, 70.0, 1.0);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde bg fghi");
}

/// Two carriageways lie 14 m apart, with a gap in the median at `b`. The place 2 is behind the cab.
fn avenue(other_streets: &str) -> Town {
    let sketch = Sketch::new("a 1 b   c\ni       g")
        .with_place('d', at(400.0, 14.0))
        .with_place('e', at(200.0, 14.0))
        .with_place('2', at(100.0, 14.0))
        .with_place('f', at(0.0, 14.0))
        .with_place('h', at(600.0, 14.0))
        .with_place('j', at(-200.0, 14.0))
        .way("abc", "oneway=yes,name=Avenue")
        .way("def", "oneway=yes,name=Avenue");
    Town::new(sketch.streets(other_streets)).with_site('2', 270.0, 0.9)
}

#[test]
fn a_cab_turns_across_a_dual_carriageway_only_if_it_must() {
    for (streets, expected) in [
        ("be cghd fjia", "Avenue cghd Avenue"),
        ("be fjia", "Avenue be Avenue"),
    ] {
        let town = avenue(streets);
        let start = town.anchors('1', EAST);
        assert_eq!(town.streets(&town.query(&start, 3_000.0)), expected);

        let behind = town.anchors('2', None);
        let mut query = town.query(&start, 1_300.0);
        query.finish = Some(Finish {
            anchors: &behind,
            place: None,
        });
        assert_eq!(town.streets(&query), expected);
    }
}

#[test]
fn a_gate_is_passed_only_for_much_better_fares_and_adds_no_metres() {
    let drawing = "
        a   1  b m  2   d  4  e

        f      g    3   h     i";
    let gated = || {
        let sketch = Sketch::new(drawing).streets("ab bmd de fghi af bg dh ei");
        Town::new(sketch.node('m', "barrier=gate"))
    };
    let town = gated().with_site('2', 90.0, 0.3).with_site('3', 90.0, 0.3);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "ab bg fghi");
    let town = gated().with_site('2', 90.0, 0.9);
    assert_eq!(town.streets(&town.query(&start, 450.0)), "ab bmd");

    let town = gated();
    let beyond = town.anchors('4', EAST);
    let finish = Some(Finish {
        anchors: &beyond,
        place: None,
    });
    let query = CruiseQuery {
        finish,
        ..town.query(&start, 1_200.0)
    };
    assert_eq!(town.streets(&query), "ab bg fghi dh de");
}

#[test]
fn a_blind_alley_is_entered_only_to_end_there() {
    let town = ladder().with_site('5', 0.0, 0.9).with_site('2', 90.0, 0.1);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 5_000.0)), "abcde");

    let alley = town.anchors('5', None);
    let finish = Some(Finish {
        anchors: &alley,
        place: None,
    });
    let ending_there = |limit| CruiseQuery {
        finish,
        ..town.query(&start, limit)
    };
    assert_eq!(town.streets(&ending_there(400.0)), "abcde cx");
    let needed = town.plan(&ending_there(300.0)).err().flatten().unwrap();
    assert!((needed - 350.0).abs() < 1.0, "{needed}");

    let facing_the_wall = town.anchors('5', Some(0.0));
    assert_eq!(
        town.streets(&town.query(&facing_the_wall, 600.0)),
        "cx abcde"
    );
}

#[test]
fn a_moving_cab_is_not_told_to_turn_at_once() {
    let town = ladder().with_site('3', 90.0, 0.5).with_site('2', 90.0, 0.1);
    let just_before_b = |metres: f64| {
        let edge = town.anchors('1', EAST)[0].edge;
        let offset_m = town.graph.length(Metric::Distance, edge) - metres;
        [Anchor { edge, offset_m }]
    };
    let streets = |metres, is_moving| {
        town.streets(&CruiseQuery {
            is_moving,
            ..town.query(&just_before_b(metres), 700.0)
        })
    };
    assert_eq!(streets(10.0, false), "abcde bg fghi");
    assert_eq!(streets(80.0, true), "abcde bg fghi");
    assert_eq!(streets(10.0, true), "abcde");
}

#[test]
fn a_route_goes_on_where_a_turn_is_forced_at_once_or_fares_hardly_pay_for_the_turns() {
    let drawing = "
        a  1b
            2
        c   d";
    let sketch = Sketch::new(drawing).streets("ab bd dc ca");
    let mut town = Town::new(sketch)
        .with_site('1', 90.0, 0.1)
        .with_site('2', 180.0, 0.001);
    let [mut start] = town.anchors('1', EAST)[..] else {
        panic!("one way only")
    };
    start.offset_m += 30.0;
    town.sites[0].anchor = start;
    for is_moving in [false, true] {
        let query = CruiseQuery {
            is_moving,
            ..town.query(std::slice::from_ref(&start), 700.0)
        };
        assert_eq!(town.streets(&query), "ab bd");
    }
}

#[test]
fn a_cab_keeps_its_route_unless_another_is_clearly_better_and_always_its_next_turn() {
    let far = "
        a   1        b  2   c

        d            e  3   f";
    let town_with = |straight_on| {
        let town = Town::new(Sketch::new(far).streets("abc def ad be cf"));
        town.with_site('2', 90.0, straight_on)
            .with_site('3', 90.0, 0.3)
    };
    let town = town_with(0.0);
    let start = town.anchors('1', EAST);
    let turning = town.keys(&town.plan(&town.query(&start, 990.0)).unwrap());
    let streets = |straight_on, ahead_m: f64, current_route: &[EdgeKey]| {
        let town = town_with(straight_on);
        let offset_m = start[0].offset_m + ahead_m;
        town.streets(&CruiseQuery {
            current_route,
            ..town.query(
                &[Anchor {
                    offset_m,
                    ..start[0]
                }],
                990.0 - ahead_m,
            )
        })
    };
    assert_eq!(streets(0.12, 0.0, &[]), "abc");
    assert_eq!(streets(0.12, 0.0, &turning), "abc be def");
    assert_eq!(streets(0.9, 0.0, &turning), "abc");
    assert_eq!(streets(0.9, 300.0, &turning), "abc be def");
}

#[test]
fn a_street_just_driven_is_avoided() {
    let town = ladder().with_site('2', 90.0, 0.3).with_site('3', 90.0, 0.5);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde");
    let driven = [town.graph.key(town.sites[0].anchor.edge)];
    let again = CruiseQuery {
        driven: &driven,
        ..town.query(&start, 700.0)
    };
    assert_eq!(town.streets(&again), "abcde bg fghi");
}

#[test]
fn with_no_fare_in_reach_the_least_limit_is_given_and_works() {
    let town = ladder().with_site('3', 90.0, 1e-6);
    let start = town.anchors('1', EAST);
    let needed = town
        .plan(&town.query(&start, 100.0))
        .err()
        .flatten()
        .unwrap();
    assert!((needed - 600.0).abs() < 1.0, "{needed}");
    assert_eq!(
        town.streets(&town.query(&start, needed + 0.01)),
        "abcde bg fghi"
    );
    let nothing_left = CruiseQuery {
        exclude: &[0],
        ..town.query(&start, 5_000.0)
    };
    assert_eq!(town.plan(&nothing_left).err(), Some(None));
}
