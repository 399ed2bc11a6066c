use proptest::prelude::*;

use super::*;
use crate::engine::Probability;

const CLEAN: &str = "id,lat,lon,probability\n007,37.788,-122.408,0.3517\nb,37.79,-122.4,1\n";

fn read(text: &str) -> Vec<Point> {
    parse("p.csv", text.as_bytes()).unwrap()
}

fn refusal(text: &str) -> String {
    parse("p.csv", text.as_bytes()).unwrap_err().to_string()
}

fn feature(properties: &str, coordinates: &str) -> String {
    format!(
        r#"{{"properties":{{{properties}}},"geometry":{{"type":"Point","coordinates":[{coordinates}]}}}}"#
    )
}

#[test]
fn spreadsheet_forms_give_the_same_points() {
    let clean = read(CLEAN);
    assert_eq!(clean[0].id, "007");
    assert_eq!(clean[0].position.lon(), -122.408);
    for text in [
        "\u{feff}ID;Latitude;Longitude;Prob\r\n007;37,788;-122,408;35,17 %\r\n;;;\r\nb;37,79;-122,4;100%",
        "sep=,\nStands, by id\n\nprob,LNG,notes,Lat ,id,\n0.3517, -122.408,\"a, b\",37.788,007,\n  \n1,-122.4,,37.79,b\n",
        "id\tlat (deg)\tlon (deg)\tProbability (%)\r007\t37.788°\t\u{2212}122.408\t35.17\rb\t37.79\t-122.4\t100",
        "id,lat,lon,probability\n\"007\",\"37,788\",\"-122,408\",\"0,3517\"\nb,3.779e1,-122.4,1",
    ] {
        assert_eq!(read(text), clean, "{text}");
    }
}

#[test]
fn optional_columns_may_have_gaps() {
    let points = read(
        "id;lat;lon;probability;name;Wait Probability;capacity\na;1,5;2;0;Café;50%;1.250\nb;1,5;2;0;;;",
    );
    assert_eq!(points[0].name.as_deref(), Some("Café"));
    assert_eq!(points[0].wait_probability.map(Probability::get), Some(0.5));
    assert_eq!(points[0].capacity, Some(1250.0));
    assert_eq!(points[1].name, None);
    assert_eq!(points[1].wait_probability, None);
    assert_eq!(points[1].capacity, None);
}

#[test]
fn a_queue_column_may_hold_anything() {
    for (cell, is_queue) in [
        ("true", true),
        ("WAHR", true),
        ("1", true),
        ("false", false),
        ("", false),
        ("-12", false),
        ("2.5", false),
        ("north rank", false),
    ] {
        let text = format!("id;lat;lon;prob;capacity;Queue;queue\na;1,5;2;0;1.250;{cell};x");
        let point = &read(&text)[0];
        assert_eq!(point.queue, is_queue, "{cell}");
        assert_eq!(point.capacity, Some(1250.0), "{cell}");
    }
    assert!(!read("id,lat,lon,prob,queue (min)\na,1,2,0,1")[0].queue);
    for (value, is_queue) in [("true", true), ("[1]", false), (r#"{},"Queue":3"#, false)] {
        let text = feature(&format!(r#""id":1,"prob":0,"queue":{value}"#), "1,2");
        assert_eq!(read(&text)[0].queue, is_queue, "{value}");
    }
}

#[test]
fn every_problem_is_listed_with_its_place() {
    let rows = "007,37.7,-122.4,35\nc,-122.4,37.7,0.1\nd,37,7,-122,4,0,1\ne,n/a,-122.4\n\"f,37.7,-122.4,0\ng,0,0,0";
    let text = refusal(&format!("{CLEAN}{rows}"));
    let expected = [
        "line 4, column 1: duplicate id \"007\", first used on line 2",
        "line 4, column 4: probability \"35\" is not between 0 and 1; if it is a percentage, write 35%",
        "line 5, column 2: latitude -122.4 is not between -90 and 90; lat and lon look swapped",
        "line 6, column 5: this row has 7 cells and the header has 4",
        "line 7, column 2: lat \"n/a\" is not a number",
        "line 7, column 4: probability is missing",
        "line 8, column 1: the quote that opens this cell does not close",
        "line 9, column 2: this point is 12793 km from the others: 0, 0",
    ];
    assert_eq!(text.lines().count(), expected.len(), "{text}");
    for (line, expected) in text.lines().zip(expected) {
        assert!(line.starts_with(&format!("p.csv, {expected}")), "{line}");
    }
}

#[test]
fn a_swap_that_stays_in_range_is_found_from_the_other_points() {
    let text = refusal("id,lat,lon,prob\na,51.5,-0.12,0.1\nb,-0.13,51.51,0.1\nc,51.52,-0.1,0.1");
    assert!(text.starts_with("p.csv, line 3"), "{text}");
    assert!(text.ends_with("look swapped"), "{text}");
}

#[test]
fn faults_of_the_whole_file_are_named() {
    let rows = (0..=MAX_POINTS).map(|id| format!("{id},1,1,0\n"));
    let too_many = format!("id,lat,lon,prob\n{}", rows.collect::<String>());
    for (text, cause) in [
        (" \n", "is empty"),
        ("id,lat,lon,probability\n", "no points"),
        ("a,1,2,0.5\n", "no header"),
        ("id,lat,lon\na,1,2\n", "no probability column"),
        ("id,lat,latitude,lon,prob\n", "gives lat again"),
        ("a,1,2,0.5\nid,lat,lon,prob\nb,1,2,0.5", "above the header"),
        (
            "id,lat,lon,prob,\na,1,2,0,5,",
            "has 5 cells and the header has 4",
        ),
        ("<html><table>", "HTML"),
        ("{\"features\": [", "line 1, column 14: not valid JSON"),
        ("{\"points\": []}", "FeatureCollection"),
        (&too_many, "5001 points; at most 5000"),
    ] {
        assert!(refusal(text).contains(cause), "{}", refusal(text));
    }
}

#[test]
fn geojson_gives_the_same_points() {
    let first = feature(
        r#""ID":"007","Prob":"35.17%","name":null"#,
        "-122.408,37.788,12",
    );
    let second = feature(r#""probability":1"#, "-122.4,37.79").replacen('{', r#"{"id":"b","#, 1);
    let text = format!(r#"{{"type":"FeatureCollection","features":[{first},{second}]}}"#);
    assert_eq!(read(&text), read(CLEAN));
    assert_eq!(read(&feature(r#""id":12,"prob":0"#, "1,2"))[0].id, "12");
}

#[test]
fn geojson_problems_have_lines_and_columns() {
    let bad = feature(r#""id":"a","prob":35"#, "1,2");
    let text = refusal(&format!(
        "{{\"features\":[\n{bad},\n  {{\"geometry\":null}}]}}"
    ));
    for expected in [
        "line 2, column 32: probability \"35\"",
        "line 3, column 3: this feature has no geometry",
    ] {
        assert!(text.contains(expected), "{text}");
    }
}

#[test]
fn the_columns_of_a_gis_give_the_same_points() {
    for text in [
        "X,Y,fid,LocationID,prob\n-122.408,37.788,1,007,0.3517\n-122.4,37.79,2,b,1",
        "OBJECTID,x,y,id,lat,lon,prob\n1,5,5,007,37.788,-122.408,0.3517\n2,6,6,b,37.79,-122.4,1",
        "the_geom,OBJECTID,prob\nPOINT (-122.408 37.788),007,0.3517\nMULTIPOINT ((-122.4 37.79)),b,1",
        "id,lat,lon,prob\n007,37788000,-122408000,0.3517\nb,37790000,-122400000,1",
        "id,lat,lon,prob\n007,377880000,-1224080000,0.3517\nb,377900000,-1224000000,1",
    ] {
        assert_eq!(read(text), read(CLEAN), "{text}");
    }
    let lagos = read("id,latE7,lngE7,prob\na,65000000,34000000,1")[0].position;
    assert_eq!((lagos.lat(), lagos.lon()), (6.5, 3.4));
}

#[test]
fn millionths_that_could_be_ten_millionths_bring_a_warning() {
    let text = b"id,lat,lon,prob\na,65000000,34000000,1";
    let mut warning = String::new();
    parse_and_warn("p.csv", text, |cause| warning = cause.to_owned()).unwrap();
    assert!(warning.contains("line 2 at 65, 34"), "{warning}");
}

#[test]
fn what_a_gis_leaves_unusable_is_named() {
    let mercator = feature(r#""id":1,"prob":0"#, "545465.5,6867304.2");
    for (text, cause) in [
        ("id,X,Y,prob\na,32500000,5800000,1", "look projected"),
        ("id,lat,lon,prob\na,5800000,500000,1", "look projected"),
        (&mercator, "look projected"),
        (
            r#"{"properties":{"id":"c","name":"Dam"},"geometry":null}"#,
            "feature \"c\" (\"Dam\") has no geometry",
        ),
        ("name,lat,lon\nDam,1,2", "hailway mine --at-points p.csv"),
        (&feature(r#""id":1"#, "1,2"), "--at-points p.csv"),
    ] {
        assert!(refusal(text).contains(cause), "{}", refusal(text));
    }
}

#[test]
fn zones_go_by_their_key_and_their_centre() {
    let zone = r#"{"id":0,"properties":{"OBJECTID":1,"LocationID":56,"zone":"Corona"},
        "geometry":{"type":"MultiPolygon","coordinates":[[[[0,1],[4,1],[4,3],[0,3],[0,1]]]]}}"#;
    let places = parse_places("z", format!("[{zone},{zone}]").as_bytes(), &mut Vec::new()).unwrap();
    let corona = Place {
        id: "56".to_owned(),
        name: Some("Corona".to_owned()),
        position: crate::geo::great_circle::Position::from_lat_lon(2.0, 2.0).unwrap(),
        heading: None,
    };
    assert_eq!(places, [corona]);
    let ranks = parse_places("r", b"lat,lon,heading\n1,2,\n1,2,90", &mut Vec::new()).unwrap();
    assert!(ranks[1].id == "2" && ranks[1].heading.is_some());
}

#[test]
fn a_long_list_of_ranks_survives_one_damaged_row_and_names_it() {
    let list = |good: usize| format!("lat,lon\n41.16-8.67\n{}", "41.1,-8.6\n".repeat(good));
    let mut warnings = Vec::new();
    let ranks = parse_places("r", list(60).as_bytes(), &mut warnings).unwrap();
    assert_eq!(ranks.len(), 60);
    assert!(warnings[0].starts_with("r, line 2") && warnings[0].ends_with("left out"));
    assert!(parse_places("r", list(5).as_bytes(), &mut warnings).is_err());
}

proptest! {
    #[test]
    fn any_text_gives_points_or_a_cause(tail in "[a1,;.\"%é\u{2212} \t\r\n-]{0,60}") {
        match parse("p.csv", format!("{CLEAN}{tail}").as_bytes()) {
            Ok(points) => prop_assert_eq!(&points[..2], read(CLEAN)),
            Err(problems) => prop_assert!(problems.to_string().starts_with("p.csv, line ")),
        }
    }
}

#[test]
fn only_an_apostrophe_that_mine_added_is_removed() {
    let ids = |text: &str| Vec::from_iter(read(text).into_iter().map(|point| point.id));
    let own = "id,lat,lon,probability\n'-north,1,1,0\n't Zand,1,1,0";
    assert_eq!(ids(own), ["'-north", "'t Zand"]);
    let marked = "id;lat;lon;probability;apostrophe_before\n\
                  '-a;1;1;0;id name\n'-b;1;1;0;name\n'-c;1;1;0;\n-d;1;1;0;id";
    assert_eq!(ids(marked), ["-a", "'-b", "'-c", "-d"]);
    let exported = feature(r#""id":"'@a","prob":0,"apostrophe_before":"id""#, "1,1");
    let exported = format!(r#"{{"type":"FeatureCollection","features":[{exported}]}}"#);
    assert_eq!(ids(&exported), ["@a"]);

    let release_2 = "id,lat,lon,probability,wait_probability,capacity,pickups,passes,queue,heading,\
                     turnover_s,name\n'-a,1,1,0,,,,,,,,'=Street\n'-2,1,1,0";
    assert_eq!(ids(release_2), ["-a", "'-2"]);
    assert_eq!(read(release_2)[0].name.as_deref(), Some("=Street"));
    assert_eq!(ids(&format!("{release_2}\n-a,1,1,0")), ["'-a", "'-2", "-a"]);
}
