//! The first walk along every track: pick-ups, trips, and the time that the traces cover.

use serde::{Deserialize, Serialize};

use super::coverage::Coverage;
use crate::geo::plane::{Coordinate, Metres, Plane};
use crate::records::track::clean::{Removed, Track};
use crate::records::track::clock::{Clock, HOURS_A_WEEK};
use crate::records::track::fix::Fix;

/// Only trips about as long as the legs between pick-up points give the detour factor and speed.
pub const TRIP_M: std::ops::Range<f64> = 500.0..5_000.0;
/// Longer ways round are errands, not the way there.
pub const MAX_DETOUR: f64 = 3.0;
const SAME_SPOT_M: f64 = 50.0;

/// The two fixes between which a cab's flag changed to occupied.
#[derive(Debug, Clone, Copy)]
pub struct Pickup {
    pub last_vacant: Coordinate,
    pub first_occupied: Coordinate,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dropoff {
    pub time: u32,
    pub place: Coordinate,
}

/// Which of the two fixes around a pick-up lies where the passenger got in. Some meters send a
/// fix as they start; others report a minute later and a street away.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum PickupPlace {
    LastVacant,
    Midway,
    FirstOccupied,
}

impl PickupPlace {
    /// Passengers gather at the same spots, so the true choice is the most concentrated.
    pub fn detect(stats: &TrackStats, plane: &Plane) -> Self {
        let coincidences = |choice: &Self| {
            let mut cells = rustc_hash::FxHashMap::<_, u64>::default();
            for pickup in stats.all_pickups() {
                let cell = choice.of(pickup, plane).cell(SAME_SPOT_M);
                *cells.entry(cell).or_default() += 1;
            }
            cells.values().map(|count| count * count).sum::<u64>()
        };
        let choices = [Self::Midway, Self::LastVacant, Self::FirstOccupied];
        let best = choices.into_iter().max_by_key(coincidences);
        best.unwrap_or(Self::FirstOccupied)
    }

    pub fn between(self, last_vacant: Metres, first_occupied: Metres) -> Metres {
        last_vacant.towards(first_occupied, self.share())
    }

    /// Returns how far the pick-up lies along the way from the one fix to the other.
    pub fn share(self) -> f64 {
        match self {
            Self::LastVacant => 0.0,
            Self::Midway => 0.5,
            Self::FirstOccupied => 1.0,
        }
    }

    pub fn of(self, pickup: &Pickup, plane: &Plane) -> Metres {
        let last_vacant = plane.project(pickup.last_vacant);
        self.between(last_vacant, plane.project(pickup.first_occupied))
    }
}

/// Sums over stretches of driving. They are whole numbers, so the order of adding cannot matter.
#[derive(Debug, Clone, Copy, Default)]
pub struct Driving {
    pub count: u64,
    pub straight_m: u64,
    pub driven_m: u64,
    pub seconds: u64,
}

impl Driving {
    pub fn along(track: &Track, fixes: &[Fix]) -> Self {
        let [first, .., last] = fixes else {
            return Self::default();
        };
        Self {
            count: 1,
            straight_m: track.distance(first, last).round() as u64,
            driven_m: track.length(fixes).round() as u64,
            seconds: (last.time - first.time).into(),
        }
    }

    pub fn add(&mut self, other: Self) {
        self.count += other.count;
        self.straight_m += other.straight_m;
        self.driven_m += other.driven_m;
        self.seconds += other.seconds;
    }

    pub fn speed_kmh(self) -> f64 {
        3.6 * self.driven_m as f64 / self.seconds.max(1) as f64
    }
}

#[derive(Default)]
pub struct TrackStats {
    pub removed: Removed,
    pub kept_rows: u64,
    pub kept_cabs: u64,
    pub spread_rows: u64,
    /// The pick-ups in each hour of the week.
    pub pickups: Vec<Vec<Pickup>>,
    /// The whole trips with a passenger in each hour of the week.
    pub trips: Vec<Driving>,
    /// All driving while vacant, and while occupied.
    pub vacant: Driving,
    pub occupied: Driving,
    pub coverage: Coverage,
}

impl TrackStats {
    pub fn new() -> Self {
        Self {
            pickups: vec![Vec::new(); HOURS_A_WEEK],
            trips: vec![Driving::default(); HOURS_A_WEEK],
            ..Self::default()
        }
    }

    pub fn add_track(&mut self, track: &Track, clock: &Clock) {
        self.removed.add(track.removed);
        self.kept_rows += track.fixes.len() as u64;
        self.kept_cabs += u64::from(!track.fixes.is_empty());
        self.spread_rows += track.spread;
        self.coverage
            .add_cab(track.fixes.iter().map(|fix| fix.time));
        for piece in track.pieces() {
            let mut before: Option<&Fix> = None;
            for run in piece.chunk_by(|a, b| a.occupied == b.occupied) {
                let driving = Driving::along(track, run);
                if run[0].occupied {
                    self.occupied.add(driving);
                } else {
                    self.vacant.add(driving);
                }
                if let Some(vacant) = before.filter(|_| run[0].occupied) {
                    let hour = clock.hour_of_week(run[0].time);
                    self.pickups[hour].push(Pickup {
                        last_vacant: vacant.place,
                        first_occupied: run[0].place,
                    });
                    let straight_m = driving.straight_m as f64;
                    if TRIP_M.contains(&straight_m)
                        && driving.driven_m as f64 <= straight_m * MAX_DETOUR
                    {
                        self.trips[hour].add(driving);
                    }
                }
                before = run.last();
            }
        }
    }

    pub fn merge(&mut self, other: Self) {
        self.removed.add(other.removed);
        self.kept_rows += other.kept_rows;
        self.kept_cabs += other.kept_cabs;
        for (hour, pickups) in other.pickups.into_iter().enumerate() {
            self.pickups[hour].extend(pickups);
            self.trips[hour].add(other.trips[hour]);
        }
        self.vacant.add(other.vacant);
        self.occupied.add(other.occupied);
        self.spread_rows += other.spread_rows;
        self.coverage.merge(other.coverage);
    }

    pub fn all_pickups(&self) -> impl Iterator<Item = &Pickup> {
        self.pickups.iter().flatten()
    }
}
