//! What the service is serving and what it is working on.

use std::collections::HashMap;

use clap::ValueEnum;
use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use super::driving::LegSource;
use super::round::rounded;
use crate::api::objective::Objective;
use crate::config::Bounds;
use crate::data::Snapshot;
use crate::engine::Method;
use crate::service::reload::State;
use crate::service::{Cabs, StoreHealth};
use crate::streets::Metric;

/// Until `ready` is true, only the fields of `Work` are there.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Status<'a> {
    Ready(Box<ReadyStatus<'a>>),
    Starting(Work),
    Driver(DriverStatus<'a>),
}

/// What a driver's key is told: no more than the driver's page needs.
#[derive(Serialize, ToSchema)]
pub struct DriverStatus<'a> {
    ready: bool,
    /// The cab that the key serves.
    cab_id: &'a str,
    index_version: Option<&'a str>,
    has_streets: bool,
    backdrop: Option<Bounds>,
}

#[derive(Serialize, ToSchema)]
pub struct Work {
    ready: bool,
    /// The version of the program.
    version: &'static str,
    /// Null unless a build is running.
    building: Option<BuildProgress>,
    /// Null unless the index is growing in the background.
    filling: Option<FillProgress>,
    /// Null unless the last build failed.
    last_failure: Option<LastFailure>,
    cabs: CabsStatus,
}

/// How far a running build has come.
#[derive(Serialize, ToSchema)]
struct BuildProgress {
    /// What it is doing, for a person to read.
    stage: &'static str,
    /// How much of the whole build is done, from 0 to 1.
    fraction: f64,
    elapsed_s: f64,
}

/// How far the background growth of the index has come.
#[derive(Serialize, ToSchema)]
struct FillProgress {
    /// Indexes still to fill: one for each loaded set of data, or two where it has its own durations.
    remaining: usize,
    /// Time used, as of the last swap.
    elapsed_s: f64,
    budget_s: f64,
}

/// The cabs whose routes are remembered.
#[derive(Serialize, ToSchema)]
struct CabsStatus {
    remembered: usize,
    /// `max_cabs`.
    limit: usize,
    /// `none`, `connected`, or `failing` while it is slow or down.
    store: &'static str,
}

#[derive(Serialize, ToSchema)]
struct LastFailure {
    #[schema(value_type = String, format = DateTime)]
    at: Timestamp,
    detail: String,
}

/// The fields of `PeriodIndex` describe the current period, or the first if none is current.
#[derive(Serialize, ToSchema)]
pub struct ReadyStatus<'a> {
    #[serde(flatten)]
    work: Work,
    index_version: &'a str,
    #[schema(value_type = String, format = DateTime)]
    built_at: Timestamp,
    build_time_s: f64,
    #[serde(flatten)]
    index: PeriodIndex,
    default_max_distance_m: f64,
    max_distance_limit_m: f64,
    default_max_time_s: f64,
    max_time_limit_s: f64,
    /// The period that covers now, if any.
    period: Option<&'a str>,
    timezone: Option<&'a str>,
    periods: Vec<PeriodStatus<'a>>,
    period_cache: PeriodCache,
    /// Whether it has a street map, which `directions` needs.
    has_streets: bool,
    /// Whether it asks an OSRM server for legs.
    has_osrm: bool,
    /// The highest chance of any point in any period.
    max_probability: f64,
    /// The edges of the map's backdrop image, if there is one.
    backdrop: Option<Bounds>,
    /// What looks wrong in the files being served or in the settings, such as a matrix in another unit.
    warnings: Vec<String>,
}

/// The tables of the periods that are loaded.
#[derive(Serialize, ToSchema)]
struct PeriodCache {
    /// An estimate of their memory.
    bytes: u64,
    /// Beyond this, the least recently used are dropped.
    limit_bytes: u64,
    /// Whether any are being built.
    loading: bool,
}

#[derive(Serialize, ToSchema)]
struct PeriodStatus<'a> {
    name: Option<&'a str>,
    /// Empty, like `start` and `end`, for a period that is only the fallback.
    days: Vec<&'static str>,
    start: Option<String>,
    end: Option<String>,
    fallback: bool,
    /// A value for `at` that picks this period; null if nothing does.
    #[schema(value_type = Option<String>, format = DateTime)]
    next_at: Option<Timestamp>,
    #[serde(flatten)]
    index: PeriodIndex,
}

#[derive(Serialize, ToSchema)]
struct PeriodIndex {
    point_count: usize,
    /// `bp-growth` or `short-memory`.
    builder: &'static str,
    candidates: Candidates,
    /// Plain requests up to this `max_distance_m` are sure to need no search.
    indexed_distance_m: f64,
    distances: LegSource,
    durations: LegSource,
    detour_factor: f64,
    speed_kmh: f64,
    /// Whether `objective=wait` can be used.
    has_wait_probabilities: bool,
    /// The objectives whose tables are in memory. A request for another waits while they are built.
    loaded: Vec<Objective>,
}

/// Sequences left after each pruning step. Only BP-Growth has the first two, and a period that is
/// not loaded has none.
#[derive(Serialize, ToSchema)]
struct Candidates {
    after_incremental_pruning: Option<u64>,
    after_batch_pruning: Option<u64>,
    on_envelopes: u64,
}

impl<'a> Status<'a> {
    pub fn for_driver(cab_id: &'a str, snapshot: Option<&'a Snapshot>) -> Self {
        let catalog = snapshot.map(|snapshot| &snapshot.catalog);
        Self::Driver(DriverStatus {
            ready: snapshot.is_some(),
            cab_id,
            index_version: catalog.map(|catalog| &*catalog.version),
            has_streets: catalog.is_some_and(|catalog| catalog.street_map().is_some()),
            backdrop: catalog.and_then(|catalog| Some(catalog.backdrop.as_ref()?.bounds)),
        })
    }

    pub fn new(
        state: State,
        settings_warnings: &[String],
        cabs: &Cabs,
        max_cabs: usize,
        snapshot: Option<&'a Snapshot>,
    ) -> Self {
        let work = Work {
            ready: snapshot.is_some(),
            version: env!("CARGO_PKG_VERSION"),
            building: state.building.map(|tracker| BuildProgress {
                stage: tracker.stage(),
                fraction: rounded(tracker.fraction()),
                elapsed_s: rounded(tracker.started.elapsed().as_secs_f64()),
            }),
            filling: state.filling.map(|fill| FillProgress {
                remaining: fill.remaining,
                elapsed_s: rounded(fill.spent.as_secs_f64()),
                budget_s: fill.budget.as_secs_f64(),
            }),
            cabs: CabsStatus {
                remembered: cabs.routes().lock().count(),
                limit: max_cabs,
                store: match cabs.store_health() {
                    StoreHealth::NotConfigured => "none",
                    StoreHealth::Connected => "connected",
                    StoreHealth::Failing => "failing",
                },
            },
            last_failure: state.failure.map(|failure| LastFailure {
                at: failure.at,
                detail: failure.error.to_string(),
            }),
        };
        let Some(snapshot) = snapshot else {
            return Self::Starting(work);
        };
        let catalog = &snapshot.catalog;
        let planning = &catalog.planning;
        // This is read first, so that a load that is not shown as running is sure to be in the periods.
        let loading = snapshot.loader.is_busy();
        let current = catalog.period_at(None).ok();
        Self::Ready(Box::new(ReadyStatus {
            work,
            index_version: &catalog.version,
            built_at: snapshot.built_at,
            build_time_s: snapshot.build_time.as_micros() as f64 / 1e6,
            index: PeriodIndex::new(snapshot, current.unwrap_or(0)),
            default_max_distance_m: planning.default_distance_m(),
            max_distance_limit_m: planning.max_distance_limit_m,
            default_max_time_s: planning.default_time_s(),
            max_time_limit_s: planning.max_time_limit_s,
            period: current.and_then(|period| catalog.period_name(period)),
            timezone: catalog
                .schedule
                .as_ref()
                .and_then(|schedule| schedule.timezone.iana_name()),
            periods: periods(snapshot),
            period_cache: PeriodCache {
                bytes: snapshot.slots().bytes(),
                limit_bytes: snapshot.slots().plan.limit,
                loading,
            },
            has_streets: catalog.street_map().is_some(),
            has_osrm: planning.osrm.is_some(),
            max_probability: (catalog.points.iter())
                .flat_map(|set| set.points.iter())
                .map(|point| point.probability.get())
                .fold(0.0, f64::max),
            backdrop: catalog.backdrop.as_ref().map(|backdrop| backdrop.bounds),
            warnings: [&catalog.warnings, settings_warnings].concat(),
        }))
    }
}

fn periods(snapshot: &Snapshot) -> Vec<PeriodStatus<'_>> {
    let Some(schedule) = &snapshot.catalog.schedule else {
        return Vec::new();
    };
    let periods = &snapshot.catalog.periods;
    let upcoming: HashMap<_, _> = schedule
        .upcoming(Timestamp::now())
        .take(periods.len())
        .collect();
    let describe = |period: usize| {
        let hours = periods[period].hours.as_ref();
        PeriodStatus {
            name: snapshot.catalog.period_name(period),
            days: hours.map(|hours| hours.day_names()).unwrap_or_default(),
            start: hours.map(|hours| hours.start.to_string()),
            end: hours.map(|hours| hours.end.to_string()),
            fallback: schedule.fallback == Some(period),
            next_at: upcoming.get(&period).copied(),
            index: PeriodIndex::new(snapshot, period),
        }
    };
    (0..periods.len()).map(describe).collect()
}

impl PeriodIndex {
    fn new(snapshot: &Snapshot, period: usize) -> Self {
        let set = &snapshot.catalog.points[period];
        let slots = snapshot.slots();
        let slot = snapshot.key(period, Objective::Distance.into()).slot;
        let report = slots.planner(slot).map(|planner| planner.report());
        let is_loaded = |&objective: &Objective| {
            let exists = objective != Objective::Wait || set.has_wait_probabilities;
            exists && slots.get(snapshot.key(period, objective.into())).is_some()
        };
        let largest = snapshot.catalog.planning.max_distance_limit_m;
        Self {
            point_count: set.points.len(),
            builder: match slots.plan.planners[slot].footprint.method {
                Method::BpGrowth => "bp-growth",
                Method::ShortMemory => "short-memory",
            },
            candidates: Candidates {
                after_incremental_pruning: report
                    .and_then(|report| report.after_incremental_pruning),
                after_batch_pruning: report.and_then(|report| report.after_batch_pruning),
                on_envelopes: report.map_or(0, |report| report.on_envelopes),
            },
            indexed_distance_m: rounded(
                report.map_or(0.0, |report| report.indexed_limit.clamp(0.0, largest)),
            ),
            distances: set.legs.source(Metric::Distance).into(),
            durations: set.legs.source(Metric::Time).into(),
            detour_factor: set.legs.estimate.detour_factor,
            speed_kmh: set.legs.estimate.speed_kmh,
            has_wait_probabilities: set.has_wait_probabilities,
            loaded: Objective::value_variants()
                .iter()
                .copied()
                .filter(is_loaded)
                .collect(),
        }
    }
}
