//! Finds the empty cabs that pass through circles around the sites.
//!
//! A visit lasts from the moment an empty cab's path enters a site's circle until it finds a fare
//! or is well clear again. However long it stands there, that is one pass.

use rustc_hash::FxHashMap;

use super::track_stats::PickupPlace;
use crate::geo::plane::{Metres, Plane};
use crate::records::track::clean::{GPS_NOISE_M, Track};

/// This is about half a city block.
pub const DEFAULT_RADIUS_M: f64 = 75.0;

const MIN_CELL_M: f64 = 400.0;

/// Circles of one radius, indexed by a grid.
pub struct Circles {
    pub plane: Plane,
    pub centres: Vec<Metres>,
    pub radius_m: f64,
    cell_m: f64,
    grid: FxHashMap<(i32, i32), Vec<usize>>,
}

/// One empty cab passing one site.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Visit {
    pub site: usize,
    pub end: u32,
    /// How long the cab is known to have stayed.
    pub stay_s: u32,
    /// The index in the track of the first occupied fix, if the cab found its fare here.
    pub fare: Option<usize>,
}

impl Circles {
    pub fn new(plane: Plane, centres: Vec<Metres>, radius_m: f64) -> Self {
        let cell_m = MIN_CELL_M.max(2.0 * radius_m);
        let mut grid = FxHashMap::<_, Vec<usize>>::default();
        for (site, centre) in centres.iter().enumerate() {
            let corner = |offset: f64| Metres {
                east: centre.east + offset,
                north: centre.north + offset,
            };
            for cell in cells_between(corner(-radius_m), corner(radius_m), cell_m) {
                grid.entry(cell).or_default().push(site);
            }
        }
        Self {
            plane,
            centres,
            radius_m,
            cell_m,
            grid,
        }
    }

    /// Returns the nearest site whose circle holds `at`.
    pub fn holding(&self, at: Metres) -> Option<usize> {
        let near = self.grid.get(&at.cell(self.cell_m))?.iter();
        near.map(|&site| (site, self.centres[site].distance(at)))
            .filter(|&(_, distance_m)| distance_m <= self.radius_m)
            .min_by(|(_, a), (_, b)| a.total_cmp(b))
            .map(|(site, _)| site)
    }

    pub fn visits(&self, track: &Track, pickup_place: PickupPlace, mut report: impl FnMut(Visit)) {
        // These are the sites being visited, each with the time of arrival.
        let mut open: Vec<(usize, u32)> = Vec::new();
        for (index, [from, to]) in track.fixes.array_windows().enumerate() {
            if from.occupied || !to.joined {
                continue;
            }
            let start = self.plane.project(from.place);
            let mut end = self.plane.project(to.place);
            let mut fare_site = None;
            if to.occupied {
                end = pickup_place.between(start, end);
                fare_site = self.holding(end);
            }
            let midway = from.time.midpoint(to.time);
            for site in self.touching(start, end) {
                if open.iter().all(|&(visited, _)| visited != site) {
                    let was_inside = self.centres[site].distance(start) <= self.radius_m;
                    open.push((site, if was_inside { from.time } else { midway }));
                }
            }
            let cruise_ends =
                to.occupied || track.fixes.get(index + 2).is_none_or(|next| !next.joined);
            open.retain(|&(site, arrival)| {
                let is_near = self.centres[site].distance(end) <= self.radius_m + GPS_NOISE_M;
                if is_near && !cruise_ends {
                    return true;
                }
                let left = if is_near && !to.occupied {
                    to.time
                } else {
                    midway
                };
                report(Visit {
                    site,
                    end: to.time,
                    stay_s: left.saturating_sub(arrival),
                    fare: (fare_site == Some(site)).then_some(index + 1),
                });
                false
            });
        }
    }

    /// Returns the sites whose circles a segment touches. A site may come more than once.
    fn touching(&self, start: Metres, end: Metres) -> impl Iterator<Item = usize> {
        cells_between(start, end, self.cell_m)
            .filter_map(|cell| self.grid.get(&cell))
            .flatten()
            .copied()
            .filter(move |&site| {
                self.centres[site].distance_to_segment(start, end) <= self.radius_m
            })
    }
}

/// Returns the cells of the rectangle that has these corners.
fn cells_between(a: Metres, b: Metres, cell_m: f64) -> impl Iterator<Item = (i32, i32)> {
    let (ax, ay) = a.cell(cell_m);
    let (bx, by) = b.cell(cell_m);
    (ax.min(bx)..=ax.max(bx)).flat_map(move |x| (ay.min(by)..=ay.max(by)).map(move |y| (x, y)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::plane::Coordinate;
    use crate::records::track::fix::Fix;

    /// Drives a cab along a street that runs north through a site. Each step is its metres north
    /// and its flag, and each visit is its stay and whether it found a fare.
    fn visits(steps: &[(f64, bool)]) -> Vec<(u32, bool)> {
        let plane = Plane::around([Coordinate::default()].into_iter());
        let fix = |(&(north, occupied), step): (&(f64, bool), u32)| Fix {
            time: step * 60,
            place: plane.place(Metres { east: 0.0, north }),
            occupied,
            joined: step > 0,
        };
        let track = Track {
            spread: 0,
            fixes: steps.iter().zip(0..).map(fix).collect(),
            plane,
            removed: Default::default(),
        };
        let mut found = Vec::new();
        let circles = Circles::new(plane, vec![Metres::default()], 100.0);
        circles.visits(&track, PickupPlace::FirstOccupied, |visit| {
            found.push((visit.stay_s, visit.fare.is_some()));
        });
        found
    }

    #[test]
    fn a_pass_between_two_fixes_counts_unless_the_cab_is_occupied() {
        assert_eq!(
            visits(&[(-500.0, false), (500.0, false), (-500.0, false)]),
            [(0, false); 2]
        );
        assert_eq!(visits(&[(-500.0, true), (500.0, true)]), []);
    }

    #[test]
    fn standing_at_the_edge_is_one_pass() {
        let wandering = [-500.0, 95.0, 120.0, 90.0, 130.0, 80.0].map(|north| (north, false));
        assert_eq!(
            visits(&[&wandering[..], &[(50.0, true)]].concat()),
            [(300, true)]
        );
    }
}
