//! A cab with an id, which is planned against the others and then becomes one of them.

use std::sync::Arc;

use jiff::Timestamp;

use super::cabs::{Cabs, SentRoute, seconds};
use super::plan::cab::Cab;
use super::plan::itinerary::{Planned, with_itineraries};
use super::plan::model::LoadedPeriod;
use super::plan::{refusal, streets};
use super::request::error::RequestError;
use super::runtime::work_queue::Permit;

/// How often a cab is planned at most, where others were given its route at the same moment.
const TRIES: usize = 3;

#[derive(Clone)]
pub struct Rival {
    id: Arc<str>,
    at_s: f64,
    cabs: Cabs,
    loaded: LoadedPeriod,
}

impl Rival {
    pub fn new(id: &str, at: Option<Timestamp>, cabs: &Cabs, loaded: LoadedPeriod) -> Self {
        Self {
            id: id.into(),
            at_s: seconds(at.unwrap_or_else(Timestamp::now)),
            cabs: cabs.clone(),
            loaded,
        }
    }

    /// Searches take no lock, so two at once may find the same route. The later one then tries again.
    pub async fn plan(self, permit: &Permit<'_>, cab: Cab) -> Result<Planned, RequestError> {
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
