//! Answers one cab.

use std::sync::Arc;

use jiff::Timestamp;

use super::cabs::{Cabs, SentRoute, seconds};
use super::data::snapshot::Snapshot;
use super::plan::cab::Cab;
use super::plan::itinerary::Itinerary;
use super::plan::model::{LoadedPeriod, Model};
use super::plan::{osrm, refusal, streets};
use super::request::cab::{Format, Request};
use super::request::error::RequestError;
use super::request::validate::Validated;
use super::response::answer::{Answer, Basis, to_json};
use super::response::geojson::RouteCollection;
use super::runtime::telemetry;
use super::runtime::work_queue::{Permit, WorkQueue};
use crate::engine::Plan;

/// How often a cab is planned at most, where others were given its route at the same moment.
const TRIES: usize = 3;

/// The answer, in the format that the request names.
///
/// What the index holds is answered on the spot. Only a request that needs a search, the streets or
/// OSRM takes a permit from the queue, so only those can be refused for load. One
/// whose period is not loaded first waits for that, and holds no permit meanwhile.
pub async fn recommend(
    snapshot: &Arc<Snapshot>,
    searches: &WorkQueue,
    cabs: &Cabs,
    request: &Request,
) -> Result<Vec<u8>, RequestError> {
    let catalog = &snapshot.catalog;
    let validated = Validated::new(request, &catalog.planning)?;
    let loaded = LoadedPeriod::new(Arc::clone(snapshot), request.at, validated.objective).await?;
    let model = loaded.model();
    let mut cab = Cab::new(model, request, &validated, catalog)?;

    // The waits are boxed to keep the common path's future small, since it is copied about.
    let mut permit = None;
    let osrm = catalog.osrm.as_ref().filter(|_| cab.has_use_for_osrm());
    if let Some(osrm) = osrm {
        permit = Some(searches.admit()?);
        Box::pin(osrm::measure_legs(osrm, model, vec![&mut cab])).await;
    }
    let may_be_known = model.area.streets.is_none() && request.cab_id.is_none();
    let known = may_be_known.then(|| model.planner.lookup(&cab.query));
    let (cab, plan, mut itineraries) = match known.flatten() {
        Some(plan) => with_itineraries(model, cab, plan),
        None => {
            let permit = match &mut permit {
                Some(permit) => permit,
                none => none.insert(searches.admit()?),
            };
            let loaded = loaded.clone();
            match &request.cab_id {
                None => Box::pin(permit.run(move || search(loaded.model(), cab))).await??,
                Some(id) => {
                    let rival = Rival {
                        id: id.as_str().into(),
                        at_s: seconds(request.at.unwrap_or_else(Timestamp::now)),
                        cabs: cabs.clone(),
                        loaded,
                    };
                    Box::pin(rival.plan(permit, cab)).await?
                }
            }
        }
    };
    telemetry::answer(&plan);
    if let Some(osrm) = osrm {
        let plans = vec![(&cab, &plan, &mut itineraries)];
        Box::pin(osrm::draw_lines(osrm, model, plans)).await;
    }

    let basis = Basis::new(snapshot, loaded.period, model.objective, &cab);
    let answer = Answer::new(model, &cab, &plan, &itineraries, basis);
    Ok(match request.format.unwrap_or_default() {
        Format::Json => to_json(&answer),
        Format::Geojson => to_json(&RouteCollection::new(answer, &itineraries)),
    })
}

type Planned = (Cab, Plan, Vec<Itinerary>);

fn search(model: Model<'_>, mut cab: Cab) -> Result<Planned, RequestError> {
    let limit = cab.query.limit;
    streets::measure_legs(model, &mut cab, limit);
    match model.planner.plan(&cab.query) {
        Ok(plan) => Ok(with_itineraries(model, cab, plan)),
        Err(error) => Err(refusal::explain(model, &cab, &error)),
    }
}

fn with_itineraries(model: Model<'_>, cab: Cab, plan: Plan) -> Planned {
    let itineraries = Itinerary::of_plan(model, &cab, &plan);
    (cab, plan, itineraries)
}

/// A cab with an id, which is planned against the others and then becomes one of them.
#[derive(Clone)]
struct Rival {
    id: Arc<str>,
    at_s: f64,
    cabs: Cabs,
    loaded: LoadedPeriod,
}

impl Rival {
    /// Searches take no lock, so two at once may find the same route. The later one then tries again.
    async fn plan(self, permit: &Permit<'_>, cab: Cab) -> Result<Planned, RequestError> {
        let run = |cab, is_first| {
            let rival = self.clone();
            permit.run(move || rival.search(cab, is_first))
        };
        self.cabs.sync().await;
        let mut found = run(cab, true).await??;
        for _ in 1..TRIES {
            self.cabs.sync().await;
            let ((cab, ..), stamp, mark) = &found;
            if !self.cabs.memory().is_shadowed(&self.id, *stamp, *mark) {
                return Ok(found.0);
            }
            match run(cab.clone(), false).await {
                Ok(again) => found = again?,
                Err(_) => break,
            }
        }
        self.cabs.sync().await;
        Ok(found.0)
    }

    /// Also returns the new route's stamp, and the mark of what it was planned against.
    fn search(&self, mut cab: Cab, is_first: bool) -> Result<(Planned, i64, u64), RequestError> {
        let (model, limit) = (self.loaded.model(), cab.query.limit);
        if is_first {
            streets::measure_legs(model, &mut cab, limit);
        }
        let (mut competition, points) = (model.competition(), &model.area.points);
        let mark = {
            let memory = self.cabs.memory();
            memory.add_rivals(&mut competition, points, self.at_s, &[&self.id]);
            memory.mark()
        };
        let plan = model.planner.plan_against(&cab.query, &competition);
        let plan = plan.map_err(|error| refusal::explain(model, &cab, &error))?;
        let passes = competition.passes(&plan.route, cab.query.wait);
        let stamp = self
            .cabs
            .set(&self.id, Some(SentRoute::new(self.at_s, &passes, points)));
        Ok((with_itineraries(model, cab, plan), stamp, mark))
    }
}
