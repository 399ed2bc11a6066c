//! Picks the best blocks as points. A block has the same id and place in every period.

use std::cmp::Reverse;

use super::chance::{Chances, Demand};
use super::count::CountedBlocks;
use crate::geo::heading::Heading;
use crate::geo::plane::Coordinate;
use crate::mine::output::{MinedPoint, OnStreet};
use crate::mine::periods::Week;
use crate::mine::source::PointSource;
use crate::mine::tally::Tally;
use crate::records::matched::BlockMap;
use crate::records::overview::Overview;
use crate::streets::{self, Anchor, BlockId, Purpose};

/// A block with fewer pick-ups is no point.
pub const FEWEST_PICKUPS: u64 = 5;
/// One point in so many may go to a rank. Ranks are poor for a passing cab, but good for waiting.
pub const POINTS_FOR_A_RANK: usize = 25;
/// A point keeps this far from the junctions, so that it is plainly on its own block.
const CLEAR_OF_JUNCTION_M: f64 = 10.0;
/// Blocks are ranked by chance ÷ (length + this), since a long block also takes long to drive.
const APPROACH_M: f64 = 300.0;

/// Where on a block its point goes.
#[derive(Clone, Copy)]
pub struct Spot {
    pub place: Coordinate,
    pub heading: Heading,
    anchor: Anchor,
}

/// A block that had a fare, and that a cab can be sent to.
struct Site {
    block: BlockId,
    spot: Spot,
    overall: Tally,
}

pub struct RankedBlocks<'a> {
    counted: &'a CountedBlocks<'a>,
    week: &'a Week,
    /// The busiest first.
    sites: Vec<Site>,
    chances: Chances,
}

impl<'a> RankedBlocks<'a> {
    pub fn new(counted: &'a CountedBlocks, overview: &Overview, week: &'a Week) -> Self {
        let mut sites = Vec::new();
        for (counts, block) in counted.counts.iter().zip(0..) {
            let overall = counts.overall();
            let Some(along_m) = counts.fares_along_m.checked_div(overall.counts.pickups) else {
                continue;
            };
            let Some(spot) = spot(counted.streets, block, along_m as f64) else {
                continue;
            };
            let demand = Demand {
                place: overview.plane.project(spot.place),
                waits: counted.waits[block as usize].clone(),
            };
            let site = Site {
                block,
                spot,
                overall,
            };
            sites.push((site, demand));
        }
        sites.sort_by_key(|(site, _)| Reverse(site.overall.counts.pickups));
        let (sites, demand) = sites.into_iter().unzip();
        Self {
            counted,
            week,
            sites,
            chances: Chances::new(demand, overview.observed_s(week.is_mined), counted.kind),
        }
    }

    pub fn all_chances(&self) -> impl Iterator<Item = (Spot, f64)> {
        let spots = self.sites.iter().map(|site| site.spot);
        spots.zip(self.chances.overall.iter().copied())
    }
}

impl PointSource for RankedBlocks<'_> {
    fn points(&self, period: Option<usize>, count: usize) -> Vec<MinedPoint> {
        let chances = self.chances.of(period.map(|it| &self.week.periods[it]));
        let BlockMap { map, blocks } = self.counted.streets;
        let point = |index: usize| {
            let site = &self.sites[index];
            let (periods, rule) = (
                &self.counted.counts[site.block as usize].periods,
                self.counted.wait_rule(site.block),
            );
            let tally = period.map_or(site.overall, |period| periods[period]);
            let busyness = self.chances.busyness(index, chances[index]);
            MinedPoint {
                number: index + 1,
                place: site.spot.place,
                probability: chances[index],
                wait_probability: tally.wait_probability_or(&site.overall, busyness, rule),
                tally,
                street: None,
                known: None,
            }
        };
        let is_known = |&index: &usize| self.sites[index].overall.counts.pickups >= FEWEST_PICKUPS;
        let mut points: Vec<_> = (0..self.sites.len()).filter(is_known).map(point).collect();
        points.sort_by_key(|point| Reverse(point.tally.fares_after_standing()));
        let ranks = points.iter().take(count / POINTS_FOR_A_RANK);
        let ranks = ranks
            .take_while(|it| it.tally.fares_after_standing() >= FEWEST_PICKUPS)
            .count();
        let worth = |point: &MinedPoint| {
            point.probability / (blocks.length_m(self.sites[point.number - 1].block) + APPROACH_M)
        };
        let best_first = |a: &MinedPoint, b: &MinedPoint| {
            worth(b).total_cmp(&worth(a)).then(a.number.cmp(&b.number))
        };
        points[ranks..].sort_by(best_first);
        let passable = points[ranks..].partition_point(|point| point.probability > 0.0);
        points.truncate(count.min(ranks + passable));
        points.sort_by(best_first);
        for point in &mut points {
            let site = &self.sites[point.number - 1];
            let covers = |hour| period.is_none_or(|it| self.week.periods[it].covers(hour));
            point.street = Some(OnStreet {
                turnover_s: self.chances.turnover_s(point.number - 1, covers),
                heading: site.spot.heading,
                name: streets::name_of(map.topology(), site.spot.anchor),
            });
        }
        points
    }

    fn extent(&self) -> String {
        "On their blocks".to_owned()
    }

    fn shortfall(&self) -> String {
        format!("no {FEWEST_PICKUPS} lie on one block of the map; mine more traces or hours")
    }
}

/// `None` where a cab may not stop, or where the service would take the place for another block.
fn spot(streets: &BlockMap, block: BlockId, along_m: f64) -> Option<Spot> {
    let (map, length_m) = (&streets.map, streets.blocks.length_m(block));
    let margin_m = CLEAR_OF_JUNCTION_M.min(length_m / 2.0);
    let anchor = streets
        .blocks
        .anchor(block, along_m.max(margin_m).min(length_m - margin_m));
    let place = map.topology().place_on(anchor.edge, anchor.offset_m);
    let heading = map.topology().heading_on(anchor.edge, anchor.offset_m)?;
    let snap = map.snap(place.position(), Some(heading), Purpose::Stopping)?;
    let is_usable = |it: &Anchor| {
        streets.blocks.of(it.edge) == block
            && map.graph.connectivity.is_core(it.edge)
            && map.topology().segment_of(it.edge).road.allows_pickups()
    };
    snap.anchors.iter().any(is_usable).then_some(Spot {
        place,
        heading,
        anchor,
    })
}
