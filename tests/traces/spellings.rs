//! Other people's headings, units and flags give the same points, or a message with the cause.

use crate::reading::local;
use crate::simulation::{DAY_S, Fix, START, ZONE, fleet};
use crate::workspace::{Workspace, assert_says, table};

type Row = fn(&Fix) -> String;

fn place(fix: &Fix) -> String {
    format!("{:.6},{:.6}", fix.lat, fix.lon)
}

/// The place in millionths, with `zeros` after each number.
fn whole(fix: &Fix, zeros: &str) -> String {
    place(fix)
        .replace('.', "")
        .replace(',', &format!("{zeros},"))
        + zeros
}

fn day_fraction(fix: &Fix) -> f64 {
    (fix.time - START) as f64 / DAY_S as f64
}

fn traccar(fixes: &[Fix]) -> String {
    let header = "id,deviceid,fixtime,valid,latitude,longitude,attributes\n";
    table(header, fixes, |fix| {
        let Fix {
            cab,
            time,
            occupied,
            ..
        } = *fix;
        let json = format!(r#"{{""ignition"":{},""in1"":{occupied}}}"#, time % 7 > 0);
        format!("{time}{cab},{cab},{time},1,{},\"{json}\"\n", place(fix))
    })
}

#[test]
fn every_spelling_gives_the_same_points() {
    let fixes = fleet(6, 1);
    let workspace = Workspace::with(&fixes);
    let common = format!("--hours 6-20 --timezone {ZONE} --out out");
    workspace.succeed(&format!("mine traces.csv {common}"));
    let expected = workspace.read("out/points.csv");
    let spellings: [(&str, Row); 9] = [
        ("uid,time,lat,lon", |fix| {
            format!("{},{}", fix.time, place(fix))
        }),
        ("user_id,tracked_at,geom", |fix| {
            format!("{},POINT ({:.6} {:.6})", fix.time, fix.lon, fix.lat)
        }),
        ("cab,time,lat,lon", |fix| {
            format!("{},{}", fix.time, whole(fix, ""))
        }),
        ("cab,time,latitudeE7,longitudeE7", |fix| {
            format!("{},{}", fix.time, whole(fix, "0"))
        }),
        ("cab,time,lat,lon", |fix| {
            format!("{:.6},{}", 45450.0 + day_fraction(fix), place(fix))
        }),
        ("cab,date,time,lat,lon", |fix| {
            format!("45450,{},{}", day_fraction(fix), place(fix))
        }),
        ("cab,time,lat,lon", |fix| {
            format!("{},{}", fix.time - START, place(fix))
        }),
        ("cab,date,seconds,lat,lon", |fix| {
            format!("2024-06-07,{},{}", fix.time - START, place(fix))
        }),
        ("cab,time,lat,lon", |fix| {
            format!("{},{}", local(fix, "%-H%M%S"), place(fix))
        }),
    ];
    let spelled = spellings.map(|(header, cells)| {
        table(&format!("{header},occupied\n"), &fixes, |fix| {
            format!("{},{},{}\n", fix.cab, cells(fix), fix.occupied)
        })
    });
    let chinese = table(
        "车牌号,GPS时间,纬度,经度,载客状态\n",
        &fixes,
        |fix| {
            let status = if fix.occupied { "重车" } else { "空车" };
            format!("川A{},{},{},{status}\n", fix.cab, fix.time, place(fix))
        },
    );
    for text in spelled.into_iter().chain([chinese]) {
        workspace.write("other.csv", &text);
        let output = workspace.succeed(&format!("mine other.csv {common}"));
        assert_says(&output, " 0  unreadable");
        assert_eq!(workspace.read("out/points.csv"), expected, "{text:.120}");
    }

    workspace.write("traccar.csv", traccar(&fixes));
    assert_says(
        &workspace.fail(&format!("mine traccar.csv {common}")),
        "--occupied-key. In the first rows, it could be \"in1\"\n",
    );
    workspace.succeed(&format!("mine traccar.csv {common} --occupied-key in1"));
    assert_eq!(workspace.read("out/points.csv"), expected);
    workspace.succeed("backtest traccar.csv --config out/hailway.toml --starts 9");
}

/// The fleet, moved so that its ring road is centred on another place.
fn fleet_at(lat: f64, lon: f64) -> Vec<Fix> {
    let moved = |fix: Fix| Fix {
        lat: fix.lat + 34.93 + lat,
        lon: fix.lon - 138.6 + lon,
        ..fix
    };
    fleet(3, 1).into_iter().map(moved).collect()
}

#[test]
fn the_speed_of_the_cabs_tells_millionths_from_ten_millionths() {
    let workspace = Workspace::with(&[]);
    let fixes = fleet_at(5.6, -1.2);
    for zeros in ["", "0"] {
        let row = |fix: &Fix| {
            format!(
                "{},{},{},{}\n",
                fix.cab,
                fix.time,
                whole(fix, zeros),
                fix.occupied
            )
        };
        workspace.write(
            "whole.csv",
            table("cab,time,lat,lon,occupied\n", &fixes, row),
        );
        assert_says(
            &workspace.succeed("mine whole.csv --out out"),
            "km from Accra",
        );
        workspace.write("grid.csv", table("cab,time,y,x,occupied\n", &fixes, row));
        assert_says(&workspace.fail("mine grid.csv --out out"), "projected");
    }
}

#[test]
fn mine_says_where_the_points_lie_and_warns_of_a_swap() {
    let workspace = Workspace::with(&fleet_at(52.37, 4.89));
    let output = workspace.succeed("mine traces.csv --out out --timezone Europe/Amsterdam");
    assert_says(&output, "° E, near Amsterdam.");
    assert!(!output.contains("swapped") && !output.contains("--timezone"));
    let output = workspace.succeed("mine traces.csv --out out --columns cab,time,lon,lat,occupied");
    assert_says(&output, "may be swapped");
    let output = workspace.succeed("mine traces.csv --out out --timezone Asia/Tokyo");
    assert_says(&output, "not those of Asia/Tokyo");
}
