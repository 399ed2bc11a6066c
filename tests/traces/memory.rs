//! Caps on memory, and small files that unpack to gigabytes under them.

use crate::gzip::member;
use crate::simulation::fleet;
use crate::streets::{MINE, town};
use crate::workspace::{HEADER, Workspace, assert_says};

/// Each thread takes address space too, so their number must not depend on the machine.
const CAP: &str = "ulimit -v 500000; export RAYON_NUM_THREADS=2 MALLOC_ARENA_MAX=1";
const ROW: &str = "a,1700000000,1,1,0\n";

#[track_caller]
fn assert_refused(members: Vec<u8>, cause: &str) {
    let workspace = Workspace::with(&fleet(5, 1));
    let mine = |arguments| workspace.command_after(CAP, arguments).output().unwrap();
    assert!(mine("mine traces.csv --out out").status.success());
    workspace.write(
        "huge.gz",
        [member(&format!("{HEADER}{ROW}")), members].concat(),
    );
    let output = mine("mine huge.gz --out out");
    assert_says(&String::from_utf8_lossy(&output.stderr), cause);
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn one_row_repeated_is_refused() {
    let members = member(&ROW.repeat(100_000)).repeat(1000);
    assert_refused(members, "huge.gz: one cab has over 5000000 rows");
}

#[test]
fn a_cab_too_large_for_the_memory_is_refused() {
    let years_apart = format!("{ROW}{}", ROW.replace("17", "16"));
    let members = member(&years_apart.repeat(50_000)).repeat(1000);
    assert_refused(members, "too many for the memory that is free");
}

#[test]
fn an_endless_line_is_refused() {
    let members = member(&"x".repeat(1_000_000)).repeat(600);
    assert_refused(members, "rows are unreadable");
}

#[test]
fn endless_names_are_refused() {
    let long = member(&"x".repeat(500_000));
    let rows = (0..2000).map(|cab| [long.clone(), member(&format!("{cab}{ROW}"))].concat());
    assert_refused(rows.flatten().collect(), "the cab column holds over 128 MB");
}

#[test]
fn under_any_cap_a_command_succeeds_or_says_that_memory_is_short() {
    let workspace = town();
    workspace.succeed(&format!("{MINE} --until 2024-06-06"));
    let backtest = "backtest town.gz --config out/hailway.toml --from 2024-06-09 --starts 2";
    for command in [backtest, MINE] {
        let fits = |megabytes: &u32| {
            let cap = format!("ulimit -d {megabytes}000; export RAYON_NUM_THREADS=2");
            let output = workspace.command_after(&cap, command).output().unwrap();
            if !output.status.success() {
                let said = String::from_utf8_lossy(&output.stderr);
                assert_eq!(output.status.code(), Some(1), "{cap}: {said}");
                assert_says(&said, "memory");
                assert!(!said.contains("memory allocation"), "{said}");
            }
            output.status.success()
        };
        let least_mb = (4..200).step_by(4).find(fits);
        assert!(least_mb > Some(4), "{command}: {least_mb:?}");
    }
}

#[test]
fn rows_that_do_not_fit_go_to_disk() {
    let workspace = Workspace::with(&fleet(5, 1));
    let parked = (0..100).map(|cab| member(&format!("{cab}{ROW}").repeat(25_000)));
    let parked = [member(HEADER)].into_iter().chain(parked).flatten();
    workspace.write("parked.gz", Vec::from_iter(parked));
    let cap = "ulimit -d 45000; export RAYON_NUM_THREADS=2";
    let mut mine = workspace.command_after(cap, "mine traces.csv parked.gz --out out");
    let output = mine.output().unwrap();
    assert!(output.status.success(), "{output:?}");
}
