//! The matrices between 1,000 points on a map of a million edges, beside a search from each point.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::city::{self, timed};
use crate::geo::great_circle::Position;
use crate::matrix;
use crate::serving::grid::write_grid;
use crate::streets::{Anchor, Metric};

const SIDE: usize = 560;
const POINTS: usize = 1_000;

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("large.osm");
    write_grid(&file, SIDE)?;
    let map = city::read(&file, Position::from_lat_lon(0.28, 0.28)?)?;
    let anchors = matrix::place(&map, &matrix::scattered(&map, POINTS))?;
    let search = |metric| -> Vec<f64> {
        let row = |&from: &Anchor| (map.router(metric)).legs_from(&[from], &anchors, f64::INFINITY);
        anchors.par_iter().flat_map_iter(row).collect()
    };
    let (ours_s, ours) = timed(|| Ok(matrix::both(&map, &anchors)))?;
    let (plain_s, plain) = timed(|| Ok([Metric::Distance, Metric::Time].map(search)))?;
    ensure!(ours == plain, "the matrices differ");
    println!("| Edges | Both matrices, s | Dijkstra from each point, s | Speed-up |");
    println!("|---|---|---|---|");
    let edges = map.topology().edges.len();
    println!(
        "| {edges} | {ours_s:.2} | {plain_s:.1} | {:.0} |",
        plain_s / ours_s
    );
    Ok(())
}
