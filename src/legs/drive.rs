//! A route as it is driven: its metres and seconds, and the line to draw.

use super::endpoints::Endpoints;
use super::leg::{Leg, LegSource};
use super::provider::Legs;
use crate::geo::great_circle::Position;
use crate::streets::{Metric, Path};

pub struct Drive {
    pub total: Leg,
    /// The leg to the finish, if there is one.
    pub last_leg: Option<Leg>,
    /// The part that follows the street map. It may be empty unless the line was asked for.
    pub path: Path,
    /// Starts at the cab. Empty unless it was asked for.
    pub line: Vec<Position>,
    pub line_source: LegSource,
}

impl Drive {
    fn tidy_line(&mut self) {
        self.line.dedup();
        // A line string needs two positions, even where the cab is at its only stop.
        if let [only] = self.line[..] {
            self.line.push(only);
        }
    }
}

impl Legs {
    /// Drives through the `stops`. A planner knows its legs only by one `metric`, so the other
    /// figure of each `planned` leg is replaced with the best that any source has.
    pub fn drive(
        &self,
        ends: &Endpoints,
        stops: &[usize],
        planned: impl Iterator<Item = Leg>,
        metric: Metric,
        with_line: bool,
    ) -> Drive {
        let paths = self.paths(ends, stops, metric);
        let other_metric = match metric {
            Metric::Distance => Metric::Time,
            Metric::Time => Metric::Distance,
        };
        let complete = |(index, leg): (usize, Leg)| {
            let from = index.checked_sub(1).map(|last| stops[last]);
            let from = from.or(ends.start_point);
            let to = stops.get(index).copied();
            let other = (from.zip(to))
                .and_then(|(from, to)| self.between_points(other_metric, from, to))
                .or_else(|| Some(self.along(paths.get(index)?.as_ref()?)?.get(other_metric)))
                .or_else(|| Some(at_endpoint(ends, from, to)?.get(other_metric)));
            match (other.filter(|other| other.is_finite()), metric) {
                (None, _) => leg,
                (Some(seconds), Metric::Distance) => Leg { seconds, ..leg },
                (Some(metres), Metric::Time) => Leg { metres, ..leg },
            }
        };
        let mut drive = Drive {
            total: Leg::default(),
            last_leg: None,
            path: Path::default(),
            line: Vec::new(),
            line_source: LegSource::StraightLine,
        };
        for leg in planned.enumerate().map(complete) {
            drive.total.metres += leg.metres;
            drive.total.seconds += leg.seconds;
            drive.last_leg = ends.finish.is_some().then_some(leg);
        }
        if with_line {
            self.draw(&mut drive, &self.waypoints(ends, stops), paths);
        }
        drive
    }

    /// The path of each leg, or `None` for one that is off the map. Empty without a map.
    pub fn paths(&self, ends: &Endpoints, stops: &[usize], metric: Metric) -> Vec<Option<Path>> {
        let streets = self.sources.streets.as_ref();
        streets.map_or_else(Vec::new, |streets| streets.paths(ends, stops, metric))
    }

    /// Drives a path that was planned on the streets themselves. `last_leg` is its last part.
    pub fn drive_path(&self, path: Path, last_leg: Option<&Path>, with_line: bool) -> Drive {
        let map = self.street_map().filter(|_| with_line);
        let line = map.map(|map| path.line(map.topology())).unwrap_or_default();
        let mut drive = Drive {
            total: self.along(&path).unwrap_or_default(),
            last_leg: last_leg.and_then(|path| self.along(path)),
            path,
            line: line.into_iter().map(|place| place.position()).collect(),
            line_source: LegSource::Streets,
        };
        drive.tidy_line();
        drive
    }

    /// A matrix along the streets is of no use here, since the shortest way and the quickest differ.
    fn between_points(&self, metric: Metric, from: usize, to: usize) -> Option<f64> {
        match (self.source(metric), metric) {
            (LegSource::StraightLine, Metric::Distance) => self.rough_cell(metric, from, to),
            _ => self.given_matrix(metric)?.get(from, to),
        }
    }

    fn along(&self, path: &Path) -> Option<Leg> {
        let topology = self.street_map()?.topology();
        Some(Leg {
            metres: path.measure(topology, Metric::Distance),
            seconds: path.measure(topology, Metric::Time) * self.street_time_scale(),
        })
    }

    /// The cab, each stop, and the finish, if there is one.
    pub(super) fn waypoints(&self, ends: &Endpoints, stops: &[usize]) -> Vec<Position> {
        let mut waypoints = vec![ends.start.location.position];
        waypoints.extend(stops.iter().map(|&stop| self.locations[stop].position));
        waypoints.extend(ends.finish.as_ref().map(|finish| finish.location.position));
        waypoints
    }

    /// Joins the waypoints by their paths, and by a straight line where there is none.
    fn draw(&self, drive: &mut Drive, waypoints: &[Position], paths: Vec<Option<Path>>) {
        let mut paths = paths.into_iter();
        for pair in waypoints.windows(2) {
            let Some((path, map)) = paths.next().flatten().zip(self.street_map()) else {
                drive.line.extend(pair);
                continue;
            };
            let line = path.line(map.topology()).into_iter();
            drive.line.extend(line.map(|place| place.position()));
            drive.line_source = LegSource::Streets;
            drive.path.append(path);
        }
        drive.tidy_line();
    }
}

/// The leg between two points or endpoints, if it starts at the cab or ends at the finish.
fn at_endpoint(ends: &Endpoints, from: Option<usize>, to: Option<usize>) -> Option<Leg> {
    match (from, to) {
        (None, Some(to)) => Some(ends.start.legs[to]),
        (Some(from), None) => Some(ends.finish.as_ref()?.legs[from]),
        (None, None) => Some(ends.direct),
        (Some(_), Some(_)) => None,
    }
}
