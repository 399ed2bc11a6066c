//! Decides for which of a fleet's destinations the shortest paths are computed.
//!
//! In a large network that reads the whole matrix, so it is done only if half of the budget of the
//! cabs going there pays for it. The other cabs search with lower bounds on the paths. Paths cached
//! by an earlier call are charged again, so that no answer depends on earlier calls.

use std::collections::BTreeMap;

use super::model::network::PointIndex;
use super::model::query::Query;
use super::solver::prepared::Prepared;

pub struct Destinations<'a> {
    prepared: &'a Prepared,
    /// The destinations that get no shortest paths, each with its number of cabs.
    without_paths: BTreeMap<PointIndex, u64>,
}

impl<'a> Destinations<'a> {
    /// Adds the work of the chosen shortest paths to `steps`.
    pub fn new(prepared: &'a Prepared, cabs: &[Query], budget: u64, steps: &mut u64) -> Self {
        let mut without_paths = BTreeMap::new();
        if let Some(price) = prepared.paths.steps_per_destination() {
            let ends = cabs.iter().filter_map(|cab| cab.destination);
            for end in ends.filter(|end| end.get() < prepared.network.size()) {
                *without_paths.entry(end).or_default() += 1;
            }
            let all = without_paths.len();
            without_paths.retain(|_, &mut count| budget / cabs.len() as u64 / 2 * count < price);
            *steps += price * (all - without_paths.len()) as u64;
        }
        Self {
            prepared,
            without_paths,
        }
    }

    /// Returns lower bounds on the paths to a cab's destination, if it gets no shortest paths.
    pub fn lower_bounds(&self, cab: &Query, steps: &mut u64) -> Option<Vec<f64>> {
        let Prepared { network, paths, .. } = self.prepared;
        let end = cab.destination?;
        self.without_paths.get(&end)?;
        *steps += network.size() as u64;
        Some(paths.lower_bounds_to(network, end.get()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{
        BuildOptions, CostMatrix, Fleet, Network, PlanError, Planner, Probability, Progress,
    };

    const SIZE: usize = 1_300;

    #[test]
    fn many_destinations_cost_no_paths_and_no_answer_depends_on_earlier_calls() {
        let mut random = fastrand::Rng::with_seed(1);
        let places: Vec<_> = (0..SIZE)
            .map(|_| [(); 2].map(|()| 4000.0 * random.f64()))
            .collect();
        // Uphill legs are longer, and some are missing.
        let leg = |from: usize, to: usize| {
            let [x, y] = [0, 1].map(|axis| places[to][axis] - places[from][axis]);
            (!(from + 3 * to).is_multiple_of(7)).then(|| x.hypot(y) + 0.2 * y.max(0.0))
        };
        let chances: Vec<_> = (0..SIZE)
            .map(|_| Probability::new(0.2 * random.f64()).unwrap())
            .collect();
        let network = Network::new(&chances, CostMatrix::from_fn(SIZE, leg).unwrap()).unwrap();
        let planner =
            Planner::build(network, &BuildOptions::new(2000.0), &Progress::default()).unwrap();
        let cab = |place: usize| {
            let legs = (0..SIZE).map(|to| leg(place, to).unwrap_or(f64::INFINITY));
            let mut cab = Query::new(legs.collect(), 2000.0);
            cab.destination = Some(PointIndex::new(100 + place));
            cab.budget = 50_000;
            cab
        };
        let mut fleet = Fleet::new((0..60).map(cab).collect(), vec![1e15; SIZE]);
        fleet.budget = 60 * 80_000;
        let paths = &planner.prepared.paths;
        let prepared = paths.found();
        let first = planner.plan_fleet(&fleet).unwrap();
        assert_eq!(paths.found(), prepared);

        let mut together = 0.0;
        let mut apart = 0.0;
        let mut refused = 0;
        for (cab, plan) in fleet.cabs.iter().zip(&first.plans) {
            match (plan, planner.plan(cab)) {
                (Ok(plan), Ok(alone)) => {
                    assert_eq!(
                        plan.route.stops.last().unwrap().point,
                        cab.destination.unwrap()
                    );
                    assert!(plan.route.lower_bound <= alone.route.cost + 1e-5);
                    together += plan.route.cost;
                    apart += alone.route.cost;
                }
                (Err(PlanError::NoRoute { needed }), Err(PlanError::NoRoute { needed: least })) => {
                    assert!(*needed >= least.map(|least| least - 1e-6));
                    refused += 1;
                }
                differing => panic!("{differing:?}"),
            }
        }
        assert!((10..50).contains(&refused), "{refused}");
        assert!(together < 1.05 * apart, "{together} against {apart}");
        assert!(paths.found() > prepared + 10);
        assert_eq!(planner.plan_fleet(&fleet).unwrap(), first);

        // A destination that all share is worth its price.
        let before = paths.found();
        let end = Some(PointIndex::new(999));
        fleet.cabs.iter_mut().for_each(|cab| cab.destination = end);
        planner.plan_fleet(&fleet).unwrap();
        assert_eq!(paths.found(), before + 1);
    }
}
