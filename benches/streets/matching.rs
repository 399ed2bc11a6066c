//! Map matching on one core: its speed on real empty driving, and its accuracy on simulated drives.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use reqwest::blocking::{Client, ClientBuilder};

use crate::city::{self, City, medians, timed};
use crate::geo::great_circle::Position;
use crate::osrm::{Server, Tools};
use crate::serving::service;
use crate::simulated_drives::accuracy;
use crate::streets::matching::{Matcher, MatchingNetwork, Observation};

const CABS: usize = 2;
/// OSRM's limit for one call.
const MAX_STRETCH_FIXES: usize = 100;
const MAX_GAP_S: u32 = 300;
/// The noise that both matchers are told to expect.
const NOISE_M: &str = "15";

/// `traces` is a folder of Cabspotting files.
pub fn run(city: &City, osrm: &Tools, traces: &Path) -> Result<()> {
    let map = city::read(&city.file, city.centre)?;
    let server = osrm.serve(city)?;
    let network = MatchingNetwork::new(&map);
    let stretches = empty_stretches(traces)?;
    let mut matcher = Matcher::new(&network);
    let client = ClientBuilder::from(service::client()).build()?;
    let fixes = stretches.iter().map(Vec::len).sum::<usize>() as f64;
    let [ours, our_share, theirs, their_share] = medians(|| {
        let (ours_s, matched) = timed(|| {
            let drives = stretches.iter().flat_map(|fixes| matcher.drives(fixes));
            Ok(drives
                .map(|drive| drive.fixes.len())
                .filter(|&count| count > 1)
                .sum::<usize>())
        })?;
        let (theirs_s, by_osrm) = timed(|| {
            stretches
                .iter()
                .map(|fixes| by_osrm(&client, &server, fixes))
                .sum::<Result<usize>>()
        })?;
        Ok([
            fixes / ours_s,
            matched as f64 / fixes,
            fixes / theirs_s,
            by_osrm as f64 / fixes,
        ])
    })?;
    ensure!(
        our_share.min(their_share) > 0.5,
        "the traces are not of {}",
        city.name
    );
    println!("| Matcher, on {fixes} fixes | Fixes a second | Put on a street |\n|---|---|---|");
    for (name, rate, share) in [
        ("hailway", ours, our_share),
        ("OSRM's match", theirs, their_share),
    ] {
        println!("| {name} | {rate:.0} | {:.0}% |", 100.0 * share);
    }

    println!("\n| Seconds between fixes | Noise of 5 m | 10 m | 20 m |\n|---|---|---|---|");
    for interval_s in [10, 30, 60, 120] {
        let cells = [5.0, 10.0, 20.0].map(|noise_m| {
            let [found, right] = accuracy(&map, interval_s, noise_m).map(|share| 100.0 * share);
            format!("{found:.1}% / {right:.1}%")
        });
        println!("| {interval_s} | {} |", cells.join(" | "));
    }
    Ok(())
}

fn empty_stretches(folder: &Path) -> Result<Vec<Vec<Observation>>> {
    let files = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut files: Vec<_> = files.collect::<Result<_>>()?;
    files.sort();
    let mut stretches = Vec::new();
    for file in files.iter().take(CABS) {
        let text = fs::read_to_string(file)?;
        let mut fixes: Vec<_> = text.lines().map(fix).collect::<Result<_>>()?;
        fixes.sort_by_key(|(fix, _)| fix.time);
        let runs = fixes.chunk_by(|a, b| a.1 == b.1 && b.0.time - a.0.time <= MAX_GAP_S);
        let empty = runs
            .filter(|run| run[0].1)
            .flat_map(|run| run.chunks(MAX_STRETCH_FIXES));
        let empty = empty.filter(|run| run.len() > 1);
        stretches.extend(empty.map(|run| run.iter().map(|&(fix, _)| fix).collect()));
    }
    Ok(stretches)
}

/// With whether the cab is empty.
fn fix(line: &str) -> Result<(Observation, bool)> {
    let cells: Vec<_> = line.split_whitespace().collect();
    let [lat, lon, occupied, time] = cells.try_into().ok().context("not a Cabspotting line")?;
    let place = Position::from_lat_lon(lat.parse()?, lon.parse()?)?.into();
    Ok((
        Observation {
            time: time.parse()?,
            place,
        },
        occupied == "0",
    ))
}

/// The number of fixes that it put on a street.
fn by_osrm(client: &Client, server: &Server, fixes: &[Observation]) -> Result<usize> {
    let list =
        |spell: fn(&Observation) -> String| fixes.iter().map(spell).collect::<Vec<_>>().join(";");
    let places = list(|fix| {
        let (lat, lon) = fix.place.degrees();
        format!("{lon:.6},{lat:.6}")
    });
    let times = list(|fix| fix.time.to_string());
    let radii = list(|_| NOISE_M.to_owned());
    let options = format!(
        "overview=false&generate_hints=false&gaps=ignore&timestamps={times}&radiuses={radii}"
    );
    let url = format!("{}/match/v1/car/{places}?{options}", server.url);
    // It closes a connection after 512 calls, without saying so.
    let call = || client.get(&url).send();
    let reply = call().or_else(|_| call())?;
    Ok(reply.text()?.matches("waypoint_index").count())
}
