use super::*;
use crate::formats::Point;

const CLEAN: &str = "id,a,b,007\na,0,1237,3000\nb,1500,0,\n007,2700,1800,0";

/// Returns three points in a line, a kilometre apart.
fn points() -> Vec<Point> {
    let text = b"id,lat,lon,prob\na,1,1,0\nb,1.009,1,0\n007,1.018,1,0";
    crate::formats::points::parse("p.csv", text).unwrap()
}

fn read_as(
    text: &str,
    points: &[Point],
    quantity: Quantity,
    unit: &str,
) -> Result<CostMatrix, String> {
    let spec = MatrixSpec {
        file: "m.csv",
        points,
        quantity,
        unit: quantity.unit(unit),
    };
    parse(&spec, text.as_bytes()).map_err(|problems| problems.to_string())
}

fn read(text: &str) -> Result<CostMatrix, String> {
    read_as(text, &points(), Quantity::Distance, "")
}

#[test]
fn spreadsheet_forms_give_the_same_matrix() {
    let clean = read("id,a,b,007\na,0,1200,3.5\nb,4,0,\n007,5,6,0").unwrap();
    assert_eq!(clean.get(0, 1), Some(1200.0));
    assert_eq!(clean.get(1, 0), Some(4.0));
    assert_eq!(clean.get(1, 2), None);
    for text in [
        "Metres\r\n\r\n;007;B;A\r\nb;;-;4\r\n007;-;6;5\r\n;;;\r\na;3,5;1.200;-\r\n",
        "a\tb\t007\na\t0\t1,200\t3.5\nb\t4\t0\t\n007\t5\t6\t0",
        ",,a,b,007\n,a,0,1200,3.5\n,b,4,0,\n,007,5,6,0",
        ",from,a,b,007\n0,a,0,1200,3.5\n1,b,4,0,\n2,007,5,6,0",
        "007,b,a,id\n3.5,1200,0,a\n,0,4,b\n0,6,5,007",
        "id,a,z,b,007,\na,0,9,1200,3.5,\nz,9,0,9,9,\nb,4,9,0,,\n007,5,9,6,0,",
    ] {
        assert_eq!(read(text).as_ref(), Ok(&clean), "{text}");
    }
}

#[test]
fn row_numbers_are_not_taken_for_ids() {
    let points = b"id,lat,lon,prob\n0,1,1,0\n1,1,1,0";
    let points = crate::formats::points::parse("p.csv", points).unwrap();
    let text = ",id,1,0\n0,1,0,70\n1,0,90,0";
    let matrix = read_as(text, &points, Quantity::Distance, "").unwrap();
    assert_eq!(matrix.get(0, 1), Some(90.0));
    assert_eq!(matrix.get(1, 0), Some(70.0));
}

#[test]
fn faults_are_named_with_their_place() {
    for (text, expected) in [
        (
            ",a,b,007\na,0,-1,3\nb,4,0,1\n007,5,6,0",
            "line 2, column 3: \"-1\" (from \"a\" to \"b\") is negative",
        ),
        (
            ",a,b,007\na,0,1,3\nb,4,0,NaN\n007,5,6,0",
            "line 3, column 4: \"NaN\"",
        ),
        (
            ";a;b;007\na;0;1.200;3\nb;4;0;1\n007;5;6;0",
            "a decimal mark or a thousands mark",
        ),
        (
            ",a,b,007\na,0,1,3\nb,4,0,1\n007,5",
            "line 4, column 3: this row ends",
        ),
        (
            ",a,b,007\na,0,1,3,5\nb,4,0,1\n007,5,6,0",
            "line 2, column 5: this row has 5 cells",
        ),
        (
            ",a,b,007\na,0,1,3\na,4,0,1\n007,5,6,0",
            "line 3, column 1: duplicate id",
        ),
        (",a,b,007\na,0,1,3\n007,5,6,0", "point \"b\" has no row"),
        (",a,b,7\na,0,1,3\nb,4,0,1\n7,5,6,0", "leading zeros"),
        (
            ",a,b,007\na,0,1,3\nb,4,0,1\n007,5,6,0\nTotal,9,7,4",
            "line 5, column 1: \"Total\"",
        ),
        ("from,to,cost\na,b,1\nb,a,2", "point \"007\" has no row"),
        (
            "from,to,cost\na,b,1\na,007,1\na,b,2",
            "line 4, column 3: this leg has another cost on line 2",
        ),
        ("from,to,minutes\na,b,1", "named for distances"),
        (r#"{"durations":[[0]]}"#, "no table of distances"),
        (r#"{"distances":[[0]]}"#, "1 rows for 3 points"),
        (
            r#"{"distances":[[0,1,2],[0],[1,2,0]]}"#,
            "row 2 of the distances",
        ),
        (
            r#"{"distances":[[0]],"sources":[{"location":[1,1]}]}"#,
            "point \"b\" has no row",
        ),
        ("0,1,3\n4,0,1\n5,6,0", "no header"),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn pairs_routers_and_other_units_give_the_same_matrix() {
    let clean = read(CLEAN).unwrap();
    let at = r#"[{"location":[1,1.0181]},{"location":[1,1.009]},{"location":[1,1]}]"#;
    let osrm = format!(
        r#"{{"distances":[[0,1800,2700],[null,0,1500],[3000,1237,0]],"sources":{at},"destinations":{at}}}"#
    );
    let concise = "[[0,1.237,3],[1.5,0,null],[2.7,1.8,0]]";
    let row = |cells: [&str; 3]| {
        cells
            .map(|distance| format!(r#"{{"distance":{distance},"time":9}}"#))
            .join(",")
    };
    let verbose = [
        ["0", "1.237", "3"],
        ["1.5", "0", "null"],
        ["2.7", "1.8", "0"],
    ]
    .map(row)
    .join("],[");
    for (text, unit) in [
        ("id,a,b,007\na,0,1.237,3\nb,1.5,0,\n007,2.7,1.8,0", "km"),
        (
            "a,b,1237\na,007,3000\nb,a,1500\n007,a,2700\n007,b,1800\nz,a,5",
            "",
        ),
        (
            "to_id;From;time;Distance (km)\nb;a;9;1,237\n007;a;9;3\na;b;9;1,5\na;007;9;2,7\nb;007;9;1,8",
            "",
        ),
        (&osrm, ""),
        (
            &format!(r#"{{"sources_to_targets":{{"distances":{concise}}}}}"#),
            "",
        ),
        (
            &format!(r#"{{"sources_to_targets":[[{verbose}]],"units":"kilometers"}}"#),
            "ft",
        ),
    ] {
        let matrix = read_as(text, &points(), Quantity::Distance, unit);
        assert_eq!(matrix.as_ref(), Ok(&clean), "{text}");
    }
}

#[test]
fn a_matrix_in_another_unit_gets_a_warning_that_names_it() {
    use Quantity::{Distance, Duration};
    let clean = read(CLEAN).unwrap();
    for (quantity, per_metre, expected) in [
        (Distance, 1.0, None),
        (Distance, 0.001, Some("kilometres")),
        (Distance, 1.0 / 1609.0, Some("miles")),
        (Distance, 3.28, Some("feet")),
        (Distance, 1.0 / 6.0, Some("seconds")),
        (Distance, 0.0, Some("free jumps")),
        (Duration, 1.0 / 6.0, None),
        (Duration, 1.0 / 360.0, Some("minutes")),
        (Duration, 1.0, Some("metres")),
    ] {
        let matrix = CostMatrix::from_fn(3, |from, to| Some(clean.get(from, to)? * per_metre));
        match (
            &warnings(&matrix.unwrap(), &points(), quantity)[..],
            expected,
        ) {
            ([only], Some(word)) => assert!(only.contains(word), "{only}"),
            (found, _) => assert!(
                found.is_empty() && expected.is_none(),
                "{expected:?}: {found:?}"
            ),
        }
    }
    let half = read("from,to,cost\na,b,1300\na,007,2600\nb,007,1300").unwrap();
    assert!(warnings(&half, &points(), Distance)[0].contains("no way back"));
    let blank = read("from,to,cost\na,b,\na,007,").unwrap();
    assert!(warnings(&blank, &points(), Distance)[0].contains("every leg is empty"));
}

#[test]
fn a_blank_column_or_row_is_named() {
    for (text, expected) in [
        ("id,a,b,007\na,0,,2600\nb,1300,0,1300\n007,2600,,0", "to"),
        ("id,a,b,007\na,0,1300,2600\nb,,0,\n007,2600,1300,0", "from"),
    ] {
        let found = warnings(&read(text).unwrap(), &points(), Quantity::Distance).join("\n");
        let start = format!("every leg {expected} \"b\" is empty");
        assert!(found.starts_with(&start), "{found}");
        assert!(found.ends_with(": 1"), "{found}");
    }
}
