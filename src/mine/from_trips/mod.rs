//! Finds the points in trip records: at known ranks, in zones, on blocks or in circles.
//!
//! The fares at each site give its `demand`. On streets that goes to the same blocks as for traces,
//! and elsewhere to the `sites`.

mod demand;
mod sites;

use super::backdrop::Backdrop;
use super::blocks::{BlockCounts, CountedBlocks, RankedBlocks, Waits};
use super::cluster::Peaks;
use super::known::{self, ZONE_MOVES_M};
use super::options::MineError;
use super::run::Run;
use crate::formats::points::Place;
use crate::geo::plane::Metres;
use crate::records::matched::{BlockMap, GOOD_SHARE, HOPELESS_SHARE, misplacement};
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::stats::visits::{DEFAULT_RADIUS_M, Sites};
use crate::records::trips::{Fares, Locator, SiteFares, TripSet, WAIT_S, zone_sight};
use sites::{Site, TripSites};

/// Enough to show where pick-ups are densest.
const MOST_CLUSTERED: usize = 1_000_000;

/// `given_zones` are those of `--zones`.
pub fn add_points(run: &mut Run, trips: &TripSet, given_zones: &[Place]) -> Result<(), MineError> {
    let options = run.options;
    run.manifest.trips = true;
    run.say(format!(
        "Trips show no empty driving, so a chance is estimated from the rate of pick-ups, as if \
         each passenger had waited {WAIT_S} s."
    ));
    run.summary.lines.extend(trips.pace_note.clone());
    if trips.queue_s.is_none() {
        run.say(
            "Without a cab id and drop-offs, a queue cannot be told from a hotspot; consider \
             deleting the points at airports and stations."
                .to_owned(),
        );
    }
    match (
        trips.zones(given_zones),
        options.ranks.is_empty(),
        &options.streets,
    ) {
        (Some(_), false, _) => return Err(MineError::RanksInZones),
        (Some(zones), true, _) => return in_zones(run, trips, &zones, given_zones),
        (None, false, _) => at_ranks(run, trips)?,
        (None, true, Some(path)) => {
            let streets = BlockMap::read(path, &trips.overview.places, run.room)?;
            on_blocks(run, trips, &streets)?;
        }
        (None, true, None) => in_circles(run, trips)?,
    }
    // A pixel needs several different cabs, so that no one journey shows.
    if trips.has_cabs() {
        let ends = 2 * trips.overview.pickups.iter().sum::<usize>() as u64;
        let backdrop = Backdrop::new(&trips.overview, ends);
        if let Some(backdrop) = &backdrop {
            trips.for_each_cab(|trips| {
                backdrop.draw(
                    trips
                        .iter()
                        .flat_map(|it| [Some(it.place), it.end_place])
                        .flatten(),
                );
            })?;
        }
        run.add_backdrop(backdrop)?;
    }
    Ok(())
}

/// By hour of the week.
fn count(run: &Run, trips: &TripSet, locator: &Locator, sites: usize) -> Result<Fares, MineError> {
    let (clock, is_mined) = (&trips.overview.clock, run.week.is_mined);
    let hour = |time| Some(clock.hour_of_week(time)).filter(|&hour| is_mined[hour]);
    Ok(Fares::count(
        trips,
        (locator, sites),
        hour,
        run.options.wait_s,
    )?)
}

fn on_blocks(run: &mut Run, trips: &TripSet, streets: &BlockMap) -> Result<(), MineError> {
    let (BlockMap { map, blocks }, overview) = (streets, &trips.overview);
    let fares = count(run, trips, &Locator::Blocks(map, blocks), blocks.count())?;
    let share = fares.located as f64 / overview.pickups.iter().sum::<usize>() as f64;
    let warning = (share < GOOD_SHARE).then(|| {
        let unknown = "the map may lack many streets, or the places may be coarse or shifted";
        let cause = misplacement(&overview.places, map).unwrap_or_else(|| unknown.to_owned());
        format!("the trips fit the streets poorly: {cause}")
    });
    let summary = format!("Placed {:.0}% of the pick-ups on a street.", 100.0 * share);
    run.judge_match(summary, warning, share < HOPELESS_SHARE)?;
    let counts = fares.sites.iter().map(|site| BlockCounts {
        periods: demand::tallies(site, run.week),
        fares_along_m: site.along_m,
    });
    let counted = CountedBlocks {
        streets,
        counts: counts.collect(),
        waits: fares
            .sites
            .iter()
            .map(|it| demand::waits(it, 1.0, false))
            .collect(),
        kind: Waits::Assumed,
        wait_s: run.options.wait_s,
    };
    run.add_blocks(&RankedBlocks::new(&counted, overview, run.week))
}

fn in_circles(run: &mut Run, trips: &TripSet) -> Result<(), MineError> {
    let (overview, is_mined) = (&trips.overview, run.week.is_mined);
    let sample = trips.sample(MOST_CLUSTERED, |it| {
        is_mined[overview.clock.hour_of_week(it.time)]
    })?;
    let spots = || sample.iter().map(|trip| overview.plane.project(trip.place));
    let Peaks {
        centres, radius_m, ..
    } = Peaks::for_options(spots, run.options);
    let site = |(&centre, fares): (_, SiteFares)| Site {
        place: overview.plane.place(centre),
        known: None,
        sight: Locator::circle_sight(radius_m),
        fares,
    };
    let fares = count(
        run,
        trips,
        &circles(trips, centres.clone(), radius_m),
        centres.len(),
    )?;
    let sites = centres.iter().zip(fares.sites).map(site).collect();
    run.manifest.radius_m = radius_m;
    run.add_points(&TripSites::new(sites, Some(radius_m), run))
}

fn at_ranks(run: &mut Run, trips: &TripSet) -> Result<(), MineError> {
    let (options, plane) = (run.options, trips.overview.plane);
    let ranks = known::fit_to_streets(run, &options.ranks, 0.0)?;
    let ranks: Vec<_> = ranks.into_iter().flatten().collect();
    let centres = ranks.iter().map(|it| plane.project(it.position.into()));
    let radius_m = options.radius_m.unwrap_or(DEFAULT_RADIUS_M);
    let fares = count(
        run,
        trips,
        &circles(trips, centres.collect(), radius_m),
        ranks.len(),
    )?;
    // Those who want a cab there walk to the rank, so a cab sees them all.
    let sites = ranks
        .iter()
        .zip(fares.sites)
        .map(|(rank, fares)| Site::known(rank.clone(), 1.0, fares));
    let sites = TripSites::new(sites.collect(), Some(radius_m), run);
    known::warn_of_missing(run, &ranks, sites.known());
    run.manifest.radius_m = radius_m;
    run.add_points(&sites)
}

fn in_zones(
    run: &mut Run,
    trips: &TripSet,
    zones: &[Place],
    given: &[Place],
) -> Result<(), MineError> {
    let centres = || zones.iter().map(|zone| zone.position.into());
    let fares = count(
        run,
        trips,
        &Locator::Zones(centres().zip(0..).collect()),
        zones.len(),
    )?;
    let centres: Vec<_> = centres()
        .map(|it| trips.overview.plane.project(it))
        .collect();
    let fitted = known::fit_to_streets(run, zones, ZONE_MOVES_M)?;
    let sites = fitted
        .into_iter()
        .zip(zone_sight(&centres))
        .zip(fares.sites);
    let sites = sites.filter_map(|((zone, sight), fares)| Some(Site::known(zone?, sight, fares)));
    let sites = TripSites::new(sites.collect(), None, run);
    known::warn_of_missing(run, given, zones.iter());
    run.say(
        "The places are only zones, so each zone is one point and its chance is rough. Its \
         pick-ups are taken to be spread evenly, and a cab to drive across it once."
            .to_owned(),
    );
    run.manifest.zones = true;
    run.add_points(&sites)
}

fn circles(trips: &TripSet, centres: Vec<Metres>, radius_m: f64) -> Locator<'static> {
    let plane = trips.overview.plane;
    Locator::Circles(Sites::new(
        plane,
        centres,
        radius_m,
        PickupPlace::FirstOccupied,
    ))
}
