//! Turns counts of pick-ups and passes into probabilities.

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

    /// Returns pick-ups over passes, drawn towards `prior` where passes are few.
    pub fn probability(self, prior: f64) -> f64 {
        (self.pickups as f64 + PRIOR_PASSES * prior) / (self.passes as f64 + PRIOR_PASSES)
    }
}

/// Returns each site's probability, shrunk towards the rate of all of them together.
pub fn probabilities(sites: &[Counts]) -> Vec<f64> {
    let pooled = Counts::sum(sites.iter().copied()).probability(0.0);
    let probability = |counts: &Counts| counts.probability(pooled);
    sites.iter().map(probability).collect()
}

/// Returns each site's probability in one period. It is shrunk towards the `usual` one, scaled by
/// how busy the period is.
pub fn period_probabilities(sites: &[Counts], usual: &[f64]) -> Vec<f64> {
    let with_usual = || sites.iter().zip(usual);
    let expected: f64 = with_usual()
        .map(|(counts, usual)| counts.passes as f64 * usual)
        .sum();
    let found = Counts::sum(sites.iter().copied()).pickups as f64;
    let busyness = (found + 1.0) / (expected + 1.0);
    with_usual()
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
        let counts = [(0, 0), (100, 1000)].map(|(pickups, passes)| Counts { pickups, passes });
        assert!((period_probabilities(&counts, &[0.6, 0.2])[0] - 0.3).abs() < 0.01);
    }
}
