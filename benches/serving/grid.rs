//! A generated map the size of a city, and one ten times as large.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::Result;

/// The junctions along each side of the two maps.
pub const SIDES: [usize; 2] = [100, 316];
const BLOCK_DEGREES: f64 = 0.001;
const BLOCKS_IN_A_WAY: usize = 5;

/// A bent grid. Of every ten streets one is a main road, and four are one-way.
/// Returns the latitude and longitude of each junction, row by row from the south-west.
pub fn write_grid(file: &Path, side: usize) -> Result<Vec<[f64; 2]>> {
    let mut out = BufWriter::new(File::create(file)?);
    let mut random = fastrand::Rng::with_seed(1);
    let mut junctions = Vec::new();
    writeln!(out, "<osm version='0.6'>")?;
    for id in 0..side * side {
        let bent = |line: usize| (line as f64 + 0.4 * random.f64()) * BLOCK_DEGREES;
        let [lat, lon] = [id / side, id % side].map(bent);
        junctions.push([lat, lon]);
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
    out.flush()?;
    Ok(junctions)
}
