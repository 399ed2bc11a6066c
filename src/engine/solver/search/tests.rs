//! The bounds of later rounds come into play only on large networks, so they are forced here.

use fastrand::Rng;

use super::*;
use crate::engine::model::network::PointIndex;
use crate::engine::model::query::Query;
use crate::engine::model::testing::awkward;
use crate::engine::progress::Progress;
use crate::engine::solver::feasibility::any_route;

#[test]
fn a_query_s_own_bounds_leave_the_optimum_as_it_is() {
    const POINTS: usize = 12;
    let mut compared = 0;
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let network = awkward(POINTS, &mut random);
        let paths = Paths::new(&network);
        let mut query = Query::new((0..POINTS).map(|_| 1500.0 * random.f64()).collect(), 4000.0);
        query.wait = random.bool().then(|| 500.0 * random.f64());
        let plain = Task::new(&network, &network.chances, &query).unwrap();
        let model = Model {
            network: &network,
            paths: &paths,
            chances: plain.chances,
            wait: plain.wait,
        };
        let bounds = Bounds::new(&model, plain.limit, &Progress::default()).unwrap();
        for _ in 0..10 {
            let task = Task {
                limit: 4000.0 * random.f64(),
                destination: random.bool().then(|| random.usize(..POINTS)),
                max_stops: random.usize(2..=POINTS),
                exclude: &[PointIndex::new(random.usize(..POINTS))],
                ..plain
            };
            let Ok(seed) = any_route(&task, &paths, 0, &mut 0) else {
                continue;
            };
            let per_query = BoundTables::per_query(&task, &paths, 1_000_000, &mut 0);
            let destination_bound =
                DestinationBound::new(&task, &model, &bounds.tables.unlimited, 100_000, &mut 0);
            assert!(
                per_query.is_some() && destination_bound.is_some() == task.destination.is_some()
            );
            let [without, with] = [
                (None, None),
                (per_query.as_ref(), destination_bound.as_ref()),
            ]
            .map(|(per_query, destination_bound)| {
                let so_far = Outcome {
                    best: seed.clone(),
                    floor: 0.0,
                    steps: 0,
                };
                let mut search = Search::new(
                    task,
                    &paths,
                    Heuristic::new(task, &bounds, per_query, destination_bound),
                    so_far,
                );
                search.prove(u64::MAX);
                search.best.cost
            });
            assert!((without - with).abs() < 1e-4, "{without} became {with}");
            compared += 1;
        }
    }
    assert!(compared > 250);
}
