//! Seeded properties over every constraint and every odd matrix.

use fastrand::Rng;
use hailway::engine::{Method, Progress, Source};

use crate::brute_force::{CLOSE, Truth, assert_sound};
use crate::cases::City;

#[test]
fn both_builders_equal_brute_force() {
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let city = City::awkward(&mut random, 1 + seed as usize % 7);
        let grown = city.grown();
        let searched = city.searched();
        assert_eq!(searched.report().method, Method::ShortMemory);
        let filled = searched.fill(4000.0, &Progress::default());
        for _ in 0..20 {
            let query = city.query(&mut random);
            let truth = Truth::of(&city, &query);
            for planner in [&grown, &searched, &filled] {
                let answer = planner.plan(&query);
                truth.assert_exact(&city, &query, &answer);
                assert_eq!(answer, planner.plan(&query), "answers must repeat");
            }
        }
    }
}

#[test]
fn chances_that_follow_the_wait_equal_brute_force() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let size = if seed < 190 {
            1 + seed as usize % 7
        } else {
            30
        };
        let city = City::awkward(&mut random, size).with_measured_waits(&mut random);
        let planner = city.searched();
        for step in 0..12 {
            let mut query = city.query(&mut random);
            query.wait = Some(f64::from(step * step) * 20.0 * random.f64());
            if size > 7 {
                query.max_stops = Some(3);
            }
            let truth = Truth::of(&city, &query);
            truth.assert_exact(&city, &query, &planner.plan(&query));
            query.budget = 300;
            truth.assert_honest(&city, &query, &planner.plan(&query));
        }
    }
}

/// These cities are larger than the bound's memory, so relaxed routes do repeat points.
#[test]
fn search_and_filled_envelopes_equal_bp_growth() {
    let mut compared = 0;
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let city = City::awkward(&mut random, 14);
        let grown = city.grown();
        let searched = city.searched();
        let filled = searched.fill(3000.0, &Progress::default());
        assert!(filled.report().indexed_limit >= 3000.0, "seed {seed}");
        for _ in 0..30 {
            let mut query = city.plain_query(&mut random);
            query.max_stops = random.bool().then(|| random.usize(1..14));
            let Ok(exact) = grown.plan(&query) else {
                continue;
            };
            compared += 1;
            assert_eq!(exact.source, Source::Index);
            assert!(
                query.limit > 3000.0
                    || query.max_stops.is_some()
                    || filled.lookup(&query).is_some()
            );
            for planner in [&searched, &filled] {
                let route = planner.plan(&query).unwrap().route;
                assert_sound(&city, &query, &route);
                assert!(
                    route.optimal && (route.cost - exact.route.cost).abs() < CLOSE,
                    "seed {seed}: {route:?} against {exact:?}"
                );
            }
        }
    }
    assert!(compared > 360, "only {compared} queries had a route");
}

#[test]
fn a_search_out_of_budget_claims_nothing_untrue() {
    let mut unproven = 0;
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let city = City::awkward(&mut random, 40);
        let planner = city.searched();
        for _ in 0..8 {
            let mut query = city.query(&mut random);
            query.max_stops = Some(3);
            let truth = Truth::of(&city, &query);
            truth.assert_exact(&city, &query, &planner.plan(&query));
            for budget in [0, 300, 3000] {
                query.budget = budget;
                let answer = planner.plan(&query);
                truth.assert_honest(&city, &query, &answer);
                unproven += usize::from(answer.is_ok_and(|plan| !plan.route.optimal));
            }
        }
    }
    assert!(unproven > 10, "only {unproven} searches ran out");
}

#[test]
fn a_larger_budget_stays_within_the_bounds_of_a_smaller_one() {
    let mut random = Rng::with_seed(7);
    let city = City::scattered(&mut random, 120, 3000.0, 0.2);
    let planner = city.searched();
    let mut compared = 0;
    for _ in 0..40 {
        let mut query = city.query(&mut random);
        query.alternatives = 0;
        let Ok(full) = planner.plan(&query) else {
            continue;
        };
        compared += 1;
        query.budget = 5000;
        let hasty = planner.plan(&query).unwrap();
        assert_eq!(
            hasty,
            planner.plan(&query).unwrap(),
            "a budget is counted, not timed"
        );
        for (one, other) in [(&full, &hasty), (&hasty, &full)] {
            assert_sound(&city, &query, &one.route);
            assert!(
                one.route.lower_bound <= other.route.cost + CLOSE,
                "{one:?} against {other:?}"
            );
        }
    }
    assert!(compared > 15, "only {compared} queries had a route");
}

#[test]
fn up_to_25_points_every_answer_is_proven_whatever_the_budget() {
    let mut random = Rng::with_seed(1);
    let mut proven = 0;
    for likeliest in [0.1, 0.6] {
        let city = City::scattered(&mut random, 25, 4000.0, likeliest);
        let planner = city.searched();
        for _ in 0..15 {
            let mut query = city.query(&mut random);
            (query.budget, query.alternatives) = (1, 1);
            let Ok(plan) = planner.plan(&query) else {
                continue;
            };
            assert!(
                plan.route.optimal && plan.alternatives.iter().all(|route| route.optimal),
                "{query:?}"
            );
            proven += 1;
        }
    }
    assert!(proven > 10, "only {proven} queries had a route");
}
