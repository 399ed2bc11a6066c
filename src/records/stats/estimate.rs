//! From counts to probabilities.

/// The weight of the prior, in passes: with this many seen, counts and prior weigh the same.
const PRIOR_PASSES: f64 = 20.0;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub pickups: u64,
    pub passes: u64,
}

impl Counts {
    pub fn record_pass(&mut self, found_fare: bool) {
        self.passes += 1;
        self.pickups += u64::from(found_fare);
    }

    pub fn add(&mut self, other: Self) {
        self.pickups += other.pickups;
        self.passes += other.passes;
    }

    pub fn sum(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::default(), |mut sum, counts| {
            sum.add(counts);
            sum
        })
    }

    /// Pick-ups over passes, drawn towards `prior` where passes are few.
    pub fn probability(self, prior: f64) -> f64 {
        (self.pickups as f64 + PRIOR_PASSES * prior) / (self.passes as f64 + PRIOR_PASSES)
    }
}

/// Each site's probability, shrunk towards the rate of all of them together.
pub fn probabilities(sites: &[Counts]) -> Vec<f64> {
    let pooled = Counts::sum(sites.iter().copied()).probability(0.0);
    sites
        .iter()
        .map(|counts| counts.probability(pooled))
        .collect()
}

/// Each site's probability in one period, shrunk towards its `usual` one scaled by how busy the period is.
pub fn period_probabilities(sites: &[Counts], usual: &[f64]) -> Vec<f64> {
    let expected: f64 = sites
        .iter()
        .zip(usual)
        .map(|(counts, usual)| counts.passes as f64 * usual)
        .sum();
    let found = Counts::sum(sites.iter().copied()).pickups as f64;
    let busyness = (found + 1.0) / (expected + 1.0);
    sites
        .iter()
        .zip(usual)
        .map(|(counts, usual)| counts.probability((usual * busyness).min(1.0)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_small_counts_are_shrunk() {
        let counts =
            [(2, 2), (900, 1000), (100, 9000)].map(|(pickups, passes)| Counts { pickups, passes });
        let found = probabilities(&counts);
        assert!(
            (0.15..0.2).contains(&found[0]) && (0.88..0.9).contains(&found[1]),
            "{found:?}"
        );
    }

    #[test]
    fn a_site_unseen_in_a_slow_period_is_slow_too() {
        let counts = [
            Counts::default(),
            Counts {
                pickups: 100,
                passes: 1000,
            },
        ];
        assert!((period_probabilities(&counts, &[0.6, 0.2])[0] - 0.3).abs() < 0.01);
    }
}
