//! A route's rough line, which says where its cab should be by now.

use serde::{Deserialize, Serialize};

use crate::geo::great_circle::Position;
use crate::geo::plane::{Coordinate, Metres, Plane};

/// A corner is left out if the line then moves by less than this.
const TOLERANCE_M: f64 = 12.0;
const MAX_CORNERS: usize = 400;
/// Each corner takes at most twelve characters.
const MAX_BYTES: usize = 12 * MAX_CORNERS;
const DECIMALS: u32 = 5;
/// A cab that is this near to the line is on it.
const ON_LINE_M: f64 = 60.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SentLine {
    polyline: String,
    /// The time to drive all of it, at an even speed.
    pub duration_s: f64,
}

/// The corners of a line on a flat map.
struct FlatLine {
    plane: Plane,
    corners: Vec<Metres>,
}

impl FlatLine {
    fn new(places: &[Coordinate]) -> Self {
        let plane = Plane::around(places.iter().copied().take(1));
        let corners = places.iter().map(|&place| plane.project(place)).collect();
        Self { plane, corners }
    }

    /// Each piece's ends, with the length of the line before it.
    fn pieces(&self) -> impl Iterator<Item = (f64, Metres, Metres)> {
        self.corners.windows(2).scan(0.0, |length_m, ends| {
            let before_m = *length_m;
            *length_m += ends[0].distance(ends[1]);
            Some((before_m, ends[0], ends[1]))
        })
    }

    fn length_m(&self) -> f64 {
        self.pieces()
            .map(|(_, start, end)| start.distance(end))
            .sum()
    }

    fn simplify(&mut self) {
        let all = std::mem::take(&mut self.corners);
        let mut kept = 0;
        for (index, &corner) in all.iter().enumerate() {
            let strays = |&next: &Metres| {
                let skipped = &all[kept..=index];
                (skipped.iter())
                    .any(|place| place.distance_to_segment(all[kept], next) > TOLERANCE_M)
            };
            if index == 0 || all.get(index + 1).is_none_or(strays) {
                self.corners.push(corner);
                kept = index;
            }
        }
    }
}

impl SentLine {
    /// Of a very long line, only the start is kept.
    pub fn new(places: &[Coordinate], duration_s: f64) -> Option<Self> {
        let mut line = FlatLine::new(places);
        line.simplify();
        let whole_m = line.length_m();
        line.corners.truncate(MAX_CORNERS);
        let lon_lat = |&corner: &Metres| {
            let (lat, lon) = line.plane.place(corner).degrees();
            (lon, lat).into()
        };
        Some(Self {
            polyline: polyline::encode_coordinates(line.corners.iter().map(lon_lat), DECIMALS)
                .ok()?,
            duration_s: (duration_s * line.length_m() / whole_m.max(1.0)).round(),
        })
    }

    pub(super) fn is_valid(&self) -> bool {
        self.polyline.len() <= MAX_BYTES && self.duration_s >= 0.0
    }

    fn flat(&self) -> Option<FlatLine> {
        let corners = polyline::decode_polyline(&self.polyline, DECIMALS).ok()?;
        let positions = corners
            .0
            .iter()
            .map(|corner| Position::from_lat_lon(corner.y, corner.x));
        let places: Vec<_> = positions.flatten().map(Coordinate::from).collect();
        Some(FlatLine::new(&places))
    }

    /// Where a cab that keeps to the line is after so long. It stays at the end.
    pub fn place_after(&self, elapsed_s: f64) -> Option<Position> {
        let line = self.flat()?;
        let driven_m = (elapsed_s / self.duration_s.max(1.0)).max(0.0) * line.length_m();
        let on_piece = line.pieces().find_map(|(before_m, start, end)| {
            let share = (driven_m - before_m) / start.distance(end);
            (share < 1.0).then(|| start.towards(end, share))
        });
        Some(
            line.plane
                .place(on_piece.or(line.corners.last().copied())?)
                .position(),
        )
    }

    /// How long the line takes to a cab that is on it. Where it passes twice, `elapsed_s` decides.
    pub fn time_to(&self, position: Position, elapsed_s: f64) -> Option<f64> {
        let line = self.flat()?;
        let cab = line.plane.project(position.into());
        let seconds_per_m = self.duration_s / line.length_m().max(1.0);
        let near = line
            .pieces()
            .filter(|&(_, start, end)| cab.distance_to_segment(start, end) <= ON_LINE_M);
        let times_s = near.map(|(before_m, start, end)| {
            (before_m + cab.share_of_segment(start, end) * start.distance(end)) * seconds_per_m
        });
        times_s.min_by(|a, b| (a - elapsed_s).abs().total_cmp(&(b - elapsed_s).abs()))
    }
}
