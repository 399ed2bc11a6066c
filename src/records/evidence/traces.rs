//! The evidence in GPS logs, which show every empty cab that passed a site.

use super::sites::Sites;
use super::survey::{Basis, Evidence, SiteEvidence, Survey, Wait};
use crate::records::error::RecordsError;
use crate::records::matched::{BlockMap, Cruise, CruiseMatcher, HailLog, MAX_WAIT_S, StreetFit};
use crate::records::stats::queue::{empty_nearby_s, queued_long};
use crate::records::stats::visits::{Circles, Visit};
use crate::records::trace_set::TraceSet;
use crate::records::track::clean::Track;
use crate::streets::matching::MatchingNetwork;

/// A cab is waiting if it is still there after crossing the site at a crawl, and after a red light.
const CRAWL_M_S: f64 = 3.0;
const RED_LIGHT_S: u32 = 60;

pub fn gather(traces: &TraceSet, survey: &Survey) -> Result<Evidence, RecordsError> {
    match survey.sites {
        Sites::Blocks(streets) => on_blocks(traces, survey, streets),
        Sites::Circles(circles) | Sites::Ranks(circles) => in_circles(traces, survey, circles),
        Sites::Zones { .. } => Err(RecordsError::ZonesForTraces),
    }
}

fn in_circles(
    traces: &TraceSet,
    survey: &Survey,
    circles: &Circles,
) -> Result<Evidence, RecordsError> {
    let add_track = |counter: &mut Counter, track: &Track| {
        (survey.on_cab)(&mut track.fixes.iter().map(|fix| fix.place));
        let mut hour_of_week = traces.overview.clock.hours_of_week();
        circles.visits(track, survey.pickup_place, |visit| {
            if let Some(period) = (survey.period_at)(visit.end, hour_of_week(visit.end)) {
                counter.record(&visit, period, track, circles.radius_m);
            }
        });
    };
    let counter = traces.walk(
        "counting",
        || Counter::new(survey),
        add_track,
        Counter::merge,
    )?;
    Ok(Evidence {
        basis: Basis::Passes,
        sites: counter.sites,
        fit: None,
    })
}

fn on_blocks(
    traces: &TraceSet,
    survey: &Survey,
    streets: &BlockMap,
) -> Result<Evidence, RecordsError> {
    let clock = &traces.overview.clock;
    let blocks = &streets.blocks;
    let network = MatchingNetwork::new(&streets.map);
    let blank = || BlockCounter {
        matcher: CruiseMatcher::new(&network, blocks, survey.pickup_place),
        counter: Counter::new(survey),
        log: HailLog::new(blocks.count()),
    };
    let count_passes = |counter: &mut Counter, cruise: &Cruise, track: &Track| {
        let mut hour_of_week = clock.hours_of_week();
        for (index, pass) in cruise.passes.iter().enumerate() {
            let Some(period) = (survey.period_at)(pass.left, hour_of_week(pass.left)) else {
                continue;
            };
            let fare = cruise.fare.filter(|_| index + 1 == cruise.passes.len());
            let visit = Visit {
                site: pass.block as usize,
                end: pass.left,
                stay_s: pass.left - pass.entered,
                fare: fare.map(|fare| fare.fix),
            };
            counter.record(&visit, period, track, blocks.length_m(pass.block) / 2.0);
            if let Some(fare) = fare {
                counter.sites[visit.site].counts.fares_along_m +=
                    blocks.along_m(fare.anchor) as u64;
            }
        }
    };
    let add_track = |thread: &mut BlockCounter, track: &Track| {
        (survey.on_cab)(&mut track.fixes.iter().map(|fix| fix.place));
        thread.matcher.for_each_cruise(track, |cruise| {
            thread.log.record(&cruise);
            count_passes(&mut thread.counter, &cruise, track);
        });
    };
    let total = traces.walk("matching", blank, add_track, |total, thread| {
        total.matcher.quality.add(thread.matcher.quality);
        total.counter.merge(thread.counter);
        total.log.merge(thread.log);
    })?;

    let hails = total.log.into_hails();
    let mut sites = total.counter.sites;
    for hail in hails {
        let hour = clock.hour_of_week(hail.time);
        if let Some(period) = (survey.period_at)(hail.time, hour) {
            sites[hail.block as usize].waits.push(Wait {
                hour: hour as u8,
                period: period as u16,
                hails: 1.0,
                seconds: hail.wait_s(MAX_WAIT_S) as f32,
            });
        }
    }
    let fit = StreetFit::of_fixes(total.matcher.quality, &traces.overview, &streets.map);
    Ok(Evidence {
        basis: Basis::MeasuredWaits,
        sites,
        fit: Some(fit),
    })
}

/// One thread's share of the work on blocks.
struct BlockCounter<'a> {
    matcher: CruiseMatcher<'a>,
    counter: Counter,
    log: HailLog,
}

/// One thread's counts of the visits to every site.
struct Counter {
    sites: Vec<SiteEvidence>,
    periods: usize,
    wait_s: u32,
}

impl Counter {
    fn new(survey: &Survey) -> Self {
        Self {
            sites: vec![SiteEvidence::default(); survey.sites.count()],
            periods: survey.periods,
            wait_s: survey.wait_s,
        }
    }

    fn record(&mut self, visit: &Visit, period: usize, track: &Track, site_radius_m: f64) {
        let tally = self.sites[visit.site]
            .counts
            .tally_mut(period, self.periods);
        tally.counts.record_pass(visit.fare.is_some());
        let passing_s = RED_LIGHT_S + (site_radius_m / CRAWL_M_S) as u32;
        let waited_s = visit.stay_s.checked_sub(passing_s);
        let queued_s = visit.fare.map(|fare| empty_nearby_s(track, fare));
        if let Some(queued_s) = queued_s.or(waited_s) {
            (tally.queueing).record(queued_s, visit.fare.is_some(), self.wait_s);
        }
        if let Some(waited_s) = waited_s {
            tally
                .waiting
                .record(waited_s, visit.fare.is_some(), self.wait_s);
        }
        if visit.fare.is_some_and(|fare| queued_long(track, fare)) {
            tally.fares_after_long_queue += 1;
        }
    }

    fn merge(&mut self, other: Self) {
        for (ours, theirs) in self.sites.iter_mut().zip(other.sites) {
            ours.counts.add(&theirs.counts);
        }
    }
}
