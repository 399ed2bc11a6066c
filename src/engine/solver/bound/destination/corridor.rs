//! The points that a cab can take in on its way to a destination, and the moves between them.
//!
//! Slack is counted here as spare: what is left over after the shortest path to the destination.
//! A move uses up its detour, so spare never grows.

use crate::engine::model::paths::Paths;
use crate::engine::model::task::Task;

#[derive(Clone, Copy)]
pub struct Move {
    pub to: u16,
    /// The detour in grid steps: whole ones, and the rest of one.
    pub steps: u16,
    pub rest: f32,
    pub leg: f32,
    pub miss: f32,
}

pub struct Waypoint {
    pub point: usize,
    pub to_end: f64,
    /// The most spare with which the cab can be here.
    pub most_spare: f64,
}

/// The usable points on some way that fits, nearest to the destination first.
/// This is Dijkstra's algorithm from the cab, on detours.
pub fn waypoints(task: &Task, to_end: &[f64], steps: &mut u64) -> Vec<Waypoint> {
    let (usable, reach) = (task.usable_points(), task.reach() + task.tolerance());
    let in_range = (0..to_end.len()).filter(|&point| usable[point] && to_end[point] <= reach);
    let mut open: Vec<(usize, f64)> = in_range
        .map(|point| (point, reach - task.first_legs[point] - to_end[point]))
        .collect();
    let mut waypoints: Vec<Waypoint> = Vec::new();
    loop {
        let mut roomiest = (0, f64::NEG_INFINITY);
        let last = waypoints.last().map(|last| {
            (
                task.network.legs_from(last.point),
                last.most_spare + last.to_end,
            )
        });
        for (place, (point, spare)) in open.iter_mut().enumerate() {
            if let Some((legs, slack)) = last {
                *spare = spare.max(slack - legs[*point] - to_end[*point]);
            }
            if *spare > roomiest.1 {
                roomiest = (place, *spare);
            }
        }
        *steps += open.len() as u64 / 12;
        if roomiest.1 < 0.0 {
            waypoints.sort_by(|a, b| a.to_end.total_cmp(&b.to_end));
            return waypoints;
        }
        let (point, most_spare) = open.swap_remove(roomiest.0);
        waypoints.push(Waypoint {
            point,
            to_end: to_end[point],
            most_spare,
        });
    }
}

/// For each waypoint, the moves whose detour it can afford, shortest leg first.
pub fn moves(
    task: &Task,
    paths: &Paths,
    waypoints: &[Waypoint],
    places: &[Option<u16>],
    step: f64,
) -> Vec<Vec<Move>> {
    let moves_from = |from: &Waypoint| {
        let onward = paths
            .nearest(task.network, from.point)
            .filter_map(|(point, leg)| {
                let to = places[point]?;
                let detour = (leg + waypoints[usize::from(to)].to_end - from.to_end).max(0.0);
                (detour <= from.most_spare).then(|| Move {
                    to,
                    steps: (detour / step) as u16,
                    rest: (detour / step).fract() as f32,
                    leg: leg as f32,
                    miss: (1.0 - task.chances[point]) as f32,
                })
            });
        onward.collect()
    };
    waypoints.iter().map(moves_from).collect()
}
