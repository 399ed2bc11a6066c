//! The greedy rules that a dispatcher might use instead, and the cost of any route.

#[derive(Debug, Clone, Copy)]
pub enum Rule {
    ProbabilityPerDistance,
    NearestNext,
    HighestProbability,
}

pub const RULES: [Rule; 3] = [
    Rule::ProbabilityPerDistance,
    Rule::NearestNext,
    Rule::HighestProbability,
];

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Self::ProbabilityPerDistance => "probability_per_distance",
            Self::NearestNext => "nearest_next",
            Self::HighestProbability => "highest_probability",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::ProbabilityPerDistance => "Probability ÷ distance",
            Self::NearestNext => "Nearest point next",
            Self::HighestProbability => "Highest probability next",
        }
    }
}

/// A cab about to cruise.
pub struct Start<Legs> {
    /// Gives the leg to a point from another, or with `None` from the cab.
    pub leg_m: Legs,
    /// The mined chance at each point.
    pub mined: Vec<f64>,
    pub limit_m: f64,
}

impl<Legs: Fn(Option<usize>, usize) -> f64> Start<Legs> {
    /// Goes to the best point not yet visited, for as long as one fits in the limit.
    pub fn follow(&self, rule: Rule) -> Vec<usize> {
        let probabilities = &self.mined;
        let mut left: Vec<usize> = (0..probabilities.len())
            .filter(|&point| probabilities[point] > 0.0)
            .collect();
        let mut route = Vec::new();
        let mut driven_m = 0.0;
        loop {
            let leg = |to: usize| (self.leg_m)(route.last().copied(), to);
            let appeal = |to: usize| match rule {
                Rule::ProbabilityPerDistance => probabilities[to] / leg(to),
                Rule::NearestNext => -leg(to),
                Rule::HighestProbability => probabilities[to],
            };
            let fits = |&to: &usize| driven_m + leg(to) <= self.limit_m;
            let best = left.iter().copied().filter(fits).max_by(|&a, &b| {
                let nearer = || leg(b).total_cmp(&leg(a));
                appeal(a).total_cmp(&appeal(b)).then_with(nearer)
            });
            let Some(next) = best else { return route };
            driven_m += leg(next);
            left.retain(|&point| point != next);
            route.push(next);
        }
    }

    /// Returns the expected distance to the first fare, counting the whole limit if there is none.
    pub fn expected_empty_m(&self, route: &[usize], probabilities: &[f64]) -> f64 {
        let mut at = None;
        let mut driven_m = 0.0;
        let mut still_empty = 1.0;
        let mut expected_m = 0.0;
        for &stop in route {
            driven_m += (self.leg_m)(at.replace(stop), stop);
            expected_m += still_empty * probabilities[stop] * driven_m;
            still_empty *= 1.0 - probabilities[stop];
        }
        expected_m + still_empty * self.limit_m
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_takes_its_own_way_along_one_street() {
        let places = [100.0f64, -200.0, 700.0];
        let probabilities = [0.1, 0.5, 0.8];
        let start = Start {
            leg_m: |from: Option<usize>, to: usize| {
                (from.map_or(0.0, |from| places[from]) - places[to]).abs()
            },
            mined: probabilities.into(),
            limit_m: 1000.0,
        };
        assert_eq!(start.follow(Rule::NearestNext), [0, 1]);
        assert_eq!(start.follow(Rule::ProbabilityPerDistance), [1, 0]);
        assert_eq!(start.follow(Rule::HighestProbability), [2]);
        assert_eq!(
            start.expected_empty_m(&[1, 0], &probabilities),
            0.5 * 200.0 + 0.05 * 500.0 + 0.45 * 1000.0
        );
    }
}
