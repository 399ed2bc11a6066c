//! Cases small enough to check by hand.

use fastrand::Rng;
use hailway::engine::{
    BuildError, BuildOptions, Builder, CostMatrix, NetworkError, PlanError, Planner, PointIndex,
    Progress, Query,
};

use crate::brute_force::points;
use crate::cases::{City, MAX_LIMIT};

const NO_WAY: f64 = f64::INFINITY;

fn city<const N: usize>(legs: [[f64; N]; N], chances: [f64; N]) -> City {
    City::new(legs.map(Vec::from).into(), chances.into())
}

#[test]
fn the_manual_s_worked_example_goes_to_the_further_point_first() {
    let planner = city([[0.0, 400.0], [400.0, 0.0]], [0.2, 0.5]).grown();
    let plan = planner.plan(&Query::new(vec![200.0, 300.0], 1000.0));
    let route = plan.unwrap().route;
    assert_eq!(points(&route), [1, 0]);
    assert!((route.cost - 620.0).abs() < 1e-9);
}

/// Pruning on F1 and PE alone, as in the paper's Section 3.5, answers A B D at 410.
#[test]
fn a_destination_keeps_the_only_order_that_fits() {
    let legs = [
        [0.0, 600.0, 100.0, 500.0],
        [600.0, 0.0, 700.0, 1100.0],
        [100.0, 700.0, 0.0, 400.0],
        [500.0, 1100.0, 400.0, 0.0],
    ];
    let mut query = Query::new(legs[0].into(), 1700.0);
    query.destination = Some(PointIndex::new(3));
    let route = city(legs, [0.5, 0.8, 0.5, 0.1])
        .grown()
        .plan(&query)
        .unwrap()
        .route;
    assert_eq!(points(&route), [0, 1, 2, 3]);
    assert!((route.cost - 390.0).abs() < 1e-9);
}

#[test]
fn a_destination_may_be_in_reach_only_by_way_of_another_point() {
    let planner = city([[0.0, 100.0], [NO_WAY, 0.0]], [0.0, 0.5]).grown();
    let mut query = Query::new(vec![100.0, 900.0], 200.0);
    query.destination = Some(PointIndex::new(1));
    assert_eq!(points(&planner.plan(&query).unwrap().route), [0, 1]);
    query.max_stops = Some(1);
    assert_eq!(
        planner.plan(&query),
        Err(PlanError::NoRoute {
            needed: Some(900.0)
        })
    );
    query.exclude = vec![PointIndex::new(1)];
    assert_eq!(
        planner.plan(&query),
        Err(PlanError::NoRoute { needed: None })
    );
}

#[test]
fn a_route_ends_at_a_certain_fare() {
    let planner = city([[0.0, 10.0], [10.0, 0.0]], [1.0, 0.5]).grown();
    let route = planner
        .plan(&Query::new(vec![50.0, 500.0], 1000.0))
        .unwrap()
        .route;
    assert_eq!(
        (points(&route), route.cost, route.pickup_probability),
        (vec![0], 50.0, 1.0)
    );
}

#[test]
fn legs_that_add_up_to_the_limit_in_decimal_fit() {
    let planner = city([[0.0, 0.2], [0.2, 0.0]], [0.5, 0.5]).grown();
    let mut query = Query::new(vec![0.1, NO_WAY], 0.3);
    query.destination = Some(PointIndex::new(1));
    assert_eq!(points(&planner.plan(&query).unwrap().route), [0, 1]);
}

#[test]
fn the_report_counts_the_candidates_after_each_pruning_step() {
    let report = City::scattered(&mut Rng::with_seed(3), 12, 3000.0, 0.5)
        .grown()
        .report();
    // The sum of C(N, L)·L over all lengths.
    assert_eq!(report.after_incremental_pruning, Some(12 << 11));
    let after_batch = report.after_batch_pruning.unwrap();
    assert!(
        12 < report.on_envelopes && report.on_envelopes < after_batch && after_batch < 12 << 11
    );
    assert_eq!(report.indexed_limit, MAX_LIMIT);
}

#[test]
fn a_build_that_cannot_or_need_not_finish_says_so() {
    let network = |size| City::scattered(&mut Rng::with_seed(3), size, 3000.0, 0.5).network();
    let mut options = BuildOptions::new(MAX_LIMIT);
    let progress = Progress::default();
    options.builder = Builder::BpGrowth;
    let refusal = Planner::build(network(30), &options, &progress).unwrap_err();
    assert!(
        matches!(refusal, BuildError::Memory { points: 30, .. }),
        "{refusal}"
    );
    progress.cancel();
    assert_eq!(
        Planner::build(network(10), &options, &progress).unwrap_err(),
        BuildError::Cancelled
    );
    assert_eq!(
        CostMatrix::from_fn(5001, |_, _| None),
        Err(NetworkError::PointCount(5001))
    );
}

#[test]
fn a_query_that_does_not_suit_the_network_is_refused() {
    let planner = city([[0.0]], [0.5]).grown();
    let spoilers: [fn(&mut Query); 7] = [
        |query| query.first_legs.clear(),
        |query| query.first_legs[0] = f64::NAN,
        |query| query.limit = -1.0,
        |query| query.limit = 2.0 * MAX_LIMIT,
        |query| query.max_stops = Some(0),
        |query| query.wait = Some(f64::NAN),
        |query| query.exclude.push(PointIndex::new(1)),
    ];
    for spoil in spoilers {
        let mut query = Query::new(vec![1.0], 10.0);
        spoil(&mut query);
        assert!(
            matches!(planner.plan(&query), Err(PlanError::Invalid(_))),
            "{query:?}"
        );
    }
}

#[test]
fn with_no_chance_anywhere_the_route_is_the_nearest_point() {
    let city = city([[0.0, 10.0], [10.0, 0.0]], [0.0, 0.0]);
    for planner in [city.grown(), city.searched()] {
        let route = planner
            .plan(&Query::new(vec![900.0, 10.0], 1000.0))
            .unwrap()
            .route;
        assert_eq!((points(&route), route.cost), (vec![1], 1000.0));
    }
}

#[test]
fn a_limit_that_is_minute_beside_the_largest_is_still_exact() {
    let legs = [[0.0, 8e-7, 4e-7], [8e-7, 0.0, 3e-7], [6e-7, 3e-7, 0.0]];
    let network = city(legs, [0.3, 0.3, 0.2]).network();
    let planner = Planner::build(network, &BuildOptions::new(1e12), &Progress::default()).unwrap();
    let mut query = Query::new(vec![1e-7, 3e-7, 8e-7], 12e-7);
    query.destination = Some(PointIndex::new(0));
    assert_eq!(points(&planner.plan(&query).unwrap().route), [1, 2, 0]);
}
