//! Reads the streets around the points, and puts each point on one.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use rayon::prelude::*;

use crate::config::Planning;
use crate::engine::{CostMatrix, Footprint, NetworkError};
use crate::formats::{Point, Problem, Problems};
use crate::geo::great_circle::UnitVector;
use crate::geo::plane::Coordinate;
use crate::legs::estimate::Estimate;
use crate::streets::{self, Anchor, BlockChance, Metric, Purpose, Region, StreetMap};

/// Enough legs for a steady median of the detour and the speed.
const SAMPLED_POINTS: usize = 16;
/// Among so few points, their directions show in a typical leg, and choosing them takes no time.
const MOST_ORIENTED_AT_ONCE: usize = 100;

type Anchors = LazyLock<Vec<Anchor>, Box<dyn FnOnce() -> Vec<Anchor> + Send>>;

/// The points of one period, on the streets.
#[derive(Clone)]
pub struct StreetPoints {
    pub map: Arc<StreetMap>,
    /// One for each point. Choosing their directions is slow, so it waits until the period is loaded.
    pub anchors: Arc<Anchors>,
    count: usize,
    /// The detour and the speed of a typical leg, at the map's own speeds.
    pub typical: Estimate,
}

/// The streets within `streets_margin_m` of any of the points, if they fit in `room` bytes.
pub fn read_map<'a>(
    path: &Path,
    points: impl Iterator<Item = &'a Point>,
    planning: &Planning,
    fares: Option<&[BlockChance]>,
    room: u64,
) -> Result<Arc<StreetMap>, Problems> {
    let places: Vec<Coordinate> = points.map(|point| point.position.into()).collect();
    let map = StreetMap::read(
        path,
        &Region::around(&places, planning.streets_margin_m),
        room,
    );
    let mut map = map.map_err(|error| Problem::new(&path.to_string_lossy(), error))?;
    fares.inspect(|fares| map.prefer_fares(fares));
    Ok(Arc::new(map))
}

impl StreetPoints {
    /// Also names the points that have no name. `file` is where they came from.
    pub fn place(
        map: &Arc<StreetMap>,
        file: &str,
        points: &mut [Point],
        max_snap_m: f64,
    ) -> Result<Self, Problems> {
        let choices = points
            .par_iter()
            .map(|it| anchors_of(map, file, it, max_snap_m));
        let mut problems = Problems::default();
        let choices = choices.collect::<Vec<_>>().into_iter();
        let choices = choices.filter_map(|it| it.map_err(|problem| problems.push(problem)).ok());
        let choices: Vec<_> = choices.collect();
        let choices = problems.or(choices)?;

        let mut likeliest_first: Vec<_> = (0..points.len()).collect();
        let chance = |point: usize| points[point].probability.get();
        likeliest_first.sort_by(|&a, &b| chance(b).total_cmp(&chance(a)));
        let either_way: Vec<_> = choices.iter().flat_map(|it| it.first()).copied().collect();
        let shared = Arc::clone(map);
        let orient =
            move || streets::orient(shared.router(Metric::Distance), choices, &likeliest_first);
        let anchors = Anchors::new(Box::new(orient));
        let known: &[Anchor] = match points.len() <= MOST_ORIENTED_AT_ONCE {
            true => &anchors,
            false => &either_way,
        };
        for (point, &anchor) in points.iter_mut().zip(known) {
            point.name = (point.name.take()).or_else(|| streets::name_of(map.topology(), anchor));
        }
        Ok(Self {
            map: Arc::clone(map),
            typical: typical_leg(map, points, known),
            anchors: Arc::new(anchors),
            count: points.len(),
        })
    }

    /// The shortest legs in metres, or the quickest in seconds at the map's own speeds.
    pub fn matrix(&self, metric: Metric) -> Result<CostMatrix, NetworkError> {
        let (cells, size) = (
            streets::matrix(self.map.router(metric), &self.anchors),
            self.count,
        );
        CostMatrix::from_fn(size, |from, to| {
            Some(cells[from * size + to]).filter(|leg| leg.is_finite())
        })
    }

    /// The most bytes that making a matrix takes beside the result.
    pub fn matrix_scratch(&self) -> u64 {
        let labels = streets::matrix_bytes_per_thread(self.map.topology());
        labels * rayon::current_num_threads() as u64 + Footprint::of_matrix(self.count)
    }
}

fn typical_leg(map: &StreetMap, points: &[Point], anchors: &[Anchor]) -> Estimate {
    let step = anchors.len().div_ceil(SAMPLED_POINTS).max(1);
    let sample = points.iter().zip(anchors).step_by(step);
    let sample = sample.map(|(point, &anchor)| (UnitVector::from(point.position), anchor));
    let (places, anchors): (Vec<_>, Vec<_>) = sample.unzip();
    // The sample lies far apart, where one search for each row is quicker than a joint one.
    let [metres, seconds] = [Metric::Distance, Metric::Time].map(|metric| {
        let row = |&from: &Anchor| {
            map.router(metric)
                .legs_from(&[from], &anchors, f64::INFINITY)
        };
        let rows: Vec<_> = anchors.par_iter().map(row).collect();
        let leg = |from: usize, to: usize| Some(rows[from][to]).filter(|leg| leg.is_finite());
        CostMatrix::from_fn(rows.len(), leg).ok()
    });
    // With no leg between points to go by, a point's own street has to do.
    let has_leg =
        |it: &CostMatrix| (1..it.size()).any(|to| it.get(0, to).or(it.get(to, 0)).is_some());
    let own_kmh = anchors
        .first()
        .map(|it| map.topology().speed_kmh(it.edge).into());
    let speed_kmh = own_kmh.filter(|_| !seconds.as_ref().is_some_and(has_leg));
    Estimate::derive(None, speed_kmh, &places, metres.as_ref(), seconds.as_ref())
}

fn anchors_of(
    map: &StreetMap,
    file: &str,
    point: &Point,
    max_snap_m: f64,
) -> Result<Vec<Anchor>, Problem> {
    if let Some(problem) = &point.unreadable_heading {
        return Err(problem.clone());
    }
    let cause = match map.snap(point.position, point.heading, Purpose::Stopping) {
        None => "has no street to go to".to_owned(),
        Some(snap) if snap.distance_m > max_snap_m => format!(
            "is {:.0} m from the nearest street that a taxi can get to; move it, use a larger \
             map, or raise streets_max_snap_m from {max_snap_m}",
            snap.distance_m
        ),
        Some(snap) if !snap.fits_heading => format!(
            "has the heading {}, but no street there may be driven that way; correct it or leave \
             it empty",
            point.heading.map_or(0.0, |heading| heading.degrees())
        ),
        Some(snap) => return Ok(snap.anchors),
    };
    Err(Problem::new(file, format!("{} {cause}", point.label())))
}
