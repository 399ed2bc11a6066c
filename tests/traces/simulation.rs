//! Cabs that circle a ring road and report once a minute, so most passes fall between two fixes.

use std::f64::consts::TAU;

use fastrand::Rng;

/// Half an hour off UTC's hours, and south of the equator.
pub const ZONE: &str = "Australia/Adelaide";
/// Midnight there, at the start of Friday 7 June 2024.
pub const START: i64 = 1_717_684_200;
pub const DAY_S: i64 = 86_400;
pub const SPEED_M_S: f64 = 8.0;
pub const INTERVAL_S: i64 = 60;

const CENTRE: (f64, f64) = (-34.93, 138.6);
const RING_M: f64 = 9_600.0;
const METRES_PER_DEGREE: f64 = 111_195.0;
const BOARDING_S: f64 = 65.0;
const PAYING_S: f64 = 130.0;

#[derive(Clone, Copy)]
pub enum Spot {
    /// The chance of a fare before and after noon.
    Street(f64, f64),
    /// Half the empty cabs wait here for up to ten minutes; a fare comes every five on average.
    Stand,
    /// A fifth of the empty cabs queue here for twenty minutes, and all of those get a fare.
    Queue,
}

pub const SPOTS: [Spot; 8] = [
    Spot::Street(0.6, 0.1),
    Spot::Street(0.05, 0.05),
    Spot::Street(0.3, 0.3),
    Spot::Stand,
    Spot::Street(0.15, 0.15),
    Spot::Street(0.5, 0.5),
    Spot::Queue,
    Spot::Street(0.2, 0.2),
];
const SPACING_M: f64 = RING_M / SPOTS.len() as f64;

#[derive(Clone, Copy)]
pub struct Fix {
    pub cab: u64,
    pub time: i64,
    pub lat: f64,
    pub lon: f64,
    pub occupied: bool,
}

pub fn spot_position(spot: usize) -> (f64, f64) {
    position(spot as f64 * SPACING_M, (0.0, 0.0))
}

pub fn metres_between(a: (f64, f64), b: (f64, f64)) -> f64 {
    (a.0 - b.0).hypot((a.1 - b.1) * CENTRE.0.to_radians().cos()) * METRES_PER_DEGREE
}

fn position(along_m: f64, error_m: (f64, f64)) -> (f64, f64) {
    let (sin, cos) = (along_m / RING_M * TAU).sin_cos();
    let north = sin * RING_M / TAU + error_m.0;
    let east = cos * RING_M / TAU + error_m.1;
    (
        CENTRE.0 + north / METRES_PER_DEGREE,
        CENTRE.1 + east / METRES_PER_DEGREE / CENTRE.0.to_radians().cos(),
    )
}

pub fn fleet(cabs: u64, days: i64) -> Vec<Fix> {
    fleet_reporting_every(INTERVAL_S, cabs, days)
}

pub fn fleet_reporting_every(interval_s: i64, cabs: u64, days: i64) -> Vec<Fix> {
    let fixes = (0..cabs).flat_map(|number| {
        let next_fix = START + number as i64 % interval_s;
        let mut cab = Cab {
            number,
            rng: Rng::with_seed(number),
            along_m: 0.0,
            now: START as f64,
            next_fix,
            interval_s,
            fixes: Vec::new(),
        };
        while cab.next_fix < START + days * DAY_S {
            cab.try_the_next_spot();
        }
        cab.fixes
    });
    fixes
        .filter(|fix| fix.time < START + days * DAY_S)
        .collect()
}

struct Cab {
    number: u64,
    rng: Rng,
    along_m: f64,
    now: f64,
    next_fix: i64,
    interval_s: i64,
    fixes: Vec<Fix>,
}

impl Cab {
    fn try_the_next_spot(&mut self) {
        let spot = (self.along_m / SPACING_M + 1.001) as usize;
        self.drive(spot as f64 * SPACING_M - self.along_m, false);
        let is_morning = (self.now as i64 - START) % DAY_S < DAY_S / 2;
        let dice = self.rng.f64();
        let next_fare_s = -300.0 * (1.0 - self.rng.f64()).ln();
        let (wait_s, found) = match SPOTS[spot % SPOTS.len()] {
            Spot::Street(morning, _) if is_morning => (0.0, dice < morning),
            Spot::Street(_, afternoon) => (0.0, dice < afternoon),
            Spot::Stand if dice < 0.5 => (next_fare_s.min(600.0), next_fare_s < 600.0),
            Spot::Queue if dice < 0.2 => (1200.0, true),
            Spot::Stand | Spot::Queue => (0.0, false),
        };
        self.spend(wait_s, 0.0, false);
        if found {
            self.spend(BOARDING_S, 0.0, true);
            let spacings = f64::from(self.rng.u8(1..4)) + 0.3 + 0.4 * self.rng.f64();
            self.drive(spacings * SPACING_M, true);
            self.spend(PAYING_S, 0.0, false);
        }
    }

    fn drive(&mut self, metres: f64, occupied: bool) {
        self.spend(metres / SPEED_M_S, SPEED_M_S, occupied);
    }

    fn spend(&mut self, seconds: f64, speed_m_s: f64, occupied: bool) {
        while (self.next_fix as f64) < self.now + seconds {
            let error_m = (self.rng.f64() * 20.0 - 10.0, self.rng.f64() * 20.0 - 10.0);
            let (lat, lon) = position(
                self.along_m + (self.next_fix as f64 - self.now) * speed_m_s,
                error_m,
            );
            self.fixes.push(Fix {
                cab: self.number,
                time: self.next_fix,
                lat,
                lon,
                occupied,
            });
            self.next_fix += self.interval_s;
        }
        self.now += seconds;
        self.along_m += seconds * speed_m_s;
    }
}
