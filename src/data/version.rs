//! `index_version`: a hash of the data and of the settings that shape answers.
//!
//! It hashes values, not files or paths, so replicas agree however their copies were saved.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::block_table::BlockTable;
use super::catalog::Catalog;
use crate::dispatch::PointSet;
use crate::engine::{Builder, CostMatrix, Probability};
use crate::streets::Metric;

pub fn of(catalog: &Catalog, blocks: Option<&BlockTable>) -> String {
    let planning = &catalog.planning;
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
    // Data without streets adds nothing here, so that earlier releases agree on its version.
    if let Some(map) = catalog.street_map() {
        hash.0.update(map.digest());
        hash.numbers([Some(planning.streets_max_snap_m)]);
    }
    if let Some(blocks) = blocks {
        for id in &blocks.columns.ids {
            hash.text(Some(id));
        }
        for period in &catalog.periods {
            let demand = blocks.columns.demand_in(period.name.as_deref()).iter();
            hash.numbers(
                demand.flat_map(|block| [Some(block.probability), Some(block.turnover_s.into())]),
            );
        }
    }
    if let Some(schedule) = &catalog.schedule {
        hash.text(schedule.timezone.iana_name());
        hash.count(schedule.fallback.map_or(0, |period| period + 1));
    }
    let mut digests = HashMap::new();
    for (index, period) in catalog.periods.iter().enumerate() {
        hash.text(period.name.as_deref());
        hash.text(period.hours.as_ref().map(ToString::to_string).as_deref());
        let points = &catalog.points[index];
        let speed = points.legs.estimate.speed_kmh.to_bits();
        let digest = digests.entry((catalog.set_of_period[index], speed));
        hash.0.update(*digest.or_insert_with(|| of_points(points)));
        hash.ranks(points);
    }
    if !catalog.calendar.is_empty() {
        hash.text(Some(&format!("{:?}", catalog.calendar)));
    }
    let digest = hash.0.finalize();
    digest[..6]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

fn of_points(set: &PointSet) -> [u8; 32] {
    let estimate = set.legs.estimate;
    let mut hash = Hash::default();
    hash.numbers([estimate.detour_factor, estimate.speed_kmh].map(Some));
    hash.count(set.points.len());
    for point in set.points.iter() {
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
    hash.matrix(set.legs.given_matrix(Metric::Distance));
    hash.matrix(set.legs.given_matrix(Metric::Time));
    // Data without these columns adds nothing here either.
    for (place, point) in set.points.iter().enumerate() {
        if point.queue {
            hash.count(place);
        }
        if point.turnover_s.is_some() {
            hash.numbers([None, Some(place as f64), point.turnover_s]);
        }
        if point.measured_wait_s.is_some() {
            hash.numbers([None, None, Some(place as f64), point.measured_wait_s]);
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

    /// Data without ranks adds nothing, since the earnings then shape no answer.
    fn ranks(&mut self, points: &PointSet) {
        if !points.ranks.is_empty() {
            self.text(Some(&format!("{:?} {:?}", points.ranks, points.earnings)));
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
