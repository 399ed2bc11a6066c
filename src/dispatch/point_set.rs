//! The pick-up points of one period, and the legs around them.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::blocks::{Block, BlockPlanner};
use super::earnings::Earnings;
use super::error::DispatchError;
use super::units::Units;
use crate::engine::{Network, NetworkError, PointIndex, Progress};
use crate::formats::Point;
use crate::formats::ranks::Rank;
use crate::geo::great_circle::{Position, UnitVector};
use crate::geo::heading::Heading;
use crate::legs::Legs;
use crate::legs::osrm::Location;
use crate::streets::{Anchor, Metric};

/// A point is busy if the chances within this distance add up to this share of the highest such sum.
const BUSY_RADIUS_M: f64 = 1_000.0;
const MIN_BUSY_SHARE: f64 = 0.25;

/// The steps that searches may take.
#[derive(Clone, Copy)]
pub struct SearchBudgets {
    pub cab: u64,
    pub fleet: u64,
}

/// Cheap to clone, so that periods which differ only in speed can share their data.
#[derive(Clone)]
pub struct PointSet {
    pub points: Arc<[Point]>,
    pub legs: Legs,
    /// `None` unless the chances of all blocks are known.
    pub blocks: Option<Arc<BlockPlanner>>,
    pub ranks: Arc<[Rank]>,
    pub earnings: Earnings,
    pub has_wait_probabilities: bool,
    /// A planner's cost of one second, in the slowest of the periods that share the planner. Bounds
    /// for waiting that are made for that period hold in the others.
    pub(super) least_cost_per_s: f64,
    pub(super) budgets: SearchBudgets,
    by_id: Arc<HashMap<String, usize>>,
    pub(super) ids_of_all_periods: Arc<HashSet<String>>,
    /// The places that a closure keeps from being stops, sorted.
    pub(super) closed: Arc<[u32]>,
    /// The points that stand for events.
    pub(super) events: Range<usize>,
    busy_points: Arc<OnceLock<Vec<usize>>>,
}

/// A point, a block or a rank, as an answer describes it.
pub struct Place<'a> {
    pub id: &'a str,
    pub name: Option<&'a str>,
    pub position: Position,
    pub heading: Option<Heading>,
    pub queue: bool,
}

impl Place<'_> {
    pub(super) fn location(&self) -> Location {
        Location {
            position: self.position,
            heading: self.heading,
        }
    }
}

impl PointSet {
    pub fn new(
        points: Vec<Point>,
        legs: Legs,
        budgets: SearchBudgets,
        ids_of_all_periods: Arc<HashSet<String>>,
    ) -> Self {
        let ids = points.iter().map(|point| point.id.clone());
        Self {
            has_wait_probabilities: points.iter().any(|point| point.wait_probability.is_some()),
            least_cost_per_s: Units::cost_per_s(&legs),
            by_id: Arc::new(ids.zip(0..).collect()),
            points: points.into(),
            legs,
            blocks: None,
            ranks: Arc::default(),
            earnings: Earnings::default(),
            closed: Arc::default(),
            events: 0..0,
            busy_points: Arc::default(),
            budgets,
            ids_of_all_periods,
        }
    }

    /// Prepares the periods that have the same set of points for using the same planners.
    pub fn share_planners(periods: &mut [Self], set_of_period: &[usize]) {
        let mut least = HashMap::new();
        for (period, set) in periods.iter().zip(set_of_period) {
            let cost = least.entry(set).or_insert(f64::INFINITY);
            *cost = cost.min(Units::cost_per_s(&period.legs));
        }
        for (period, set) in periods.iter_mut().zip(set_of_period) {
            period.least_cost_per_s = least[set];
        }
    }

    /// Returns what a planner is built from, or `None` if `progress` was cancelled.
    pub fn network(
        &self,
        metric: Metric,
        progress: &Progress,
    ) -> Result<Option<Network>, NetworkError> {
        let Some(matrix) = self.legs.matrix(metric, progress)? else {
            return Ok(None);
        };
        let chances: Vec<_> = self.points.iter().map(|point| point.probability).collect();
        let network = Network::new(&chances, matrix)?;
        if !self.has_wait_probabilities {
            return Ok(Some(network));
        }
        let waiting = self.points.iter().map(|point| point.wait_probability);
        let waiting: Vec<_> = waiting.map(Option::unwrap_or_default).collect();
        let cost = |point: &Point| Some(point.measured_wait_s? * self.least_cost_per_s);
        let waits: Vec<_> = self.points.iter().map(cost).collect();
        network.with_measured_waits(&waiting, &waits).map(Some)
    }

    pub fn has_blocks(&self) -> bool {
        self.blocks.is_some()
    }

    /// The places of a period are its points, then the blocks, and then the ranks.
    pub fn place(&self, index: usize) -> Place<'_> {
        if let Some(rank) = self.rank(index) {
            return Place {
                id: &rank.id,
                name: rank.name.as_deref(),
                position: rank.position,
                heading: rank.heading,
                queue: true,
            };
        }
        if let Some(block) = self.block(index) {
            return Place {
                id: &block.id,
                name: block.name.as_deref(),
                position: block.position,
                heading: block.heading,
                queue: false,
            };
        }
        let point = &self.points[index];
        Place {
            id: &point.id,
            name: point.name.as_deref(),
            position: point.position,
            heading: point.heading,
            queue: point.queue,
        }
    }

    pub(super) fn first_rank(&self) -> usize {
        self.points.len() + (self.blocks.as_ref()).map_or(0, |blocks| blocks.list.blocks.len())
    }

    pub fn rank(&self, place: usize) -> Option<&Rank> {
        self.ranks.get(place.checked_sub(self.first_rank())?)
    }

    /// Each rank, after its number as a place.
    pub(super) fn ranks(&self) -> impl Iterator<Item = (usize, &Rank)> {
        (self.first_rank()..).zip(&*self.ranks)
    }

    /// The points at which a cab is among the fares. Events and queues do not count.
    pub(super) fn busy_points(&self) -> &[usize] {
        self.busy_points.get_or_init(|| {
            let open = self
                .points
                .iter()
                .enumerate()
                .filter(|(index, point)| !point.queue && !self.events.contains(index));
            let places: Vec<(UnitVector, f64)> = (open.clone())
                .map(|(_, point)| (point.position.into(), point.probability.get()))
                .collect();
            let sum_around = |&(centre, _): &(UnitVector, f64)| {
                let is_near =
                    |place| self.legs.estimate.between(centre, place).metres <= BUSY_RADIUS_M;
                let near = places.iter().filter(|&&(place, _)| is_near(place));
                near.map(|(_, chance)| chance).sum()
            };
            let sums: Vec<f64> = places.iter().map(sum_around).collect();
            let min_sum = sums.iter().copied().fold(0.0, f64::max) * MIN_BUSY_SHARE;
            let busy = open.zip(sums).filter(|&(_, sum)| sum >= min_sum);
            busy.map(|((index, _), _)| index).collect()
        })
    }

    fn block(&self, place: usize) -> Option<&Block> {
        self.blocks
            .as_ref()?
            .list
            .blocks
            .get(place.checked_sub(self.points.len())?)
    }

    /// Where a place is on the streets, if blocks are known.
    pub(super) fn anchor(&self, place: usize) -> Option<Anchor> {
        let of_point = self.blocks.as_ref()?.point_anchors.get(place).copied();
        of_point.or_else(|| Some(self.block(place)?.anchor))
    }

    /// The chance at a place for a cab that has it to itself. At a rank, a cab waits for its fare.
    pub(super) fn chance_at(&self, place: usize) -> f64 {
        match self.blocks.as_ref().zip(self.anchor(place)) {
            Some((blocks, anchor)) => blocks.planner.chance_at(place as u32, anchor),
            None => (self.points.get(place)).map_or(1.0, |point| point.probability.get()),
        }
    }

    /// Leaves out the blocks and ranks, which the exact engine does not know.
    pub(super) fn only_points(&self, places: impl Iterator<Item = usize>) -> Vec<PointIndex> {
        let points = places.filter(|&place| place < self.points.len());
        points.map(PointIndex::new).collect()
    }

    pub(super) fn find(&self, field: &'static str, id: &str) -> Result<usize, DispatchError> {
        let block = || Some(self.points.len() + self.blocks.as_ref()?.list.by_id.get(id)?);
        let rank = || Some(self.first_rank() + self.ranks.iter().position(|rank| rank.id == id)?);
        let unknown = || DispatchError::UnknownPoint {
            field,
            id: id.to_owned(),
        };
        self.by_id
            .get(id)
            .copied()
            .or_else(block)
            .or_else(rank)
            .ok_or_else(unknown)
    }

    /// Skips points that only other periods have, since the ids may come from a route that was
    /// planned before this period began.
    pub fn find_all(
        &self,
        field: &'static str,
        ids: &[String],
    ) -> Result<Vec<usize>, DispatchError> {
        let found = ids.iter().filter_map(|id| match self.find(field, id) {
            Err(_) if self.ids_of_all_periods.contains(id) => None,
            found => Some(found),
        });
        found.collect()
    }
}
