//! A lower bound on the chance that the rest of a route ends with no fare.

use crate::engine::model::task::Task;

pub struct MissBound<'a> {
    task: Task<'a>,
    /// The chance of missing at every usable point.
    miss_everywhere: f64,
    /// With a cap on stops, the points that may come before the destination, likeliest first.
    by_chance: Vec<usize>,
    /// With a wait, the points at which the cab may wait, likeliest first.
    by_wait_chance: Vec<usize>,
}

impl<'a> MissBound<'a> {
    pub fn new(task: Task<'a>) -> Self {
        let usable = task.usable_points();
        let points = || (0..usable.len()).filter(|&point| usable[point]);
        let likeliest = |mut points: Vec<usize>, chances: &[f64]| {
            // A route visits at most `max_stops` points, so no later ones are ever needed.
            let order = |&a: &usize, &b: &usize| chances[b].total_cmp(&chances[a]).then(a.cmp(&b));
            if task.max_stops + 1 < points.len() {
                points.select_nth_unstable_by(task.max_stops, order);
                points.truncate(task.max_stops + 1);
            }
            points.sort_unstable_by(order);
            points
        };
        let mut miss_bound = Self {
            task,
            miss_everywhere: points().map(|point| 1.0 - task.chances[point]).product(),
            by_chance: Vec::new(),
            by_wait_chance: Vec::new(),
        };
        if task.max_stops < usable.len() {
            let stops = points().filter(|&point| task.destination != Some(point));
            miss_bound.by_chance = likeliest(stops.collect(), task.chances);
        }
        if let Some(wait) = task.wait {
            let ends = match task.destination {
                Some(end) => vec![end],
                None => points().collect(),
            };
            miss_bound.by_wait_chance = likeliest(ends, wait.chances);
        }
        miss_bound
    }

    /// Returns the bound for a cab that leaves `point` with `stops_left`, and is still empty with
    /// chance `miss`. `visited` tells which points came before `point`.
    #[inline]
    pub fn min_miss(
        &self,
        point: usize,
        stops_left: usize,
        miss: f64,
        visited: impl Fn(usize) -> bool,
    ) -> f64 {
        let task = &self.task;
        let mut least = (self.miss_everywhere / miss).min(1.0);
        if !self.by_chance.is_empty() {
            let points = self.by_chance.iter().copied();
            let open = points.filter(|&other| other != point && !visited(other));
            let best = task.destination.into_iter().chain(open).take(stops_left);
            least = least.max(best.map(|other| 1.0 - task.chances[other]).product());
        }
        let best_wait = self.by_wait_chance.iter().find(|&&other| !visited(other));
        let waiting = task.wait.zip(best_wait);
        least * waiting.map_or(1.0, |(wait, &other)| 1.0 - wait.chances[other])
    }
}
