//! What a driver would earn at a rank, and by cruising for as long.
//!
//! Cruising is a cycle of an empty drive and a street fare, and so earns at a steady rate. A rank
//! takes the time to get there, to wait and to drive its fare. After either, the cab is free again.

use crate::config::Tariff;
use crate::formats::ranks::Queue;
use crate::legs::Leg;

/// The figures of one period.
#[derive(Debug, Clone, Copy, Default)]
pub struct Earnings {
    pub tariff: Option<Tariff>,
    /// The typical fare that is found by cruising, and the typical empty drive before it.
    pub street_fare: Leg,
    pub empty: Leg,
}

/// The amounts are in money where there is a tariff, and else in paid metres.
#[derive(Debug, Clone, Copy)]
pub struct Comparison {
    /// The time until the fare from the rank ends.
    pub duration_s: f64,
    pub by_queueing: f64,
    pub by_cruising: f64,
}

impl Comparison {
    pub fn gain_by_queueing(self) -> f64 {
        self.by_queueing - self.by_cruising
    }
}

impl Earnings {
    /// `to_rank` holds the metres to drive there, and the seconds until the fare, waiting included.
    /// `to_street_fare` is the empty drive that this cab expects if it cruises instead.
    pub fn compare(&self, queue: &Queue, to_rank: Leg, to_street_fare: Leg) -> Comparison {
        let tariff = self.tariff.unwrap_or(Tariff::PAID_METRES);
        let net = |fare: Leg, empty_m: f64| {
            tariff.fare(fare.metres, fare.seconds) - tariff.running_cost(fare.metres + empty_m)
        };
        let rank_fare = Leg {
            metres: queue.fare_m,
            seconds: queue.fare_s,
        };
        let duration_s = to_rank.seconds + rank_fare.seconds;
        // The first empty drive is this cab's own, and the later ones are typical.
        let cycling_s = duration_s - to_street_fare.seconds + self.empty.seconds;
        let cycles = cycling_s.max(0.0) / (self.street_fare.seconds + self.empty.seconds);
        let first_cost = tariff.running_cost(to_street_fare.metres - self.empty.metres);
        Comparison {
            duration_s,
            by_queueing: net(rank_fare, to_rank.metres),
            by_cruising: cycles * net(self.street_fare, self.empty.metres) - first_cost,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn leg(km: f64, minutes: f64) -> Leg {
        Leg {
            metres: km * 1000.0,
            seconds: minutes * 60.0,
        }
    }

    #[test]
    fn an_hour_at_the_airport_is_set_against_the_street_fares_of_that_hour() {
        let queue = Queue {
            wait_s: 2400.0,
            wait_low_s: 0.0,
            wait_high_s: 0.0,
            fare_m: 20_000.0,
            fare_s: 1200.0,
            fares_per_hour: 30.0,
        };
        let mut earnings = Earnings {
            tariff: None,
            street_fare: leg(3.0, 10.0),
            empty: leg(2.0, 5.0),
        };
        // The way back takes 15 minutes, which leaves time for three cycles.
        let compare =
            |earnings: &Earnings| earnings.compare(&queue, leg(1.0, 40.0), leg(17.0, 20.0));
        let paid = compare(&earnings);
        assert_eq!(paid.duration_s, 3600.0);
        assert_eq!([paid.by_queueing, paid.by_cruising], [20_000.0, 9_000.0]);

        earnings.tariff = Some(Tariff {
            start: 10.0,
            per_km: 0.5,
            per_minute: 0.5,
            running_cost_per_km: 0.25,
        });
        let money = compare(&earnings);
        assert_eq!(money.by_queueing, 30.0 - 21.0 * 0.25);
        assert_eq!(money.by_cruising, 3.0 * 16.5 - (9.0 + 17.0 + 4.0) * 0.25);
    }
}
