//! Every metric. Labels come from fixed sets, never from a request's text.

use std::time::Duration;

use jiff::Timestamp;
use metrics::{counter, describe_counter, describe_gauge, describe_histogram, gauge, histogram};
use metrics_exporter_prometheus::{BuildError, Matcher, PrometheusBuilder, PrometheusHandle};

const REQUESTS: &str = "hailway_http_requests_total";
const LATENCY: &str = "hailway_http_request_duration_seconds";
const ANSWERS: &str = "hailway_answers_total";
const UNPROVEN: &str = "hailway_unproven_answers_total";
const REBUILDS: &str = "hailway_rebuilds_total";
const REBUILD_TIME: &str = "hailway_rebuild_duration_seconds";
const PERIOD_LOAD_TIME: &str = "hailway_period_load_duration_seconds";
const PERIOD_CACHE: &str = "hailway_period_cache_bytes";
const INDEX_AGE: &str = "hailway_index_age_seconds";
const CABS: &str = "hailway_remembered_cabs";
const STORE_FAULTS: &str = "hailway_store_faults_total";
const OSRM_FAULTS: &str = "hailway_osrm_faults_total";

const LATENCY_BUCKETS: [f64; 13] = [
    0.0001, 0.00025, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1.0, 2.5, 10.0,
];
const REBUILD_BUCKETS: [f64; 8] = [0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0];

pub struct Telemetry(PrometheusHandle);

impl Telemetry {
    /// Starts recording. Needs a running async runtime.
    pub fn install() -> Result<Self, BuildError> {
        let handle = PrometheusBuilder::new()
            .set_buckets(&LATENCY_BUCKETS)?
            .set_buckets_for_metric(Matcher::Full(REBUILD_TIME.to_owned()), &REBUILD_BUCKETS)?
            .set_buckets_for_metric(Matcher::Full(PERIOD_LOAD_TIME.to_owned()), &REBUILD_BUCKETS)?
            .install_recorder()?;
        describe();
        // Samples pile up until they are folded into buckets, whether or not anyone scrapes.
        let upkeep = handle.clone();
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(Duration::from_millis(250)).await;
                upkeep.run_upkeep();
            }
        });
        Ok(Self(handle))
    }

    pub fn render(&self) -> String {
        self.0.render()
    }
}

/// Counters start at zero, so that a rate sees their first increase.
fn describe() {
    describe_counter!(REQUESTS, "Requests, by route and status.");
    describe_histogram!(LATENCY, "Time to answer, by route and status.");
    describe_counter!(ANSWERS, "Routes planned, from the index or by search.");
    describe_counter!(UNPROVEN, "Routes planned that are not proven optimal.");
    describe_counter!(REBUILDS, "Builds, the first included, by result.");
    describe_histogram!(REBUILD_TIME, "Time that builds took, by result.");
    describe_histogram!(
        PERIOD_LOAD_TIME,
        "Time that loading a period's tables took, outside builds."
    );
    describe_gauge!(
        PERIOD_CACHE,
        "Estimated memory of the tables that are loaded."
    );
    describe_gauge!(INDEX_AGE, "Time since the serving index was built.");
    describe_gauge!(CABS, "Cabs whose routes are remembered.");
    describe_counter!(
        STORE_FAULTS,
        "Times that the store was slow, down or wrong."
    );
    describe_counter!(OSRM_FAULTS, "Times that OSRM gave no usable answer.");
    counter!(UNPROVEN).increment(0);
    for (name, label, values) in [
        (ANSWERS, "source", "index search"),
        (REBUILDS, "result", "success failure"),
        (STORE_FAULTS, "kind", "slow unreachable refused bad_entry"),
        (
            OSRM_FAULTS,
            "kind",
            "timeout unreachable refused bad_answer paused off_map",
        ),
    ] {
        for value in values.split(' ') {
            counter!(name, label => value).increment(0);
        }
    }
}

pub fn request(route: &str, status: &str, latency: Duration) {
    let labels = [("route", route.to_owned()), ("status", status.to_owned())];
    counter!(REQUESTS, &labels).increment(1);
    histogram!(LATENCY, &labels).record(latency);
}

pub fn answer(is_from_index: bool, is_optimal: bool) {
    let source = if is_from_index { "index" } else { "search" };
    counter!(ANSWERS, "source" => source).increment(1);
    if !is_optimal {
        counter!(UNPROVEN).increment(1);
    }
}

pub fn rebuild(succeeded: bool, time: Duration) {
    let result = if succeeded { "success" } else { "failure" };
    counter!(REBUILDS, "result" => result).increment(1);
    histogram!(REBUILD_TIME, "result" => result).record(time);
}

pub fn period_load(time: Duration) {
    histogram!(PERIOD_LOAD_TIME).record(time);
}

pub fn serving_index(built_at: Timestamp, cache_bytes: u64) {
    gauge!(PERIOD_CACHE).set(cache_bytes as f64);
    gauge!(INDEX_AGE).set(Timestamp::now().duration_since(built_at).as_secs_f64());
}

pub fn osrm_fault(kind: &'static str) {
    counter!(OSRM_FAULTS, "kind" => kind).increment(1);
}

pub fn store_fault(kind: &'static str) {
    counter!(STORE_FAULTS, "kind" => kind).increment(1);
}

pub fn remembered_cabs(count: usize) {
    gauge!(CABS).set(count as f64);
}
