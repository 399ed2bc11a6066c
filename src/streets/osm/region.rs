//! The part of the Earth whose streets are kept.

use rustc_hash::FxHashSet;

use crate::geo::great_circle::EARTH_RADIUS_M;
use crate::geo::plane::{Coordinate, Plane};

/// A cell is a hundredth of a degree wide, which is about a kilometre.
const CELL: i32 = 100_000;
const CELLS_IN_A_DEGREE: f64 = 100.0;
const CELLS_AROUND: i32 = 36_000;

/// The cells of a grid that lie within a margin of some places.
pub struct Region {
    cells: FxHashSet<(i32, i32)>,
    /// The plane is centred on the places.
    pub plane: Plane,
}

impl Region {
    pub fn around(places: &[Coordinate], margin_m: f64) -> Self {
        let centres: FxHashSet<_> = places.iter().copied().map(cell).collect();
        let rows = margin_m / EARTH_RADIUS_M.to_radians() * CELLS_IN_A_DEGREE;
        let mut cells = FxHashSet::default();
        for (row, column) in centres {
            let narrowing = (f64::from(row) / CELLS_IN_A_DEGREE).to_radians().cos();
            let up = rows.ceil() as i32;
            let across = (rows / narrowing.max(0.1)).ceil() as i32;
            for row in row - up..=row + up {
                let columns = column - across..=column + across;
                cells.extend(columns.map(|column| (row, column.rem_euclid(CELLS_AROUND))));
            }
        }
        Self {
            cells,
            plane: Plane::around(places.iter().copied()),
        }
    }

    pub fn contains(&self, place: Coordinate) -> bool {
        self.cells.contains(&cell(place))
    }
}

fn cell(place: Coordinate) -> (i32, i32) {
    let column = place.lon.div_euclid(CELL).rem_euclid(CELLS_AROUND);
    (place.lat.div_euclid(CELL), column)
}
