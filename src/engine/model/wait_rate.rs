//! How the chance of a fare grows with the length of a wait, where fares come at a steady rate.

/// Newton's method starts close to its root, and reaches it to rounding in fewer steps than this.
const NEWTON_STEPS: usize = 6;

/// The fares that come to a waiting cab in one unit of cost. It is infinite where a fare is certain.
#[derive(Debug, Clone, Copy)]
pub struct WaitRate(f64);

impl WaitRate {
    /// The rate at which a `wait` above 0 has that `chance`.
    pub fn new(chance: f64, wait: f64) -> Self {
        Self(-(-chance).ln_1p() / wait)
    }

    pub fn chance(self, wait: f64) -> f64 {
        if wait > 0.0 {
            -(-self.0 * wait).exp_m1()
        } else {
            0.0
        }
    }

    /// The least cost by Formula (12) that a wait of any length has. As the lowest of one straight
    /// line for each length, it is concave in the slack.
    pub fn least_cost(self, slack: f64) -> f64 {
        let fares_in_slack = self.0 * slack;
        if !fares_in_slack.is_finite() {
            return 0.0;
        }
        if fares_in_slack <= 0.0 {
            return slack;
        }
        // The best wait expects `fares` such that exp(fares) - 1 + fares = fares_in_slack.
        let mut fares = fares_in_slack.ln_1p();
        for _ in 0..NEWTON_STEPS {
            let grown = fares.exp_m1();
            fares -= (grown + fares - fares_in_slack) / (grown + 2.0);
        }
        let wait = fares / self.0;
        slack - self.chance(wait) * (slack - wait)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_cost_is_that_of_the_best_wait() {
        for chance in [0.0, 1e-12, 0.01, 0.3, 0.9, 0.9999, 1.0] {
            let rate = WaitRate::new(chance, 300.0);
            for slack in [0.0, 1.0, 200.0, 1500.0, 1e6] {
                let waits = (0..=5_000).map(|step| slack * (f64::from(step) / 5e3).powi(3));
                let costs = waits.map(|wait| slack - rate.chance(wait) * (slack - wait));
                let excess = costs.fold(slack, f64::min) - rate.least_cost(slack);
                assert!(
                    (-1e-12 * slack..=1e-5 * slack).contains(&excess),
                    "{chance}, {slack}: {excess}"
                );
            }
        }
    }
}
