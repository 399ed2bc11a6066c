//! The methods that the paper compares itself with: brute force, LCP and SkyRoute.
//!
//! The paper only outlines SkyRoute, as a skyline computed online. It is taken here to be the
//! skyline of all routes of one length over their DP vectors, with the cab's leg and the first
//! stop's 1 − P in front, followed by Formula (1) on what is left.

use std::time::Instant;

use hailway::engine::Query;

use crate::city::City;

/// Sequences of one length, end to end.
pub struct Sequences {
    length: usize,
    stops: Vec<u8>,
}

impl Sequences {
    pub fn all(points: usize, length: usize) -> Self {
        let mut stops: Vec<u8> = (0..points as u8).collect();
        for shorter in 1..length {
            let mut longer = Vec::new();
            for sequence in stops.chunks(shorter) {
                for next in (0..points as u8).filter(|next| !sequence.contains(next)) {
                    longer.extend(sequence);
                    longer.push(next);
                }
            }
            stops = longer;
        }
        Self { length, stops }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.stops.chunks(self.length)
    }

    /// LCP: drops each sequence that another with the same ends dominates, by Definition 4.
    pub fn undominated(&self, city: &City) -> Self {
        let kept = self
            .iter()
            .filter(|ours| !is_dominated(city, ours, 1, ours[0].into(), 1 << ours[0], false));
        Self {
            length: self.length,
            stops: kept.flatten().copied().collect(),
        }
    }

    /// The skyline of the routes from a cab, or `None` if the deadline passes.
    pub fn skyline(
        &self,
        city: &City,
        query: &Query,
        method: Skyline,
        deadline: Instant,
    ) -> Option<Self> {
        let vectors: Vec<f64> = self
            .iter()
            .flat_map(|stops| steps(city, query, stops))
            .flatten()
            .collect();
        let routes = vectors.chunks(2 * self.length).zip(self.iter()).collect();
        let stops = method(routes, deadline)?
            .into_iter()
            .flat_map(|route| route.1)
            .copied()
            .collect();
        Some(Self {
            length: self.length,
            stops,
        })
    }

    /// The least PTD, each worked out afresh by Formula (1).
    pub fn scan(&self, city: &City, query: &Query) -> f64 {
        let cost = |stops| {
            let mut driven = 0.0;
            let mut empty = 1.0;
            let mut cost = 0.0;
            for [leg, miss] in steps(city, query, stops) {
                driven += leg;
                cost += driven * empty * (1.0 - miss);
                empty *= miss;
            }
            cost + query.limit * empty
        };
        self.iter().map(cost).fold(f64::INFINITY, f64::min)
    }
}

/// The leg to each stop, and its 1 − P.
fn steps<'a>(city: &'a City, query: &'a Query, stops: &[u8]) -> impl Iterator<Item = [f64; 2]> {
    stops.iter().scan(&query.first_legs, |legs, &stop| {
        let stop = usize::from(stop);
        Some([
            std::mem::replace(legs, &city.legs[stop])[stop],
            1.0 - city.chances[stop],
        ])
    })
}

/// Builds a rival stop by stop, never letting it be worse than `ours` in any component.
fn is_dominated(
    city: &City,
    ours: &[u8],
    place: usize,
    last: usize,
    used: u32,
    better: bool,
) -> bool {
    let Some(&stop) = ours.get(place) else {
        return better && last == usize::from(ours[place - 1]);
    };
    let leg = city.legs[usize::from(ours[place - 1])][usize::from(stop)];
    let chance = city.chances[usize::from(stop)];
    (0..city.size()).any(|next| {
        let their_leg = city.legs[last][next];
        let their_chance = city.chances[next];
        let better = better || their_leg < leg || their_chance > chance;
        used >> next & 1 == 0
            && their_leg <= leg
            && their_chance >= chance
            && is_dominated(city, ours, place + 1, next, used | 1 << next, better)
    })
}

/// A DP vector and its stops.
type Route<'a> = (&'a [f64], &'a [u8]);
pub type Skyline = for<'a> fn(Vec<Route<'a>>, Instant) -> Option<Vec<Route<'a>>>;

fn covers(a: &Route, b: &Route) -> bool {
    a.0.iter().zip(b.0).all(|(a, b)| a <= b)
}

pub fn block_nested_loops(routes: Vec<Route>, deadline: Instant) -> Option<Vec<Route>> {
    let mut window: Vec<Route> = Vec::new();
    for route in routes {
        if !window.iter().any(|kept| covers(kept, &route)) {
            window.retain(|kept| !covers(&route, kept));
            window.push(route);
            if Instant::now() > deadline {
                return None;
            }
        }
    }
    Some(window)
}

/// Splits at the median in dictionary order, so that no route of the upper half can dominate one
/// of the lower, and merges by striking from the upper skyline what the lower one dominates.
pub fn divide_and_conquer(mut routes: Vec<Route>, deadline: Instant) -> Option<Vec<Route>> {
    if routes.len() <= 1 {
        return Some(routes);
    }
    if routes.len() > 1000 && Instant::now() > deadline {
        return None;
    }
    let middle = routes.len() / 2;
    routes.select_nth_unstable_by(middle, |a, b| {
        a.0.partial_cmp(b.0).unwrap_or(std::cmp::Ordering::Equal)
    });
    let mut upper = divide_and_conquer(routes.split_off(middle), deadline)?;
    let mut lower = divide_and_conquer(routes, deadline)?;
    upper.retain(|route| !lower.iter().any(|kept| covers(kept, route)));
    lower.append(&mut upper);
    Some(lower)
}
