//! All cabs that came free within a few minutes compete for the same passengers.

use fastrand::Rng;
use jiff::civil::Date;
use serde::Serialize;

use super::advice::StreetAdviser;
use super::days::OverDays;
use super::line::{Line, SPEED_M_S};
use super::passengers::{Assumptions, Passengers};
use crate::engine::{Competition, Pass, PlanError};
use crate::formats::Point;
use crate::records::recording::FreeCab;

pub const WAVE_S: u32 = 300;
const FOLLOWING: [f64; 3] = [0.1, 0.5, 1.0];

/// One cab of a wave.
pub struct Member {
    pub cab: FreeCab,
    /// The line that its own driver would take.
    pub own_line: Line,
}

/// The empty metres of one wave's cabs.
pub struct Trial {
    day: Date,
    drivers_m: Vec<f64>,
    /// There is one of these for each share in [`FOLLOWING`].
    advised: Vec<Advised>,
}

/// Which cabs of a wave follow advice, and each cab's empty metres under both ways of asking.
struct Advised {
    follows: Vec<bool>,
    asking_alone_m: Vec<f64>,
    with_cab_id_m: Vec<f64>,
}

#[derive(Debug, Serialize)]
pub struct Together {
    pub waves: usize,
    pub cabs: usize,
    /// The mean empty metres with no advice at all.
    pub drivers_m: OverDays,
    pub by_share: Vec<Uptake>,
}

/// The results where some share of the cabs follow advice, and the rest their drivers.
#[derive(Debug, Serialize)]
pub struct Uptake {
    pub following: f64,
    pub asking_alone: Effect,
    pub with_cab_id: Effect,
}

/// Empty metres, as a share of what the same cabs drove with no advice in the fleet.
#[derive(Debug, Serialize)]
pub struct Effect {
    pub followers: OverDays,
    pub fleet: OverDays,
}

impl Trial {
    /// `wave` is in order of time.
    pub fn new(
        (day, wave): (Date, &[Member]),
        adviser: &StreetAdviser,
        passengers: &Passengers,
        assumed: Assumptions,
        rng: &mut Rng,
    ) -> Result<Self, PlanError> {
        let drive = |advice: &[Option<Line>]| {
            let cabs = wave.iter().zip(advice);
            let cabs = cabs.map(|(it, line)| (it.cab.time, line.as_ref().unwrap_or(&it.own_line)));
            passengers.drive(&cabs.collect::<Vec<_>>(), assumed)
        };
        let starts: Vec<_> = wave.iter().map(|it| adviser.start(it.cab)).collect();
        let mut alone = Vec::new();
        for (member, start) in wave.iter().zip(&starts) {
            let stops = adviser.adviser.route(start, None)?.map(|it| it.points());
            alone.push(adviser.line(member.cab, &stops.unwrap_or_default()));
        }
        let supplies = adviser.adviser.set.points.iter().map(Point::supply);
        let nobody = Competition::new(supplies.collect(), 1.0 / SPEED_M_S);
        // Whoever follows at a small share also does at a larger one.
        let lots: Vec<f64> = wave.iter().map(|_| rng.f64()).collect();
        let mut advised = Vec::new();
        for share in FOLLOWING {
            let follows: Vec<_> = lots.iter().map(|&lot| lot < share).collect();
            let mut sent: Vec<(u32, usize, Pass)> = Vec::new();
            let mut in_turn = vec![None; wave.len()];
            for index in (0..wave.len()).filter(|&index| follows[index]) {
                let (cab, mut competition) = (wave[index].cab, nobody.clone());
                for &(start, point, pass) in &sent {
                    let time_s = pass.time_s - f64::from(cab.time - start);
                    competition.add(point, Pass { time_s, ..pass });
                }
                let route = adviser.adviser.route(&starts[index], Some(&competition))?;
                let passes = route.iter().flat_map(|it| competition.passes(it, None));
                sent.extend(passes.map(|(point, pass)| (cab.time, point, pass)));
                let stops = route.map(|it| it.points()).unwrap_or_default();
                in_turn[index] = Some(adviser.line(cab, &stops));
            }
            let each = alone.iter().zip(&follows);
            let each: Vec<_> = each
                .map(|(line, follows)| follows.then(|| line.clone()))
                .collect();
            advised.push(Advised {
                follows,
                asking_alone_m: drive(&each),
                with_cab_id_m: drive(&in_turn),
            });
        }
        Ok(Self {
            day,
            drivers_m: drive(&vec![None; wave.len()]),
            advised,
        })
    }
}

pub fn summary(trials: &[Trial]) -> Together {
    let effect = |share: usize, empty_m: fn(&Advised) -> &[f64]| {
        let ratio = |only_followers: bool| {
            OverDays::ratio(trials.iter().flat_map(|trial| {
                let advised = &trial.advised[share];
                (0..advised.follows.len())
                    .filter(move |&cab| advised.follows[cab] || !only_followers)
                    .map(move |cab| (trial.day, empty_m(advised)[cab], trial.drivers_m[cab]))
            }))
        };
        Effect {
            followers: ratio(true),
            fleet: ratio(false),
        }
    };
    let uptake = |(share, following)| Uptake {
        following,
        asking_alone: effect(share, |advised| &advised.asking_alone_m),
        with_cab_id: effect(share, |advised| &advised.with_cab_id_m),
    };
    let drivers = trials
        .iter()
        .flat_map(|trial| trial.drivers_m.iter().map(|&metres| (trial.day, metres)));
    Together {
        waves: trials.len(),
        cabs: drivers.clone().count(),
        drivers_m: OverDays::mean(drivers),
        by_share: FOLLOWING.into_iter().enumerate().map(uptake).collect(),
    }
}
