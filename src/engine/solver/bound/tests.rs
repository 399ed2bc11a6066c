//! No lower bound is ever above the true cost to come, which is found here by trying every route.

use fastrand::Rng;

use super::*;
use crate::engine::model::network::PointIndex;
use crate::engine::model::paths::Paths;
use crate::engine::model::query::Query;
use crate::engine::model::task::Task;
use crate::engine::model::testing::{awkward, ring_road};

const POINTS: usize = 7;
const LIMIT: f64 = 3000.0;

fn contains(set: u32, point: usize) -> bool {
    set >> point & 1 == 1
}

/// The true cost to come on leaving `from`, or infinity if no legal route goes on from there.
fn true_cost(task: &Task, from: usize, visited: u32, slack: f64, stops_left: usize) -> f64 {
    if slack < task.wait_time() {
        return f64::INFINITY;
    }
    let ending = task.wait.map_or(slack, |wait| wait.cost(from, slack));
    let mut best = match task.destination {
        Some(end) if end == from => return ending,
        Some(_) => f64::INFINITY,
        None => ending,
    };
    for to in (0..POINTS).filter(|&to| !contains(visited, to) && stops_left > 0) {
        let leg = task.network.leg(from, to);
        let onward = true_cost(task, to, visited | 1 << to, slack - leg, stops_left - 1);
        if onward.is_finite() {
            best = best.min(leg + (1.0 - task.chances[to]) * onward);
        }
    }
    best
}

/// Calls `check` with seeded networks and queries, half of them with a wait.
fn for_awkward_tasks(
    with_destination: bool,
    mut check: impl FnMut(&Task, &RelaxedProblem, &mut Rng),
) {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let network = awkward(POINTS, &mut random);
        let paths = Paths::new(&network);
        let mut query = Query::new((0..POINTS).map(|_| 1500.0 * random.f64()).collect(), LIMIT);
        query.wait = random.bool().then(|| 400.0 * random.f64());
        query.destination = with_destination.then(|| PointIndex::new(0));
        let task = Task::new(&network, &network.chances, &query).unwrap();
        check(&task, &RelaxedProblem::of(&task, &paths), &mut random);
    }
}

const OPTIONS: FillOptions = FillOptions {
    sweeps: 3,
    parallel: false,
    proceed: &|_| true,
};

fn ng_route_table(problem: &RelaxedProblem, bits: usize) -> BoundTable {
    let grid = Grid::new(300.0, 2, LIMIT);
    relax::unlimited(problem, grid, NgSets::new(problem, bits), OPTIONS).unwrap()
}

#[test]
fn tabulated_bounds_hold_and_come_close() {
    let mut bounds = 0.0;
    let mut costs = 0.0;
    for_awkward_tasks(false, |task, problem, random| {
        let table = ng_route_table(problem, random.usize(..POINTS));
        let by_stops = relax::by_stops(problem, table.grid, &table.ng_sets, 3, OPTIONS).unwrap();
        let successors = SuccessorLists::new(problem, &table);
        let best_wait = task
            .wait
            .map_or(0.0, |wait| wait.chances.iter().copied().fold(0.0, f64::max));
        for _ in 0..20 {
            let from = random.usize(..POINTS);
            let slack = LIMIT * random.f64().powi(2);
            let visited = random.u32(..) & random.u32(..) | 1 << from;
            let open = || (0..POINTS).filter(|&point| !contains(visited, point));
            let mask = table.ng_sets.mask(from, |point| contains(visited, point));
            let passing_miss: f64 = open().map(|point| 1.0 - task.chances[point]).product();
            let min_miss = passing_miss * (1.0 - best_wait);
            let bound = table.at_with_min_miss(from, mask, slack, min_miss);
            let cost = true_cost(task, from, visited, slack, POINTS);
            assert!(bound <= cost + 1e-9, "{bound} is above {cost}");
            if cost.is_finite() {
                bounds += bound;
                costs += cost;
            }
            for (stops, table) in by_stops.iter().enumerate() {
                let cost = true_cost(task, from, visited, slack, stops);
                assert!(table.at(from, mask, slack) <= cost + 1e-9);
            }
            let (base, list) = successors.at(&table, from, slack);
            for to in open() {
                let leg = task.network.leg(from, to);
                let onward = true_cost(task, to, visited | 1 << to, slack - leg, POINTS);
                let mut listed = list.successors.iter();
                let successor = listed.find(|next| usize::from(next.point) == to);
                let reduced_cost = successor.map_or(list.others, |next| next.reduced_cost);
                let cost = leg + (1.0 - task.chances[to]) * onward;
                assert!(onward.is_infinite() || base + f64::from(reduced_cost) <= cost + 1e-9);
            }
        }
    });
    assert!(bounds > 0.85 * costs, "{bounds} against {costs}");
}

#[test]
fn the_bound_for_a_destination_holds_and_beats_the_plain_one() {
    let mut higher = 0;
    let mut tried = 0;
    for_awkward_tasks(true, |task, problem, random| {
        let task = &Task {
            max_stops: random.usize(3..2 * POINTS).min(POINTS),
            ..*task
        };
        let plain = ng_route_table(problem, 3);
        let budget = random.u64(2_000..200_000);
        let destination_bound =
            DestinationBound::new(task, problem.paths, &plain, budget, &mut 0).unwrap();
        let to_end = problem.paths.to(task.network, 0);
        for _ in 0..20 {
            // The lower bound is only for places and slacks that the cab can really come to.
            let mut stops: Vec<usize> = (1..POINTS).collect();
            random.shuffle(&mut stops);
            let mut visited = 0u32;
            for (segment, &from) in task.prefixes(&stops).zip(&stops) {
                visited |= 1 << from;
                let slack = LIMIT - segment.length;
                let stops_left = task.max_stops - visited.count_ones() as usize;
                let cost = true_cost(task, from, visited, slack, stops_left);
                if cost.is_infinite() {
                    break;
                }
                let spare = slack - task.wait_time() - to_end[from];
                let is_visited = |point| contains(visited, point);
                let bound = destination_bound.at(from, spare, stops_left, is_visited);
                assert!(bound <= cost + 1e-9, "{bound} is above {cost}");
                let plain = plain.at(from, plain.ng_sets.mask(from, is_visited), slack);
                higher += usize::from(bound > 1.01 * plain);
                tried += 1;
            }
        }
    });
    assert!(higher > tried / 3, "higher in only {higher} of {tried}");
}

#[test]
fn on_streets_the_tables_and_the_lagrangian_bound_hold_and_come_close() {
    let mut table_sum = 0.0;
    let mut lagrangian_sum = 0.0;
    let mut costs = 0.0;
    let mut tried = 0;
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let network = ring_road(POINTS, &mut random);
        let paths = Paths::new(&network);
        let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
        let task = Task {
            exclude: &[PointIndex::new(random.usize(..POINTS))][..random.usize(..2)],
            ..Task::plain(&network, &first_legs, LIMIT * (0.2 + 0.8 * random.f64()))
        };
        let problem = RelaxedProblem::of(&task, &paths);
        let table = ng_route_table(&problem, random.usize(..POINTS));
        let usable = task.usable_points();
        let mut stops: Vec<_> = (0..POINTS).filter(|&point| usable[point]).collect();
        let guide = task.best_prefix(&stops).map(|route| route.stops);
        let guide = guide.unwrap_or_default();
        let budget = random.u64(300..20_000);
        let fit = |waypoints| LagrangianBound::new(&task, waypoints, &guide, budget, &mut 0);
        let Some(lagrangian) = paths.streets().and_then(fit) else {
            continue;
        };
        for _ in 0..5 {
            random.shuffle(&mut stops);
            let mut visited: u32 = task.exclude.iter().map(|point| 1 << point.get()).sum();
            let mut last = None;
            let mut driven = 0.0;
            let lengths = task.prefixes(&stops).map(|prefix| prefix.length);
            let fitting = lengths.take_while(|&length| length <= task.limit);
            for (length, &point) in fitting.zip(&stops) {
                let credit = lagrangian.credit(last, driven, |to| contains(visited, to), &mut 0);
                last = Some(point);
                driven = length;
                visited |= 1 << point;
                let slack = task.limit - driven;
                let miss = 1.0 - task.chances[point];
                let cost = miss * true_cost(&task, point, visited, slack, POINTS);
                let mask = table.ng_sets.mask(point, |to| contains(visited, to));
                let by_table = miss * table.at(point, mask, slack);
                let by_lagrangian = lagrangian.at(point, driven, credit);
                assert!(by_table <= cost + 1e-9, "{by_table} is above {cost}");
                assert!(
                    by_lagrangian <= cost + 1e-9,
                    "{by_lagrangian} is above {cost}"
                );
                table_sum += by_table;
                lagrangian_sum += by_lagrangian;
                costs += cost;
                tried += 1;
            }
        }
    }
    assert!(tried > 3000, "{tried}");
    assert!(table_sum > 0.7 * costs, "{table_sum} of {costs}");
    assert!(lagrangian_sum > 0.85 * costs, "{lagrangian_sum} of {costs}");
}
