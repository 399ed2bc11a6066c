//! Fleets, judged by brute force on the lowered probabilities.

use fastrand::Rng;
use hailway::engine::{Fleet, PointIndex, Query};

use crate::brute_force::{CLOSE, Truth, cost, points};
use crate::cases::City;

/// The competition model, written out plainly.
#[derive(Clone)]
struct Market<'a> {
    city: &'a City,
    capacities: &'a [f64],
    taken: Vec<f64>,
}

impl Market<'_> {
    fn now(&self, wait: Option<f64>) -> City {
        let mut city = self.city.for_wait(wait.unwrap_or(0.0));
        for point in 0..city.size() {
            let share = (1.0 - self.taken[point] / self.capacities[point]).max(0.0);
            city.chances[point] *= share;
            city.wait_chances[point] *= share;
        }
        city
    }

    fn serve(&mut self, stops: &[usize], wait: Option<f64>) {
        let city = self.now(wait);
        let mut empty = 1.0;
        for &stop in stops {
            self.taken[stop] += empty * city.chances[stop];
            empty *= 1.0 - city.chances[stop];
        }
        if let (Some(_), Some(&last)) = (wait, stops.last()) {
            self.taken[last] += empty * city.wait_chances[last];
        }
    }
}

#[test]
fn each_cab_gets_the_best_route_given_those_before_it() {
    for seed in 0..180 {
        let mut random = Rng::with_seed(seed);
        let mut city = City::awkward(&mut random, 6);
        if seed >= 120 {
            city = city.with_measured_waits(&mut random);
        }
        let planner = city.grown();
        let cabs = (0..10).map(|_| city.query(&mut random)).collect();
        let mut fleet = Fleet::new(cabs, (0..6).map(|_| 0.1 + 2.0 * random.f64()).collect());
        let mut market = Market {
            city: &city,
            capacities: &fleet.capacities,
            taken: vec![0.0; 6],
        };
        if random.bool() {
            fleet.cruising.push([4, 1].map(PointIndex::new).into());
            market.serve(&[4, 1], None);
        }
        let mut unplanned = market.clone();
        let answer = planner.plan_fleet(&fleet).unwrap();
        let mut total = 0.0;
        let mut independent = 0.0;
        for (cab, plan) in fleet.cabs.iter().zip(&answer.plans) {
            let now = market.now(cab.wait);
            Truth::of(&now, cab).assert_exact(&now, cab, plan);
            let Ok(plan) = plan else { continue };
            total += plan.route.cost;
            market.serve(&points(&plan.route), cab.wait);
            let alone = points(&planner.plan(cab).unwrap().route);
            independent += cost(&unplanned.now(cab.wait), cab, &alone);
            unplanned.serve(&alone, cab.wait);
        }
        assert!((answer.total_cost - total).abs() < CLOSE, "seed {seed}");
        assert!(
            (answer.independent_cost - independent).abs() < CLOSE,
            "seed {seed}"
        );
    }
}

#[test]
fn a_fleet_of_one_and_a_fleet_with_huge_capacities_get_their_own_routes() {
    let mut random = Rng::with_seed(5);
    let city = City::scattered(&mut random, 40, 5000.0, 0.5);
    let planner = city.searched();
    let cabs: Vec<_> = (0..20).map(|_| city.query(&mut random)).collect();
    let together = planner
        .plan_fleet(&Fleet::new(cabs.clone(), vec![1e15; 40]))
        .unwrap();
    for (cab, plan) in cabs.iter().zip(together.plans) {
        let alone = planner.plan(cab);
        let one = planner
            .plan_fleet(&Fleet::new(vec![cab.clone()], vec![1.0; 40]))
            .unwrap();
        assert_eq!(one.plans[0], alone);
        assert_eq!(
            plan.map(|plan| points(&plan.route)),
            alone.map(|plan| points(&plan.route))
        );
    }
}

#[test]
fn extreme_budgets_and_capacities_are_served() {
    let city = City::new(vec![vec![0.0]], vec![0.5]);
    let mut fleet = Fleet::new(vec![Query::new(vec![0.0], 100.0); 160], vec![-0.0]);
    fleet.budget = u64::MAX;
    let answer = city.grown().plan_fleet(&fleet).unwrap();
    assert_eq!(answer.total_cost, 50.0 + 159.0 * 100.0);
}
