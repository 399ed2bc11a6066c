//! Measures a cab's empty driving. It looks only at the blocks driven, so that it treats followers
//! and imitated drivers alike.

use crate::backtest::replay::line::Span;
use crate::records::matched::BlockMap;
use crate::streets::BlockId;

/// A change of direction between two blocks is a turn, or a U-turn as well, above these angles.
const TURN_DEGREES: f32 = 45.0;
const U_TURN_DEGREES: f32 = 160.0;
/// A cab is circling on a block that it enters for the third time within this long.
const CIRCLE_S: f64 = 600.0;
const CIRCLE_ENTRIES: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Mileage {
    pub empty_m: f64,
    pub circling_m: f64,
    pub turns: u32,
    pub u_turns: u32,
}

struct Entry {
    block: BlockId,
    time: f64,
}

#[derive(Default)]
pub struct Odometer {
    pub mileage: Mileage,
    /// The blocks that the cab has lately entered, since its last fare.
    entries: Vec<Entry>,
}

impl Odometer {
    /// Records that the cab drives `span`, starting at `time`.
    pub fn record(&mut self, streets: &BlockMap, span: &Span, time: f64) {
        let block = span.block;
        let previous = self.entries.last().map(|entry| entry.block);
        if previous != Some(block) {
            let degrees = previous.map_or(0.0, |from| turn_degrees(streets, from, block));
            self.mileage.turns += u32::from(degrees > TURN_DEGREES);
            self.mileage.u_turns += u32::from(degrees > U_TURN_DEGREES);
            self.entries.retain(|entry| time - entry.time < CIRCLE_S);
            self.entries.push(Entry { block, time });
        }
        self.mileage.empty_m += span.length_m();
        let entries = self.entries.iter().filter(|entry| entry.block == block);
        if entries.count() >= CIRCLE_ENTRIES {
            self.mileage.circling_m += span.length_m();
        }
    }

    pub fn end_cruise(&mut self) {
        self.entries.clear();
    }
}

fn turn_degrees(BlockMap { map, blocks }: &BlockMap, from: BlockId, to: BlockId) -> f32 {
    let last_edge = blocks.anchor(from, blocks.length_m(from)).edge;
    let first_edge = blocks.anchor(to, 0.0).edge;
    map.topology().turn_angle(last_edge, first_edge).abs()
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::geo::great_circle::Position;

    #[test]
    fn a_third_entry_within_ten_minutes_is_circling() {
        let town = Path::new(env!("CARGO_MANIFEST_DIR")).join("config/town/town.osm");
        let centre = Position::from_lat_lon(36.01, -39.98).unwrap();
        let streets = BlockMap::read(&town, &[centre.into()]).unwrap();
        let topology = streets.map.topology();
        let mut edges = topology.original_edge_ids();
        let close = edges.find(|&edge| topology.name(edge) == "Castaway Close");
        let sides = topology.segment_of(close.unwrap()).edges;
        let [up, down] = sides.map(|edge| streets.blocks.of(edge.unwrap()));
        let drive = |step_s: f64| {
            let mut odometer = Odometer::default();
            for (block, step) in [up, up, down, up, down, up].into_iter().zip(0..) {
                let along_m = 0.0..100.0;
                odometer.record(&streets, &Span { block, along_m }, f64::from(step) * step_s);
            }
            odometer.mileage
        };
        let quick = drive(60.0);
        assert_eq!((quick.empty_m, quick.circling_m), (600.0, 100.0));
        assert_eq!((quick.turns, quick.u_turns), (4, 4));
        assert_eq!(drive(130.0).circling_m, 0.0);
    }
}
