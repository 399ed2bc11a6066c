//! Chooses the sites that may become points, and gathers the evidence at them.

use std::path::Path;

use super::cluster::Peaks;
use super::error::MineError;
use super::ids::{IdPlace, MAX_MOVE_M};
use super::known::{self, MAX_ZONE_MOVE_M};
use super::run::Run;
use super::select::{Block, Layout, Selection, Site};
use crate::formats::points::Place;
use crate::geo::plane::Metres;
use crate::records::evidence::{self, Evidence, SiteEvidence, Sites, Survey};
use crate::records::matched::BlockMap;
use crate::records::stats::visits::{Circles, DEFAULT_RADIUS_M};
use crate::streets::{self, Anchor, BlockId, Purpose};

/// A point keeps this far from the junctions, so that it is plainly on its own block.
const CLEAR_OF_JUNCTION_M: f64 = 10.0;
/// A newer map may draw a street this far from where it was, and turned by this much.
const REDRAWN_M: f64 = 20.0;
const REDRAWN_DEGREES: f32 = 45.0;

/// `given_zones` are those of `--zones`.
pub fn find<'a>(run: &mut Run<'a>, given_zones: &[Place]) -> Result<Selection<'a>, MineError> {
    let options = run.options;
    let has_ranks = !options.ranks.is_empty();
    match (run.records.zones(given_zones), &options.streets) {
        (Some(_), _) if has_ranks => Err(MineError::RanksInZones),
        (Some(zones), _) => in_zones(run, &zones, given_zones),
        (None, _) if has_ranks => at_ranks(run),
        (None, Some(map)) => on_blocks(run, map),
        (None, None) => in_circles(run),
    }
}

fn on_blocks<'a>(run: &mut Run<'a>, map: &Path) -> Result<Selection<'a>, MineError> {
    let streets = BlockMap::read(map, &run.overview.places)?;
    run.warn_of_map(&streets.map);
    let evidence = gather(run, &Sites::Blocks(&streets))?;
    let sites = evidence.sites.into_iter().zip(0..);
    let is_through = streets.map.graph.through_edges();
    let sites =
        sites.filter_map(|(evidence, block)| block_site(&streets, &is_through, block, evidence));
    run.manifest.streets = true;
    run.map = Some(streets.map.clone());
    let selection = run.selection(Layout::Blocks, evidence.basis, sites.collect());
    let is_same = |earlier, site: &Site| {
        (site.block.as_ref()).is_some_and(|block| lies_on(&streets, earlier, block.id))
    };
    Ok(selection.with_ids(&mut run.manifest.ids, MAX_MOVE_M, is_same))
}

/// Returns whether a place from an earlier run lies on a block of today's map.
fn lies_on(streets: &BlockMap, earlier: IdPlace, block: BlockId) -> bool {
    let Some(heading) = earlier.heading else {
        return false;
    };
    let topology = streets.map.topology();
    let position = earlier.place.position();
    let is_there = |&Anchor { edge, offset_m }: &Anchor| {
        let is_parallel = |own| heading.turn_to(own).abs() <= REDRAWN_DEGREES;
        streets.blocks.of(edge) == block
            && position.distance_m(topology.place_on(edge, offset_m).position()) <= REDRAWN_M
            && topology.heading_on(edge, offset_m).is_some_and(is_parallel)
    };
    let snap = streets.map.snap(position, Some(heading), Purpose::Stopping);
    snap.is_some_and(|snap| snap.anchors.iter().any(is_there))
}

fn in_circles<'a>(run: &mut Run<'a>) -> Result<Selection<'a>, MineError> {
    let plane = run.overview.plane;
    let pickups = run
        .records
        .pickups_in(run.week.is_mined, run.manifest.pickup_place)?;
    let Peaks {
        centres, radius_m, ..
    } = Peaks::find(&pickups, run.options.radius_m, run.options.count());
    drop(pickups);
    let circles = Circles::new(plane, centres.clone(), radius_m);
    let evidence = gather(run, &Sites::Circles(circles))?;
    let sites = centres
        .into_iter()
        .zip(evidence.sites)
        .map(|(centre, evidence)| Site {
            place: plane.place(centre),
            known: None,
            block: None,
            evidence,
        });
    run.manifest.radius_m = radius_m;
    let layout = Layout::Circles { radius_m };
    let selection = run.selection(layout, evidence.basis, sites.collect());
    let was_circle = |earlier: IdPlace, _: &Site| earlier.heading.is_none();
    Ok(selection.with_ids(&mut run.manifest.ids, radius_m.min(MAX_MOVE_M), was_circle))
}

fn at_ranks<'a>(run: &mut Run<'a>) -> Result<Selection<'a>, MineError> {
    let options = run.options;
    let ranks = known::fit_to_streets(run, &options.ranks, 0.0)?;
    let ranks: Vec<_> = ranks.into_iter().flatten().collect();
    let radius_m = options.radius_m.unwrap_or(DEFAULT_RADIUS_M);
    let circles = Circles::new(run.overview.plane, centres(run, &ranks), radius_m);
    let evidence = gather(run, &Sites::Ranks(circles))?;
    let sites = ranks.iter().cloned().zip(evidence.sites);
    let sites = sites.map(|(rank, evidence)| Site::known(rank, evidence));
    let selection = run.selection(Layout::Ranks { radius_m }, evidence.basis, sites.collect());
    let measured = selection
        .sites
        .iter()
        .filter_map(|site| site.known.as_ref());
    known::warn_of_missing(run, &ranks, measured);
    run.given_places = ranks;
    run.manifest.radius_m = radius_m;
    Ok(selection)
}

fn in_zones<'a>(
    run: &mut Run<'a>,
    zones: &[Place],
    given: &[Place],
) -> Result<Selection<'a>, MineError> {
    let site_at = zones.iter().map(|zone| zone.position.into()).zip(0..);
    let sites = Sites::zones(&centres(run, zones), site_at.collect());
    let evidence = gather(run, &sites)?;
    let fitted = known::fit_to_streets(run, zones, MAX_ZONE_MOVE_M)?;
    let sites = fitted.into_iter().zip(evidence.sites);
    let sites = sites.filter_map(|(zone, evidence)| Some(Site::known(zone?, evidence)));
    known::warn_of_missing(run, given, zones.iter());
    run.say(
        "The places are only zones, so each zone is one point and its chance is rough. Its \
         pick-ups are taken to be spread evenly, and a cab to drive across it once.",
    );
    run.manifest.zones = true;
    Ok(run.selection(Layout::Zones, evidence.basis, sites.collect()))
}

fn centres(run: &Run, places: &[Place]) -> Vec<Metres> {
    let project = |place: &Place| run.overview.plane.project(place.position.into());
    places.iter().map(project).collect()
}

/// Also draws the backdrop, and reports how well the records fit the streets.
fn gather(run: &mut Run, sites: &Sites) -> Result<Evidence, MineError> {
    let period_of_hour = run.week.period_of_hour();
    let survey = Survey {
        sites,
        periods: run.week.periods.len().max(1),
        period_at: &|_, hour| period_of_hour[hour],
        wait_s: run.options.wait_s,
        pickup_place: run.manifest.pickup_place,
        on_cab: &|places| {
            if let Some(backdrop) = &run.backdrop {
                backdrop.draw(places);
            }
        },
    };
    let mut evidence = evidence::gather(run.records, &survey)?;
    if let Some(fit) = evidence.fit.take() {
        if let Some(cause) = &fit.warning
            && fit.is_hopeless
        {
            return Err(MineError::PoorMatch(format!("{}\n{cause}", fit.summary)));
        }
        run.summary.warnings.extend(fit.warning);
        run.say(fit.summary);
    }
    Ok(evidence)
}

/// Puts a site at the mean of a block's pick-ups. Returns `None` if there are none, if a cab may
/// not stop there, or if the service would take the place for another block.
fn block_site(
    streets: &BlockMap,
    is_through: &[bool],
    block: BlockId,
    evidence: SiteEvidence,
) -> Option<Site> {
    let BlockMap { map, blocks } = streets;
    let topology = map.topology();
    let pickups = evidence.counts.overall().counts.pickups;
    let along_m = evidence.counts.fares_along_m.checked_div(pickups)? as f64;
    let length_m = blocks.length_m(block);
    let margin_m = CLEAR_OF_JUNCTION_M.min(length_m / 2.0);
    let anchor = blocks.anchor(block, along_m.max(margin_m).min(length_m - margin_m));
    let place = topology.place_on(anchor.edge, anchor.offset_m);
    let heading = topology.heading_on(anchor.edge, anchor.offset_m)?;
    let snap = map.snap(place.position(), Some(heading), Purpose::Stopping)?;
    let is_usable = |&Anchor { edge, .. }: &Anchor| {
        blocks.of(edge) == block
            && map.graph.connectivity.is_core(edge)
            && topology.segment_of(edge).road.allows_pickups()
    };
    let leads_on = |anchor: &Anchor| is_through[anchor.edge as usize];
    snap.anchors.iter().any(is_usable).then(|| Site {
        place,
        known: None,
        block: Some(Block {
            id: block,
            heading,
            length_m,
            name: streets::name_of(topology, anchor),
            is_dead_end: !snap.anchors.iter().any(leads_on),
        }),
        evidence,
    })
}
