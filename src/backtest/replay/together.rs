//! A group, the cabs that came free within a few minutes, competes for the same passengers. The
//! rest of the fleet is absent.

use fastrand::Rng;
use jiff::civil::Date;
use serde::Serialize;

use super::FOLLOWING;
use super::days::OverDays;
use super::line::Line;
use super::passengers::{Assumptions, Passengers};
use crate::backtest::adviser::Adviser;
use crate::dispatch::DispatchError;
use crate::dispatch::active::{Rivals, SharedRoutes};
use crate::records::matched::BlockMap;
use crate::records::recording::FreeCab;

pub const WAVE_S: u32 = 300;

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

/// Empty metres, as a share of what the same cabs drove with no advice in the group.
#[derive(Debug, Serialize)]
pub struct Effect {
    pub followers: OverDays,
    /// The whole group, under the name that was released.
    #[serde(rename = "fleet")]
    pub group: OverDays,
}

impl Trial {
    /// `wave` is in order of time.
    pub fn new(
        (day, wave): (Date, &[Member]),
        adviser: &Adviser,
        streets: &BlockMap,
        passengers: &Passengers,
        assumed: Assumptions,
        rng: &mut Rng,
    ) -> Result<Self, DispatchError> {
        let drive = |follows: &[bool], advice: &[Line]| {
            let cabs = wave.iter().enumerate().map(|(index, member)| {
                let line = if follows[index] {
                    &advice[index]
                } else {
                    &member.own_line
                };
                (member.cab.time, line)
            });
            passengers.drive(&cabs.collect::<Vec<_>>(), assumed)
        };
        let mut alone = Vec::new();
        for member in wave {
            let (_, advice) = adviser.ask(member.cab.location(&streets.map), None)?;
            alone.push(Line::advised(advice.as_ref(), &streets.blocks));
        }
        // Whoever follows at a small share also does at a larger one.
        let lots: Vec<f64> = wave.iter().map(|_| rng.f64()).collect();
        let mut advised = Vec::new();
        for share in FOLLOWING {
            let follows: Vec<_> = lots.iter().map(|&lot| lot < share).collect();
            let routes = SharedRoutes::new(wave.len());
            let mut in_turn = vec![Line::default(); wave.len()];
            for index in (0..wave.len()).filter(|&index| follows[index]) {
                let cab = wave[index].cab;
                let rivals = Rivals {
                    routes: &routes,
                    planned_cabs: &[],
                    at_s: cab.time.into(),
                };
                let (_, advice) = adviser.ask(cab.location(&streets.map), Some(rivals))?;
                in_turn[index] = Line::advised(advice.as_ref(), &streets.blocks);
                let route = advice.map(|advice| advice.to_remember).unwrap_or_default();
                routes
                    .lock()
                    .set(&index.to_string(), route, rivals.at_s, rivals.at_s);
            }
            advised.push(Advised {
                asking_alone_m: drive(&follows, &alone),
                with_cab_id_m: drive(&follows, &in_turn),
                follows,
            });
        }
        Ok(Self {
            day,
            drivers_m: drive(&vec![false; wave.len()], &[]),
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
            group: ratio(false),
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
