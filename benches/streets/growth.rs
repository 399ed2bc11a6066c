//! A generated map the size of a city, and one ten times as large.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::city::{self, medians, timed};
use crate::geo::great_circle::Position;
use crate::serving::verdict;
use crate::{loading, matrix};

/// Junctions along each side.
const SIDES: [usize; 2] = [100, 316];
const BLOCK_DEGREES: f64 = 0.001;
const BLOCKS_IN_A_WAY: usize = 5;
const POINTS: usize = 200;

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let centre = Position::from_lat_lon(0.15, 0.15)?;
    let prepare = |side: usize| -> Result<_> {
        let file = folder.path().join(format!("{side}.osm"));
        write_grid(&file, side)?;
        let map = city::read(&file, centre)?;
        let anchors = matrix::place(&map, &matrix::scattered(&map, POINTS))?;
        Ok((file, map, anchors))
    };
    let maps = [prepare(SIDES[0])?, prepare(SIDES[1])?];
    let figures: [f64; 8] = medians(|| {
        let mut figures = Vec::new();
        for (file, map, anchors) in &maps {
            let [read_s, peak_mb, edges] = loading::measure(file, centre)?;
            let (matrix_s, cells) = timed(|| Ok(matrix::both(map, anchors)))?;
            ensure!(cells.iter().flatten().all(|leg| leg.is_finite()));
            figures.extend([edges, read_s * 1e3, peak_mb, matrix_s * 1e3]);
        }
        Ok(figures.as_slice().try_into()?)
    })?;
    let (small, large) = figures.split_at(4);
    println!("| Generated map | Small | Large | Ratio | No more than the map's |");
    println!("|---|---|---|---|---|");
    let names = ["Edges", "Read, ms", "Peak MB", "Both matrices, ms"];
    for (row, name) in names.into_iter().enumerate() {
        let ratio = large[row] / small[row];
        println!(
            "| {name} | {:.0} | {:.0} | {ratio:.1} | {} |",
            small[row],
            large[row],
            verdict(ratio <= large[0] / small[0])
        );
    }
    Ok(())
}

/// A bent grid. Of every ten streets one is a main road, and four are one-way.
fn write_grid(file: &Path, side: usize) -> Result<()> {
    let mut out = BufWriter::new(File::create(file)?);
    let mut random = fastrand::Rng::with_seed(1);
    writeln!(out, "<osm version='0.6'>")?;
    for id in 0..side * side {
        let bent = |line: usize| (line as f64 + 0.4 * random.f64()) * BLOCK_DEGREES;
        let [lat, lon] = [id / side, id % side].map(bent);
        writeln!(out, "<node id='{id}' lat='{lat:.7}' lon='{lon:.7}'/>")?;
    }
    let mut id = 0;
    for (kind, across, along) in [("Street", side, 1), ("Avenue", 1, side)] {
        for street in 0..side {
            let class = ["primary", "residential"][(street % 10).min(1)];
            let oneway = ["no", "no", "yes", "-1", "no"][street % 5];
            for start in (0..side - 1).step_by(BLOCKS_IN_A_WAY) {
                id += 1;
                write!(out, "<way id='{id}'>")?;
                for step in start..side.min(start + BLOCKS_IN_A_WAY + 1) {
                    write!(out, "<nd ref='{}'/>", street * across + step * along)?;
                }
                writeln!(
                    out,
                    "<tag k='highway' v='{class}'/><tag k='oneway' v='{oneway}'/>\
                     <tag k='name' v='{kind} {street}'/></way>"
                )?;
            }
        }
    }
    writeln!(out, "</osm>")?;
    Ok(out.flush()?)
}
