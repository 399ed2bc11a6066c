//! Takes cabs through the dispatch core: waits for OSRM and the store, and queues the searches.
//!
//! The outer error of each function is the service's, and the inner one the request's.

use std::time::{Duration, Instant};

use jiff::Timestamp;

use super::cabs::{Arrival, Cabs, unix_seconds};
use super::error::ServiceError;
use super::work_queue::{Caller, Permit, Turn, WorkQueue};
use crate::dispatch::active::{Rivals, Serial};
use crate::dispatch::{Advice, Cab, DispatchError, Dispatcher, FleetAdvice};
use crate::telemetry;

/// A cab is planned at most this often, where others were given its route at the same moment.
const MAX_TRIES: usize = 3;

type Outcome<T> = Result<Result<T, DispatchError>, ServiceError>;

/// Has cabs planned against the remembered ones, and then remembered under these ids.
#[derive(Clone)]
pub struct Tracking {
    cabs: Cabs,
    ids: Vec<String>,
    at_s: f64,
    arrival: Arrival,
}

impl Tracking {
    pub fn new(cabs: &Cabs, ids: Vec<String>, at: Option<Timestamp>, arrival: Arrival) -> Self {
        Self {
            cabs: cabs.clone(),
            ids,
            at_s: unix_seconds(at),
            arrival,
        }
    }

    fn rivals(&self) -> Rivals<'_> {
        Rivals {
            routes: self.cabs.routes(),
            planned_cabs: &self.ids,
            at_s: self.at_s,
        }
    }
}

/// Plans one cab.
///
/// What the index holds is answered on the spot. Only a cab that needs a search, the streets or
/// OSRM takes a permit from the queue, so only such a cab can be refused for load.
pub async fn plan_cab(
    dispatcher: &Dispatcher,
    mut cab: Cab,
    tracking: Option<Tracking>,
    searches: &WorkQueue,
) -> Outcome<(Cab, Advice)> {
    let legs = &dispatcher.points.legs;
    let needs_server = legs.needs_server(&cab.ends, cab.request.with_line);
    let mut permit = needs_server.then(|| searches.admit()).transpose()?;
    // The waits are boxed to keep the common path's future small, since it is copied about.
    if needs_server {
        Box::pin(legs.prefetch(vec![&mut cab.ends])).await;
    }
    let known = (tracking.is_none() && cab.request.is_plain_cruise())
        .then(|| dispatcher.on_points().ok()?.lookup(&cab));
    let mut planned = if let Some(advice) = known.flatten() {
        Ok((cab, advice))
    } else {
        let permit = match &mut permit {
            Some(permit) => permit,
            none => none.insert(searches.admit()?),
        };
        Box::pin(search(dispatcher.clone(), cab, tracking, permit)).await?
    };
    if let Ok((cab, advice)) = &mut planned {
        telemetry::answer(advice.is_from_index, advice.best.is_optimal);
        if needs_server {
            Box::pin(fetch_lines(dispatcher, vec![(&*cab, advice)])).await;
        }
    }
    Ok(planned)
}

/// A tracked cab's new route, with what it takes to ask whether another cab just got the same.
struct Attempt {
    cab: Cab,
    advice: Advice,
    change: Option<Serial>,
    seen: Serial,
}

/// Searches take no lock, so two at once may find the same route. The later one then tries again.
async fn search(
    dispatcher: Dispatcher,
    mut cab: Cab,
    tracking: Option<Tracking>,
    permit: &Permit<'_>,
) -> Outcome<(Cab, Advice)> {
    let Some(tracking) = tracking else {
        let search = move || {
            dispatcher
                .advise(&mut cab, None)
                .map(|advice| (cab, advice))
        };
        return permit.run(search).await;
    };
    let attempt = |mut cab: Cab| {
        let dispatcher = dispatcher.clone();
        let tracking = tracking.clone();
        let search = move |caller: Caller| {
            let seen = tracking.cabs.routes().lock().last_serial();
            let mut advice = dispatcher.advise(&mut cab, Some(tracking.rivals()))?;
            let state = std::mem::take(&mut advice.to_remember);
            let remember = || (tracking.cabs).set(&tracking.ids[0], state, tracking.arrival);
            let change = caller.is_waiting().then(remember).flatten();
            Ok(Attempt {
                cab,
                advice,
                change,
                seen,
            })
        };
        async { permit.turn().await?.run(search).await }
    };
    let cabs = &tracking.cabs;
    cabs.sync().await;
    let mut last = attempt(cab).await?;
    for tries in 1.. {
        let Ok(found) = &last else { break };
        cabs.sync().await;
        let is_duplicate = |own| cabs.routes().lock().is_duplicate(own, found.seen);
        if tries == MAX_TRIES || !found.change.is_some_and(is_duplicate) {
            break;
        }
        match attempt(found.cab.clone()).await {
            Ok(again) => last = again,
            Err(_) => break,
        }
    }
    Ok(last.map(|found| (found.cab, found.advice)))
}

/// The cabs of a fleet call. Any `tracking` has one id for each cab.
pub struct Fleet {
    pub cabs: Vec<Cab>,
    pub cruising: Vec<Vec<usize>>,
    pub tracking: Option<Tracking>,
}

/// A fleet's routes, which count for nothing until they are remembered.
pub struct PlannedFleet {
    pub cabs: Vec<Cab>,
    pub advice: FleetAdvice,
    tracking: Option<Tracking>,
}

impl PlannedFleet {
    /// Call this once the routes are sure to be sent.
    pub fn remember(self) {
        for (index, advice) in self.advice.cabs.into_iter().enumerate() {
            let Ok(advice) = advice else { continue };
            telemetry::answer(advice.is_from_index, advice.best.is_optimal);
            if let Some(tracking) = &self.tracking {
                (tracking.cabs).set(&tracking.ids[index], advice.to_remember, tracking.arrival);
            }
        }
    }
}

/// Plans a fleet, unless that takes longer than `timeout` or the client goes. Also returns a turn
/// on which to write the answer.
pub async fn plan_fleet<'a>(
    dispatcher: &Dispatcher,
    mut fleet: Fleet,
    permit: &Permit<'a>,
    timeout: Duration,
) -> Outcome<(PlannedFleet, Turn<'a>)> {
    let legs = &dispatcher.points.legs;
    let ends = fleet.cabs.iter_mut().map(|cab| &mut cab.ends);
    legs.prefetch(ends.collect()).await;
    let mut turn = permit.turn().await?;
    if let Some(tracking) = &fleet.tracking {
        tracking.cabs.sync().await;
    }
    let core = dispatcher.clone();
    let planned = turn.run(move |caller| {
        let started = Instant::now();
        let checkpoint = || {
            let may_go_on = caller.is_waiting() && started.elapsed() < timeout;
            may_go_on
                .then_some(())
                .ok_or(DispatchError::OutOfTime(timeout))
        };
        let rivals = fleet.tracking.as_ref().map(Tracking::rivals);
        Ok(PlannedFleet {
            advice: core.advise_fleet(&mut fleet.cabs, &fleet.cruising, rivals, &checkpoint)?,
            cabs: fleet.cabs,
            tracking: fleet.tracking,
        })
    });
    let mut planned = match planned.await? {
        Ok(planned) => planned,
        Err(error) => return Ok(Err(error)),
    };
    let needs_line = |cab: &Cab| cab.request.with_line && legs.needs_server(&cab.ends, true);
    if planned.cabs.iter().any(needs_line) {
        drop(turn);
        let both = planned.cabs.iter().zip(&mut planned.advice.cabs);
        let served = both.filter_map(|(cab, advice)| Some((cab, advice.as_mut().ok()?)));
        fetch_lines(dispatcher, served.collect()).await;
        turn = permit.turn().await?;
    }
    Ok(Ok((planned, turn)))
}

async fn fetch_lines(dispatcher: &Dispatcher, cabs: Vec<(&Cab, &mut Advice)>) {
    let mut routes = Vec::new();
    for (cab, advice) in cabs {
        routes.extend(
            advice
                .drives_mut(&cab.ends)
                .filter(|_| cab.request.with_line),
        );
    }
    dispatcher.points.legs.fetch_lines(routes).await;
}
