//! Cabs that cruise, answer radio calls and queue at the station, one block at a time.

use std::collections::VecDeque;
use std::ops::Range;

use fastrand::Rng;

use super::demand::{Demand, HOURS, MAX_WAIT_S};
use super::map::{Xy, metres};
use super::network::{Block, Network, Place};

pub const CABS: usize = 22;
/// Of June 2024, from a Monday.
pub const DAYS: Range<u32> = 3..11;
pub const INTERVAL_S: u32 = 30;
/// The standard deviation of a fix, to the east and to the north.
pub const NOISE_M: f64 = 8.0;

const SHIFT_S: Range<u32> = HOURS.start * 3600..HOURS.end * 3600;
const BOARDING_S: f64 = 10.0;
const RADIO_SHARE: f64 = 0.12;
const STATION_SHARE: f64 = 0.06;

pub struct Fix {
    pub day: u32,
    /// Since midnight, UTC.
    pub second: u32,
    pub cab: usize,
    pub position: Xy,
    pub occupied: bool,
    /// Where the cab really was.
    pub block: usize,
}

pub struct Log {
    /// By cab, then by time.
    pub fixes: Vec<Fix>,
    /// For each block, the cabs that drove it looking for a fare, and those that were hailed.
    pub passes: Vec<u32>,
    pub hails: Vec<u32>,
}

struct Passenger {
    since_s: f64,
    along_m: f64,
}

/// On the way to a call or to the station, a cab is vacant but stops for nobody.
#[derive(Clone, Copy, PartialEq)]
enum Job {
    Cruise,
    Fare,
    RadioCall,
    Queue,
}

struct Cab {
    number: usize,
    place: Place,
    along_m: f64,
    now_s: f64,
    next_fix_s: u32,
    job: Job,
    route: VecDeque<usize>,
}

struct Day<'a> {
    network: &'a Network,
    demand: &'a Demand,
    log: &'a mut Log,
    date: u32,
    rng: Rng,
    passengers: Vec<Vec<Passenger>>,
    last_station_fare_s: f64,
}

pub fn simulate(network: &Network, demand: &Demand) -> Log {
    let mut log = Log {
        fixes: Vec::new(),
        passes: vec![0; network.blocks.len()],
        hails: vec![0; network.blocks.len()],
    };
    for date in DAYS {
        let mut rng = Rng::with_seed(date.into());
        let blocks = network.blocks.iter().enumerate();
        let passengers = blocks.map(|(number, block)| passengers(demand, number, block, &mut rng));
        let mut day = Day {
            passengers: passengers.collect(),
            network,
            demand,
            log: &mut log,
            date,
            rng,
            last_station_fare_s: 0.0,
        };
        day.run();
    }
    log.fixes.retain(|fix| SHIFT_S.contains(&fix.second));
    log.fixes.sort_by_key(|fix| (fix.cab, fix.day, fix.second));
    log
}

fn passengers(demand: &Demand, number: usize, block: &Block, rng: &mut Rng) -> Vec<Passenger> {
    let mut passengers = Vec::new();
    for hour in HOURS {
        let chance = demand.rate(number, hour) / 3600.0;
        for second in hour * 3600..(hour + 1) * 3600 {
            if rng.f64() < chance {
                passengers.push(Passenger {
                    since_s: second.into(),
                    along_m: block.length_m * (0.15 + 0.7 * rng.f64()),
                });
            }
        }
    }
    passengers
}

impl Day<'_> {
    fn run(&mut self) {
        let mut cabs: Vec<_> = (0..CABS).map(|number| self.new_cab(number)).collect();
        loop {
            // All cabs drive a block at one speed, so the first to enter is the first to pass.
            let cab = cabs.iter_mut().min_by(|a, b| a.now_s.total_cmp(&b.now_s));
            match cab.filter(|cab| cab.now_s < SHIFT_S.end.into()) {
                Some(cab) => self.step(cab),
                None => return,
            }
        }
    }

    fn new_cab(&mut self, number: usize) -> Cab {
        let block = self.any_block();
        Cab {
            number,
            place: (block, block),
            along_m: 0.0,
            now_s: SHIFT_S.start.into(),
            next_fix_s: SHIFT_S.start,
            job: Job::Cruise,
            route: VecDeque::new(),
        }
    }

    /// Goes on to the end of the block, or to where the cab's job changes.
    fn step(&mut self, cab: &mut Cab) {
        let block = &self.network.blocks[cab.place.1];
        if cab.job != Job::Cruise && cab.route.is_empty() {
            return self.arrive(cab, block);
        }
        if cab.job == Job::Cruise {
            self.log.passes[cab.place.1] += 1;
            if let Some(along_m) = self.take_passenger(cab, block) {
                self.log.hails[cab.place.1] += 1;
                self.drive(cab, along_m);
                return self.start_fare(cab);
            }
        }
        self.drive(cab, block.length_m);
        let next = cab.route.pop_front();
        let next = next.unwrap_or_else(|| self.cruising_turn(cab));
        (cab.place, cab.along_m) = ((cab.place.1, next), 0.0);
    }

    fn take_passenger(&mut self, cab: &Cab, block: &Block) -> Option<f64> {
        let passengers = &mut self.passengers[cab.place.1];
        let waiting = passengers.iter().enumerate().filter(|(_, passenger)| {
            let ahead_m = passenger.along_m - cab.along_m;
            let waited_s = cab.now_s + ahead_m / block.speed_m_s() - passenger.since_s;
            ahead_m >= 0.0 && (0.0..=MAX_WAIT_S).contains(&waited_s)
        });
        let (first, _) = waiting.min_by(|a, b| a.1.along_m.total_cmp(&b.1.along_m))?;
        Some(passengers.remove(first).along_m)
    }

    fn arrive(&mut self, cab: &mut Cab, block: &Block) {
        let dice = self.rng.f64();
        if cab.job == Job::Fare {
            self.drive(cab, block.length_m * (0.1 + 0.35 * dice));
            self.stand(cab, BOARDING_S);
            return self.end_fare(cab);
        }
        self.drive(cab, block.length_m / 2.0);
        if cab.job == Job::Queue {
            let turn_s = (self.last_station_fare_s + 60.0).max(cab.now_s + 720.0 + 480.0 * dice);
            self.last_station_fare_s = turn_s;
            self.stand(cab, turn_s - cab.now_s);
        } else {
            self.stand(cab, 150.0 + 150.0 * dice);
        }
        self.start_fare(cab);
    }

    fn start_fare(&mut self, cab: &mut Cab) {
        self.stand(cab, BOARDING_S);
        let goal = if cab.job != Job::Queue && self.rng.f64() < STATION_SHARE {
            self.demand.station
        } else {
            self.any_block()
        };
        self.send(cab, Job::Fare, goal);
        // The meter sends a fix, which replaces a regular one of the same second.
        let second = cab.now_s.ceil() as u32;
        self.report(cab, second, cab.along_m);
        if cab.next_fix_s == second {
            cab.next_fix_s += INTERVAL_S;
        }
    }

    fn end_fare(&mut self, cab: &mut Cab) {
        if cab.place.1 == self.demand.station {
            cab.job = Job::Queue;
        } else if self.rng.f64() < RADIO_SHARE {
            self.send(cab, Job::RadioCall, self.demand.radio_calls);
        } else {
            cab.job = Job::Cruise;
        }
    }

    fn send(&self, cab: &mut Cab, job: Job, goal: usize) {
        (cab.job, cab.route) = (job, self.network.route(cab.place, goal));
    }

    /// Drivers favour main roads and drift towards the busy district, but know none of its blocks.
    fn cruising_turn(&mut self, cab: &Cab) -> usize {
        let blocks = &self.network.blocks;
        let place = cab.place;
        let hour = cab.now_s as u32 / 3600;
        let district = self
            .demand
            .busy
            .iter()
            .rfind(|busy| busy.hours.start <= hour);
        let district = blocks[district.unwrap().block].middle();
        let away_m = |block: usize| metres(blocks[block].middle(), district).max(500.0);
        let weight = |next: usize| {
            let block = &blocks[next];
            if !block.is_through || self.network.street(next) == "Station Road" {
                return 0;
            }
            let is_nearer = away_m(next) <= away_m(place.1);
            (1 + usize::from(block.is_main)) * (1 + usize::from(is_nearer))
        };
        let turns = self.network.turns(place);
        let lots: Vec<_> = turns.flat_map(|turn| vec![turn; weight(turn)]).collect();
        self.pick(&lots)
    }

    fn any_block(&mut self) -> usize {
        self.pick(&self.demand.grid)
    }

    fn pick(&mut self, blocks: &[usize]) -> usize {
        // A `usize` would be drawn differently on a 32-bit machine.
        blocks[self.rng.u32(..blocks.len() as u32) as usize]
    }

    fn drive(&mut self, cab: &mut Cab, to_m: f64) {
        let speed_m_s = self.network.blocks[cab.place.1].speed_m_s();
        self.spend(cab, (to_m - cab.along_m) / speed_m_s, speed_m_s);
        cab.along_m = to_m;
    }

    fn stand(&mut self, cab: &mut Cab, seconds: f64) {
        self.spend(cab, seconds, 0.0);
    }

    fn spend(&mut self, cab: &mut Cab, seconds: f64, speed_m_s: f64) {
        while f64::from(cab.next_fix_s) < cab.now_s + seconds {
            let along_m = cab.along_m + (f64::from(cab.next_fix_s) - cab.now_s) * speed_m_s;
            self.report(cab, cab.next_fix_s, along_m);
            cab.next_fix_s += INTERVAL_S;
        }
        cab.now_s += seconds;
    }

    fn report(&mut self, cab: &Cab, second: u32, along_m: f64) {
        let (x, y) = self.network.blocks[cab.place.1].position(along_m);
        // Twelve uniform draws add up to a nearly normal one, with no platform's `ln` or `cos`.
        let mut noise = || NOISE_M * ((0..12).map(|_| self.rng.f64()).sum::<f64>() - 6.0);
        self.log.fixes.push(Fix {
            day: self.date,
            second,
            cab: cab.number,
            position: (x + noise(), y + noise()),
            occupied: cab.job == Job::Fare,
            block: cab.place.1,
        });
    }
}
