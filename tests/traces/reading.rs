//! The same traces give the same points however they are saved, and no guess is made without a warning.

use std::io::Write;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::simulation::{DAY_S, Fix, ZONE, fleet};
use crate::workspace::{HEADER, Workspace, assert_says, row, table};

pub fn local(fix: &Fix, format: &str) -> String {
    let zone = TimeZone::get(ZONE).unwrap();
    Timestamp::from_second(fix.time)
        .unwrap()
        .to_zoned_datetime(zone)
        .strftime(format)
        .to_string()
}

pub fn with_times(fixes: &[Fix], format: &str) -> String {
    table(HEADER, fixes, |fix| {
        row(fix).replace(&fix.time.to_string(), &local(fix, format))
    })
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn spreadsheet(fixes: &[Fix]) -> Vec<u8> {
    let text = table(
        "\u{feff}Fleet log\r\n\r\nStatus;Longitude;Latitude;Date;Time;Taxi ID\r\n",
        fixes,
        |fix| {
            let status = if fix.occupied { "TRUE" } else { "FALSE" };
            let position = format!("{:.6};{:.6}", fix.lon, fix.lat).replace('.', ",");
            format!(
                "{status};{position};{};\"Zoë {}\"\r\n",
                local(fix, "%d.%m.%Y;%H:%M:%S"),
                fix.cab
            )
        },
    );
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn every_layout_gives_the_same_points() {
    // Over a megabyte, so that rows meet the edges of blocks.
    let mut fixes = fleet(20, 1);
    let workspace = Workspace::with(&fixes);
    let common = format!("--hours 6-20 --timezone {ZONE} --out out");
    workspace.succeed(&format!("mine traces.csv {common}"));
    let expected = workspace.read("out/points.csv");

    for cab in fixes.chunk_by(|a, b| a.cab == b.cab) {
        let line = |fix: &Fix| {
            format!(
                "{:.6} {:.6} {} {}\r\n",
                fix.lat,
                fix.lon,
                u8::from(fix.occupied),
                fix.time
            )
        };
        workspace.write(
            &format!("cabs/{}/log", cab[0].cab),
            cab.iter().rev().map(line).collect::<String>(),
        );
    }
    workspace.write("cabs/README", "One file for each cab.\n");
    workspace.write("cabs/idle.txt", "");
    fastrand::Rng::with_seed(1).shuffle(&mut fixes);
    let (early, late) = fixes.split_at(1000);
    workspace.write(
        "halves/a.dat",
        gzip(&with_times(early, "%Y-%m-%dT%H:%M:%S%:z")),
    );
    workspace.write(
        "halves/b.csv",
        with_times(late, "%-d %b %Y %-I:%M:%S %p").replace('\n', "\r"),
    );
    workspace.write("sheet.txt", spreadsheet(&fixes));
    workspace.write("clock.csv", with_times(&fixes, "%H:%M:%S"));
    workspace.write(
        "bare",
        table("", &fixes, |fix| {
            format!(
                "{:04}, {}000, {:11.6}, {:11.6}, 7, 9, {:02}\n",
                fix.cab,
                fix.time,
                fix.lon,
                fix.lat,
                u8::from(!fix.occupied)
            )
        }),
    );
    for input in [
        "cabs",
        "halves",
        "sheet.txt",
        "clock.csv",
        "bare --columns cab,time,lon,lat,_,_,occupied --occupied-value 0",
    ] {
        let summary = workspace.succeed(&format!("mine {input} {common}"));
        assert_says(&summary, " 0  unreadable");
        assert_eq!(summary.contains("skipped cabs"), input == "cabs");
        assert_eq!(workspace.read("out/points.csv"), expected, "{input}");
    }
}

#[test]
fn day_and_month_are_settled_by_other_dates_or_by_the_flag() {
    let mut fixes = fleet(3, 1);
    let workspace = Workspace::with(&[]);
    workspace.write("one-day.csv", with_times(&fixes, "%m/%d/%Y %H:%M:%S"));
    assert_says(
        &workspace.fail("mine one-day.csv --out out"),
        "add --date-order dmy or --date-order mdy",
    );
    assert_says(
        &workspace.succeed("mine one-day.csv --out out --date-order dmy"),
        "from 2024-07-06 to",
    );

    fixes
        .iter_mut()
        .filter(|fix| fix.cab == 2)
        .for_each(|fix| fix.time += 10 * DAY_S);
    for format in ["%m/%d/%Y %H:%M:%S", "%d/%m/%Y %H:%M:%S"] {
        workspace.write("two-days.csv", with_times(&fixes, format));
        assert_says(
            &workspace.succeed("mine two-days.csv --out out"),
            "from 2024-06-07 to 2024-06-17",
        );
    }
}

#[test]
fn bad_input_is_refused_with_its_cause_and_writes_nothing() {
    let fixes = fleet(10, 1);
    let workspace = Workspace::with(&fixes);
    let text = workspace.read("traces.csv");
    workspace.write("bare.csv", table("", &fixes, row));
    let cab_last = text.lines().skip(1).map(|row| {
        let (cab, rest) = row.split_once(',').unwrap();
        format!("{rest},{cab}\n")
    });
    workspace.write("cab-last.csv", cab_last.collect::<String>());
    workspace.write(
        "noise.csv",
        format!("{text}{}", "cab1,?,1,1,0\n".repeat(20_000)),
    );
    workspace.write("swapped.csv", text.replace("lat,lon", "lon,lat"));
    workspace.write("nameless.csv", text.replace("cab,", "wer,"));
    workspace.write("vacant.csv", text.replace("occupied", "vacant"));
    workspace.write("cut.gz", &gzip(&text)[..5000]);
    workspace.write("book.csv", b"PK\x03\x04....");
    workspace.write("clock.csv", with_times(&fixes, "%H:%M:%S"));
    workspace.write("header.csv", HEADER);
    for (arguments, cause) in [
        ("bare.csv", "probably --columns cab,time,lat,lon,occupied"),
        ("cab-last.csv", "--columns time,lat,lon,occupied,cab"),
        ("noise.csv", "rows are unreadable"),
        ("swapped.csv", "the right way round"),
        ("nameless.csv", "as if many cabs"),
        ("vacant.csv", "--occupied-value 0"),
        ("cut.gz", "cut.gz: "),
        ("book.csv", "workbook"),
        ("header.csv", "no rows"),
        ("missing.csv", "missing.csv: "),
        ("clock.csv --from 2024-06-07", "times of day alone"),
        (
            "clock.csv --periods bands --timezone UTC",
            "times of day alone",
        ),
        ("traces.csv --hours 18-19", "--timezone"),
        ("clock.csv --periods", "needs its zone, such as --timezone"),
        ("traces.csv --from 2030-01-01", "outside --from and --until"),
        (
            "traces.csv --from 2024-06-08 --until 2024-06-07",
            "later than",
        ),
        ("traces.csv --occupied-value 5", "no row is occupied"),
        (
            "traces.csv --columns cab,time,lat,lon",
            "no column is known to be occupied",
        ),
    ] {
        assert_says(
            &workspace.fail(&format!("mine {arguments} --out out")),
            cause,
        );
        assert!(!workspace.path("out").exists());
    }
}

#[test]
fn an_id_that_numbers_the_rows_is_not_taken_for_the_cab() {
    let fixes = fleet(3, 1);
    let workspace = Workspace::with(&[]);
    let header = HEADER.replace("cab", "id");
    for cab in fixes.chunk_by(|a, b| a.cab == b.cab) {
        let numbered: Vec<_> = (0..)
            .zip(cab)
            .map(|(cab, fix)| Fix { cab, ..*fix })
            .collect();
        workspace.write(
            &format!("cabs/{}", cab[0].cab),
            table(&header, &numbered, row),
        );
    }
    let columns = "--columns _,time,lat,lon,occupied";
    assert_says(&workspace.fail("mine cabs --out out"), columns);
    workspace.write("fleet.csv", table(&header, &fixes, row));
    for input in [&format!("cabs {columns}"), "fleet.csv"] {
        assert_says(
            &workspace.succeed(&format!("mine {input} --out out")),
            "of 3 cabs",
        );
    }
}

#[test]
fn times_with_a_local_offset_give_their_hours_without_a_zone() {
    let fixes = fleet(10, 1);
    let workspace = Workspace::with(&fixes);
    workspace.write("offsets.csv", with_times(&fixes, "%Y-%m-%d %H:%M:%S%:z"));
    workspace.succeed(&format!(
        "mine traces.csv --hours 6-12 --timezone {ZONE} --out zoned"
    ));
    workspace.succeed("mine offsets.csv --hours 6-12 --out out");
    assert_eq!(
        workspace.read("out/points.csv"),
        workspace.read("zoned/points.csv")
    );
    let report = workspace.json("backtest offsets.csv --config out/hailway.toml --starts 9 --json");
    assert_eq!(report["days"], serde_json::json!(["2024-06-07"]));
}
