//! No floor is ever above the true cost to come, which is found here by trying every route.

use fastrand::Rng;

use super::*;
use crate::engine::model::network::PointIndex;
use crate::engine::model::paths::Paths;
use crate::engine::model::query::Query;
use crate::engine::model::task::Task;
use crate::engine::model::testing::{awkward, ring_road};

const POINTS: usize = 7;
const LIMIT: f64 = 3000.0;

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
    for to in (0..POINTS).filter(|&to| visited >> to & 1 == 0 && stops_left > 0) {
        let leg = task.network.leg(from, to);
        let onward = true_cost(task, to, visited | 1 << to, slack - leg, stops_left - 1);
        if onward.is_finite() {
            best = best.min(leg + (1.0 - task.chances[to]) * onward);
        }
    }
    best
}

/// Calls `check` with seeded networks and queries, half of them with a wait.
fn for_awkward_tasks(with_destination: bool, mut check: impl FnMut(&Task, &Model, &mut Rng)) {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let network = awkward(POINTS, &mut random);
        let paths = Paths::new(&network);
        let mut query = Query::new((0..POINTS).map(|_| 1500.0 * random.f64()).collect(), LIMIT);
        query.wait = random.bool().then(|| 400.0 * random.f64());
        query.destination = with_destination.then(|| PointIndex::new(0));
        let task = Task::new(&network, &network.chances, &query).unwrap();
        let model = Model {
            network: &network,
            paths: &paths,
            chances: task.chances,
            wait: task.wait,
        };
        check(&task, &model, &mut random);
    }
}

const EFFORT: Effort = Effort {
    sweeps: 3,
    parallel: false,
    proceed: &|_| true,
};

fn short_memory_table(model: &Model, bits: usize) -> BoundTable {
    relax::unlimited(
        model,
        Grid::new(300.0, 2, LIMIT),
        Memory::new(model, bits),
        EFFORT,
    )
    .unwrap()
}

#[test]
fn tabulated_floors_hold_and_come_close() {
    let (mut floors, mut costs) = (0.0, 0.0);
    for_awkward_tasks(false, |task, model, random| {
        let table = short_memory_table(model, random.usize(..POINTS));
        let by_stops = relax::by_stops(model, table.grid, &table.memory, 3, EFFORT).unwrap();
        let shortlists = Shortlists::new(model, &table);
        let best_wait = task
            .wait
            .map_or(0.0, |wait| wait.chances.iter().copied().fold(0.0, f64::max));
        for _ in 0..20 {
            let (from, slack) = (random.usize(..POINTS), LIMIT * random.f64().powi(2));
            let visited = random.u32(..) & random.u32(..) | 1 << from;
            let open = || (0..POINTS).filter(|&point| visited >> point & 1 == 0);
            let mask = table.memory.mask(from, |point| visited >> point & 1 == 1);
            let least_miss = open()
                .map(|point| 1.0 - task.chances[point])
                .product::<f64>()
                * (1.0 - best_wait);
            let floor = table.at_least_missing(from, mask, slack, least_miss);
            let cost = true_cost(task, from, visited, slack, POINTS);
            assert!(floor <= cost + 1e-9, "{floor} is above {cost}");
            if cost.is_finite() {
                (floors, costs) = (floors + floor, costs + cost);
            }
            for (stops, table) in by_stops.iter().enumerate() {
                assert!(
                    table.at(from, mask, slack)
                        <= true_cost(task, from, visited, slack, stops) + 1e-9
                );
            }
            let (base, shortlist) = shortlists.at(&table, from, slack);
            for to in open() {
                let leg = task.network.leg(from, to);
                let onward = true_cost(task, to, visited | 1 << to, slack - leg, POINTS);
                let successor = shortlist
                    .successors
                    .iter()
                    .find(|successor| usize::from(successor.point) == to);
                let promise = base
                    + f64::from(successor.map_or(shortlist.others, |successor| successor.regret));
                assert!(
                    onward.is_infinite()
                        || promise <= leg + (1.0 - task.chances[to]) * onward + 1e-9
                );
            }
        }
    });
    assert!(
        floors > 0.85 * costs,
        "floors of {floors} against costs of {costs}"
    );
}

#[test]
fn the_floor_for_a_destination_holds_and_beats_the_plain_one() {
    let (mut higher, mut tried) = (0, 0);
    for_awkward_tasks(true, |task, model, random| {
        let task = &Task {
            max_stops: random.usize(3..2 * POINTS).min(POINTS),
            ..*task
        };
        let plain = short_memory_table(model, 3);
        let destination_bound =
            DestinationBound::new(task, model, &plain, random.u64(2_000..200_000), &mut 0).unwrap();
        let to_end = model.paths.to(task.network, 0);
        for _ in 0..20 {
            // The floor is only for places and slacks that the cab can really come to.
            let mut stops: Vec<usize> = (1..POINTS).collect();
            random.shuffle(&mut stops);
            let mut visited = 0u32;
            for (run, &from) in task.runs(&stops).zip(&stops) {
                visited |= 1 << from;
                let slack = LIMIT - run.length;
                let stops_left = task.max_stops - visited.count_ones() as usize;
                let cost = true_cost(task, from, visited, slack, stops_left);
                if cost.is_infinite() {
                    break;
                }
                let floor = destination_bound.at(
                    from,
                    slack - task.wait_time() - to_end[from],
                    stops_left,
                    |point| visited >> point & 1 == 1,
                );
                assert!(floor <= cost + 1e-9, "{floor} is above {cost}");
                let plain = plain.at(
                    from,
                    plain.memory.mask(from, |point| visited >> point & 1 == 1),
                    slack,
                );
                higher += usize::from(floor > 1.01 * plain);
                tried += 1;
            }
        }
    });
    assert!(higher > tried / 3, "higher in only {higher} of {tried}");
}

#[test]
fn on_streets_the_tables_and_the_tolls_hold_and_come_close() {
    let (mut tabled, mut tolled, mut costs, mut tried) = (0.0, 0.0, 0.0, 0);
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let network = ring_road(POINTS, &mut random);
        let paths = Paths::new(&network);
        let first_legs: Vec<_> = (0..POINTS).map(|_| 500.0 * random.f64()).collect();
        let task = Task {
            exclude: &[PointIndex::new(random.usize(..POINTS))][..random.usize(..2)],
            ..Task::plain(&network, &first_legs, LIMIT * (0.2 + 0.8 * random.f64()))
        };
        let model = Model {
            network: &network,
            paths: &paths,
            chances: task.chances,
            wait: None,
        };
        let table = short_memory_table(&model, random.usize(..POINTS));
        let usable = task.usable_points();
        let mut stops: Vec<_> = (0..POINTS).filter(|&point| usable[point]).collect();
        let guide = task.best_prefix(&stops).map_or(Vec::new(), |it| it.stops);
        let budget = random.u64(300..20_000);
        let tolls = |waypoints| Tolls::new(&task, waypoints, &guide, budget, &mut 0);
        let Some(tolls) = paths.streets().and_then(tolls) else {
            continue;
        };
        for _ in 0..5 {
            random.shuffle(&mut stops);
            let mut visited = task.exclude.iter().map(|it| 1 << it.get()).sum::<u32>();
            let (mut last, mut driven) = (None, 0.0);
            let fitting = task.runs(&stops).take_while(|run| run.length <= task.limit);
            for (run, &point) in fitting.zip(&stops) {
                let credit = tolls.credit(last, driven, |it| visited >> it & 1 == 1, &mut 0);
                (last, driven, visited) = (Some(point), run.length, visited | 1 << point);
                let (slack, miss) = (task.limit - driven, 1.0 - task.chances[point]);
                let cost = miss * true_cost(&task, point, visited, slack, POINTS);
                let mask = table.memory.mask(point, |it| visited >> it & 1 == 1);
                let floors = [
                    miss * table.at(point, mask, slack),
                    tolls.floor(point, driven, credit),
                ];
                assert!(
                    floors.iter().all(|&it| it <= cost + 1e-9),
                    "{floors:?} against {cost}"
                );
                (tabled, tolled) = (tabled + floors[0], tolled + floors[1]);
                (costs, tried) = (costs + cost, tried + 1);
            }
        }
    }
    assert!(
        tried > 3000 && tabled > 0.7 * costs && tolled > 0.85 * costs,
        "{tabled} and {tolled} against {costs}, in {tried}"
    );
}
