//! Decides exactly whether any legal route fits, so that "no route" is always proven.

use crate::engine::model::paths::Paths;
use crate::engine::model::query::PlanError;
use crate::engine::model::task::{Candidate, Task};

/// Stops in driving order. The length is infinite where no path exists.
struct Path {
    length: f64,
    stops: Vec<usize>,
}

impl Path {
    fn one_stop(point: usize, length: f64) -> Self {
        let stops = vec![point];
        Self { length, stops }
    }
}

/// One point of a path that Bellman–Ford has found, with the index of the label before it.
struct Label {
    point: usize,
    parent: Option<usize>,
}

/// Cells of the matrix that are read in the time of one search step.
const CELLS_PER_STEP: u64 = 6;

/// Returns some legal route, or else the limit that the shortest one needs.
///
/// A task with `bounds_to_end` adds its work to `steps`. Once it has spent `budget` and proven that
/// nothing fits, it reports the limit that the shortest route so far needs.
pub fn any_route(
    task: &Task,
    paths: &Paths,
    budget: u64,
    steps: &mut u64,
) -> Result<Candidate, PlanError> {
    let usable = task.usable_points();
    let mut cells = 0;
    let direct = |point| Path::one_stop(point, task.first_legs[point]);
    let path = match task.destination {
        None if task.finish.is_some() => Some(to_finish(task, paths, usable, budget, &mut cells)),
        None => task.nearest_point().map(direct),
        Some(end) if !usable[end] => None,
        Some(end) if task.first_legs[end] <= task.reach() => Some(direct(end)),
        Some(end) => {
            let onward = paths.to_end(task).unwrap_or_default();
            Some(shortest(task, &usable, end, onward, budget, &mut cells))
        }
    };
    if task.bounds_to_end.is_some() {
        *steps += cells / CELLS_PER_STEP;
    }
    let Path { length, stops } = path.ok_or(PlanError::NoRoute { needed: None })?;
    let needed = length.is_finite().then(|| length + task.wait_time());
    task.best_prefix(&stops)
        .ok_or(PlanError::NoRoute { needed })
}

/// Finds a path with at least one stop that fits, or else the shortest. The finish is treated as
/// one more point, numbered after the last.
fn to_finish(
    task: &Task,
    paths: &Paths,
    mut usable: Vec<bool>,
    budget: u64,
    cells: &mut u64,
) -> Path {
    let end = usable.len();
    let length_via = |point: usize| task.first_legs[point] + leg(task, Some(point), end);
    let points = (0..end).filter(|&point| usable[point]);
    let best = points.min_by(|&a, &b| length_via(a).total_cmp(&length_via(b)));
    if let Some(point) = best.filter(|&point| length_via(point) <= task.reach()) {
        return Path::one_stop(point, length_via(point));
    }
    usable.push(true);
    let onward = [paths.to_end(task).unwrap_or_default(), &[0.0]].concat();
    let with_finish = Task {
        max_stops: task.max_stops + 1,
        ..*task
    };
    let mut path = shortest(&with_finish, &usable, end, &onward, budget, cells);
    path.stops.pop();
    path
}

/// The leg from a point or the cab, to a point or the finish. The cab has no leg to the finish.
#[inline]
fn leg(task: &Task, from: Option<usize>, to: usize) -> f64 {
    match task.finish.filter(|_| to == task.first_legs.len()) {
        Some(finish) => from.map_or(f64::INFINITY, |from| finish.legs[from]),
        None => task.leg(from, to),
    }
}

/// A* search, whose heuristic `onward` ignores exclusions. If its path has too many stops, this
/// falls back on [`within_stops`].
fn shortest(
    task: &Task,
    usable: &[bool],
    end: usize,
    onward: &[f64],
    budget: u64,
    cells: &mut u64,
) -> Path {
    let mut lengths: Vec<_> = (0..usable.len()).map(|to| leg(task, None, to)).collect();
    let mut before = vec![None; usable.len()];
    let mut open: Vec<usize> = (0..usable.len())
        .filter(|&point| usable[point] && point != end)
        .collect();
    loop {
        let estimates = open.iter().map(|&point| lengths[point] + onward[point]);
        let best = estimates
            .enumerate()
            .min_by(|(_, a), (_, b)| a.total_cmp(b));
        let Some((place, estimate)) = best.filter(|&(_, estimate)| estimate < lengths[end]) else {
            break;
        };
        let is_spent = *cells / CELLS_PER_STEP >= budget;
        let gives_up = is_spent && estimate > task.reach() && lengths[end].is_finite();
        if task.bounds_to_end.is_some() && (lengths[end] <= task.reach() || gives_up) {
            break;
        }
        *cells += open.len() as u64;
        let from = open.swap_remove(place);
        for &to in open.iter().chain([&end]) {
            let length = lengths[from] + leg(task, Some(from), to);
            if length < lengths[to] {
                lengths[to] = length;
                before[to] = Some(from);
            }
        }
    }
    let mut stops: Vec<usize> = std::iter::successors(Some(end), |&stop| before[stop]).collect();
    if stops.len() > task.max_stops {
        return within_stops(task, usable, end, onward, cells);
    }
    stops.reverse();
    let length = lengths[end];
    Path { length, stops }
}

/// Runs Bellman–Ford with one pass for each stop allowed, until a path fits.
fn within_stops(task: &Task, usable: &[bool], end: usize, onward: &[f64], cells: &mut u64) -> Path {
    let mut lengths = vec![f64::INFINITY; usable.len()];
    let mut labels: Vec<Label> = Vec::new();
    let mut frontier: Vec<(Option<usize>, f64)> = vec![(None, 0.0)];
    let mut arrival = None;
    for _ in 0..task.max_stops {
        *cells += (frontier.len() * usable.len()) as u64;
        let mut improved = vec![None; usable.len()];
        for &(label, driven) in &frontier {
            let from = label.map(|label| labels[label].point);
            let points = std::iter::once(end).chain(0..usable.len());
            for to in points.filter(|&to| usable[to]) {
                let length = driven + leg(task, from, to);
                if length < lengths[to] && length + onward[to] < lengths[end] {
                    lengths[to] = length;
                    improved[to] = Some(label);
                }
            }
        }
        frontier.clear();
        for (point, parent) in improved.into_iter().enumerate() {
            let Some(parent) = parent else { continue };
            if point == end {
                arrival = Some(labels.len());
            } else {
                frontier.push((Some(labels.len()), lengths[point]));
            }
            labels.push(Label { point, parent });
        }
        if frontier.is_empty() || lengths[end] <= task.reach() {
            break;
        }
    }
    let backward = std::iter::successors(arrival, |&label| labels[label].parent);
    let mut stops: Vec<usize> = backward.map(|label| labels[label].point).collect();
    stops.reverse();
    let length = lengths[end];
    Path { length, stops }
}
