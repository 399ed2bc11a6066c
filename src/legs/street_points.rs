//! The points of one period as places on the street map, and the legs between them.

use std::sync::{Arc, LazyLock};

use super::endpoints::Endpoints;
use super::estimate::Estimate;
use crate::engine::{CostMatrix, NetworkError, Progress};
use crate::geo::great_circle::UnitVector;
use crate::streets::{self, Anchor, Metric, Path, StreetMap};

/// The legs among so many points give a steady median of the detour and the speed.
const SAMPLED_POINTS: usize = 16;
/// Among so few points, their directions affect a typical leg, and choosing them takes no time.
const MAX_ORIENTED_AT_ONCE: usize = 100;

type LazyAnchors = LazyLock<Vec<Anchor>, Box<dyn FnOnce() -> Vec<Anchor> + Send>>;

/// The points of one period, placed on the streets.
#[derive(Clone)]
pub struct StreetPoints {
    pub map: Arc<StreetMap>,
    /// One for each point. Choosing their directions is slow, so it waits until they are needed.
    pub(super) anchors: Arc<LazyAnchors>,
    /// Each point's place at once, although perhaps not in the direction that will be chosen.
    pub rough_anchors: Arc<[Anchor]>,
    /// The detour and the speed of a typical leg, at the map's own speeds.
    pub typical: Estimate,
}

impl StreetPoints {
    /// `choices` holds the directions in which each point may be served. The likeliest points have
    /// theirs chosen first.
    pub fn new(
        map: &Arc<StreetMap>,
        places: &[UnitVector],
        choices: Vec<Vec<Anchor>>,
        likeliest_first: Vec<usize>,
    ) -> Self {
        let firsts = choices.iter().filter_map(|anchors| anchors.first());
        let mut rough_anchors: Arc<[Anchor]> = firsts.copied().collect();
        let shared = Arc::clone(map);
        let anchors = LazyAnchors::new(Box::new(move || {
            streets::orient(shared.router(Metric::Distance), choices, &likeliest_first)
        }));
        if places.len() <= MAX_ORIENTED_AT_ONCE {
            rough_anchors = anchors[..].into();
        }
        Self {
            map: Arc::clone(map),
            typical: typical_leg(map, places, &rough_anchors),
            anchors: Arc::new(anchors),
            rough_anchors,
        }
    }

    /// The same points on another form of the map, followed by the `added` ones.
    pub(super) fn variant(&self, map: &Arc<StreetMap>, added: &[Anchor]) -> Self {
        let anchors = [&self.anchors[..], added].concat();
        Self {
            map: Arc::clone(map),
            anchors: Arc::new(LazyAnchors::new(Box::new(|| anchors))),
            rough_anchors: [&self.rough_anchors, added].concat().into(),
            typical: self.typical,
        }
    }

    pub(super) fn orient(&self) {
        LazyLock::force(&self.anchors);
    }

    /// The shortest legs in metres, or the quickest in seconds at the map's own speeds.
    pub(super) fn matrix(
        &self,
        metric: Metric,
        progress: &Progress,
    ) -> Option<Result<CostMatrix, NetworkError>> {
        cost_matrix(&self.map, metric, &self.anchors, progress)
    }

    /// The path of each leg of a route, the last leg included. `None` for one that is off the map.
    pub(super) fn paths(
        &self,
        ends: &Endpoints,
        stops: &[usize],
        metric: Metric,
    ) -> Vec<Option<Path>> {
        let mut places = vec![&ends.start.anchors[..]];
        places.extend(stops.iter().map(|&stop| &self.anchors[stop..=stop]));
        places.extend(ends.finish.as_ref().map(|finish| &finish.anchors[..]));
        let router = self.map.router(metric);
        let paths = places.windows(2).map(|pair| router.path(pair[0], pair[1]));
        paths.collect()
    }
}

/// Returns `None` if `progress` was cancelled.
fn cost_matrix(
    map: &StreetMap,
    metric: Metric,
    anchors: &[Anchor],
    progress: &Progress,
) -> Option<Result<CostMatrix, NetworkError>> {
    let cells = streets::matrix(map.router(metric), anchors, progress)?;
    let size = anchors.len();
    let leg = |from, to| Some(cells[from * size + to]).filter(|leg: &f64| leg.is_finite());
    Some(CostMatrix::from_fn(size, leg))
}

fn typical_leg(map: &StreetMap, places: &[UnitVector], anchors: &[Anchor]) -> Estimate {
    let step = anchors.len().div_ceil(SAMPLED_POINTS).max(1);
    let places: Vec<_> = places.iter().copied().step_by(step).collect();
    let anchors: Vec<_> = anchors.iter().copied().step_by(step).collect();
    let matrix = |metric| cost_matrix(map, metric, &anchors, &Progress::default())?.ok();
    let metres = matrix(Metric::Distance);
    let seconds = matrix(Metric::Time);
    let has_leg = seconds.as_ref().is_some_and(|seconds| {
        (1..seconds.size()).any(|to| seconds.get(0, to).or(seconds.get(to, 0)).is_some())
    });
    // With no leg between points to go by, the speed is that of a point's own street.
    let only_street = anchors.first().filter(|_| !has_leg);
    let speed_kmh = only_street.map(|anchor| map.topology().speed_kmh(anchor.edge).into());
    Estimate::derive(None, speed_kmh, &places, metres.as_ref(), seconds.as_ref())
}
