//! `index_version`: a hash of the data and of the settings that shape answers.
//!
//! It hashes values, not files or paths, so replicas agree however their copies were saved.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::area::AreaData;
use crate::config::Config;
use crate::engine::{Builder, CostMatrix, Probability};
use crate::legs::estimate::Estimate;

pub fn of(config: &Config, area_of_period: &[usize], areas: &[AreaData]) -> String {
    let planning = &config.planning;
    let mut hash = Hash::default();
    hash.count(usize::from(planning.builder == Builder::BpGrowth));
    hash.numbers([
        Some(planning.max_distance_limit_m),
        Some(planning.max_time_limit_s),
        Some(planning.default_distance_m()),
        Some(planning.default_time_s()),
        planning.search_budget.map(|steps| steps as f64),
        planning.fleet_budget.map(|steps| steps as f64),
        planning.osrm.as_ref().map(|_| planning.osrm_max_snap_m),
    ]);
    // Data that other releases can read too adds nothing here, so that they agree on its version.
    if let Some(streets) = areas.iter().find_map(|data| data.area.streets.as_ref()) {
        hash.0.update(streets.map.digest());
        hash.numbers([Some(planning.streets_max_snap_m)]);
    }
    if let Some(schedule) = &config.schedule {
        hash.text(schedule.timezone.iana_name());
        hash.count(schedule.fallback.map_or(0, |period| period + 1));
    }
    let mut digests = HashMap::new();
    for (period, &area) in config.periods.iter().zip(area_of_period) {
        hash.text(period.name.as_deref());
        hash.text(period.hours.as_ref().map(ToString::to_string).as_deref());
        let estimate = areas[area].area.in_period(period).estimate;
        let digest = digests.entry((area, estimate.speed_kmh.to_bits()));
        hash.0
            .update(*digest.or_insert_with(|| of_area(&areas[area], estimate)));
    }
    let digest = hash.0.finalize();
    digest[..6].iter().map(|it| format!("{it:02x}")).collect()
}

fn of_area(data: &AreaData, estimate: Estimate) -> [u8; 32] {
    let mut hash = Hash::default();
    hash.numbers([estimate.detour_factor, estimate.speed_kmh].map(Some));
    hash.count(data.area.points.len());
    for point in data.area.points.iter() {
        hash.text(Some(&point.id));
        hash.text(point.name.as_deref());
        hash.numbers([
            Some(point.position.lat()),
            Some(point.position.lon()),
            Some(point.probability.get()),
            point.wait_probability.map(Probability::get),
            point.capacity,
        ]);
    }
    hash.matrix(data.distances.as_ref());
    hash.matrix(data.durations.as_ref());
    // Adds nothing for data without these columns, whose version other releases must agree on.
    for (place, point) in data.area.points.iter().enumerate() {
        if point.queue {
            hash.count(place);
        }
        if point.turnover_s.is_some() {
            hash.numbers([None, Some(place as f64), point.turnover_s]);
        }
        if let Some(heading) = point.heading {
            hash.numbers([Some(place as f64), Some(heading.degrees().into())]);
        }
    }
    hash.0.finalize().into()
}

#[derive(Default)]
struct Hash(Sha256);

impl Hash {
    fn count(&mut self, count: usize) {
        self.0.update((count as u64).to_le_bytes());
    }

    fn text(&mut self, text: Option<&str>) {
        self.count(text.map_or(0, |text| text.len() + 1));
        self.0.update(text.unwrap_or_default());
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = Option<f64>>) {
        for number in numbers {
            self.0.update(number.unwrap_or(f64::INFINITY).to_le_bytes());
        }
    }

    fn matrix(&mut self, matrix: Option<&CostMatrix>) {
        let size = matrix.map_or(0, CostMatrix::size);
        self.count(size);
        for from in 0..size {
            self.numbers((0..size).map(|to| matrix?.get(from, to)));
        }
    }
}
