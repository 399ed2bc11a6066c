//! Answers a fleet call, within limits on its size, its work and its answer.

use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;

use super::cab_call::{dispatcher_for, with_planner};
use super::problem::{Code, ProblemDetails};
use super::request::fleet::FleetRequest;
use super::response::answer::Context;
use super::response::fleet::FleetAnswer;
use super::response::to_json_within;
use crate::data::{Catalog, Snapshot};
use crate::dispatch::{Amount, Cab, CabRequest, DispatchError, Dispatcher};
use crate::service::planning::{self, Fleet, Tracking};
use crate::service::{Arrival, Cabs, Queues, ServiceError, WorkQueue};

/// On streets, the work and the answer grow with the length of all routes that a call asks for.
const MAX_ROUTE_KM: f64 = 50_000.0;
const LARGE_CALL_ROUTE_KM: f64 = 3_000.0;
/// This leaves room for 2,000 cabs with their lines and directions, at the default limit.
const MAX_ANSWER_MIB: usize = 56;

/// A fleet call whose fields are valid.
pub struct FleetCall {
    snapshot: Arc<Snapshot>,
    request: FleetRequest,
    cabs: Vec<CabRequest>,
    at: Option<Timestamp>,
    /// The time for which the cabs are planned, unless they state their own.
    now: Timestamp,
    /// The sum of the limits of all routes, alternatives included.
    route_km: f64,
}

impl FleetCall {
    pub fn from_json(snapshot: Arc<Snapshot>, body: &[u8]) -> Result<Self, ProblemDetails> {
        let catalog = &snapshot.catalog;
        let request = FleetRequest::from_json(body)?;
        let at = shared_time(&request, catalog)?;
        let now = at.unwrap_or_else(Timestamp::now);
        let mut cabs = Vec::new();
        for (index, cab) in request.cabs.iter().enumerate() {
            let validated = cab.request.validate(&catalog.planning, now);
            cabs.push(CabRequest {
                among_others: true,
                ..validated.map_err(|error| error.in_cab(index))?
            });
        }
        let speed_m_s = catalog.points[catalog.period_at(at)?]
            .legs
            .estimate
            .metres_per_second();
        let route_m = |cab: &CabRequest| {
            let limit_m = match cab.limit_in_time(speed_m_s) {
                Amount::Metres(metres) => metres,
                Amount::Seconds(seconds) => seconds * speed_m_s,
            };
            limit_m * (1 + cab.alternatives) as f64
        };
        let route_km = cabs.iter().map(route_m).sum::<f64>() / 1000.0;
        if route_km > MAX_ROUTE_KM && catalog.street_map().is_some() {
            return Err(too_large(format!(
                "one call takes at most {MAX_ROUTE_KM} km of routes, and the limits of these cabs \
                 and their alternatives add up to {route_km:.0} km"
            )));
        }
        Ok(Self {
            snapshot,
            request,
            cabs,
            at,
            now,
            route_km,
        })
    }

    pub fn queue<'a>(&self, queues: &'a Queues) -> &'a WorkQueue {
        if self.snapshot.catalog.is_preview(self.at) {
            &queues.preview_fleets
        } else if self.route_km > LARGE_CALL_ROUTE_KM {
            &queues.large_fleets
        } else {
            &queues.fleets
        }
    }

    /// The routes are remembered last of all, so that a call that fails changes nothing.
    pub async fn answer(
        self,
        queues: &Queues,
        remembered: &Cabs,
        arrival: Arrival,
        timeout: Duration,
    ) -> Result<Vec<u8>, ProblemDetails> {
        let permit = self.queue(queues).admit()?;
        let Self {
            snapshot,
            request,
            cabs,
            at,
            now,
            ..
        } = self;
        let snapshot = snapshot.at(now).await.ok_or(ServiceError::Crashed)?;
        let objective = request.objective.unwrap_or_default();
        let (period, mut dispatcher) = dispatcher_for(&snapshot.catalog, at, objective)?;
        let cruising = request.cruising.iter().flatten();
        let cruising = cruising.map(|stops| dispatcher.points.find_all("cruising", stops));
        let cruising = cruising.collect::<Result<_, _>>()?;

        let core = dispatcher.clone();
        let ResolvedCabs { cabs, errors } = permit.run(move || resolve(&core, cabs)).await?;
        if cabs.iter().any(|cab| !cab.is_on_blocks) {
            dispatcher = with_planner(dispatcher, &snapshot, period, at).await?;
        }
        let is_remembered = request.remember == Some(true);
        let tracking = is_remembered.then(|| {
            let resolved = request.cabs.iter().zip(&errors);
            let resolved = resolved.filter(|(_, error)| error.is_none());
            let ids = resolved.filter_map(|(cab, _)| cab.request.cab_id.clone());
            Tracking::new(remembered, ids.collect(), at, arrival)
        });
        let fleet = Fleet {
            cabs,
            cruising,
            tracking,
        };
        let (planned, turn) = planning::plan_fleet(&dispatcher, fleet, &permit, timeout).await??;

        let answer = turn.run(move |caller| {
            let context = Context::new(&snapshot.catalog, period, objective, now);
            let answer =
                FleetAnswer::new(context, &request, errors, &planned.cabs, &planned.advice);
            let json = to_json_within(&answer, MAX_ANSWER_MIB << 20);
            drop(answer);
            if json.is_some() && caller.is_waiting() {
                planned.remember();
            }
            json
        });
        let answer = answer.await?;
        drop(turn);
        if is_remembered {
            remembered.sync().await;
        }
        answer.ok_or_else(|| too_large(format!("the answer may hold at most {MAX_ANSWER_MIB} MiB")))
    }
}

fn too_large(cause: String) -> ProblemDetails {
    let detail = cause + "; ask for shorter or fewer routes, or split the call";
    ProblemDetails::new(Code::TooLarge, detail).about("cabs")
}

#[derive(Default)]
struct ResolvedCabs {
    /// The cabs that can be planned.
    cabs: Vec<Cab>,
    /// For each cab of the call, why it is not among them.
    errors: Vec<Option<DispatchError>>,
}

/// A cab that the data cannot serve fails alone.
fn resolve(dispatcher: &Dispatcher, requests: Vec<CabRequest>) -> ResolvedCabs {
    let mut resolved = ResolvedCabs::default();
    for request in requests {
        let cab = dispatcher.resolve(request);
        resolved.errors.push(cab.as_ref().err().cloned());
        resolved.cabs.extend(cab);
    }
    resolved
}

/// Returns the first `at` of the call, if any. All others must have its period, closures and events.
fn shared_time(
    fleet: &FleetRequest,
    catalog: &Catalog,
) -> Result<Option<Timestamp>, ProblemDetails> {
    let mut times = fleet.cabs.iter().map(|cab| cab.request.at);
    let first = fleet.at.or(times.clone().flatten().next());
    catalog.period_at(first)?;
    let differs = |(at, first)| !catalog.has_same_data(at, first);
    match times.position(|at| at.zip(first).is_some_and(differs)) {
        None => Ok(first),
        Some(index) => {
            let cause = "is in another period, or has other closures or events; the cabs of one call share those";
            Err(ProblemDetails::invalid("at", cause).in_cab(index))
        }
    }
}
