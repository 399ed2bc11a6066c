//! Joins every floor that holds for a task into one.

use crate::engine::bound::{Bounds, Homeward, Table};
use crate::engine::task::Task;

#[derive(Clone, Copy)]
pub struct Guide<'a> {
    pub bounds: &'a Bounds,
    /// A table that knows the task's wait or lowered chances.
    tailored: Option<&'a Table>,
    homeward: Option<&'a Homeward>,
    wait_time: f64,
    /// Every legal route ends without a fare at least this often.
    least_miss: f64,
    /// The chance of a fare at the destination, where that is the route's last chance.
    last_chance: Option<f64>,
}

/// A cab about to leave a stop.
#[derive(Clone, Copy)]
pub struct Departure {
    pub point: usize,
    pub slack: f64,
    /// The shortest path to the destination, or 0.
    pub to_end: f64,
    pub stops_left: usize,
    /// The chance that it is still empty.
    pub miss: f64,
}

impl<'a> Guide<'a> {
    pub fn new(
        task: &Task,
        bounds: &'a Bounds,
        tailored: Option<&'a Table>,
        homeward: Option<&'a Homeward>,
    ) -> Self {
        let usable = task.usable_points();
        let misses = task
            .chances
            .iter()
            .zip(usable)
            .filter(|&(_, usable)| usable);
        let mut misses: Vec<f64> = misses.map(|(chance, _)| 1.0 - chance).collect();
        if task.max_stops < misses.len() {
            misses.select_nth_unstable_by(task.max_stops, f64::total_cmp);
            misses.truncate(task.max_stops);
        }
        let best_wait = task
            .wait
            .map_or(0.0, |wait| wait.chances.iter().copied().fold(0.0, f64::max));
        Self {
            bounds,
            tailored,
            homeward,
            wait_time: task.wait_time(),
            least_miss: misses.iter().product::<f64>() * (1.0 - best_wait),
            last_chance: task
                .destination
                .filter(|_| task.wait.is_none())
                .map(|end| task.chances[end]),
        }
    }

    /// A floor under the cost to come. The first floor that reaches `enough` is returned.
    #[inline]
    pub fn floor(&self, at: Departure, closed: impl Fn(usize) -> bool + Copy, enough: f64) -> f64 {
        let Departure {
            point,
            slack,
            to_end,
            stops_left,
            miss,
        } = at;
        if miss == 0.0 || slack == 0.0 {
            return 0.0;
        }
        let by_stops = match self.last_chance {
            // The destination takes one of the stops, and can save no more than its share of the
            // slack that is left on arrival.
            Some(chance) => self
                .bounds
                .by_stops
                .get(stops_left - 1)
                .map(|table| (table, 1.0 - chance * (1.0 - to_end / slack).max(0.0))),
            None => self
                .bounds
                .by_stops
                .get(stops_left)
                .map(|table| (table, 1.0)),
        };
        let tables = [
            by_stops,
            self.tailored.map(|table| (table, 1.0)),
            Some((&self.bounds.table, 1.0)),
        ];
        let homeward = self.homeward.map_or(0.0, |table| {
            table.at(point, slack - self.wait_time - to_end, closed)
        });
        let mut floor = miss * homeward;
        if floor >= enough {
            return floor;
        }
        for (table, share) in tables.into_iter().flatten() {
            let rough = miss * share * table.at(point, 0, slack);
            if rough >= enough {
                return rough;
            }
            let mask = table.memory.mask(point, closed);
            let to_come =
                table.at_least_missing(point, mask, slack, (self.least_miss / miss).min(1.0));
            floor = (miss * share * to_come).max(floor);
            if floor >= enough {
                break;
            }
        }
        floor
    }
}
