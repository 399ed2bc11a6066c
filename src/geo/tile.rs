//! The square tiles of a Web Mercator map, numbered from its north-west corner.

use std::f64::consts::TAU;

use super::great_circle::Position;
use super::plane::Coordinate;

const MAX_LAT: f64 = 89.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tile {
    zoom: u8,
    column: u32,
    row: u32,
}

impl Tile {
    /// Returns `None` where the world has no such tile.
    pub fn new(zoom: u8, column: u32, row: u32) -> Option<Self> {
        let across = 1_u32.checked_shl(zoom.into())?;
        (column < across && row < across).then_some(Self { zoom, column, row })
    }

    pub fn zoom(self) -> u8 {
        self.zoom
    }

    fn across(self) -> f64 {
        f64::from(1_u32 << self.zoom)
    }

    pub fn width_degrees(self) -> f64 {
        360.0 / self.across()
    }

    /// The middles of its northern and southern edges.
    pub fn top_and_bottom(self) -> [Coordinate; 2] {
        let lon = (f64::from(self.column) + 0.5) * self.width_degrees() - 180.0;
        [0.0, 1.0].map(|down| {
            let north = (0.5 - (f64::from(self.row) + down) / self.across()) * TAU;
            Position::clamped(north.sinh().atan().to_degrees(), lon).into()
        })
    }

    /// Returns how far right of and below the tile's north-west corner a place lies, in tile
    /// widths.
    pub fn locate(self, place: Coordinate) -> [f64; 2] {
        let (lat, lon) = place.degrees();
        let lat = lat.clamp(-MAX_LAT, MAX_LAT).to_radians();
        let turns = lon / 360.0 + 0.5 - (f64::from(self.column) + 0.5) / self.across();
        [
            (turns - turns.round()) * self.across() + 0.5,
            (0.5 - lat.tan().asinh() / TAU) * self.across() - f64::from(self.row),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_lies_in_its_tile_and_just_outside_one_across_the_date_line() {
        let place = |lat, lon| Position::from_lat_lon(lat, lon).unwrap().into();
        let tile = Tile::new(15, 5242, 12663).unwrap();
        let inside = tile.locate(place(37.79, -122.4));
        assert!(inside.iter().all(|share| (0.0..1.0).contains(share)));
        let [top, bottom] = tile.top_and_bottom().map(|edge| tile.locate(edge));
        assert!((top[0] - 0.5).abs() + top[1].abs() + (bottom[1] - 1.0).abs() < 1e-4);

        let [right, _] = Tile::new(3, 7, 4).unwrap().locate(place(-16.8, -175.5));
        assert!((right - 1.1).abs() < 1e-9);
        assert!(Tile::new(3, 8, 0).or(Tile::new(32, 0, 0)).is_none());
    }
}
