//! How reading a map and making its matrices grow with its size.

use anyhow::{Result, ensure};

use crate::city::{self, medians, timed};
use crate::geo::great_circle::Position;
use crate::serving::grid::{SIDES, write_grid};
use crate::serving::verdict;
use crate::{loading, matrix};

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
