//! Road distance and time guessed from the straight line, for legs that no matrix covers.

use super::leg::Leg;
use crate::engine::CostMatrix;
use crate::geo::great_circle::UnitVector;
use crate::streets::Metric;

pub const DEFAULT_SPEED_KMH: f64 = 20.0;

/// Over shorter legs, a ratio says more about where the points were snapped than about roads.
const MIN_SAMPLED_LEG_M: f64 = 50.0;

/// So many rows of a large matrix are enough for a steady median.
const SAMPLED_ROWS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub detour_factor: f64,
    pub speed_kmh: f64,
}

impl Estimate {
    /// Takes what is not given from the typical leg of the matrices, or else from the defaults.
    pub fn derive(
        detour_factor: Option<f64>,
        speed_kmh: Option<f64>,
        places: &[UnitVector],
        distances: Option<&CostMatrix>,
        durations: Option<&CostMatrix>,
    ) -> Self {
        let detour_factor = detour_factor
            .or_else(|| {
                let distances = distances?;
                median(places, |from, to, line| {
                    Some(distances.get(from, to)? / line)
                })
            })
            .unwrap_or(1.0);
        let leg_speed_kmh = |from, to, line: f64| {
            let seconds = durations?.get(from, to)?;
            let metres = match distances {
                Some(distances) => distances.get(from, to)?,
                None => line * detour_factor,
            };
            Some(metres / seconds * 3.6)
        };
        Self {
            detour_factor,
            speed_kmh: speed_kmh
                .or_else(|| durations.and_then(|_| median(places, leg_speed_kmh)))
                .unwrap_or(DEFAULT_SPEED_KMH),
        }
    }

    pub fn metres(self, from: UnitVector, to: UnitVector) -> f64 {
        from.distance_m(to) * self.detour_factor
    }

    pub fn between(self, from: UnitVector, to: UnitVector) -> Leg {
        self.leg_of(Metric::Distance, self.metres(from, to))
    }

    /// Completes a leg of which only the metres, or only the seconds, are known.
    pub fn leg_of(self, metric: Metric, known: f64) -> Leg {
        match metric {
            Metric::Distance => Leg {
                metres: known,
                seconds: known / self.metres_per_second(),
            },
            Metric::Time => Leg {
                metres: known * self.metres_per_second(),
                seconds: known,
            },
        }
    }

    pub fn metres_per_second(self) -> f64 {
        self.speed_kmh / 3.6
    }
}

/// The median of the plausible ratios, to three decimals.
fn median(places: &[UnitVector], ratio: impl Fn(usize, usize, f64) -> Option<f64>) -> Option<f64> {
    let plausible =
        |from, to, line| ratio(from, to, line).filter(|ratio| (0.001..=1e4).contains(ratio));
    Some((median_ratio(places, plausible)? * 1e3).round() / 1e3)
}

/// The median of `ratio(from, to, straight-line metres)`, however large or small.
pub fn median_ratio(
    places: &[UnitVector],
    ratio: impl Fn(usize, usize, f64) -> Option<f64>,
) -> Option<f64> {
    let size = places.len();
    let rows = (0..size).step_by(size.div_ceil(SAMPLED_ROWS).max(1));
    let mut ratios: Vec<f64> = rows
        .flat_map(|from| (0..size).map(move |to| (from, to, places[from].distance_m(places[to]))))
        .filter(|&(_, _, line)| line >= MIN_SAMPLED_LEG_M)
        .filter_map(|(from, to, line)| ratio(from, to, line))
        .collect();
    ratios.sort_by(f64::total_cmp);
    ratios.get(ratios.len() / 2).copied()
}
