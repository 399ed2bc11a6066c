//! A line or an area that someone drew on a map.

use super::great_circle::Position;
use super::plane::Plane;

/// A line stands for what lies within this distance, since it is drawn by hand, and one line may
/// stand for both carriageways of a street.
pub const LINE_REACH_M: f64 = 20.0;

#[derive(Debug, Clone)]
pub enum Shape {
    Line(Vec<Position>),
    /// The outline and then any holes. Each ring ends where it starts.
    Polygon(Vec<Vec<Position>>),
}

impl Shape {
    /// The line itself, or the rings.
    pub fn lines(&self) -> &[Vec<Position>] {
        match self {
            Self::Line(line) => std::slice::from_ref(line),
            Self::Polygon(rings) => rings,
        }
    }

    /// Whether a place is inside the polygon, or within reach of the line.
    pub fn covers(&self, place: Position) -> bool {
        let mut sides = self.lines().iter().flat_map(|line| line.windows(2));
        if let Self::Line(_) = self {
            let plane = Plane::around(std::iter::once(place.into()));
            let flat = |position: Position| plane.project(position.into());
            return sides.any(|side| {
                flat(place).distance_to_segment(flat(side[0]), flat(side[1])) <= LINE_REACH_M
            });
        }
        let passes_to_the_east = |side: &&[Position]| {
            let [start, end] = [side[0], side[1]];
            let share = (place.lat() - start.lat()) / (end.lat() - start.lat());
            (start.lat() > place.lat()) != (end.lat() > place.lat())
                && place.lon() < start.lon() + share * (end.lon() - start.lon())
        };
        sides.filter(passes_to_the_east).count() % 2 == 1
    }
}
