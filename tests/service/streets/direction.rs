//! Headings, and turning round.

use super::network::Network;
use super::*;

#[track_caller]
fn assert_drives(service: &Service, query: &str, metres: f64, u_turns: usize) {
    let answer = ask(service, &format!("{query}&geometry=true&directions=true"));
    assert_within(number(&answer["distance_m"]), metres, 0.2);
    lines::assert_adds_up(&answer);
    let steps = list(&answer["directions"]).iter();
    assert_eq!(
        steps.filter(|step| step["turn"] == "u_turn").count(),
        u_turns
    );
}

#[test]
fn a_cab_starts_the_way_that_it_faces_and_turns_round_only_at_a_dead_end() {
    let points = points(&[("a", (200.0, 0.0), "90")]);
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    let before = at((100.0, 0.0));
    let past = at((300.0, 0.0));
    assert_drives(&service, &before, 100.0, 0);
    assert_drives(&service, &format!("{before}&heading=80"), 100.0, 0);
    assert_drives(&service, &format!("{past}&heading=90"), 1100.0, 0);
    let just_past = at((203.0, 0.0));
    assert_drives(&service, &format!("{just_past}&heading=90"), 1197.0, 0);
    // Round the block, to the end of the pier and back, and round the block the other way.
    assert_drives(&service, &format!("{before}&heading=270"), 2500.0, 1);
    assert_drives(&service, "from=a", 0.0, 0);
    assert_drives(&service, "from=a&heading=270", 2600.0, 1);
}

#[test]
fn a_route_does_not_turn_round_at_a_stop() {
    let points = points(&[("east", (300.0, 0.0), "90"), ("west", (250.0, 0.0), "270")]);
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    assert_drives(&service, "from=east", 400.0 + 450.0, 1);
}

#[test]
fn a_cab_that_faces_against_a_one_way_street_starts_the_legal_way() {
    let map = tagged(&block_map(), "South Street", "oneway", "yes");
    let service = serve(
        &Folder::new(),
        &map,
        &points(&[("a", (300.0, 0.0), "")]),
        &[],
    );
    assert_drives(
        &service,
        &format!("{}&heading=270", at((200.0, 0.0))),
        100.0,
        0,
    );
}

#[test]
fn a_point_without_a_heading_is_served_the_way_that_its_neighbours_lead() {
    for (heading, first) in [("90", "west"), ("270", "east")] {
        let points = points(&[
            ("west", (100.0, 0.0), heading),
            ("free", (200.0, 0.0), ""),
            ("east", (300.0, 0.0), heading),
        ]);
        let service = serve(&Folder::new(), &block_map(), &points, &[]);
        assert_eq!(ids(&ask(&service, &format!("from={first}"))).len(), 3);
        assert_drives(&service, &format!("from={first}"), 200.0, 0);
    }
}

#[test]
fn each_point_of_the_town_is_reached_one_way_from_any_block_and_heading() {
    let service = town(&[]);
    let network = Network::new();
    let points = table(&project_file("config/town/points.csv"));
    let mut arrivals = vec![None; points.len()];
    for (start, block) in network.blocks.iter().enumerate() {
        let place = at(block.middle());
        let heading = block.heading();
        let point = &points[start % points.len()];
        let arrival = start % points.len();
        let objective = ["distance", "time"][start % 2];
        let query = format!(
            "{place}&heading={heading}&destination={}&max_stops=1&objective={objective}\
             &geometry=true&directions=true",
            point["id"]
        );
        let answer = ask(&service, &query);
        lines::assert_adds_up(&answer);
        let driven = lines::legal_blocks(&network, &lines::of_polyline(&answer));
        let Some(&last) = driven.last() else {
            assert!(number(&answer["distance_m"]) < 1.0, "{query}");
            continue;
        };
        assert_eq!(driven[0], start, "{query}");
        assert_eq!(*arrivals[arrival].get_or_insert(last), last, "{query}");
        if let Ok(heading) = point["heading"].parse() {
            assert_within(network.blocks[last].heading(), heading, 0.5);
        }
        let mut between = driven.iter().skip(1);
        assert!(
            between.all(|&block| network.blocks[block].is_through),
            "{query}"
        );
    }
}

#[test]
fn a_heading_is_from_0_to_360() {
    let points = points(&[("a", (0.0, 150.0), "360")]);
    let service = serve(&Folder::new(), &block_map(), &points, &[]);
    let place = at((0.0, 100.0));
    for north in ["0", "360", "359.5"] {
        assert_drives(&service, &format!("{place}&heading={north}"), 50.0, 0);
    }
    for bad in ["-1", "360.1", "north", "NaN"] {
        let refusal = service.get(&format!("/recommend?{place}&heading={bad}"));
        assert_eq!(refusal.problem(400, "invalid_request")["field"], "heading");
    }
}
