//! Finds the spots where pick-ups are densest.
//!
//! A cluster's mean can fall inside a block, between two busy streets. A peak of density cannot.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::geo::plane::Metres;
use crate::records::stats::queue::cells_around;
use crate::records::stats::visits::DEFAULT_RADIUS_M;

/// These radii are tried in turn if the operator gives none.
const RADII_M: [f64; 6] = [DEFAULT_RADIUS_M, 100.0, 150.0, 200.0, 300.0, 500.0];
const CELLS_PER_RADIUS: f64 = 4.0;
/// Fewer pick-ups would be chance, and would give away where one person got in.
pub const MIN_PEAK_PICKUPS: i64 = 3;
const MEAN_SHIFT_STEPS: usize = 8;
/// This many more circles are counted than asked for, as the busiest at night may be quiet by day.
const SPARE_SITES: usize = 400;

/// The pick-ups in one cell. Their places are summed in centimetres, so that the order of adding cannot matter.
#[derive(Clone, Copy, Default)]
struct Cell {
    pickups: i64,
    east_cm: i64,
    north_cm: i64,
}

impl Cell {
    fn add(mut self, other: Self) -> Self {
        self.pickups += other.pickups;
        self.east_cm += other.east_cm;
        self.north_cm += other.north_cm;
        self
    }

    fn mean(self) -> Metres {
        let mean = |sum_cm: i64| sum_cm as f64 / self.pickups as f64 / 100.0;
        Metres {
            east: mean(self.east_cm),
            north: mean(self.north_cm),
        }
    }
}

struct Density {
    cells: FxHashMap<(i32, i32), Cell>,
    radius_m: f64,
    cell_m: f64,
}

impl Density {
    /// Returns the cells whose pick-ups lie, on average, within `reach_m` of `at`, with that distance.
    fn around(&self, at: Metres, reach_m: f64) -> impl Iterator<Item = (Cell, f64)> {
        let (x, y) = at.cell(self.cell_m);
        let reach = (reach_m / self.cell_m).ceil() as i32;
        let square =
            (x - reach..=x + reach).flat_map(move |x| (y - reach..=y + reach).map(move |y| (x, y)));
        let cells = square.filter_map(|key| self.cells.get(&key));
        cells
            .map(move |cell| (*cell, cell.mean().distance(at)))
            .filter(move |(_, metres)| *metres <= reach_m)
    }

    fn sum(&self, at: Metres, reach_m: f64) -> Cell {
        self.around(at, reach_m)
            .fold(Cell::default(), |sum, (cell, _)| sum.add(cell))
    }

    /// Returns the pick-ups in a circle, in thousandths, the nearer weighing more.
    fn height(&self, at: Metres) -> i64 {
        let weight = |metres: f64| (1000.0 * (1.0 - (metres / self.radius_m).powi(2))) as i64;
        self.around(at, self.radius_m)
            .map(|(cell, metres)| cell.pickups * weight(metres))
            .sum()
    }

    /// Moves to the mean of the pick-ups close by, again and again, while `allowed`.
    fn mean_shift(&self, start: Metres, allowed: impl Fn(Metres) -> bool) -> Option<Metres> {
        let step = |at: &Metres| {
            let nearby = [self.radius_m / 2.0, self.radius_m]
                .into_iter()
                .map(|reach_m| self.sum(*at, reach_m))
                .find(|sum| sum.pickups >= MIN_PEAK_PICKUPS)?;
            Some(nearby.mean()).filter(|&mean| allowed(mean))
        };
        std::iter::successors(step(&start), step)
            .take(MEAN_SHIFT_STEPS)
            .last()
    }
}

/// Circles that do not overlap, the densest first.
pub struct Peaks {
    pub centres: Vec<Metres>,
    pub radius_m: f64,
    hold_most_pickups: bool,
}

impl Peaks {
    /// Finds enough circles to choose `wanted` points from. Without a radius, it widens the
    /// circles while a small fleet's pick-ups are too scattered to give that many.
    pub fn find(pickups: &[Metres], radius_m: Option<f64>, wanted: usize) -> Self {
        let find = |radius_m| peaks(pickups, radius_m, 2 * wanted + SPARE_SITES);
        if let Some(radius_m) = radius_m {
            return find(radius_m);
        }
        let [narrower @ .., widest] = RADII_M;
        let fits = |peaks: &Self| peaks.centres.len() >= wanted || peaks.hold_most_pickups;
        let fitting = narrower.into_iter().map(find).find(fits);
        fitting.unwrap_or_else(|| find(widest))
    }
}

fn peaks(pickups: &[Metres], radius_m: f64, max_peaks: usize) -> Peaks {
    let cell_m = radius_m / CELLS_PER_RADIUS;
    let mut density = Density {
        cells: FxHashMap::default(),
        radius_m,
        cell_m,
    };
    for at in pickups {
        let cell = density.cells.entry(at.cell(cell_m)).or_default();
        *cell = cell.add(Cell {
            pickups: 1,
            east_cm: (at.east * 100.0).round() as i64,
            north_cm: (at.north * 100.0).round() as i64,
        });
    }
    let mut candidates: Vec<_> = density
        .cells
        .par_iter()
        .map(|(key, cell)| (density.height(cell.mean()), *key, cell.mean()))
        .collect();
    candidates.par_sort_unstable_by_key(|&(height, key, _)| (Reverse(height), key));

    let spacing_m = 2.0 * radius_m;
    let mut taken = FxHashMap::<(i32, i32), Vec<Metres>>::default();
    let mut centres = Vec::new();
    for (_, _, start) in candidates {
        let is_clear = |at: Metres| {
            cells_around(at.cell(spacing_m))
                .filter_map(|key| taken.get(&key))
                .flatten()
                .all(|centre| centre.distance(at) >= spacing_m)
        };
        if centres.len() == max_peaks {
            break;
        }
        if is_clear(start)
            && let Some(centre) = density.mean_shift(start, is_clear)
        {
            let cell = centre.cell(spacing_m);
            taken.entry(cell).or_default().push(centre);
            centres.push(centre);
        }
    }
    let held: i64 = centres
        .iter()
        .map(|&centre| density.sum(centre, radius_m).pickups)
        .sum();
    let all: i64 = density.cells.values().map(|cell| cell.pickups).sum();
    Peaks {
        centres,
        radius_m,
        hold_most_pickups: held * 2 >= all,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_lies_on_the_busier_stand_and_not_between_two() {
        let stand = |east: f64, pickups| {
            (0..pickups).map(move |index| Metres {
                east,
                north: f64::from(index % 5),
            })
        };
        let pickups = stand(0.0, 50)
            .chain(stand(130.0, 40))
            .chain(stand(900.0, 5))
            .chain(stand(5000.0, 2));
        let centres = peaks(&Vec::from_iter(pickups), 100.0, 10).centres;
        let found: Vec<_> = centres.iter().map(|centre| centre.east).collect();
        assert_eq!(found, [0.0, 900.0]);
    }

    #[test]
    fn only_scattered_pickups_widen_the_radius() {
        let radius_m = |apart_m: f64| {
            let street = (0..30).map(|index| Metres {
                east: f64::from(index) * apart_m,
                north: 0.0,
            });
            Peaks::find(&Vec::from_iter(street), None, 50).radius_m
        };
        assert_eq!([radius_m(1.0), radius_m(180.0)], [DEFAULT_RADIUS_M, 200.0]);
    }
}
