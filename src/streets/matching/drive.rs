//! The matcher's input and output.

use crate::geo::plane::Coordinate;
use crate::streets::graph::EdgeId;
use crate::streets::snap::Anchor;

#[derive(Debug, Clone, Copy)]
pub struct Observation {
    /// The time in seconds, which never falls from one observation to the next.
    pub time: u32,
    pub place: Coordinate,
}

/// A fix on its street.
#[derive(Debug, Clone, Copy)]
pub struct MatchedFix {
    /// An index into the observations.
    pub observation: usize,
    pub anchor: Anchor,
    /// An index into [`Drive::edges`].
    pub step: usize,
    /// The distance from the start of the drive's first edge, which never falls.
    pub driven_m: f64,
    /// How far the fix lies from its street.
    pub error_m: f32,
}

/// An unbroken path through the streets.
#[derive(Debug, Default)]
pub struct Drive {
    /// The edges in driving order, each with the metres from the start of the first to its own.
    pub edges: Vec<(EdgeId, f64)>,
    /// There is at least one fix. A fix that lies near no street is left out.
    pub fixes: Vec<MatchedFix>,
}

impl Drive {
    /// Returns when the cab entered each edge, assuming an even speed between fixes. The first edge
    /// gets the time of the first fix.
    pub fn entry_times(&self, observations: &[Observation]) -> impl Iterator<Item = u32> {
        let time = |fix: &MatchedFix| observations[fix.observation].time;
        let first = self.fixes.first().map(time);
        let later = self.fixes.array_windows().flat_map(move |[from, to]| {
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
