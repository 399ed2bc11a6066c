//! The search on tiny maps: against full `enumeration`, and in cases that show its `rules`.

mod enumeration;
mod rules;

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
            capacity: None,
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
