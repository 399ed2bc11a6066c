//! What the service is serving and what it is working on.

use jiff::Timestamp;
use serde::Serialize;
use utoipa::ToSchema;

use crate::config::Bounds;
use crate::engine::Method;
use crate::service::cabs::CabsStatus;
use crate::service::data::area::LegSource;
use crate::service::data::build_progress::BuildProgress;
use crate::service::data::snapshot::Snapshot;
use crate::service::reload::fill::FillProgress;
use crate::service::reload::reloader::State;
use crate::service::request::objective::Objective;
use crate::service::round::rounded;

/// Until `ready` is true, only the fields of `Work` are there.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum Status<'a> {
    Ready(Box<ReadyStatus<'a>>),
    Starting(Work),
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
    /// The edges of the map's backdrop image, if there is one.
    backdrop: Option<Bounds>,
    /// What looks wrong in the files being served, such as a matrix in another unit.
    warnings: &'a [String],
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
    pub fn new(state: State, cabs: CabsStatus, snapshot: Option<&'a Snapshot>) -> Self {
        let work = Work {
            ready: snapshot.is_some(),
            version: env!("CARGO_PKG_VERSION"),
            building: state.building.map(|tracker| tracker.progress()),
            filling: state.filling,
            cabs,
            last_failure: state.failure.map(|failure| LastFailure {
                at: failure.at,
                detail: failure.error.to_string(),
            }),
        };
        let Some(snapshot) = snapshot else {
            return Self::Starting(work);
        };
        let (catalog, planning) = (&snapshot.catalog, &snapshot.catalog.planning);
        // Read first, so that a load that is not shown as running is sure to be in the periods.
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
            period: current.and_then(|period| snapshot.period_name(period)),
            timezone: catalog
                .schedule
                .as_ref()
                .and_then(|it| it.timezone.iana_name()),
            periods: periods(snapshot),
            period_cache: PeriodCache {
                bytes: snapshot.slots().bytes(),
                limit_bytes: snapshot.slots().plan.limit,
                loading,
            },
            has_streets: snapshot.street_map().is_some(),
            backdrop: catalog.backdrop.as_ref().map(|backdrop| backdrop.bounds),
            warnings: &catalog.warnings,
        }))
    }
}

fn periods(snapshot: &Snapshot) -> Vec<PeriodStatus<'_>> {
    let Some(schedule) = &snapshot.catalog.schedule else {
        return Vec::new();
    };
    let periods = &snapshot.catalog.periods;
    let upcoming: Vec<_> = schedule
        .upcoming(Timestamp::now())
        .take(periods.len())
        .collect();
    let describe = |place: usize| {
        let hours = periods[place].hours.as_ref();
        PeriodStatus {
            name: snapshot.period_name(place),
            days: hours.map(|hours| hours.day_names()).unwrap_or_default(),
            start: hours.map(|hours| hours.start.to_string()),
            end: hours.map(|hours| hours.end.to_string()),
            fallback: schedule.fallback == Some(place),
            next_at: upcoming.iter().find(|it| it.0 == place).map(|it| it.1),
            index: PeriodIndex::new(snapshot, place),
        }
    };
    (0..periods.len()).map(describe).collect()
}

impl PeriodIndex {
    fn new(snapshot: &Snapshot, period: usize) -> Self {
        let (area, slots) = (snapshot.area(period), snapshot.slots());
        let slot = snapshot.need(period, Objective::Distance).slot;
        let report = slots.planner(slot).map(|planner| planner.report());
        let is_loaded = |&objective: &Objective| {
            let exists = objective != Objective::Wait || area.has_wait_probabilities;
            exists && slots.get(snapshot.need(period, objective)).is_some()
        };
        let largest = snapshot.catalog.planning.max_distance_limit_m;
        Self {
            point_count: area.points.len(),
            builder: match slots.plan.planners[slot].footprint.method {
                Method::BpGrowth => "bp-growth",
                Method::ShortMemory => "short-memory",
            },
            candidates: Candidates {
                after_incremental_pruning: report.and_then(|it| it.after_incremental_pruning),
                after_batch_pruning: report.and_then(|it| it.after_batch_pruning),
                on_envelopes: report.map_or(0, |it| it.on_envelopes),
            },
            indexed_distance_m: rounded(
                report.map_or(0.0, |it| it.indexed_limit.clamp(0.0, largest)),
            ),
            distances: area.distances,
            durations: area.durations,
            detour_factor: area.estimate.detour_factor,
            speed_kmh: area.estimate.speed_kmh,
            has_wait_probabilities: area.has_wait_probabilities,
            loaded: Objective::ALL.into_iter().filter(is_loaded).collect(),
        }
    }
}
