//! Drives along an edge, past its sites, and adds up the expected empty distance.
//!
//! This is Formula (1) regrouped by metre: each is paid with the chance of still being empty. To
//! rank routes, that chance is also discounted by `exp(-length / horizon)`.

use std::ops::RangeInclusive;

use super::demand::{Demand, Site};
use super::graph::CruiseGraph;
use crate::streets::{EdgeId, Metric};

/// A route so far.
#[derive(Debug, Clone, Copy)]
pub struct Progress {
    pub length: f64,
    /// The expected, discounted empty distance, with the penalties.
    pub cost: f64,
    /// The chance of still being empty, discounted. It is the weight of whatever comes next.
    pub weight: f64,
}

impl Progress {
    pub const START: Self = Self {
        length: 0.0,
        cost: 0.0,
        weight: 1.0,
    };

    #[inline]
    pub fn drive(&mut self, length: f64, horizon: f64) {
        let discounted_away = -(-length / horizon).exp_m1();
        self.length += length;
        self.cost += self.weight * horizon * discounted_away;
        self.weight *= 1.0 - discounted_away;
    }

    #[inline]
    pub fn penalise(&mut self, penalty: f64) {
        self.cost += self.weight * penalty;
    }
}

/// The streets of one period, under one metric.
#[derive(Clone, Copy)]
pub struct Streets<'a> {
    pub graph: &'a CruiseGraph,
    pub demand: &'a Demand,
    pub metric: Metric,
    pub horizon: f64,
}

impl Streets<'_> {
    /// Drives a `part` of an edge, given as shares of its length. `chance` is asked about each site
    /// there, with the length of the route on arrival.
    #[inline]
    pub fn walk(
        &self,
        mut progress: Progress,
        edge: EdgeId,
        part: RangeInclusive<f64>,
        mut chance: impl FnMut(&Site, f64) -> f64,
    ) -> Progress {
        let length = self.graph.length(self.metric, edge);
        let mut reached = *part.start();
        for site in self.demand.on(edge) {
            let share = self.graph.share(site.anchor);
            if part.contains(&share) {
                progress.drive((share - reached) * length, self.horizon);
                progress.weight *= 1.0 - chance(site, progress.length);
                reached = share;
            }
        }
        progress.drive((part.end() - reached) * length, self.horizon);
        progress
    }
}
