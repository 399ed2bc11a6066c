//! Empty cabs passing the sites: the counts that every probability comes from.
//!
//! A visit lasts from the moment an empty cab's path enters a site's circle until it finds a fare
//! or is well clear again. However long it stands there, that is one pass.

use rustc_hash::FxHashMap;

use super::trip_stats::PickupPlace;
use crate::geo::plane::{Metres, Plane};
use crate::records::track::clean::{GPS_NOISE_M, Track};
use crate::records::track::fix::Fix;

/// About half a city block.
pub const DEFAULT_RADIUS_M: f64 = 75.0;

const SMALLEST_CELL_M: f64 = 400.0;

/// Circles of one radius, indexed by a grid.
pub struct Sites {
    pub plane: Plane,
    pub centres: Vec<Metres>,
    pub radius_m: f64,
    pickup_place: PickupPlace,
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
    /// Where in the track the first occupied fix is, if the cab found its fare here.
    pub fare: Option<usize>,
}

impl Sites {
    pub fn new(
        plane: Plane,
        centres: Vec<Metres>,
        radius_m: f64,
        pickup_place: PickupPlace,
    ) -> Self {
        let cell_m = SMALLEST_CELL_M.max(2.0 * radius_m);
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
            pickup_place,
            cell_m,
            grid,
        }
    }

    /// The nearest site whose circle holds `at`.
    pub fn holding(&self, at: Metres) -> Option<usize> {
        let near = self.grid.get(&at.cell(self.cell_m))?.iter();
        let inside = near
            .map(|&site| (self.centres[site].distance(at), site))
            .filter(|(metres, _)| *metres <= self.radius_m);
        inside
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, site)| site)
    }

    pub fn pickup_between(&self, vacant: &Fix, occupied: &Fix) -> (Metres, Option<usize>) {
        let at = self.pickup_place.between(
            self.plane.project(vacant.place),
            self.plane.project(occupied.place),
        );
        (at, self.holding(at))
    }

    pub fn visits(&self, track: &Track, mut report: impl FnMut(Visit)) {
        // Each site being visited, with the time of arrival.
        let mut open: Vec<(usize, u32)> = Vec::new();
        for (index, pair) in track.fixes.windows(2).enumerate() {
            let (from, to) = (&pair[0], &pair[1]);
            if from.occupied || !to.joined {
                continue;
            }
            let (end, fare_site) = match to.occupied {
                true => self.pickup_between(from, to),
                false => (self.plane.project(to.place), None),
            };
            self.enter(
                self.plane.project(from.place),
                end,
                (from.time, to.time),
                &mut open,
            );
            let cruise_ends =
                to.occupied || track.fixes.get(index + 2).is_none_or(|next| !next.joined);
            open.retain(|&(site, arrival)| {
                let is_near = self.centres[site].distance(end) <= self.radius_m + GPS_NOISE_M;
                if cruise_ends || !is_near {
                    let left = if is_near && !to.occupied {
                        to.time
                    } else {
                        from.time.midpoint(to.time)
                    };
                    let fare = (fare_site == Some(site)).then_some(index + 1);
                    report(Visit {
                        site,
                        end: to.time,
                        stay_s: left.saturating_sub(arrival),
                        fare,
                    });
                }
                is_near && !cruise_ends
            });
        }
    }

    fn enter(&self, start: Metres, end: Metres, times: (u32, u32), open: &mut Vec<(usize, u32)>) {
        for cell in cells_between(start, end, self.cell_m) {
            for &site in self.grid.get(&cell).into_iter().flatten() {
                let centre = self.centres[site];
                if centre.distance_to_segment(start, end) <= self.radius_m
                    && open.iter().all(|(seen, _)| *seen != site)
                {
                    let was_inside = centre.distance(start) <= self.radius_m;
                    open.push((
                        site,
                        if was_inside {
                            times.0
                        } else {
                            times.0.midpoint(times.1)
                        },
                    ));
                }
            }
        }
    }
}

/// The cells of the rectangle that has these corners.
fn cells_between(a: Metres, b: Metres, cell_m: f64) -> impl Iterator<Item = (i32, i32)> {
    let ((ax, ay), (bx, by)) = (a.cell(cell_m), b.cell(cell_m));
    (ax.min(bx)..=ax.max(bx)).flat_map(move |x| (ay.min(by)..=ay.max(by)).map(move |y| (x, y)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::plane::Coordinate;

    /// Visits to a site at the origin by a cab on the street that runs north through it.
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
        let sites = Sites::new(
            plane,
            vec![Metres::default()],
            100.0,
            PickupPlace::FirstOccupied,
        );
        sites.visits(&track, |visit| {
            found.push((visit.stay_s, visit.fare.is_some()))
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
