//! The metres and seconds between 1,000 points, with both sides on every core.

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use reqwest::blocking::{Client, ClientBuilder};
use serde::Deserialize;

use crate::city::{self, City, medians, timed};
use crate::engine::Progress;
use crate::geo::great_circle::Position;
use crate::osrm::{Server, Tools};
use crate::serving::{quantile, sample, service, verdict};
use crate::streets::{Anchor, Metric, Purpose, StreetMap, matrix, orient};

const POINTS: usize = 1_000;

pub fn run(cities: &[City], osrm: &Tools) -> Result<()> {
    println!(
        "| Map | Placing, ms | Both matrices, ms | OSRM's table, ms | Speed-up | Metres ÷ OSRM's \
         | 2 times |\n|---|---|---|---|---|---|---|"
    );
    let client = ClientBuilder::from(service::client()).build()?;
    for city in cities {
        let map = city::read(&city.file, city.centre)?;
        let server = osrm.serve(city)?;
        let points = match city.sample {
            Some(name) => positions(name)?,
            None => scattered(&map, POINTS),
        };
        let mut answers = Default::default();
        let [placing, ours, theirs] = medians(|| {
            let (placing, anchors) = timed(|| place(&map, &points))?;
            let (ours, [metres, _]) = timed(|| Ok(both(&map, &anchors)))?;
            let (theirs, replies) = timed(|| table(&client, &server, &points))?;
            answers = (metres, replies);
            Ok([placing, ours, theirs].map(|seconds| seconds * 1e3))
        })?;
        let ratio = compare(&answers.0, &answers.1)?;
        let speed_up = theirs / (placing + ours);
        println!(
            "| {} | {placing:.0} | {ours:.0} | {theirs:.0} | {speed_up:.1} | {ratio:.2} | {} |",
            city.name,
            verdict(speed_up >= 2.0)
        );
    }
    Ok(())
}

fn positions(name: &str) -> Result<Vec<Position>> {
    #[derive(Deserialize)]
    struct Row {
        lat: f64,
        lon: f64,
    }
    let rows = csv::Reader::from_path(sample(name))?.into_deserialize();
    let position = |row: Row| Ok(Position::from_lat_lon(row.lat, row.lon)?);
    rows.map(|row| position(row?)).collect()
}

/// Seeded places on the through streets of the whole map.
pub fn scattered(map: &StreetMap, count: usize) -> Vec<Position> {
    let topology = map.topology();
    let mut random = fastrand::Rng::with_seed(1);
    let edges = std::iter::repeat_with(|| random.u32(..topology.edges.len() as u32));
    let edges = edges.filter(|&edge| map.graph.connectivity.is_core(edge));
    let middle = |edge| topology.place_on(edge, topology.length_m(edge) / 2.0);
    edges.map(|id| middle(id).position()).take(count).collect()
}

/// Puts each point on a street and gives it a direction, as a build does.
pub fn place(map: &StreetMap, points: &[Position]) -> Result<Vec<Anchor>> {
    let snap = |&point: &Position| Some(map.snap(point, None, Purpose::Stopping)?.anchors);
    let choices: Option<Vec<_>> = points.par_iter().map(snap).collect();
    let order: Vec<_> = (0..points.len()).collect();
    let choices = choices.context("the map has no street")?;
    Ok(orient(map.router(Metric::Distance), choices, &order))
}

pub fn both(map: &StreetMap, anchors: &[Anchor]) -> [Vec<f64>; 2] {
    let legs = |metric| matrix(map.router(metric), anchors, &Progress::default());
    [Metric::Distance, Metric::Time].map(|metric| legs(metric).unwrap_or_default())
}

/// OSRM gives a call one thread, so each core gets a share of the rows. The replies are not parsed.
fn table(client: &Client, server: &Server, points: &[Position]) -> Result<Vec<Vec<u8>>> {
    let spell = |point: &Position| format!("{:.6},{:.6}", point.lon(), point.lat());
    let places = points.iter().map(spell).collect::<Vec<_>>().join(";");
    let rows: Vec<_> = (0..points.len()).map(|row| row.to_string()).collect();
    let call = |rows: &[String]| {
        let options = "annotations=distance,duration&skip_waypoints=true&sources";
        let origin = &server.url;
        let rows = rows.join(";");
        let reply = client.get(format!("{origin}/table/v1/car/{places}?{options}={rows}"));
        Ok(reply.send()?.error_for_status()?.bytes()?.into())
    };
    let share = rows.len().div_ceil(rayon::current_num_threads());
    rows.par_chunks(share).map(call).collect()
}

/// The median of our metres over OSRM's, which are those of its quickest way.
fn compare(metres: &[f64], replies: &[Vec<u8>]) -> Result<f64> {
    #[derive(Deserialize)]
    struct Table {
        distances: Vec<Vec<Option<f64>>>,
    }
    let mut theirs = Vec::new();
    for reply in replies {
        theirs.extend(serde_json::from_slice::<Table>(reply)?.distances.concat());
    }
    ensure!(metres.len() == POINTS * POINTS && theirs.len() == metres.len());
    let ratios = metres.iter().zip(theirs);
    let ratios = ratios.filter_map(|(ours, theirs)| Some(ours / theirs?));
    let ratios: Vec<_> = ratios.filter(|ratio| ratio.is_finite()).collect();
    let median = quantile(&ratios, 0.5);
    ensure!(
        ratios.len() > metres.len() * 9 / 10 && (0.8..1.2).contains(&median),
        "the matrices disagree: {} legs in both, with a median ratio of {median}",
        ratios.len()
    );
    Ok(median)
}
