//! Lines as real drivers would have driven them.
//!
//! A real track stops at its fare, and a replayed cab may miss that fare. So tracks are joined end
//! to end: from where one stops, the line goes on as some driver did at that hour and kind of day.
//!
//! A long and luckless track passes many blocks, so an even draw would favour it and wrong the
//! drivers. The sooner after its start a track passed the block, the likelier it is drawn.

use fastrand::Rng;

use super::line::{Line, Span};
use crate::records::track::clock::Clock;
use crate::streets::{Anchor, BlockId, Blocks, StreetMap};

/// A track nearer in time than this was driven towards the very passengers of the replay.
const APART_S: u32 = 3_600;
/// Ends a line that is caught among blocks of no length.
const MOST_JOINS: usize = 1_000;
const SATURDAY: usize = 5 * 24;

/// The blocks that an empty cab drove until it found a fare.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct FareTrack {
    pub time: u32,
    pub blocks: Box<[BlockId]>,
}

pub struct Drivers<'a> {
    map: &'a StreetMap,
    blocks: &'a Blocks,
    clock: &'a Clock,
    /// Each with its hour of the week.
    tracks: Vec<(FareTrack, usize)>,
    /// For each block, the tracks that went on from it, and where in them it is.
    passing: Vec<Vec<(u32, u32)>>,
}

impl<'a> Drivers<'a> {
    pub fn new(
        tracks: Vec<FareTrack>,
        map: &'a StreetMap,
        blocks: &'a Blocks,
        clock: &'a Clock,
    ) -> Self {
        let mut passing = vec![Vec::new(); blocks.count()];
        for (track, number) in tracks.iter().zip(0..) {
            for (pair, place) in track.blocks.windows(2).zip(0..) {
                passing[pair[0] as usize].push((number, place));
            }
        }
        let hours: Vec<_> = tracks
            .iter()
            .map(|it| clock.hour_of_week(it.time))
            .collect();
        Self {
            map,
            blocks,
            clock,
            tracks: tracks.into_iter().zip(hours).collect(),
            passing,
        }
    }

    /// One line of at least `length_m`, unless the streets end first.
    pub fn line(&self, start: Anchor, time: u32, length_m: f64, rng: &mut Rng) -> Line {
        let span = |block, from_m| Span {
            block,
            along_m: from_m..self.blocks.length_m(block),
        };
        let mut block = self.blocks.of(start.edge);
        let mut line = vec![span(block, self.blocks.along_m(start))];
        let mut driven_m = line[0].length_m();
        for _ in 0..MOST_JOINS {
            let next = match self.track_from(block, time, rng) {
                Some(rest) => rest.to_vec(),
                None => self.any_turn(block, rng).into_iter().collect(),
            };
            for &next in &next {
                if driven_m >= length_m {
                    return Line(line);
                }
                block = next;
                line.push(span(block, 0.0));
                driven_m += self.blocks.length_m(block);
            }
        }
        Line(line)
    }

    /// The rest of a track through `block`, drawn from those that are most like `time`.
    fn track_from(&self, block: BlockId, time: u32, rng: &mut Rng) -> Option<&[BlockId]> {
        let own = self.clock.hour_of_week(time);
        let unlikeness = |&(track, _): &(u32, u32)| {
            let (track, hour) = &self.tracks[track as usize];
            let hours = (hour % 24).abs_diff(own % 24);
            let is_other_kind = (*hour >= SATURDAY) != (own >= SATURDAY);
            (track.time.abs_diff(time) > APART_S)
                .then(|| 2 * hours.min(24 - hours) + usize::from(is_other_kind))
        };
        let passing = &self.passing[block as usize];
        let least = passing.iter().filter_map(unlikeness).min()?;
        let alike = passing.iter().filter(|it| unlikeness(it) == Some(least));
        let alike: Vec<_> = alike.map(|&it| (it, 1.0 / f64::from(it.1 + 1))).collect();
        let mut lot = rng.f64() * alike.iter().map(|it| it.1).sum::<f64>();
        let drawn = alike.iter().find(|(_, weight)| {
            lot -= weight;
            lot < 0.0
        });
        let ((track, place), _) = *drawn.or(alike.last())?;
        Some(&self.tracks[track as usize].0.blocks[place as usize + 1..])
    }

    /// For a block that no driver passed.
    fn any_turn(&self, block: BlockId, rng: &mut Rng) -> Option<BlockId> {
        let end = self.blocks.anchor(block, self.blocks.length_m(block));
        let turns = self.map.graph.turns_out.of(end.edge);
        // A `usize` would be drawn differently on a 32-bit machine.
        let drawn = rng.u32(..turns.len().max(1) as u32);
        Some(self.blocks.of(turns.get(drawn as usize)?.edge))
    }
}
