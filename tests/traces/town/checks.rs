//! The shipped files are what the generator writes, and the traces show what they are meant to.

use std::fs;
use std::io::{Write, read_to_string};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::demand::Demand;
use super::fleet::{CABS, DAYS, Fix, Log, simulate};
use super::map::metres;
use super::network::Network;
use super::{files, shipped};

#[test]
fn the_shipped_files_are_what_the_generator_writes() {
    let network = Network::new();
    let demand = Demand::new(&network);
    let log = simulate(&network, &demand);
    for (name, text) in [
        ("town.osm", files::osm(&network.map)),
        ("points.csv", files::points(&network, &demand, &log)),
        ("traces.csv.gz", files::traces(&log)),
    ] {
        let path = shipped(name);
        if std::env::var_os("REWRITE_TOWN").is_some() {
            write(&path, &text);
        }
        assert!(read(&path) == text, "{name} differs; see config/README.md");
    }
}

fn write(path: &str, text: &str) {
    let mut file = fs::File::create(path).unwrap();
    if path.ends_with(".gz") {
        let mut encoder = GzEncoder::new(file, Compression::best());
        encoder.write_all(text.as_bytes()).unwrap();
        encoder.finish().unwrap();
    } else {
        file.write_all(text.as_bytes()).unwrap();
    }
}

pub fn read(path: &str) -> String {
    let file = fs::File::open(path).unwrap();
    if path.ends_with(".gz") {
        read_to_string(GzDecoder::new(file)).unwrap()
    } else {
        read_to_string(file).unwrap()
    }
}

/// The first fix of each fare, and the seconds for which the cab had been vacant near it.
fn pickups(log: &Log) -> Vec<(&Fix, u32)> {
    let mut pickups = Vec::new();
    for (day, cab) in DAYS.flat_map(|day| (0..CABS).map(move |cab| (day, cab))) {
        let fixes = log
            .fixes
            .iter()
            .filter(|fix| (fix.day, fix.cab) == (day, cab));
        let track: Vec<_> = fixes.collect();
        for (place, &fix) in track.iter().enumerate().skip(1) {
            if fix.occupied && !track[place - 1].occupied {
                let is_near = |earlier: &&&Fix| {
                    !earlier.occupied && metres(earlier.position, fix.position) < 60.0
                };
                let first = track[..place].iter().rev().take_while(is_near).last();
                pickups.push((fix, first.map_or(0, |arrival| fix.second - arrival.second)));
            }
        }
    }
    pickups
}

#[test]
fn the_traces_hold_one_sided_hotspots_a_phantom_and_a_queue() {
    let network = Network::new();
    let demand = Demand::new(&network);
    let log = simulate(&network, &demand);
    let pickups = pickups(&log);

    for busy in &demand.busy {
        let way = network.blocks[busy.block].way;
        let fixes = pickups.iter().map(|&(fix, _)| fix);
        let (expected, others): (Vec<_>, Vec<_>) = fixes
            .filter(|fix| network.blocks[fix.block].way == way)
            .partition(|fix| fix.block == busy.block && busy.hours.contains(&(fix.second / 3600)));
        let counts = (expected.len(), others.len());
        let street = network.street(busy.block);
        assert!(counts.0 >= 8 && counts.0 > counts.1, "{street}: {counts:?}");
    }
    for (block, stand_s) in [(demand.radio_calls, 120), (demand.station, 600)] {
        let here = pickups.iter().filter(|(fix, _)| fix.block == block);
        let stood = here
            .clone()
            .filter(|(_, stood_s)| *stood_s > stand_s)
            .count();
        assert!(stood > 50 && stood * 10 > here.count() * 9, "{stood}");
    }
}

#[test]
fn cabs_go_round_what_is_forbidden() {
    let network = Network::new();
    let blocks_driven = |start: [_; 2], goal: [_; 2]| {
        let [start, goal] = [start, goal].map(|[from, to]| network.block_between(from, to));
        network.route((start, start), goal).len()
    };
    assert_eq!(blocks_driven([(7, 4), (8, 4)], [(8, 4), (8, 3)]), 1);
    assert!(blocks_driven([(7, 4), (8, 4)], [(8, 4), (8, 5)]) > 1);
    assert!(blocks_driven([(8, 2), (8, 1)], [(8, 1), (9, 1)]) > 1);
    assert_eq!(blocks_driven([(2, 4), (3, 4)], [(4, 4), (4, 3)]), 2);
    assert!(blocks_driven([(3, 3), (3, 4)], [(4, 4), (4, 3)]) > 2);
    assert!(blocks_driven([(0, 6), (1, 6)], [(2, 6), (3, 6)]) > 2);
    assert!(blocks_driven([(8, 2), (9, 2)], [(10, 2), (11, 2)]) > 2);
}
