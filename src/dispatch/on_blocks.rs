//! Plans a cab over all blocks, and converts between that search and the rest of the core.

use super::active::{Change, History, QueuePlace, SentRoute};
use super::advice::{Advice, Route, Stop};
use super::blocks::BlockPlanner;
use super::cab::Cab;
use super::dispatcher::Dispatcher;
use super::error::DispatchError;
use super::units::Amount;
use crate::cruise::{
    CostToGoCache, Cruise, CruiseQuery, EdgeKey, Finish, Traffic, UNITS_PER_SECOND,
};
use crate::streets::{Anchor, Metric, Path};

/// A search of the usual width takes about as long as this many of the exact engine's steps.
pub const STEPS_PER_SEARCH: u64 = 50_000;

/// What is remembered of the cab itself.
#[derive(Default)]
pub struct OwnPast {
    pub history: History,
    /// The queue that it was last sent to.
    pub queue: Option<QueuePlace>,
    /// The edges of the history, sorted.
    driven: Vec<EdgeKey>,
    /// What is left of its route, if it is still on that.
    current_route: Vec<EdgeKey>,
}

/// The dispatcher of a period that has the chances of all blocks.
#[derive(Clone, Copy)]
pub struct OnBlocks<'a> {
    pub dispatcher: &'a Dispatcher,
    pub blocks: &'a BlockPlanner,
}

impl Dispatcher {
    pub(super) fn on_blocks(&self) -> Option<OnBlocks<'_>> {
        Some(OnBlocks {
            dispatcher: self,
            blocks: self.points.blocks.as_deref()?,
        })
    }
}

impl OnBlocks<'_> {
    /// The search's units in one metre or second of the objective.
    fn scale(self) -> f64 {
        match self.dispatcher.units.metric {
            Metric::Distance => 1.0,
            Metric::Time => UNITS_PER_SECOND / self.dispatcher.points.legs.street_time_scale(),
        }
    }

    fn seconds_per_unit(self) -> f64 {
        match self.dispatcher.units.metric {
            Metric::Distance => 1.0 / self.dispatcher.points.legs.estimate.metres_per_second(),
            Metric::Time => 1.0 / self.scale(),
        }
    }

    pub fn amount(self, length: f64) -> Amount {
        self.dispatcher
            .units
            .objective
            .amount(length / self.scale())
    }

    /// The time that a cab takes from the start of an edge, or an anchor on it, to its end.
    fn seconds_to_leave(self, anchor: Anchor) -> f64 {
        let graph = &self.blocks.planner.graph;
        let length = graph.length(self.dispatcher.units.metric, anchor.edge);
        (1.0 - graph.share(anchor)) * length * self.seconds_per_unit()
    }

    /// Looks for a cab on its `previous` route. The cab must have been put on the map.
    pub fn own_past(self, cab: &Cab, previous: Option<&Change>, now_s: f64) -> OwnPast {
        let Some(Change { state, .. }) = previous else {
            return OwnPast::default();
        };
        let graph = &self.blocks.planner.graph;
        let anchors = cab.ends.start.anchors.iter();
        let places = anchors.map(|&anchor| (graph.key(anchor.edge), self.seconds_to_leave(anchor)));
        let places: Vec<_> = places.collect();
        let place = state
            .route
            .as_ref()
            .and_then(|route| route.locate(&places, now_s));
        let ahead = place
            .zip(state.route.as_ref())
            .map(|(place, route)| &route.path[place.step..]);
        let history = state.history_at(now_s, place);
        let mut driven: Vec<_> = history.edges.iter().map(|&(key, _)| key).collect();
        driven.sort_unstable();
        OwnPast {
            history,
            queue: None,
            driven,
            current_route: ahead.into_iter().flatten().map(|&(key, _)| key).collect(),
        }
    }

    /// `steps` is the cab's budget, in the exact engine's steps.
    pub fn query<'a>(
        self,
        cab: &'a Cab,
        past: &'a OwnPast,
        traffic: Traffic<'a>,
        steps: u64,
    ) -> CruiseQuery<'a> {
        let finish = cab.ends.finish.as_ref().map(|finish| Finish {
            anchors: &finish.anchors,
            place: None,
        });
        let last_stop = cab.last_stop.zip(cab.last_stop_anchor.as_ref());
        CruiseQuery {
            metric: self.dispatcher.units.metric,
            start: &cab.ends.start.anchors,
            is_moving: cab.request.heading.is_some(),
            limit: cab.request.limit.value() * self.scale(),
            seconds_per_unit: self.seconds_per_unit(),
            finish: finish.or(last_stop.map(|(place, anchor)| Finish {
                anchors: std::slice::from_ref(anchor),
                place: Some(place as u32),
            })),
            exclude: &cab.exclude,
            driven: &past.driven,
            current_route: &past.current_route,
            traffic,
            effort: (steps as f64 / STEPS_PER_SEARCH as f64).min(1.0),
        }
    }

    pub fn plan(
        self,
        cab: &Cab,
        query: &CruiseQuery,
        tables: &CostToGoCache,
    ) -> Result<Cruise, DispatchError> {
        let planned = self.blocks.planner.plan(query, tables);
        planned.map_err(|needed| {
            self.dispatcher
                .no_route(cab, needed.map(|length| self.amount(length)))
        })
    }

    pub fn advice(self, cab: &Cab, query: &CruiseQuery, cruise: Cruise) -> Advice {
        let mut reached = 0.0;
        let stops = cruise.stops.iter().map(|stop| Stop {
            place: stop.place as usize,
            probability: stop.probability,
            leg: self.amount(stop.cumulative - std::mem::replace(&mut reached, stop.cumulative)),
            cumulative: self.amount(stop.cumulative),
        });
        let last_leg = cab.ends.finish.is_some().then(|| {
            let mut stretches = cruise.path.stretches.clone();
            if let Some(last) = cruise.stops.last() {
                stretches.drain(..last.stretch);
                stretches[0].offsets.start = last.offset_m;
            }
            Path { stretches }
        });
        let lower_bound = self.blocks.planner.lower_bound(query).min(cruise.cost);
        let legs = &self.dispatcher.points.legs;
        Advice::new(Route {
            stops: stops.collect(),
            cost: self.amount(cruise.cost),
            lower_bound: self.amount(lower_bound),
            is_optimal: false,
            pickup_probability: cruise.pickup_probability,
            drive: legs.drive_path(cruise.path, last_leg.as_ref(), cab.request.with_line),
        })
    }

    /// The form in which a route counts against other cabs.
    pub fn sent_route(self, cruise: &Cruise, start_s: f64) -> SentRoute {
        let points = &self.dispatcher.points;
        let mut route = SentRoute::new(start_s);
        let mut empty = 1.0;
        for stop in &cruise.stops {
            let id = points.place(stop.place as usize).id;
            let time_s = stop.cumulative * self.seconds_per_unit();
            let taken = empty * stop.probability;
            route.add_stop(
                id,
                round(time_s, 10.0),
                round(empty, 1e3),
                round(taken, 1e4),
            );
            empty *= 1.0 - stop.probability;
        }
        let mut left_s = 0.0;
        for stretch in &cruise.path.stretches {
            let edge = stretch.edge;
            left_s += self.seconds_to_leave(Anchor {
                edge,
                offset_m: stretch.offsets.start,
            });
            route.add_edge(self.blocks.planner.graph.key(edge), round(left_s, 10.0));
        }
        route
    }
}

/// Few digits keep the store's entries short.
fn round(value: f64, steps_per_unit: f64) -> f64 {
    (value * steps_per_unit).round() / steps_per_unit
}
