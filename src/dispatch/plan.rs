//! Plans one cab: alone, or against the routes that other cabs were given.
//!
//! A cab among others is planned over all blocks, where the period has their chances and the
//! request suits that search. Every other cab gets the exact engine, on the period's points. A cab
//! that must arrive, or that asks what to do, may be given a direct drive in place of that cruise.

use super::active::{Action, CabState, History, Rivals, SentLine, Situation};
use super::advice::{Advice, Choice};
use super::cab::Cab;
use super::dispatcher::{Cruiser, Dispatcher};
use super::error::DispatchError;
use super::on_blocks::OwnPast;
use crate::cruise::{CostToGoCache, PassTable, Traffic};
use crate::geo::plane::Coordinate;

impl Dispatcher {
    /// Plans a cab, on the calling thread. With `rivals`, its chances are lowered by their routes,
    /// and the advice holds what the caller should then remember of it.
    pub fn advise(&self, cab: &mut Cab, rivals: Option<Rivals>) -> Result<Advice, DispatchError> {
        self.measure(cab);
        let situation = Situation::new(rivals);
        let mut own_passes = PassTable::default();
        let past = self.own_past(cab, &situation, 0, &mut own_passes);
        let traffic = situation.traffic(&own_passes);
        let own_tables = CostToGoCache::default();
        let tables = situation.cost_to_go().unwrap_or(&own_tables);
        self.decide(cab, &past, traffic, &|cab| {
            if rivals.is_none() && !cab.is_on_blocks {
                self.on_points()?.advise_alone(cab)
            } else {
                self.cruise_in_traffic(cab, &past, traffic, tables, self.points.budgets.cab)
            }
        })
    }

    /// Gives a cab the kind of route that its request calls for.
    pub(super) fn decide(
        &self,
        cab: &Cab,
        past: &OwnPast,
        traffic: Traffic,
        cruise: Cruiser,
    ) -> Result<Advice, DispatchError> {
        let request = &cab.request;
        let cruise: Cruiser = &|cab| self.cruise_onwards(cab, &past.history, cruise);
        let mut advice = match request.time_left_s {
            _ if request.is_direct => self.drive_directly(cab, cab.last_stop, traffic.now_s),
            Some(left_s) => self.arrive_in_time(cab, left_s, traffic.now_s, cruise),
            None if request.with_advice && request.destination.is_none() => {
                self.choose_action(cab, past.queue.as_ref(), traffic, cruise)
            }
            None => cruise(cab),
        }?;
        if request.with_advice {
            advice.choice.get_or_insert(Choice {
                action: Action::Cruise,
                rank: None,
            });
        }
        if traffic.remembered.is_some() {
            self.complete_memory(cab, &mut advice, past.history.clone());
        }
        Ok(advice)
    }

    /// The exact engine knows nothing of a cab's past. So a cab that asks for advice is kept from
    /// the points that it has just passed, unless they are the only ones.
    fn cruise_onwards(
        &self,
        cab: &Cab,
        history: &History,
        cruise: Cruiser,
    ) -> Result<Advice, DispatchError> {
        if cab.is_on_blocks || !cab.request.with_advice || history.passes.is_empty() {
            return cruise(cab);
        }
        let passed = history
            .passes
            .iter()
            .filter_map(|(id, _)| self.points.find("exclude", id).ok());
        let mut onwards = cab.clone();
        onwards.avoid(passed.filter(|&place| Some(place) != cab.last_stop));
        cruise(&onwards).or_else(|_| cruise(cab))
    }

    /// Adds the action, the line and the cab's past to what is to be remembered of it.
    pub(super) fn complete_memory(&self, cab: &Cab, advice: &mut Advice, history: History) {
        let drive = &advice.best.drive;
        let ends = advice.direct_ends.as_ref().unwrap_or(&cab.ends);
        let map = self.points.legs.street_map();
        let mut places = map
            .map(|map| drive.path.line(map.topology()))
            .unwrap_or_default();
        if places.is_empty() {
            let stops = advice
                .best
                .stops
                .iter()
                .map(|stop| self.points.place(stop.place).position);
            places.push(ends.start.location.position.into());
            places.extend(stops.map(Coordinate::from));
        }
        places.extend(
            ends.finish
                .as_ref()
                .map(|finish| Coordinate::from(finish.location.position)),
        );
        let CabState {
            route,
            history: kept,
        } = &mut advice.to_remember;
        *kept = history;
        if let Some(route) = route {
            route.action = (advice.choice.as_ref()).map_or(Action::Cruise, |choice| choice.action);
            route.line = SentLine::new(&places, drive.total.seconds);
        }
    }

    /// Gives a cab its true first and last legs to the points, as far as its limit.
    pub(super) fn measure(&self, cab: &mut Cab) {
        if !cab.is_on_blocks && !cab.request.is_direct {
            let limit = self.units.leg(self.units.limit_cost(cab.request.limit));
            (self.points.legs).measure(&mut cab.ends, self.units.metric, limit);
        }
    }

    /// Finds what the planned cab with this `index` has driven, and adds that to `passes`.
    pub(super) fn own_past(
        &self,
        cab: &Cab,
        situation: &Situation,
        index: usize,
        passes: &mut PassTable,
    ) -> OwnPast {
        let previous = situation.previous.get(index).and_then(Option::as_deref);
        let on_blocks = self.on_blocks();
        let past = on_blocks.map(|on_blocks| on_blocks.own_past(cab, previous, situation.at_s));
        let mut past = past.unwrap_or_default();
        if let Some(previous) = previous.filter(|_| on_blocks.is_none() && cab.request.with_advice)
        {
            let position = cab.ends.start.location.position;
            past.history = previous.state.history_on_points(situation.at_s, position);
        }
        past.queue = previous.and_then(|change| change.state.route.as_ref()?.queue.clone());
        for (site, pass) in past.history.timed_passes(0) {
            passes.add(site, pass);
        }
        past
    }

    pub(super) fn cruise_in_traffic(
        &self,
        cab: &Cab,
        past: &OwnPast,
        traffic: Traffic,
        tables: &CostToGoCache,
        budget: u64,
    ) -> Result<Advice, DispatchError> {
        let (mut advice, route) = match self.on_blocks().filter(|_| cab.is_on_blocks) {
            Some(on_blocks) => {
                let query = on_blocks.query(cab, past, traffic, budget);
                let cruise = on_blocks.plan(cab, &query, tables)?;
                let route = on_blocks.sent_route(&cruise, traffic.now_s);
                (on_blocks.advice(cab, &query, cruise), route)
            }
            None => self.on_points()?.advise_in_traffic(cab, traffic, budget)?,
        };
        advice.to_remember.route = Some(route);
        Ok(advice)
    }
}
