//! What goes into the matcher, and what comes out.

use crate::geo::plane::Coordinate;
use crate::streets::graph::EdgeId;
use crate::streets::snap::Anchor;

#[derive(Debug, Clone, Copy)]
pub struct Observation {
    /// In seconds. It never falls from one to the next.
    pub time: u32,
    pub place: Coordinate,
}

/// A fix on its street.
#[derive(Debug, Clone, Copy)]
pub struct MatchedFix {
    /// Which of the observations.
    pub observation: usize,
    pub anchor: Anchor,
    /// Which of the drive's edges it is on.
    pub step: usize,
    /// From the start of the drive's first edge. It never falls.
    pub driven_m: f64,
    /// How far the fix lies from its street.
    pub error_m: f32,
}

/// An unbroken way through the streets.
#[derive(Debug, Default)]
pub struct Drive {
    /// In driving order, each with the metres from the start of the first to its own start.
    pub edges: Vec<(EdgeId, f64)>,
    /// Never empty. A fix that lies near no street is left out.
    pub fixes: Vec<MatchedFix>,
}

impl Drive {
    /// When the cab entered each edge, at an even speed between fixes. For the first edge, that is
    /// the time of the first fix.
    pub fn entry_times(&self, observations: &[Observation]) -> impl Iterator<Item = u32> {
        let time = |fix: &MatchedFix| observations[fix.observation].time;
        let first = self.fixes.first().map(time);
        let later = self.fixes.windows(2).flat_map(move |pair| {
            let (from, to) = (&pair[0], &pair[1]);
            let pace = f64::from(time(to) - time(from)) / (to.driven_m - from.driven_m).max(1e-6);
            let entered = self.edges[from.step + 1..=to.step].iter();
            entered.map(move |&(_, start_m)| {
                let seconds = ((start_m - from.driven_m) * pace).round() as u32;
                time(from).saturating_add(seconds).min(time(to))
            })
        });
        first.into_iter().chain(later)
    }
}
