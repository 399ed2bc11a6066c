//! The lines that hailway and the greedy rules give a cab.

use super::line::Line;
use crate::backtest::adviser::Adviser;
use crate::backtest::rules::{RULES, Start};
use crate::engine::PlanError;
use crate::records::recording::FreeCab;
use crate::streets::{Anchor, Blocks, Metric, StreetMap};

pub struct StreetAdviser<'a> {
    pub adviser: &'a Adviser<'a>,
    pub map: &'a StreetMap,
    pub blocks: &'a Blocks,
}

impl StreetAdviser<'_> {
    pub fn start(&self, cab: FreeCab) -> Start<'_> {
        let (router, adviser) = (self.map.router(Metric::Distance), self.adviser);
        adviser.start(router.legs_from(&[cab.anchor], &adviser.set.anchors, adviser.limit_m))
    }

    /// hailway's line, and then that of each rule.
    pub fn lines(&self, cab: FreeCab) -> Result<Vec<Line>, PlanError> {
        let start = self.start(cab);
        let ours = self
            .adviser
            .route(&start, None)?
            .map(|it| it.points())
            .unwrap_or_default();
        let theirs = RULES.map(|rule| start.follow(rule, &self.adviser.mined));
        let routes = [ours].into_iter().chain(theirs);
        Ok(routes.map(|stops| self.line(cab, &stops)).collect())
    }

    pub fn line(&self, cab: FreeCab, stops: &[usize]) -> Line {
        let stops = stops.iter().map(|&stop| self.adviser.set.anchors[stop]);
        let places: Vec<Anchor> = [cab.anchor].into_iter().chain(stops).collect();
        let (router, mut line) = (self.map.router(Metric::Distance), Line::default());
        let paths = places
            .windows(2)
            .map_while(|ends| router.path(&ends[..1], &ends[1..]));
        paths.for_each(|path| line.extend(&path, self.blocks));
        line
    }
}
