//! The answer for one cab, and the table that it comes from.

use super::*;

#[test]
fn every_field_keeps_its_meaning_and_every_route_is_legal_and_never_turns_round() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let network = Network::new();
    let home = ending_at((700.0, 1000.0));
    let mut stops = BTreeSet::new();
    for (cab, block) in network.blocks.iter().step_by(29).enumerate() {
        let start = format!("{}&heading={:.0}", at(block.middle()), block.heading());
        for (unit, limit, more) in [
            ("m", 7_000.0, "max_distance_m=7000".to_owned()),
            ("s", 900.0, "objective=time&max_time_s=900".to_owned()),
            ("m", 8_000.0, format!("max_distance_m=8000&{home}")),
        ] {
            let answer = cruise(
                &service,
                &format!("{cab}-{limit}"),
                0,
                &format!("{start}&{more}"),
            );
            assert_fields_hold(&answer, unit, limit);
            assert_eq!(
                (&answer["optimal"], &answer["first_leg"]),
                (&json!(false), &json!("streets"))
            );
            lines::legal_blocks(&network, &lines::of_polyline(&answer));
            // Only a cab that starts in a dead end may turn round, and then before any other turn.
            assert!(
                turns(&answer).iter().skip(2).all(|&turn| turn != "u_turn"),
                "{answer}"
            );
            stops.extend(ids(&answer).into_iter().map(str::to_owned));
        }
    }
    assert!(stops.len() > 30, "{stops:?}");
}

#[test]
fn a_cab_without_an_id_keeps_its_proof_and_the_bound_of_one_with_an_id_is_true_for_it() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let exact = ask(&service, DOWNTOWN);
    assert!(exact["optimal"] == true && ids(&exact).len() <= 10);
    let on_blocks = cruise(&service, "a", 0, DOWNTOWN);
    assert!(number(&on_blocks["ptd_m"]) < number(&exact["ptd_m"]));
    assert_eq!(ask(&service, DOWNTOWN), exact);
    assert_eq!(cruise(&service, "a", 0, DOWNTOWN), on_blocks);
}

#[test]
fn the_id_of_any_stop_works_in_exclude_from_and_destination() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    let points = service.get("/points").text;
    let first = cruise(&service, "a", 0, DOWNTOWN);
    let is_point = |id: &&str| points.contains(&format!("\"{id}\""));
    let point = ids(&first).into_iter().find(is_point).unwrap();
    let block = ids(&first).into_iter().find(|id| !is_point(id)).unwrap();

    let without = format!("{DOWNTOWN}&exclude={point},{block}");
    for answer in [cruise(&service, "a", 0, &without), ask(&service, &without)] {
        assert!(ids(&answer).iter().all(|&id| id != point && id != block));
    }
    for id in [point, block] {
        let from_there = cruise(&service, "b", 0, &format!("from={id}"));
        assert_eq!(
            (
                ids(&from_there)[0],
                number(&from_there["route"][0]["leg_m"])
            ),
            (id, 0.0)
        );
        let to_there = cruise(&service, "c", 0, &format!("{DOWNTOWN}&destination={id}"));
        assert_eq!(ids(&to_there).last(), Some(&id));
        assert_fields_hold(&to_there, "m", 10_000.0);
    }
    let exact = ask(&service, &format!("from={block}&destination={block}"));
    assert!(exact["last_leg"].is_object(), "{exact}");
    let unknown = service.get(&format!("/recommend?cab_id=a&{DOWNTOWN}&exclude=nowhere"));
    unknown.problem(422, "unknown_point");
}

#[test]
fn a_limit_that_reaches_no_block_or_not_the_destination_says_what_would() {
    let town = MinedTown::new();
    let service = town.serve(&[]);
    for more in [String::new(), ending_at((2000.0, 1500.0))] {
        let query = format!(
            "/recommend?cab_id=a&{}&{more}&max_distance_m=",
            at((0.0, 0.0))
        );
        let refused = service.get(&format!("{query}1")).problem(422, "no_route");
        let needed_m = number(&refused["needed_m"]);
        assert_within(
            number(&service.get(&format!("{query}{needed_m}")).ok()["distance_m"]),
            needed_m,
            0.02,
        );
        service
            .get(&format!("{query}{}", needed_m - 1.0))
            .problem(422, "no_route");
    }
}

#[test]
fn a_table_without_the_further_columns_is_served_by_the_exact_engine() {
    let town = MinedTown::new();
    town.edit_table(|_, cells| cells[..4].join(","));
    let service = town.serve(&[]);
    let answer = cruise(&service, "a", 0, DOWNTOWN);
    assert_eq!(answer, ask(&service, &format!("{DOWNTOWN}&{DRIVING}")));
    assert_eq!(answer["optimal"], true);
}

#[test]
fn a_period_takes_its_own_columns_and_a_bad_cell_is_named() {
    let town = MinedTown::new();
    let usual = cruise(&town.serve(&[]), "a", 0, DOWNTOWN);
    let config = town.0.path("city/hailway.toml");
    let periods = "\n[[periods]]\nname = 'quiet'\nstart = '17:00'\nend = '18:00'\n\
        [[periods]]\nname = 'other'\nstart = '18:00'\nend = '17:00'\n";
    let text = format!(
        "timezone = 'UTC'\n{}{periods}",
        fs::read_to_string(&config).unwrap()
    );
    town.0.write("city/hailway.toml", text);
    town.edit_table(|row, cells| {
        cells.join(",") + if row == 0 { ",probability:quiet" } else { ",0" }
    });
    let service = town.serve(&[]);
    assert!(ids(&cruise(&service, "a", 0, DOWNTOWN)).len() <= 10);
    assert_eq!(
        cruise(&service, "b", 7_200, DOWNTOWN)["route"],
        usual["route"]
    );

    town.edit_table(|row, mut cells| {
        match row {
            2 => cells[4] = "p1",
            3 => cells[5] = "-4",
            4 => cells[6] = "often",
            _ => {}
        }
        cells.join(",")
    });
    run(&["check", "--config", &config]).assert_failed_with(&[
        "line 3, column 5: the id \"p1\" is used twice",
        "line 4, column 6: turnover_s",
        "line 5, column 7: probability:quiet",
    ]);
}
