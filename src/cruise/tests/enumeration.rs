//! The search against every route, on random small maps.

use super::*;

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
