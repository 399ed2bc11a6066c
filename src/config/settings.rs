//! Every setting, declared once: its name gives the flag, the variable and the config key.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use reqwest::Url;
use tracing::level_filters::LevelFilter;

use super::key::Key;
use super::key_set::KeySet;
use super::layers::Layers;
use super::store::StoreAddress;
use super::tiles::TileUrl;
use super::values::{self, LogFormat, optional};
use crate::engine::{Builder, DEFAULT_BUDGET, DEFAULT_FLEET_BUDGET};
use crate::formats::matrix::{Quantity, Unit};

/// Declares a group of settings, each as `name: Type = reader, "VALUE NAME", "default";`.
macro_rules! settings {
    ($(#[$meta:meta])* $group:ident {
        $(#[doc = $help:literal] $name:ident: $type:ty = $read:expr, $value_name:literal, $default:literal;)*
    }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, PartialEq)]
        pub struct $group {
            $(#[doc = $help] pub $name: $type,)*
        }

        impl $group {
            pub const KEYS: &[Key] = &[$(Key {
                name: stringify!($name),
                value_name: $value_name,
                default: $default,
                help: $help.trim_ascii(),
            },)*];

            /// Reads every setting before giving up, so that all bad values are reported.
            pub(super) fn read(layers: &mut Layers<'_>) -> Option<Self> {
                $(let $name = layers.read(stringify!($name), $default, $read);)*
                Some(Self { $($name: $name?,)* })
            }

            /// Returns the names of the settings whose values differ.
            #[allow(dead_code, reason = "only a group that needs a restart is compared")]
            pub fn differences(&self, other: &Self) -> Vec<&'static str> {
                let names = [$((self.$name != other.$name).then_some(stringify!($name)),)*];
                names.into_iter().flatten().collect()
            }
        }
    };
}

settings! {
    /// The data of one period.
    Inputs {
        /// Pick-up points, as a table or GeoJSON [default: the San Francisco sample]
        points: Option<PathBuf> = optional(values::path), "FILE", "";
        /// Matrix of distances between the points
        distances: Option<PathBuf> = optional(values::path), "FILE", "";
        /// Matrix of durations between the points
        durations: Option<PathBuf> = optional(values::path), "FILE", "";
        /// Unit of the distances, unless their file states one [default: m]
        distance_unit: Option<Unit> = optional(values::unit(Quantity::Distance, "m, km, mi or ft")), "m|km|mi|ft", "";
        /// Unit of the durations, unless their file states one [default: s]
        duration_unit: Option<Unit> = optional(values::unit(Quantity::Duration, "ms, s, min or h")), "ms|s|min|h", "";
        /// Multiplies straight-line distance where no road distance is known [default: from the distances, else 1]
        detour_factor: Option<f64> = optional(values::number(0.1, 100.0)), "X", "";
        /// Turns distance into time where no duration is known [default: from the durations, else 20]
        speed_kmh: Option<f64> = optional(values::number(0.1, 1000.0)), "X", "";
        /// The length of a typical fare that is found by cruising, to weigh against a rank's
        typical_fare_m: f64 = values::number(0.0, 1e6), "X", "4000";
        /// The time that such a fare takes
        typical_fare_s: f64 = values::number(1.0, 86_400.0), "X", "720";
        /// The typical empty time before such a fare
        typical_empty_s: f64 = values::number(0.0, 86_400.0), "X", "600";
    }
}

settings! {
    /// How routes are planned. A rebuild reads these again.
    Planning {
        /// `bp-growth` forces full BP-Growth, which suits about 25 points at most
        builder: Builder = values::builder, "auto|bp-growth", "auto";
        /// The largest max_distance_m accepted
        max_distance_limit_m: f64 = values::number(1.0, 1e8), "X", "50000";
        /// max_distance_m where a request gives none [default: 10000, or the limit if lower]
        default_max_distance_m: Option<f64> = optional(values::number(1.0, 1e8)), "X", "";
        /// The largest max_time_s accepted
        max_time_limit_s: f64 = values::number(1.0, 1e7), "X", "9000";
        /// max_time_s where a request gives none [default: 1800, or the limit if lower]
        default_max_time_s: Option<f64> = optional(values::number(1.0, 1e7)), "X", "";
        /// Steps that one search may take [default: about 50 ms of work]
        search_budget: Option<u64> = optional(values::count(1, u64::MAX)), "STEPS", "";
        /// Search steps that the cabs of one fleet call share [default: about a second of search]
        fleet_budget: Option<u64> = optional(values::count(1, u64::MAX)), "STEPS", "";
        /// Time spent growing the index in the background after a build or a change of period; 0 turns it off
        fill_budget_s: Duration = values::seconds(0.0), "SECONDS", "300";
        /// Memory that the serving index and a build may use together [default: what the machine or container has free]
        memory_limit_mb: Option<u64> = optional(values::count(1, 1 << 40)), "N", "";
        /// Memory for the tables of periods, beyond which the least recently used are dropped
        period_cache_mb: u64 = values::count(0, 1 << 40), "N", "500";
        /// OpenStreetMap extract, .osm.pbf or .osm, whose streets the routes follow
        streets: Option<PathBuf> = optional(values::path), "FILE", "";
        /// How far around the points its streets are kept
        streets_margin_m: f64 = values::number(0.0, 100_000.0), "X", "10000";
        /// How far a point or a cab may be moved to reach one of them
        streets_max_snap_m: f64 = values::number(0.0, 1e8), "X", "250";
        /// Chances of a fare by block, as `mine` writes them; legs then prefer streets with more
        street_fares: Option<PathBuf> = optional(values::path), "FILE", "";
        /// The places where cabs queue, with their waits and fares, as `mine` writes them
        ranks: Option<PathBuf> = optional(values::path), "FILE", "";
        /// GeoJSON lines and polygons whose streets are closed, each with optional from and until
        closures: Option<PathBuf> = optional(values::path), "FILE", "";
        /// Table of places that draw cabs for a while: lat, lon, from, until and passengers
        events: Option<PathBuf> = optional(values::path), "FILE", "";
        /// What a fare pays at its start, in any currency
        tariff_start: f64 = values::number(0.0, 1e9), "X", "0";
        /// What it pays for each kilometre
        tariff_per_km: f64 = values::number(0.0, 1e9), "X", "0";
        /// What it pays for each minute
        tariff_per_minute: f64 = values::number(0.0, 1e9), "X", "0";
        /// What each kilometre costs the driver, with a fare or without
        running_cost_per_km: f64 = values::number(0.0, 1e9), "X", "0";
        /// OSRM server that supplies distances, durations and street geometry
        osrm: Option<Url> = optional(values::url), "URL", "";
        /// How long a request waits for OSRM; builds and fleet calls wait ten times as long
        osrm_timeout_s: Duration = values::seconds(0.001), "SECONDS", "1";
        /// How far OSRM may move a point or a cab to reach a street
        osrm_max_snap_m: f64 = values::number(0.0, 1e8), "X", "250";
        /// The --max-table-size of the OSRM server
        osrm_table_size: usize = values::count(2, 10_000), "N", "100";
    }
}

settings! {
    /// Who may call the service. A rebuild reads these again.
    Keys {
        /// Bearer token for POST /rebuild
        admin_token: KeySet = KeySet::read_one, "SECRET", "";
        /// Keys that the data routes accept, comma-separated
        api_keys: KeySet = KeySet::read_list, "SECRET", "";
        /// Table of cab_id and key; such a key serves only that cab's /drive page
        drivers: Option<PathBuf> = optional(values::path), "FILE", "";
    }
}

settings! {
    /// How the process serves. These are read once, at start-up.
    Serving {
        /// Address and port; port 0 picks a free one
        listen: SocketAddr = values::address, "ADDR", "127.0.0.1:8080";
        /// Sites whose pages may call the service, comma-separated, or *
        cors_origins: Vec<String> = values::list(values::origin), "ORIGINS", "";
        /// Map tiles for the page at /, as an address with {z}, {x} and {y}
        tile_url: Option<TileUrl> = optional(TileUrl::read), "URL", "";
        /// The credit that the map shows for those tiles
        tile_attribution: Option<String> = optional(values::text), "TEXT", "";
        /// Rebuild when the config or a data file changes
        watch: bool = values::switch, "BOOL", "false";
        /// Time between looks at the watched files
        watch_interval_s: Duration = values::seconds(0.01), "SECONDS", "2";
        /// Time a client has to send a request's headers, and again its body
        read_timeout_s: Duration = values::seconds(0.01), "SECONDS", "10";
        /// Time a client may go without reading a response that is waiting for it
        write_timeout_s: Duration = values::seconds(0.01), "SECONDS", "10";
        /// Open connections beyond which idle ones are closed, or else requests are refused
        max_connections: usize = values::count(1, 1 << 20), "N", "4096";
        /// Searches running or queued beyond which more are refused
        max_searches: usize = values::count(1, 1 << 20), "N", "256";
        /// Fleet calls running or queued beyond which more are refused
        max_fleet_calls: usize = values::count(1, 1 << 20), "N", "16";
        /// Time that the planning of one fleet call may take before it is given up
        fleet_timeout_s: Duration = values::seconds(0.001), "SECONDS", "10";
        /// Cabs whose routes are remembered, beyond which the oldest are forgotten
        max_cabs: usize = values::count(1, 1 << 20), "N", "10000";
        /// Redis or Valkey, through which replicas share the remembered routes
        store: Option<StoreAddress> = optional(StoreAddress::read), "URL", "";
        /// Time to go on serving after SIGTERM, while /readyz says 503
        shutdown_delay_s: Duration = values::seconds(0.0), "SECONDS", "0";
        /// Time that requests in flight then have to finish
        shutdown_timeout_s: Duration = values::seconds(0.0), "SECONDS", "10";
        /// error, warn, info, or debug for a line about each request
        log_level: LevelFilter = values::log_level, "LEVEL", "info";
        /// How log lines are written
        log_format: LogFormat = values::log_format, "text|json", "text";
    }
}

/// The settings of every group.
pub fn all_keys() -> impl Iterator<Item = &'static Key> {
    [Inputs::KEYS, Planning::KEYS, Keys::KEYS, Serving::KEYS]
        .into_iter()
        .flatten()
}

impl Keys {
    /// Returns the names of the settings that are required but hold no secret.
    pub fn refusing_all(&self) -> impl Iterator<Item = &'static str> {
        let names = [
            self.admin_token.refuses_all().then_some("admin_token"),
            self.api_keys.refuses_all().then_some("api_keys"),
        ];
        names.into_iter().flatten()
    }

    pub fn replace(&mut self, new: &Self) {
        self.admin_token.replace(&new.admin_token);
        self.api_keys.replace(&new.api_keys);
        self.drivers.clone_from(&new.drivers);
    }

    /// Replaces only the sets that `new` gives.
    pub fn replace_given(&mut self, new: &Self) {
        if new.admin_token.is_required() {
            self.admin_token.replace(&new.admin_token);
        }
        if new.api_keys.is_required() {
            self.api_keys.replace(&new.api_keys);
        }
        self.drivers = new.drivers.clone().or(self.drivers.take());
    }
}

impl Serving {
    pub fn is_on_loopback(&self) -> bool {
        self.listen.ip().to_canonical().is_loopback()
    }

    pub(super) fn check_tiles(&self, layers: &mut Layers<'_>) {
        if self.tile_url.is_some() && self.tile_attribution.is_none() {
            let cause = "needs tile_attribution, the credit for the tiles";
            layers.refuse("tile_url", cause);
        }
    }
}

impl Planning {
    pub fn default_distance_m(&self) -> f64 {
        self.default_max_distance_m
            .unwrap_or(self.max_distance_limit_m.min(10_000.0))
    }

    pub fn default_time_s(&self) -> f64 {
        self.default_max_time_s
            .unwrap_or(self.max_time_limit_s.min(1_800.0))
    }

    pub fn search_steps(&self) -> u64 {
        self.search_budget.unwrap_or(DEFAULT_BUDGET)
    }

    pub fn fleet_steps(&self) -> u64 {
        self.fleet_budget.unwrap_or(DEFAULT_FLEET_BUDGET)
    }

    pub(super) fn check_combinations(&self, layers: &mut Layers<'_>) {
        if self.default_distance_m() > self.max_distance_limit_m {
            layers.refuse("default_max_distance_m", "is above max_distance_limit_m");
        }
        if self.streets.is_some() && self.osrm.is_some() {
            let cause = "cannot be used with streets; --streets '' undoes that one";
            layers.refuse("osrm", cause);
        }
        if self.running_cost_per_km > 0.0 && self.tariff().is_none() {
            let cause = "needs tariff_start, tariff_per_km or tariff_per_minute";
            layers.refuse("running_cost_per_km", cause);
        }
        if self.default_time_s() > self.max_time_limit_s {
            layers.refuse("default_max_time_s", "is above max_time_limit_s");
        }
    }
}
