//! What comes into play only on large networks or on streets is forced here.

use fastrand::Rng;

use super::heuristic::Heuristic;
use super::prove::Proof;
use super::state::Search;
use super::*;
use crate::engine::model::network::PointIndex;
use crate::engine::model::network::{CostMatrix, Network, Probability};
use crate::engine::model::query::Query;
use crate::engine::model::testing::{awkward, ring_road};
use crate::engine::progress::Progress;
use crate::engine::solver::bound::{BoundTables, DestinationBound, Model};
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
                    None,
                    so_far,
                );
                search.prove(&mut Proof::default(), u64::MAX);
                search.best.cost
            });
            assert!((without - with).abs() < 1e-4, "{without} became {with}");
            compared += 1;
        }
    }
    assert!(compared > 250);
}

/// Points on a grid of streets with a hill, so that many legs pass other points. A share of the
/// legs take a longer way.
fn streets(points: usize, detours: f64, random: &mut Rng) -> Network {
    let places: Vec<_> = (0..points)
        .map(|_| (random.i32(0..5), random.i32(0..4)))
        .collect();
    let chance = |_| match random.u32(..30) {
        0 => 0.0,
        1 => 1.0,
        _ => 0.2 * random.f64().powi(2),
    };
    let chances: Vec<_> = (0..points)
        .map(chance)
        .map(|it| Probability::new(it).unwrap())
        .collect();
    let legs = CostMatrix::from_fn(points, |from, to| {
        let (east, north) = (places[to].0 - places[from].0, places[to].1 - places[from].1);
        let detour = if random.f64() < detours {
            1.0 + 0.2 * random.f64()
        } else {
            1.0
        };
        Some(f64::from(100 * east.abs() + 130 * north.abs() + 40 * north) * detour)
    });
    Network::new(&chances, legs.unwrap()).unwrap()
}

/// The least cost to come, by trying every route.
fn least_cost(
    task: &Task,
    from: Option<usize>,
    open: &mut [bool],
    slack: f64,
    stops: usize,
) -> f64 {
    let mut least = slack;
    for to in 0..open.len() {
        let leg = task.leg(from, to);
        if open[to] && leg <= slack && stops > 0 {
            open[to] = false;
            let onward = least_cost(task, Some(to), open, slack - leg, stops - 1);
            least = least.min(leg + (1.0 - task.chances[to]) * onward);
            open[to] = true;
        }
    }
    least
}

#[test]
fn dominance_and_the_closure_keep_the_optimum() {
    const POINTS: usize = 9;
    let (mut metric, mut dearer_than_closure) = (0, 0);
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let network = streets(POINTS, if seed % 3 == 0 { 0.0 } else { 0.4 }, &mut random);
        let paths = Paths::new(&network);
        metric += usize::from(paths.waypoints.is_some());
        let model = Model {
            network: &network,
            paths: &paths,
            chances: &network.chances.passing,
            wait: None,
        };
        let bounds = Bounds::new(&model, 2500.0, &Progress::default()).unwrap();
        for _ in 0..6 {
            let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
            let lowered: Vec<_> = model.chances.iter().map(|it| it * random.f64()).collect();
            let task = Task {
                chances: if random.bool() {
                    model.chances
                } else {
                    &lowered
                },
                max_stops: random.usize(3..3 * POINTS).min(POINTS),
                exclude: &[PointIndex::new(random.usize(..POINTS))][..random.usize(..2)],
                ..Task::plain(&network, &first_legs, 500.0 + 2000.0 * random.f64())
            };
            let optimum = |task: Task| {
                least_cost(
                    &task,
                    None,
                    &mut task.usable_points(),
                    task.limit,
                    task.max_stops,
                )
            };
            let least = optimum(task);
            let in_closure = paths
                .closure()
                .map(|(network, _)| optimum(Task { network, ..task }));
            dearer_than_closure += usize::from(in_closure.is_some_and(|it| it < least - 1e-3));
            for budget in [0, 300, 2_000, 1_000_000] {
                let best = any_route(&task, &paths, 0, &mut 0).unwrap();
                let start = Start {
                    best,
                    floor: 0.0,
                    per_query: None,
                    lowered: true,
                };
                let found = solve(task, &paths, &bounds, start, budget);
                assert!(
                    found.floor < least + 1e-5 && found.best.cost > least - 1e-5,
                    "seed {seed}"
                );
                assert!(
                    budget < 1_000_000 || task.proves(found.floor, &found.best),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(
        metric >= 50 && dearer_than_closure > 50,
        "{metric} {dearer_than_closure}"
    );
}

#[test]
fn on_larger_networks_dominance_and_sweeps_agree_with_the_plain_search() {
    const POINTS: usize = 16;
    let (mut swept, mut optima) = (0.0, 0.0);
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let network = streets(POINTS, if seed % 2 == 0 { 0.0 } else { 0.3 }, &mut random);
        let paths = Paths::new(&network);
        let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
        let task = Task::plain(&network, &first_legs, 1800.0);
        let model = Model {
            network: &network,
            paths: &paths,
            chances: task.chances,
            wait: None,
        };
        let bounds = Bounds::new(&model, task.limit, &Progress::default()).unwrap();
        let best = || any_route(&task, &paths, 0, &mut 0).unwrap();
        let start = || Start {
            best: best(),
            floor: 0.0,
            per_query: None,
            lowered: false,
        };
        let plain = rounds(task, &paths, &bounds, None, start(), MOST_STEPS)
            .best
            .cost;
        let found = solve(task, &paths, &bounds, start(), MOST_STEPS).best.cost;
        assert!((plain - found).abs() < 1e-5, "{plain} became {found}");
        if paths.waypoints.is_some() {
            let so_far = Outcome {
                best: best(),
                floor: 0.0,
                steps: 0,
            };
            let heuristic = Heuristic::new(task, &bounds, None, None);
            let mut search = Search::new(task, &paths, heuristic, None, so_far);
            search.waypoints = paths.waypoints.as_ref();
            search.sweep(10_000, 100_000);
            (swept, optima) = (swept + search.best.cost, optima + plain);
        }
    }
    assert!(swept < 1.01 * optima, "{swept} against {optima}");
}

#[test]
fn the_rounds_for_streets_keep_the_optimum() {
    const POINTS: usize = 9;
    let mut with_tolls = 0;
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let network = ring_road(POINTS, &mut random);
        let paths = Paths::new(&network);
        let model = Model {
            network: &network,
            paths: &paths,
            chances: &network.chances.passing,
            wait: None,
        };
        let bounds = Bounds::new(&model, 2500.0, &Progress::default()).unwrap();
        let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
        let lowered = model.chances.iter().map(|it| it * random.f64());
        let task = Task {
            chances: &lowered.collect::<Vec<_>>(),
            exclude: &[PointIndex::new(random.usize(..POINTS))][..random.usize(..2)],
            ..Task::plain(&network, &first_legs, 500.0 + 2000.0 * random.f64())
        };
        let least = least_cost(&task, None, &mut task.usable_points(), task.limit, POINTS);
        let search = || {
            let so_far = Outcome {
                best: any_route(&task, &paths, 0, &mut 0).unwrap(),
                floor: 0.0,
                steps: 0,
            };
            let dominance = Dominance {
                metric: &network,
                table: &bounds.tables.unlimited,
                closure_floor: None,
            };
            let heuristic = Heuristic::new(task, &bounds, None, None);
            Search::new(task, &paths, heuristic, Some(dominance), so_far)
        };
        let (mut first, mut second, mut bare) = (search(), search(), search());
        first.first_round_on_streets(100_000, false);
        second.round_with_tolls(100_000);
        // With no good route to start from, a wrong floor cannot hide behind one.
        bare.tolls = second.tolls.take();
        with_tolls += usize::from(bare.tolls.is_some());
        bare.prove(&mut Proof::default(), u64::MAX);
        for found in [first, second, bare] {
            assert!(
                found.is_proven() && (found.best.cost - least).abs() < 1e-5,
                "seed {seed}"
            );
        }
    }
    assert!(with_tolls > 150, "{with_tolls}");
}
