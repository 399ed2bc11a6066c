//! The way that a replayed cab drives, block by block.

use std::ops::Range;

use crate::dispatch::Advice;
use crate::streets::{Anchor, BlockId, Blocks, Path};

/// Every replayed cab keeps this speed, since real ones stand and queue as well.
pub const SPEED_KMH: f64 = 20.0;
pub const SPEED_M_S: f64 = SPEED_KMH / 3.6;

/// All or part of one block.
#[derive(Debug, Clone)]
pub struct Span {
    pub block: BlockId,
    /// Metres from the start of the block.
    pub along_m: Range<f64>,
}

impl Span {
    pub fn length_m(&self) -> f64 {
        (self.along_m.end - self.along_m.start).max(0.0)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Line {
    pub spans: Vec<Span>,
}

impl Line {
    pub fn along(path: &Path, blocks: &Blocks) -> Self {
        let spans = path.stretches.iter().map(|stretch| {
            let edge = stretch.edge;
            let along_m = |offset_m| blocks.along_m(Anchor { edge, offset_m });
            Span {
                block: blocks.of(edge),
                along_m: along_m(stretch.offsets.start)..along_m(stretch.offsets.end),
            }
        });
        Self {
            spans: spans.collect(),
        }
    }

    pub fn length_m(&self) -> f64 {
        self.spans.iter().map(Span::length_m).sum()
    }

    /// Returns the first `length_m` of the line.
    pub fn cut_to(mut self, length_m: f64) -> Self {
        let mut left_m = length_m;
        self.spans.retain_mut(|span| {
            let is_reached = left_m > 0.0;
            let end_m = span.along_m.start + left_m;
            left_m -= span.length_m();
            span.along_m.end = span.along_m.end.min(end_m);
            is_reached
        });
        self
    }

    /// A cab that got no advice stays where it is.
    pub fn advised(advice: Option<&Advice>, blocks: &Blocks) -> Self {
        advice.map_or_else(Self::default, |advice| {
            Self::along(&advice.best.drive.path, blocks)
        })
    }
}
