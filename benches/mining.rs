//! The speed and memory of `hailway mine`, beside just reading the same lines.
//!
//! `cargo bench --bench mining -- FOLDER`, or `TRACES=FOLDER cargo bench --bench mining`, where the
//! folder holds Cabspotting files. It needs fifteen times their size free in the temporary folder.
//! With `STREETS=FILE`, it mines each hour on those streets.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

const FACTOR: u64 = 10;

fn main() -> Result<()> {
    let argument = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let Some(folder) = argument
        .or_else(|| std::env::var("TRACES").ok())
        .map(PathBuf::from)
    else {
        eprintln!(
            "mining: skipped; give a folder of Cabspotting traces as an argument or in TRACES"
        );
        return Ok(());
    };
    let mut files: Vec<_> = fs::read_dir(&folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<_>>()?;
    files.sort();
    let scratch = tempfile::tempdir()?;
    let table = scratch.path().join("traces.csv");
    let out = scratch.path().join("out");

    println!(
        "| Input | Rows | Reading lines, rows/s | mine, s | mine, rows/s | Peak MB |\n|---|---|---|---|---|---|"
    );
    measure("A file for each cab", &files, &folder, &out)?;
    let points = fs::read(out.join("points.csv"))?;
    write_shuffled(&files, &table, 1)?;
    let once = measure(
        "One shuffled CSV",
        std::slice::from_ref(&table),
        &table,
        &out,
    )?;
    ensure!(
        fs::read(out.join("points.csv"))? == points,
        "the two layouts gave different points"
    );
    write_shuffled(&files, &table, FACTOR)?;
    let many = measure(
        &format!("The same, {FACTOR} times the cabs"),
        std::slice::from_ref(&table),
        &table,
        &out,
    )?;
    println!(
        "\n{FACTOR} times the rows took {:.1} times as long.",
        many / once
    );
    Ok(())
}

/// Prints one row of the table, and returns the seconds that `mine` took.
fn measure(name: &str, files: &[PathBuf], input: &Path, out: &Path) -> Result<f64> {
    let started = Instant::now();
    let rows = files
        .iter()
        .map(|file| count_lines(file))
        .sum::<Result<u64>>()? as f64;
    let reading_s = started.elapsed().as_secs_f64();

    let started = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_hailway"));
    let mut child = command
        .arg("mine")
        .arg(input)
        .arg("--out")
        .arg(out)
        .args(street_flags())
        .stdout(Stdio::null())
        .spawn()?;
    let mut peak_kb = None;
    let status = loop {
        peak_kb = peak_kb.max(high_water_kb(child.id()));
        match child.try_wait()? {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(5)),
        }
    };
    let seconds = started.elapsed().as_secs_f64();
    ensure!(status.success(), "mine failed");
    let peak = peak_kb.map_or("unknown".to_owned(), |kb| {
        (kb * 1024 / 1_000_000).to_string()
    });
    println!(
        "| {name} | {rows} | {:.1} M | {seconds:.2} | {:.2} M | {peak} |",
        rows / reading_s / 1e6,
        rows / seconds / 1e6
    );
    Ok(seconds)
}

fn street_flags() -> Vec<String> {
    let hourly = ["--periods=hourly", "--timezone=America/Los_Angeles"].map(str::to_owned);
    let flags =
        std::env::var("STREETS").map(|map| [&[format!("--streets={map}")], &hourly[..]].concat());
    flags.unwrap_or_default()
}

fn count_lines(path: &Path) -> Result<u64> {
    let mut reader = BufReader::new(File::open(path)?);
    let mut line = String::new();
    let mut count = 0;
    while reader.read_line(&mut line)? > 0 {
        line.clear();
        count += 1;
    }
    Ok(count)
}

/// Linux keeps the peak, so it is enough to ask shortly before the end.
fn high_water_kb(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// All cabs in one file, in no order. Each copy is a new fleet, driving a little later.
fn write_shuffled(files: &[PathBuf], table: &Path, copies: u64) -> Result<()> {
    let texts: Vec<_> = files
        .iter()
        .map(fs::read_to_string)
        .collect::<Result<_, _>>()?;
    let mut rows: Vec<_> = texts
        .iter()
        .enumerate()
        .flat_map(|(cab, text)| text.lines().map(move |line| (cab, line)))
        .collect();
    fastrand::Rng::with_seed(1).shuffle(&mut rows);
    let mut writer = BufWriter::new(File::create(table)?);
    writeln!(writer, "cab,lat,lon,occupied,time")?;
    for (cab, line) in rows {
        let (start, time) = line.rsplit_once(' ').context("not a Cabspotting line")?;
        let start = start.replace(' ', ",");
        let time = time.parse::<u64>()?;
        (0..copies)
            .try_for_each(|copy| writeln!(writer, "{copy}-{cab},{start},{}", time + copy))?;
    }
    Ok(writer.into_inner()?.sync_all()?)
}
