//! These tests force the rules for large networks and for streets onto small networks.

use fastrand::Rng;

use super::best_first::BestFirst;
use super::heuristic::Heuristic;
use super::state::Search;
use super::*;
use crate::engine::model::network::{CostMatrix, Network, PointIndex, Probability};
use crate::engine::model::query::Query;
use crate::engine::model::testing::{awkward, ring_road};
use crate::engine::progress::Progress;
use crate::engine::solver::bound::{BoundTables, DestinationBound, RelaxedProblem};
use crate::engine::solver::feasibility::any_route;

fn prepare(problem: RelaxedProblem, max_limit: f64) -> Bounds {
    Bounds::new(&problem, max_limit, &Progress::default()).unwrap()
}

/// The state of a search that has some legal route and nothing more.
fn unsolved(task: &Task, paths: &Paths) -> Outcome {
    Outcome {
        best: any_route(task, paths, 0, &mut 0).unwrap(),
        lower_bound: 0.0,
        steps: 0,
    }
}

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
        let bounds = prepare(RelaxedProblem::of(&plain, &paths), plain.limit);
        for _ in 0..10 {
            let task = Task {
                limit: 4000.0 * random.f64(),
                destination: random.bool().then(|| random.usize(..POINTS)),
                max_stops: random.usize(2..=POINTS),
                exclude: &[PointIndex::new(random.usize(..POINTS))],
                ..plain
            };
            if any_route(&task, &paths, 0, &mut 0).is_err() {
                continue;
            }
            let per_query = BoundTables::per_query(&task, &paths, 1_000_000, &mut 0);
            let table = &bounds.tables.unlimited;
            let destination_bound = DestinationBound::new(&task, &paths, table, 100_000, &mut 0);
            assert!(per_query.is_some());
            assert_eq!(destination_bound.is_some(), task.destination.is_some());
            let optimum = |per_query, destination_bound| {
                let heuristic = Heuristic::new(task, &bounds, per_query, destination_bound);
                let mut search =
                    Search::new(task, &paths, heuristic, None, unsolved(&task, &paths));
                search.prove(&mut BestFirst::default(), u64::MAX);
                search.best.cost
            };
            let without = optimum(None, None);
            let with = optimum(per_query.as_ref(), destination_bound.as_ref());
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
    let chances = (0..points).map(chance).map(Probability::new);
    let chances: Vec<_> = chances.map(Result::unwrap).collect();
    let legs = CostMatrix::from_fn(points, |from, to| {
        let (from_x, from_y) = places[from];
        let (to_x, to_y) = places[to];
        let east = to_x - from_x;
        let north = to_y - from_y;
        let detour = if random.f64() < detours {
            1.0 + 0.2 * random.f64()
        } else {
            1.0
        };
        Some(f64::from(100 * east.abs() + 130 * north.abs() + 40 * north) * detour)
    });
    Network::new(&chances, legs.unwrap()).unwrap()
}

/// The cost of the best route, found by trying every one.
fn optimum(task: Task) -> f64 {
    let open = &mut task.usable_points();
    least_cost(&task, None, open, task.limit, task.max_stops)
}

/// The least cost to come from a point, or from the cab.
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
    let mut metric = 0;
    let mut dearer_than_closure = 0;
    for seed in 0..150 {
        let mut random = Rng::with_seed(seed);
        let network = streets(POINTS, if seed % 3 == 0 { 0.0 } else { 0.4 }, &mut random);
        let paths = Paths::new(&network);
        metric += usize::from(paths.waypoints.is_some());
        let own = &network.chances.passing;
        let bounds = prepare(RelaxedProblem::plain(&network, &paths), 2500.0);
        for _ in 0..6 {
            let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
            let lowered: Vec<_> = own.iter().map(|chance| chance * random.f64()).collect();
            let task = Task {
                chances: if random.bool() { own } else { &lowered },
                max_stops: random.usize(3..3 * POINTS).min(POINTS),
                exclude: &[PointIndex::new(random.usize(..POINTS))][..random.usize(..2)],
                ..Task::plain(&network, &first_legs, 500.0 + 2000.0 * random.f64())
            };
            let least = optimum(task);
            if let Some((network, _)) = paths.closure() {
                dearer_than_closure +=
                    usize::from(optimum(Task { network, ..task }) < least - 1e-3);
            }
            for budget in [0, 300, 2_000, 1_000_000] {
                let mut start = Start::new(unsolved(&task, &paths).best);
                start.is_lowered = true;
                let found = solve(task, &paths, &bounds, start, budget);
                assert!(found.lower_bound < least + 1e-5, "seed {seed}");
                assert!(found.best.cost > least - 1e-5, "seed {seed}");
                assert!(budget < 1_000_000 || found.is_proven(&task), "seed {seed}");
            }
        }
    }
    assert!(metric >= 50, "{metric}");
    assert!(dearer_than_closure > 50, "{dearer_than_closure}");
}

#[test]
fn on_larger_networks_dominance_and_the_dp_agree_with_the_plain_search() {
    const POINTS: usize = 16;
    let mut dp_costs = 0.0;
    let mut optima = 0.0;
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let network = streets(POINTS, if seed % 2 == 0 { 0.0 } else { 0.3 }, &mut random);
        let paths = Paths::new(&network);
        let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
        let task = Task::plain(&network, &first_legs, 1800.0);
        let bounds = prepare(RelaxedProblem::of(&task, &paths), task.limit);
        let start = || Start::new(unsolved(&task, &paths).best);
        let plain = run_iterations(task, &paths, &bounds, None, start(), MAX_STEPS);
        let plain = plain.best.cost;
        let found = solve(task, &paths, &bounds, start(), MAX_STEPS).best.cost;
        assert!((plain - found).abs() < 1e-5, "{plain} became {found}");
        if paths.waypoints.is_some() {
            let so_far = unsolved(&task, &paths);
            let heuristic = Heuristic::new(task, &bounds, None, None);
            let mut search = Search::new(task, &paths, heuristic, None, so_far);
            search.waypoints = paths.waypoints.as_ref();
            search.restricted_dp(10_000, 100_000);
            dp_costs += search.best.cost;
            optima += plain;
        }
    }
    assert!(dp_costs < 1.01 * optima, "{dp_costs} against {optima}");
}

#[test]
fn the_iterations_for_streets_keep_the_optimum() {
    const POINTS: usize = 9;
    let mut with_lagrangian = 0;
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let network = ring_road(POINTS, &mut random);
        let paths = Paths::new(&network);
        let own = &network.chances.passing;
        let bounds = prepare(RelaxedProblem::plain(&network, &paths), 2500.0);
        let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
        let lowered = own.iter().map(|chance| chance * random.f64());
        let task = Task {
            chances: &lowered.collect::<Vec<_>>(),
            exclude: &[PointIndex::new(random.usize(..POINTS))][..random.usize(..2)],
            ..Task::plain(&network, &first_legs, 500.0 + 2000.0 * random.f64())
        };
        let least = optimum(task);
        let search = || {
            let so_far = unsolved(&task, &paths);
            let dominance = Dominance {
                metric: &network,
                table: &bounds.tables.unlimited,
                closure_bound: None,
            };
            let heuristic = Heuristic::new(task, &bounds, None, None);
            Search::new(task, &paths, heuristic, Some(dominance), so_far)
        };
        let [mut first, mut second, mut bare] = std::array::from_fn(|_| search());
        first.first_street_iteration(100_000, false);
        second.lagrangian_iteration(100_000);
        // With no good route to start from, a wrong lower bound cannot hide behind one.
        bare.lagrangian = second.lagrangian.take();
        with_lagrangian += usize::from(bare.lagrangian.is_some());
        bare.prove(&mut BestFirst::default(), u64::MAX);
        for found in [first, second, bare] {
            assert!(found.is_proven(), "seed {seed}");
            assert!((found.best.cost - least).abs() < 1e-5, "seed {seed}");
        }
    }
    assert!(with_lagrangian > 150, "{with_lagrangian}");
}
