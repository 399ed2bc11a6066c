//! Finds the points in GPS logs: at known ranks, on blocks or in circles.

use super::backdrop::Backdrop;
use super::blocks::{CountedBlocks, RankedBlocks};
use super::known;
use super::options::MineError;
use super::run::Run;
use super::sites::CountedSites;
use crate::records::matched::BlockMap;
use crate::records::stats::trip_stats::PickupPlace;
use crate::records::trace_set::TraceSet;

pub fn add_points(run: &mut Run, trace_set: &TraceSet) -> Result<(), MineError> {
    let (options, week, overview) = (run.options, run.week, run.overview);
    let pickup_place = PickupPlace::detect(&trace_set.trip_stats, &trace_set.plane);
    run.manifest.pickup_place = pickup_place;
    let backdrop = Backdrop::new(overview, trace_set.trip_stats.kept_rows);
    let drawn = backdrop.as_ref();
    if !options.ranks.is_empty() {
        let ranks = known::fit_to_streets(run, &options.ranks, 0.0)?;
        let ranks: Vec<_> = ranks.into_iter().flatten().collect();
        let sites = CountedSites::find(&ranks, trace_set, week, options, pickup_place, drawn)?;
        known::warn_of_missing(run, &ranks, sites.ranks.iter());
        run.manifest.radius_m = sites.radius_m;
        run.add_points(&sites)?;
    } else if let Some(path) = &options.streets {
        let streets = BlockMap::read(path, &overview.places, run.room)?;
        let (counted, quality) = CountedBlocks::count(
            trace_set,
            &streets,
            week,
            options.wait_s,
            pickup_place,
            drawn,
        )?;
        let warning = quality.warning(&overview.places, &streets.map);
        run.judge_match(quality.summary(), warning, quality.is_hopeless())?;
        run.add_blocks(&RankedBlocks::new(&counted, overview, week))?;
    } else {
        let sites = CountedSites::find(&[], trace_set, week, options, pickup_place, drawn)?;
        run.manifest.radius_m = sites.radius_m;
        run.add_points(&sites)?;
    }
    run.add_backdrop(backdrop)
}
