//! U-turns across dual carriageways.

use super::sketch::{EAST, Sketch, at};
use super::words::spoken;

const AVENUE: &str = "oneway=yes,name=Avenue";
/// The other carriageway lies to the north in right-hand traffic, and to the south in left-hand.
const SIDES: [f64; 2] = [1.0, -1.0];

/// The cab at 1 drives east on abc, and 2 lies behind it on def. A link may join b to e, by m. The
/// way round the block is by c, g, h and d, and adds twice `block_m`.
fn avenue(width_m: f64, block_m: f64) -> Sketch {
    let beyond_m = 100.0_f64.copysign(width_m);
    let places = [
        ('a', -300.0, 0.0),
        ('1', -100.0, 0.0),
        ('b', 0.0, 0.0),
        ('c', block_m, 0.0),
        ('g', block_m, -beyond_m),
        ('h', block_m + 100.0, width_m),
        ('d', block_m, width_m),
        ('e', 0.0, width_m),
        ('2', -100.0, width_m),
        ('f', -300.0, width_m),
        ('m', width_m.abs() / 2.0, width_m / 2.0),
        ('n', 0.0, beyond_m),
        ('s', 0.0, -beyond_m),
    ];
    let add = |map: Sketch, (name, east_m, north_m)| map.with_place(name, at(east_m, north_m));
    places.into_iter().fold(Sketch::default(), add)
}

fn divided(width_m: f64, block_m: f64) -> Sketch {
    avenue(width_m, block_m)
        .way("abc", AVENUE)
        .way("def", AVENUE)
}

#[test]
fn a_cab_goes_round_the_block_rather_than_across_the_median() {
    for side in SIDES {
        for link in ["be", "sben", "bme", "bm me", "sb bm me en"] {
            for width_m in [8.0, 14.0, 35.0] {
                let map = divided(width_m * side, 200.0).streets("cghd").streets(link);
                let driven = map.drive(EAST);
                let is_round = driven.contains("cghd") || driven.contains(['n', 's']);
                assert!(is_round, "{link}, {width_m} m: {driven}");
            }
        }
    }
}

#[test]
fn a_u_turn_that_is_the_only_way_or_saves_2_km_is_one_step() {
    for side in SIDES {
        let said = "Depart Avenue 100, UTurn Avenue 114, Arrive Avenue 0";
        assert_eq!(spoken(&divided(14.0 * side, 200.0).streets("be fa")), said);
        let far = divided(14.0 * side, 1_200.0).streets("be cghd fa");
        assert_eq!(spoken(&far), said);
        let bent = spoken(&divided(14.0 * side, 200.0).streets("bm me fa"));
        assert_eq!(bent, "Depart Avenue 100, UTurn Avenue 120, Arrive Avenue 0");
    }
}

#[test]
fn turning_back_where_the_carriageways_meet_is_a_u_turn() {
    for side in SIDES {
        let fork = avenue(14.0 * side, 200.0);
        let fork = fork.way("abm", AVENUE).way("mef", AVENUE);
        let round = fork.clone().streets("mc cghd dm").drive(EAST);
        assert!(round.contains('g'), "{round}");
        let said = spoken(&fork.way("mc", "oneway=yes").streets("fa"));
        assert_eq!(said, "Depart Avenue 110, UTurn Avenue 110, Arrive Avenue 0");
    }
}

#[test]
fn two_turns_round_a_narrow_block_are_no_u_turn() {
    for (width_m, there, back) in [
        (25.0, "oneway=yes", "oneway=yes"),
        (25.0, "name=Avenue", "name=Avenue"),
        (60.0, AVENUE, AVENUE),
    ] {
        let map = avenue(width_m, 200.0).way("abc", there).way("def", back);
        let said = spoken(&map.streets("be cghd"));
        assert_eq!(said.matches(", Left").count(), 2, "{said}");
    }
}

#[test]
fn a_turn_across_the_other_carriageway_is_no_u_turn() {
    let map = divided(14.0, 200.0).streets("sben cghd");
    let said = spoken(&map.with_place('2', at(0.0, 80.0)));
    assert_eq!(said, "Depart Avenue 100, Left sben 80, Arrive sben 0");
}

#[test]
fn a_hairpin_bend_in_a_one_way_street_is_no_u_turn() {
    let map = avenue(14.0, 200.0).way("ab", AVENUE).way("bme", AVENUE);
    let said = spoken(&map.way("ef", AVENUE).streets("fa"));
    assert_eq!(said, "Depart Avenue 220, Arrive Avenue 0");
}
