//! What a fare pays, and what driving costs.

use super::settings::Planning;

/// All amounts are in the operator's own currency.
#[derive(Debug, Clone, Copy)]
pub struct Tariff {
    pub start: f64,
    pub per_km: f64,
    pub per_minute: f64,
    pub running_cost_per_km: f64,
}

impl Tariff {
    /// Without a tariff, a fare is worth its metres.
    pub const PAID_METRES: Self = Self {
        start: 0.0,
        per_km: 1000.0,
        per_minute: 0.0,
        running_cost_per_km: 0.0,
    };

    /// What the passenger pays.
    pub fn fare(self, metres: f64, seconds: f64) -> f64 {
        self.start + self.per_km * metres / 1000.0 + self.per_minute * seconds / 60.0
    }

    pub fn running_cost(self, metres: f64) -> f64 {
        self.running_cost_per_km * metres / 1000.0
    }
}

impl Planning {
    /// Returns `None` unless a fare pays something.
    pub fn tariff(&self) -> Option<Tariff> {
        let tariff = Tariff {
            start: self.tariff_start,
            per_km: self.tariff_per_km,
            per_minute: self.tariff_per_minute,
            running_cost_per_km: self.running_cost_per_km,
        };
        (tariff.fare(1.0, 1.0) > 0.0).then_some(tariff)
    }
}
