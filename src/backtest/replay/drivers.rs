//! Lines as real drivers would have driven them.
//!
//! A real track stops at its fare, and a replayed cab may miss that fare. So tracks are joined end
//! to end: from where one stops, the line goes on as some driver did at that hour and kind of day.
//!
//! A long and luckless track passes many blocks, so an even draw would favour it and wrong the
//! drivers. The sooner after its start a track passed the block, the likelier it is drawn.

use fastrand::Rng;

use super::line::{Line, Span};
use crate::mine::Day;
use crate::records::matched::BlockMap;
use crate::records::recording::{FareTrack, FreeCab};
use crate::records::track::clock::Clock;
use crate::streets::BlockId;

/// A track nearer in time than this was driven towards the very passengers of the replay.
const MIN_APART_S: u32 = 3_600;
/// This limit ends a line that is caught among blocks of no length.
const MAX_JOINS: usize = 1_000;

/// A track going on from a block.
struct Passage {
    track: u32,
    /// The index of the block in the track.
    step: u32,
}

pub struct Drivers<'a> {
    streets: &'a BlockMap,
    clock: &'a Clock,
    weekend: Vec<Day>,
    tracks: Vec<FareTrack>,
    /// The hour of the week of each track.
    hours: Vec<usize>,
    /// The passages through each block.
    passages: Vec<Vec<Passage>>,
}

impl<'a> Drivers<'a> {
    pub fn new(
        tracks: Vec<FareTrack>,
        streets: &'a BlockMap,
        clock: &'a Clock,
        weekend: Vec<Day>,
    ) -> Self {
        let mut passages: Vec<_> = (0..streets.blocks.count()).map(|_| Vec::new()).collect();
        for (FareTrack { blocks, .. }, track) in tracks.iter().zip(0..) {
            for (&[block, _], step) in blocks.array_windows().zip(0..) {
                passages[block as usize].push(Passage { track, step });
            }
        }
        Self {
            streets,
            clock,
            weekend,
            hours: tracks
                .iter()
                .map(|track| clock.hour_of_week(track.time))
                .collect(),
            tracks,
            passages,
        }
    }

    /// Draws a line of at least `length_m`, unless the streets end first.
    pub fn line(&self, cab: FreeCab, length_m: f64, rng: &mut Rng) -> Line {
        let blocks = &self.streets.blocks;
        let span = |block, from_m| Span {
            block,
            along_m: from_m..blocks.length_m(block),
        };
        let mut block = blocks.of(cab.anchor.edge);
        let mut spans = vec![span(block, blocks.along_m(cab.anchor))];
        let mut driven_m = spans[0].length_m();
        for _ in 0..MAX_JOINS {
            let onward = match self.track_from(block, cab.time, rng) {
                Some(rest) => rest.to_vec(),
                None => self.any_turn(block, rng).into_iter().collect(),
            };
            for next in onward {
                if driven_m >= length_m {
                    return Line { spans };
                }
                block = next;
                spans.push(span(block, 0.0));
                driven_m += blocks.length_m(block);
            }
        }
        Line { spans }
    }

    /// Returns the rest of a track through `block`, drawn from those whose time is most alike.
    fn track_from(&self, block: BlockId, time: u32, rng: &mut Rng) -> Option<&[BlockId]> {
        let own_hour = self.clock.hour_of_week(time);
        let is_weekend = |hour| self.weekend.contains(&Day::at(hour));
        let difference = |passage: &Passage| {
            let track = passage.track as usize;
            let hours = (self.hours[track] % 24).abs_diff(own_hour % 24);
            let is_other_kind = is_weekend(self.hours[track]) != is_weekend(own_hour);
            (self.tracks[track].time.abs_diff(time) > MIN_APART_S)
                .then(|| 2 * hours.min(24 - hours) + usize::from(is_other_kind))
        };
        let passages = &self.passages[block as usize];
        let least = passages.iter().filter_map(difference).min()?;
        let alike: Vec<_> = passages
            .iter()
            .filter(|passage| difference(passage) == Some(least))
            .collect();
        let weight = |passage: &&Passage| 1.0 / f64::from(passage.step + 1);
        let mut remaining = rng.f64() * alike.iter().map(weight).sum::<f64>();
        let drawn = alike.iter().find(|passage| {
            remaining -= weight(passage);
            remaining < 0.0
        });
        let drawn = drawn.or(alike.last())?;
        Some(&self.tracks[drawn.track as usize].blocks[drawn.step as usize + 1..])
    }

    /// Draws the next block after one that no driver passed.
    fn any_turn(&self, block: BlockId, rng: &mut Rng) -> Option<BlockId> {
        let BlockMap { map, blocks } = self.streets;
        let end = blocks.anchor(block, blocks.length_m(block));
        let turns = map.graph.turns_out.of(end.edge);
        // A `usize` would be drawn differently on a 32-bit machine.
        let drawn = rng.u32(..turns.len().max(1) as u32);
        Some(blocks.of(turns.get(drawn as usize)?.edge))
    }
}
