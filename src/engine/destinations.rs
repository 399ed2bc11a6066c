//! Decides which of a fleet's destinations get their shortest paths.
//!
//! In a large network, finding those reads the whole matrix. A destination gets them if half of its
//! cabs' shares of the budget pays for that; the other cabs search with floors. Paths that an earlier
//! call left behind are paid for again, so that no answer depends on such a call.

use std::collections::BTreeMap;

use super::model::network::PointIndex;
use super::model::query::Query;
use super::solver::prepared::Prepared;

pub struct Destinations<'a> {
    prepared: &'a Prepared,
    /// Those that go without their paths, with how many cabs are bound for each.
    unpaid: BTreeMap<PointIndex, u64>,
}

impl<'a> Destinations<'a> {
    /// Adds the price of the paths to `steps`.
    pub fn new(prepared: &'a Prepared, cabs: &[Query], budget: u64, steps: &mut u64) -> Self {
        let mut unpaid = BTreeMap::new();
        if let Some(price) = prepared.paths.steps_to_find() {
            let ends = cabs.iter().filter_map(|cab| cab.destination);
            for end in ends.filter(|end| end.get() < prepared.network.size()) {
                *unpaid.entry(end).or_default() += 1;
            }
            let named = unpaid.len();
            unpaid.retain(|_, &mut bound| budget / cabs.len() as u64 / 2 * bound < price);
            *steps += price * (named - unpaid.len()) as u64;
        }
        Self { prepared, unpaid }
    }

    /// The floors for a cab whose destination goes without its paths.
    pub fn floors(&self, cab: &Query, steps: &mut u64) -> Option<Vec<f64>> {
        let Prepared { network, paths, .. } = self.prepared;
        let end = cab
            .destination
            .filter(|end| self.unpaid.contains_key(end))?;
        *steps += network.size() as u64;
        Some(paths.floors_to(network, end.get()))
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

        let (mut together, mut apart, mut refused) = (0.0, 0.0, 0);
        for (cab, plan) in fleet.cabs.iter().zip(&first.plans) {
            match (plan, planner.plan(cab)) {
                (Ok(plan), Ok(alone)) => {
                    assert_eq!(plan.route.stops.last().map(|it| it.point), cab.destination);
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
        let (before, end) = (paths.found(), Some(PointIndex::new(999)));
        fleet.cabs.iter_mut().for_each(|cab| cab.destination = end);
        planner.plan_fleet(&fleet).unwrap();
        assert_eq!(paths.found(), before + 1);
    }
}
