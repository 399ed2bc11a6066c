//! The points that a cab can visit on its way to a destination, and the moves between them.
//!
//! Slack is counted here as spare: what is left over after the shortest path to the destination.
//! A move uses up its detour, so spare never grows.

use crate::engine::model::paths::Paths;
use crate::engine::model::task::Task;

#[derive(Clone, Copy)]
pub struct Move {
    /// The index of the next stop among the reachable points.
    pub to: u16,
    /// The detour is this many grid steps, plus `fraction` of one.
    pub whole_steps: u16,
    pub fraction: f32,
    pub leg: f32,
    pub miss: f32,
}

pub struct ReachablePoint {
    pub point: usize,
    pub to_end: f64,
    /// The most spare with which the cab can be here.
    pub max_spare: f64,
}

/// Returns the usable points that lie on some route that fits, nearest to the destination first.
/// This is Dijkstra's algorithm from the cab, with detours as lengths.
pub fn points(task: &Task, to_end: &[f64], steps: &mut u64) -> Vec<ReachablePoint> {
    let usable = task.usable_points();
    let reach = task.reach() + task.tolerance();
    let in_range = (0..to_end.len()).filter(|&point| usable[point] && to_end[point] <= reach);
    let mut open: Vec<(usize, f64)> = in_range
        .map(|point| (point, reach - task.first_legs[point] - to_end[point]))
        .collect();
    let mut points: Vec<ReachablePoint> = Vec::new();
    loop {
        let mut best_place = 0;
        let mut max_spare = f64::NEG_INFINITY;
        let last = points.last().map(|last| {
            let slack = last.max_spare + last.to_end;
            (task.network.legs_from(last.point), slack)
        });
        for (place, (point, spare)) in open.iter_mut().enumerate() {
            if let Some((legs, slack)) = last {
                *spare = spare.max(slack - legs[*point] - to_end[*point]);
            }
            if *spare > max_spare {
                best_place = place;
                max_spare = *spare;
            }
        }
        *steps += open.len() as u64 / 12;
        if max_spare < 0.0 {
            points.sort_by(|a, b| a.to_end.total_cmp(&b.to_end));
            return points;
        }
        let (point, _) = open.swap_remove(best_place);
        points.push(ReachablePoint {
            point,
            to_end: to_end[point],
            max_spare,
        });
    }
}

/// Returns, for each reachable point, the moves whose detour it can afford, shortest leg first.
pub fn moves(
    task: &Task,
    paths: &Paths,
    points: &[ReachablePoint],
    places: &[Option<u16>],
    grid_step: f64,
) -> Vec<Vec<Move>> {
    let moves_from = |from: &ReachablePoint| {
        let move_to = |(point, leg): (usize, f64)| {
            let to = places[point]?;
            let detour = (leg + points[usize::from(to)].to_end - from.to_end).max(0.0);
            (detour <= from.max_spare).then(|| Move {
                to,
                whole_steps: (detour / grid_step) as u16,
                fraction: (detour / grid_step).fract() as f32,
                leg: leg as f32,
                miss: (1.0 - task.chances[point]) as f32,
            })
        };
        let nearest = paths.nearest(task.network, from.point);
        nearest.filter_map(move_to).collect()
    };
    points.iter().map(moves_from).collect()
}
