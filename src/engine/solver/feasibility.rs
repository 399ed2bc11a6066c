//! Decides exactly whether any legal route fits, so that "no route" is always proven.

use crate::engine::model::paths::Paths;
use crate::engine::model::query::PlanError;
use crate::engine::model::task::{Candidate, Task};

/// A route with its length, which is infinite where there is none.
type Way = (f64, Vec<usize>);

const NO_WAY: Way = (f64::INFINITY, Vec::new());

/// Cells of the matrix that are read in the time of one search step.
const CELLS_PER_STEP: u64 = 6;

/// Some legal route, or else the limit that the shortest one needs.
///
/// A task led by floors adds its work to `steps`. Once it has taken `budget` of them and proven
/// that nothing fits, it names the limit of the shortest route so far.
pub fn any_route(
    task: &Task,
    paths: &Paths,
    budget: u64,
    steps: &mut u64,
) -> Result<Candidate, PlanError> {
    let usable = task.usable_points();
    let mut cells = 0;
    let (length, stops) = match task.destination {
        None if task.finish.is_some() => to_finish(task, paths, usable, budget, &mut cells),
        None => task
            .nearest_point()
            .map_or(NO_WAY, |first| (task.first_legs[first], vec![first])),
        Some(end) if !usable[end] => NO_WAY,
        Some(end) if task.first_legs[end] <= task.reach() => (task.first_legs[end], vec![end]),
        Some(end) => {
            let onward = paths.to_end(task).unwrap_or_default();
            let way = shortest(task, &usable, end, onward, budget, &mut cells);
            if way.1.len() <= task.max_stops {
                way
            } else {
                within_stops(task, &usable, end, onward, &mut cells)
            }
        }
    };
    if task.floors_to_end.is_some() {
        *steps += cells / CELLS_PER_STEP;
    }
    let needed = length.is_finite().then(|| length + task.wait_time());
    task.best_prefix(&stops)
        .ok_or(PlanError::NoRoute { needed })
}

/// The shortest route with a stop, or any that fits. The finish is numbered after the last point.
fn to_finish(
    task: &Task,
    paths: &Paths,
    mut usable: Vec<bool>,
    budget: u64,
    cells: &mut u64,
) -> Way {
    let end = usable.len();
    let only_stops = (0..end).filter(|&point| usable[point]);
    let only_stops = only_stops.map(|it| (task.first_legs[it] + leg(task, Some(it), end), it));
    let best = only_stops.min_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((length, point)) = best.filter(|best| best.0 <= task.reach()) {
        return (length, vec![point]);
    }
    usable.push(true);
    let onward = [paths.to_end(task).unwrap_or_default(), &[0.0]].concat();
    let with_finish = Task {
        max_stops: task.max_stops + 1,
        ..*task
    };
    let mut way = shortest(task, &usable, end, &onward, budget, cells);
    if way.1.len() > with_finish.max_stops {
        way = within_stops(&with_finish, &usable, end, &onward, cells);
    }
    way.1.pop();
    way
}

/// The leg from a point or from the cab, to a point or to the finish by way of some stop.
#[inline]
fn leg(task: &Task, from: Option<usize>, to: usize) -> f64 {
    match task.finish.filter(|_| to == task.first_legs.len()) {
        Some(finish) => from.map_or(f64::INFINITY, |from| finish.legs[from]),
        None => task.leg(from, to),
    }
}

/// A*, led by the shortest paths `onward` to the end, which ignore exclusions.
fn shortest(
    task: &Task,
    usable: &[bool],
    end: usize,
    onward: &[f64],
    budget: u64,
    cells: &mut u64,
) -> Way {
    let mut lengths: Vec<_> = (0..usable.len()).map(|to| leg(task, None, to)).collect();
    let mut before = vec![None; usable.len()];
    let mut open: Vec<usize> = (0..usable.len())
        .filter(|&point| usable[point] && point != end)
        .collect();
    loop {
        let promises = open
            .iter()
            .map(|&point| lengths[point] + onward[point])
            .enumerate();
        let best = promises.min_by(|a, b| a.1.total_cmp(&b.1));
        let Some((place, promise)) = best.filter(|&(_, promise)| promise < lengths[end]) else {
            break;
        };
        let is_spent = *cells / CELLS_PER_STEP >= budget;
        let gives_up = is_spent && promise > task.reach() && lengths[end].is_finite();
        if task.floors_to_end.is_some() && (lengths[end] <= task.reach() || gives_up) {
            break;
        }
        *cells += open.len() as u64;
        let from = open.swap_remove(place);
        for &to in open.iter().chain([&end]) {
            let length = lengths[from] + leg(task, Some(from), to);
            if length < lengths[to] {
                (lengths[to], before[to]) = (length, Some(from));
            }
        }
    }
    let mut stops: Vec<usize> = std::iter::successors(Some(end), |&stop| before[stop]).collect();
    stops.reverse();
    (lengths[end], stops)
}

/// Bellman–Ford, one round for each stop allowed, until a route fits.
fn within_stops(task: &Task, usable: &[bool], end: usize, onward: &[f64], cells: &mut u64) -> Way {
    let mut lengths = vec![f64::INFINITY; usable.len()];
    // Each step is a point and the step before it.
    let mut steps: Vec<(usize, Option<usize>)> = Vec::new();
    let mut frontier: Vec<(Option<usize>, f64)> = vec![(None, 0.0)];
    let mut arrival = None;
    for _ in 0..task.max_stops {
        *cells += (frontier.len() * usable.len()) as u64;
        let mut improved = vec![None; usable.len()];
        for &(step, driven) in &frontier {
            let from = step.map(|step| steps[step].0);
            for to in std::iter::once(end)
                .chain(0..usable.len())
                .filter(|&to| usable[to])
            {
                let length = driven + leg(task, from, to);
                if length < lengths[to] && length + onward[to] < lengths[end] {
                    lengths[to] = length;
                    improved[to] = Some(step);
                }
            }
        }
        frontier.clear();
        for (point, before) in improved.into_iter().enumerate() {
            let Some(before) = before else { continue };
            if point == end {
                arrival = Some(steps.len());
            } else {
                frontier.push((Some(steps.len()), lengths[point]));
            }
            steps.push((point, before));
        }
        if frontier.is_empty() || lengths[end] <= task.reach() {
            break;
        }
    }
    let backward = std::iter::successors(arrival, |&step| steps[step].1);
    let mut stops: Vec<usize> = backward.map(|step| steps[step].0).collect();
    stops.reverse();
    (lengths[end], stops)
}
