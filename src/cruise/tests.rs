//! The search on tiny maps: against full enumeration, and in cases that a person can check.

use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::streets::tests::sketch::{EAST, Sketch, at};
use crate::streets::{Anchor, EdgeId, Metric};

const NOW_S: f64 = 1.7e9;
const TURNOVER_S: f32 = 200.0;

/// A map with fares on it, and the other cabs' passes.
struct Town {
    sketch: Sketch,
    graph: Arc<CruiseGraph>,
    sites: Vec<Site>,
    passes: PassTable,
    /// The same passes, as a place, a time and a chance of being empty.
    plain_passes: Vec<(u32, f64, f32)>,
}

impl Town {
    fn new(sketch: Sketch) -> Self {
        Self {
            graph: Arc::new(CruiseGraph::new(Arc::new(sketch.map()))),
            sketch,
            sites: Vec::new(),
            passes: PassTable::default(),
            plain_passes: Vec::new(),
        }
    }

    /// A grid of twelve junctions, a little askew, with some streets missing or one-way.
    fn random(rng: &mut Rng) -> Self {
        let name = |index: u8| char::from(b'a' + index);
        let mut sketch = Sketch::default();
        for index in 0..12 {
            let mut metres = |steps: u8| f64::from(steps) * 120.0 + rng.f64() * 50.0;
            sketch = sketch.with_place(name(index), at(metres(index % 4), metres(index / 4)));
        }
        let across = (0..12)
            .filter(|index| index % 4 < 3)
            .map(|index| (index, index + 1));
        for (from, to) in across.chain((0..8).map(|index| (index, index + 4))) {
            let tags = ["", "", "", "maxspeed=15", "oneway=yes"][rng.usize(..5)];
            if rng.f64() < 0.9 {
                sketch = sketch.way(&format!("{}{}", name(from), name(to)), tags);
            }
        }
        let mut town = Self::new(sketch);
        for place in 0..20 {
            let anchor = town.random_anchor(rng);
            town.add_site(anchor, rng.f64() * 0.4);
            for _ in 0..rng.usize(..3) {
                town.add_pass(place, rng.f64() * 400.0 - 100.0, 0.9 * rng.f32());
            }
        }
        town
    }

    fn random_anchor(&self, rng: &mut Rng) -> Anchor {
        let edge = rng.u32(..self.graph.edge_count() as u32);
        let offset_m = rng.f64() * self.graph.length(Metric::Distance, edge);
        Anchor { edge, offset_m }
    }

    fn add_site(&mut self, anchor: Anchor, probability: f64) {
        let place = self.sites.len() as u32;
        self.sites.push(Site {
            place,
            key: place.into(),
            anchor,
            probability,
            turnover_s: TURNOVER_S,
        });
    }

    /// Adds a site at a digit of the sketch, to be passed with this heading.
    fn with_site(mut self, digit: char, heading: f64, probability: f64) -> Self {
        self.add_site(self.anchors(digit, Some(heading))[0], probability);
        self
    }

    fn add_pass(&mut self, place: u32, in_s: f64, empty: f32) {
        let pass = TimedPass {
            time_s: NOW_S + in_s,
            route: 0,
            elapsed_s: 0.0,
            empty,
            taken: 0.0,
        };
        self.passes.add(place.into(), pass);
        self.plain_passes.push((place, in_s, empty));
    }

    fn anchors(&self, digit: char, heading: Option<f64>) -> Vec<Anchor> {
        self.sketch.anchors(&self.graph.map, digit, heading)
    }

    fn query<'a>(&'a self, start: &'a [Anchor], limit: f64) -> CruiseQuery<'a> {
        CruiseQuery {
            metric: Metric::Distance,
            start,
            is_moving: false,
            limit,
            seconds_per_unit: 0.2,
            finish: None,
            exclude: &[],
            driven: &[],
            current_route: &[],
            traffic: Traffic {
                remembered: None,
                replaced: &[],
                local: &self.passes,
                now_s: NOW_S,
                churn: 0.0,
                are_fares_reported: true,
            },
            effort: 1.0,
        }
    }

    fn planner(&self, tuning: Tuning) -> CruisePlanner {
        CruisePlanner::new(Arc::clone(&self.graph), self.sites.clone(), tuning)
    }

    fn plan(&self, query: &CruiseQuery) -> Result<Cruise, Option<f64>> {
        (self.planner(Tuning::default())).plan(query, &CostToGoCache::default())
    }

    /// The names of the streets that the route drives along.
    fn streets(&self, query: &CruiseQuery) -> String {
        let stretches = self.plan(query).unwrap().path.stretches;
        let topology = self.graph.map.topology();
        let mut names: Vec<_> = stretches
            .iter()
            .map(|part| topology.name(part.edge))
            .collect();
        names.dedup();
        names.join(" ")
    }

    fn keys(&self, cruise: &Cruise) -> Vec<EdgeKey> {
        let stretches = cruise.path.stretches.iter();
        stretches
            .map(|stretch| self.graph.key(stretch.edge))
            .collect()
    }
}

/// Tries every route, and costs each straight from Formula (1) and the rule for other cabs.
struct Enumeration<'a> {
    town: &'a Town,
    query: &'a CruiseQuery<'a>,
    may_turn_round: bool,
    /// The places passed so far, each with the length of the route there.
    stops: Vec<(u32, f64)>,
    best: f64,
}

impl<'a> Enumeration<'a> {
    fn best(town: &'a Town, query: &'a CruiseQuery<'a>, may_turn_round: bool) -> f64 {
        let mut all = Self {
            town,
            query,
            may_turn_round,
            stops: Vec::new(),
            best: f64::INFINITY,
        };
        all.drive(query.start[0].edge, town.graph.share(query.start[0]), 0.0);
        all.best
    }

    fn drive(&mut self, edge: EdgeId, from: f64, driven: f64) {
        let graph = &self.town.graph;
        let length_at =
            |share: f64| driven + (share - from) * graph.length(self.query.metric, edge);
        let is_ahead = |anchor: Anchor| anchor.edge == edge && graph.share(anchor) >= from;
        let stops_before = self.stops.len();
        for site in self.town.sites.iter().filter(|site| is_ahead(site.anchor)) {
            let is_new = self.stops.iter().all(|&(place, _)| place != site.place);
            if is_new && !self.query.exclude.contains(&site.place) {
                self.stops
                    .push((site.place, length_at(graph.share(site.anchor))));
            }
        }
        self.stops.sort_by(|a, b| a.1.total_cmp(&b.1));
        let end = match self.query.finish.map(|finish| finish.anchors[0]) {
            None => Some(self.query.limit),
            Some(finish) => is_ahead(finish).then(|| length_at(graph.share(finish))),
        };
        if let Some(end) = end.filter(|&end| end <= self.query.limit) {
            self.best = self.best.min(self.cost(end));
        }
        if length_at(1.0) <= self.query.limit {
            for next in graph.moves.of(edge) {
                if self.may_turn_round || !next.is_detour {
                    self.drive(next.edge, 0.0, length_at(1.0));
                }
            }
        }
        self.stops.truncate(stops_before);
    }

    fn cost(&self, end: f64) -> f64 {
        let mut cost = 0.0;
        let mut empty = 1.0;
        for &(place, length) in self.stops.iter().filter(|&&(_, length)| length <= end) {
            let time_s = length * self.query.seconds_per_unit;
            let mut passes = self.town.plain_passes.clone();
            passes.retain(|&(other_place, ..)| other_place == place);
            // Each set of the other cabs may be the one that is still empty.
            let mut earlier = 0.0;
            let mut later = 0.0;
            for set in 0..1 << passes.len() {
                let mut chance_of_set = 1.0;
                let mut met = [0.0_f64; 2];
                for (index, &(_, in_s, other)) in passes.iter().enumerate() {
                    let is_empty = if in_s <= 0.0 { 1.0 } else { f64::from(other) };
                    if set >> index & 1 == 0 {
                        chance_of_set *= 1.0 - is_empty;
                    } else {
                        chance_of_set *= is_empty;
                        let side = &mut met[usize::from(in_s >= time_s)];
                        *side = side.max((-(in_s - time_s).abs() / f64::from(TURNOVER_S)).exp());
                    }
                }
                earlier += chance_of_set * met[0];
                later += chance_of_set * met[1];
            }
            let left = (1.0 - earlier) * (1.0 - later);
            let chance = self.town.sites[place as usize].probability * left;
            cost += empty * chance * length;
            empty *= 1.0 - chance;
        }
        cost + empty * self.query.limit
    }
}

/// Calls `check` with random queries that start on a through street and have a route with a stop.
fn for_random_queries(mut check: impl FnMut(&Town, &CruiseQuery, f64)) {
    let mut checked = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let town = Town::random(rng);
        let start = [town.random_anchor(rng)];
        let finish = [town.random_anchor(rng)];
        let query = CruiseQuery {
            metric: [Metric::Distance, Metric::Time][rng.usize(..2)],
            exclude: &[rng.u32(..40)],
            finish: (seed % 3 == 0).then_some(Finish {
                anchors: &finish,
                place: None,
            }),
            ..town.query(&start, 300.0 + rng.f64() * 1_300.0)
        };
        let is_through = |anchor: Anchor| town.graph.is_through[anchor.edge as usize];
        let best = Enumeration::best(&town, &query, false);
        if is_through(start[0]) && is_through(finish[0]) && best < query.limit {
            check(&town, &query, best);
            checked += 1;
        }
    }
    assert!(checked > 100, "{checked}");
}

#[test]
fn a_beam_that_drops_nothing_finds_the_best_of_all_routes() {
    let exhaustive = Tuning {
        min_width: usize::MAX,
        horizon_m: 1e12,
        turn_m: 0.0,
        revisit: 0.0,
        circling: 0.0,
        ..Tuning::default()
    };
    for_random_queries(|town, query, best| {
        let found = town
            .planner(exhaustive)
            .plan(query, &CostToGoCache::default());
        let found = found.unwrap();
        assert!(
            (found.cost - best).abs() < 0.05,
            "{} against {best}",
            found.cost
        );
        assert!(
            found
                .stops
                .iter()
                .all(|stop| stop.cumulative <= query.limit)
        );
    });
}

#[test]
fn the_usual_beam_comes_close_and_its_lower_bound_is_true() {
    let mut costs = 0.0;
    let mut best_costs = 0.0;
    for_random_queries(|town, query, best| {
        costs += town.plan(query).unwrap().cost;
        best_costs += best;
        let bound = town.planner(Tuning::default()).lower_bound(query);
        assert!(0.0 < bound && bound <= Enumeration::best(town, query, true));
    });
    assert!(
        (1.0..1.02).contains(&(costs / best_costs)),
        "{}",
        costs / best_costs
    );
}

/// Two parallel streets lead east from the junction `b`, and a blind alley north from `c`.
fn ladder() -> Town {
    let drawing = "
                 x
                 5
        a   1  b c  2   d     e

        f      g    3   h     i";
    Town::new(Sketch::new(drawing).streets("abcde fghi af bg dh ei cx"))
}

#[test]
fn a_block_that_another_cab_is_about_to_pass_is_left_to_it() {
    let mut town = ladder().with_site('2', 90.0, 0.5).with_site('3', 90.0, 0.5);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde");
    town.add_pass(0, 3_000.0, 1.0);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde");
    town.add_pass(0, 70.0, 1.0);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde bg fghi");
}

#[test]
fn a_blind_alley_is_entered_only_to_end_there() {
    let town = ladder().with_site('5', 0.0, 0.9).with_site('2', 90.0, 0.1);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 5_000.0)), "abcde");

    let alley = town.anchors('5', None);
    let finish = Some(Finish {
        anchors: &alley,
        place: None,
    });
    let ending_there = |limit| CruiseQuery {
        finish,
        ..town.query(&start, limit)
    };
    assert_eq!(town.streets(&ending_there(400.0)), "abcde cx");
    let needed = town.plan(&ending_there(300.0)).err().flatten().unwrap();
    assert!((needed - 350.0).abs() < 1.0, "{needed}");

    let facing_the_wall = town.anchors('5', Some(0.0));
    assert_eq!(
        town.streets(&town.query(&facing_the_wall, 600.0)),
        "cx abcde"
    );
}

#[test]
fn a_moving_cab_is_not_told_to_turn_at_once() {
    let town = ladder().with_site('3', 90.0, 0.5).with_site('2', 90.0, 0.1);
    let just_before_b = |metres: f64| {
        let edge = town.anchors('1', EAST)[0].edge;
        let offset_m = town.graph.length(Metric::Distance, edge) - metres;
        [Anchor { edge, offset_m }]
    };
    let streets = |metres, is_moving| {
        town.streets(&CruiseQuery {
            is_moving,
            ..town.query(&just_before_b(metres), 700.0)
        })
    };
    assert_eq!(streets(10.0, false), "abcde bg fghi");
    assert_eq!(streets(80.0, true), "abcde bg fghi");
    assert_eq!(streets(10.0, true), "abcde");
}

#[test]
fn a_route_goes_on_where_a_turn_is_forced_at_once_or_fares_hardly_pay_for_the_turns() {
    let drawing = "
        a  1b
            2
        c   d";
    let sketch = Sketch::new(drawing).streets("ab bd dc ca");
    let mut town = Town::new(sketch)
        .with_site('1', 90.0, 0.1)
        .with_site('2', 180.0, 0.001);
    let [mut start] = town.anchors('1', EAST)[..] else {
        panic!("one way only")
    };
    start.offset_m += 30.0;
    town.sites[0].anchor = start;
    for is_moving in [false, true] {
        let query = CruiseQuery {
            is_moving,
            ..town.query(std::slice::from_ref(&start), 700.0)
        };
        assert_eq!(town.streets(&query), "ab bd");
    }
}

#[test]
fn a_cab_keeps_its_route_unless_another_is_clearly_better_and_always_its_next_turn() {
    let far = "
        a   1        b  2   c

        d            e  3   f";
    let town_with = |straight_on| {
        let town = Town::new(Sketch::new(far).streets("abc def ad be cf"));
        town.with_site('2', 90.0, straight_on)
            .with_site('3', 90.0, 0.3)
    };
    let town = town_with(0.0);
    let start = town.anchors('1', EAST);
    let turning = town.keys(&town.plan(&town.query(&start, 990.0)).unwrap());
    let streets = |straight_on, ahead_m: f64, current_route: &[EdgeKey]| {
        let town = town_with(straight_on);
        let offset_m = start[0].offset_m + ahead_m;
        town.streets(&CruiseQuery {
            current_route,
            ..town.query(
                &[Anchor {
                    offset_m,
                    ..start[0]
                }],
                990.0 - ahead_m,
            )
        })
    };
    assert_eq!(streets(0.12, 0.0, &[]), "abc");
    assert_eq!(streets(0.12, 0.0, &turning), "abc be def");
    assert_eq!(streets(0.9, 0.0, &turning), "abc");
    assert_eq!(streets(0.9, 300.0, &turning), "abc be def");
}

#[test]
fn a_street_just_driven_is_avoided() {
    let town = ladder().with_site('2', 90.0, 0.3).with_site('3', 90.0, 0.5);
    let start = town.anchors('1', EAST);
    assert_eq!(town.streets(&town.query(&start, 700.0)), "abcde");
    let driven = [town.graph.key(town.sites[0].anchor.edge)];
    let again = CruiseQuery {
        driven: &driven,
        ..town.query(&start, 700.0)
    };
    assert_eq!(town.streets(&again), "abcde bg fghi");
}

#[test]
fn with_no_fare_in_reach_the_least_limit_is_given_and_works() {
    let town = ladder().with_site('3', 90.0, 1e-6);
    let start = town.anchors('1', EAST);
    let needed = town
        .plan(&town.query(&start, 100.0))
        .err()
        .flatten()
        .unwrap();
    assert!((needed - 600.0).abs() < 1.0, "{needed}");
    assert_eq!(
        town.streets(&town.query(&start, needed + 0.01)),
        "abcde bg fghi"
    );
    let nothing_left = CruiseQuery {
        exclude: &[0],
        ..town.query(&start, 5_000.0)
    };
    assert_eq!(town.plan(&nothing_left).err(), Some(None));
}
