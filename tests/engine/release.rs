//! Every public item of releases 1 and 2, used as a program could use it. If this file stops compiling,
//! so do such programs: change the library, not the file.

use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

use hailway::engine::{
    BuildError, BuildOptions, BuildReport, Builder, CostMatrix, DEFAULT_BUDGET,
    DEFAULT_FLEET_BUDGET, Finish, Fleet, FleetPlan, MAX_COST, MAX_POINTS, Method, Network,
    NetworkError, Plan, PlanError, Planner, PointIndex, Probability, Progress, Query, Route,
    Source, Stop,
};

/// Compiles only if each type has these traits, and those that all of them have.
macro_rules! implement {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn has<T>()
            where
                T: $($bounds)+ + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static,
            {
            }
            $(has::<$type>();)+
        };
    };
}

implement!(Progress: Default);
implement!(Network, Planner: Clone);
implement!(BuildOptions, CostMatrix, Fleet, FleetPlan, Plan, Query, Route: Clone + PartialEq);
implement!(BuildError, NetworkError, PlanError: Clone + PartialEq + Error);
implement!(BuildReport, Stop: Copy + PartialEq);
implement!(Method, Source: Copy + Eq);
implement!(Builder: Copy + Eq + Default);
implement!(PointIndex: Copy + Ord + Hash);
implement!(Probability: Copy + Default + PartialOrd);

/// Compiles only if each field is public and has exactly this type.
macro_rules! fields {
    ($type:ty { $($field:ident: $kind:ty),+ }) => {
        $(const _: fn($type) -> Option<$kind> = |item| Some(item.$field).filter(|_| true);)+
    };
}

fields!(BuildOptions {
    builder: Builder,
    max_limit: f64,
    memory_limit_bytes: u64
});
fields!(BuildReport {
    method: Method,
    on_envelopes: u64,
    indexed_limit: f64
});
fields!(BuildReport { after_incremental_pruning: Option<u64>, after_batch_pruning: Option<u64> });
fields!(Query { first_legs: Vec<f64>, limit: f64, destination: Option<PointIndex>, budget: u64 });
fields!(Query { max_stops: Option<usize>, exclude: Vec<PointIndex> });
fields!(Query { alternatives: usize, wait: Option<f64> });
fields!(Plan { route: Route, alternatives: Vec<Route>, source: Source });
fields!(Route { stops: Vec<Stop>, cost: f64, length: f64, pickup_probability: f64 });
fields!(Route {
    optimal: bool,
    lower_bound: f64
});
fields!(Stop {
    point: PointIndex,
    probability: f64,
    leg: f64,
    cumulative: f64
});
fields!(Fleet { cabs: Vec<Query>, capacities: Vec<f64>, cruising: Vec<Vec<PointIndex>> });
fields!(Fleet { budget: u64 });
fields!(FleetPlan { plans: Vec<Result<Plan, PlanError>>, total_cost: f64, independent_cost: f64 });

type Checked<T> = Result<T, NetworkError>;
type Built = Result<Planner, BuildError>;
type Leg = fn(usize, usize) -> Option<f64>;

const _: fn() -> ExitCode = hailway::run;
const _: fn(usize) -> PointIndex = PointIndex::new;
const _: fn(PointIndex) -> usize = PointIndex::get;
const _: fn(f64) -> Checked<Probability> = Probability::new;
const _: fn(Probability) -> f64 = Probability::get;
const _: fn(usize, Leg) -> Checked<CostMatrix> = CostMatrix::from_fn;
const _: fn(&CostMatrix) -> usize = CostMatrix::size;
const _: fn(&CostMatrix, usize, usize) -> Option<f64> = CostMatrix::get;
const _: fn(&[Probability], CostMatrix) -> Checked<Network> = Network::new;
const _: fn(Network, &[Probability]) -> Checked<Network> = Network::with_wait_probabilities;
const _: fn(&Network) -> &CostMatrix = Network::costs;
const _: fn(f64) -> BuildOptions = BuildOptions::new;
const _: fn(Network, &BuildOptions, &Progress) -> Built = Planner::build;
const _: fn(&Planner) -> &Network = Planner::network;
const _: fn(&Planner) -> BuildReport = Planner::report;
const _: fn(&Planner, f64, &Progress) -> Planner = Planner::fill;
const _: fn(&Planner, &Query) -> Option<Plan> = Planner::lookup;
const _: fn(&Planner, &Query) -> Result<Plan, PlanError> = Planner::plan;
const _: fn(&Planner, &Fleet) -> Result<FleetPlan, PlanError> = Planner::plan_fleet;
const _: fn(Vec<f64>, f64) -> Query = Query::new;
const _: fn(Vec<Query>, Vec<f64>) -> Fleet = Fleet::new;
const _: fn(&Progress) -> &'static str = Progress::stage;
const _: fn(&Progress) -> f64 = Progress::fraction;
const _: fn(&Progress) = Progress::cancel;
const _: fn(&Progress) -> bool = Progress::is_cancelled;

const _: [u64; 2] = [DEFAULT_BUDGET, DEFAULT_FLEET_BUDGET];
const _: () = assert!(MAX_POINTS >= 5_000_usize && MAX_COST >= 1e12_f64);

// A program may match these three without a wildcard, so they can gain no variant.
const _: fn(Builder) = |(Builder::Auto | Builder::BpGrowth)| ();
const _: fn(Method) = |(Method::BpGrowth | Method::ShortMemory)| ();
const _: fn(Source) = |(Source::Index | Source::Search)| ();

// A program may build these, or match them without `..`, so they can gain no field.
const _: fn(f64) -> NetworkError = NetworkError::Probability;
const _: fn(usize) -> NetworkError = NetworkError::PointCount;
const _: fn(usize, usize, f64) -> NetworkError =
    |from, to, cost| NetworkError::Cost { from, to, cost };
const _: fn(usize, usize) -> NetworkError =
    |expected, found| NetworkError::Length { expected, found };
const _: fn(usize, u64, u64) -> BuildError = |points, needed, available| BuildError::Memory {
    points,
    needed,
    available,
};
const _: fn(usize, usize) -> BuildError = |points, most| BuildError::TooManyPoints { points, most };
const _: fn(f64) -> BuildError = BuildError::MaxLimit;
const _: BuildError = BuildError::Cancelled;
const _: fn(Option<f64>) -> PlanError = |needed| PlanError::NoRoute { needed };
const _: fn(&'static str) -> PlanError = PlanError::Invalid;

// Release 2 added these.
implement!(Finish: Clone + PartialEq);
fields!(Finish { legs: Vec<f64>, direct: f64 });
fields!(Query { finish: Option<Finish> });
fields!(Route { last_leg: Option<f64> });
const _: fn(Vec<f64>, f64) -> Finish = Finish::new;

#[test]
fn a_program_written_for_the_release_gets_its_answers() -> Result<(), Box<dyn Error>> {
    // The closure borrows, changes what it borrows, and cannot be sent to another thread.
    let mut leg = std::rc::Rc::new(0.0);
    let costs = CostMatrix::from_fn(2, |_, _| {
        leg = 400.0.into();
        Some(*leg)
    })?;
    let even = [Probability::new(0.5)?; 2];
    let network = Network::new(&even, costs)?.with_wait_probabilities(&even)?;
    let options = BuildOptions::new(10_000.0);
    let progress = Progress::default();
    assert_eq!([options.builder, Builder::default()], [Builder::Auto; 2]);
    assert_eq!(progress.stage(), "starting");
    let planner = Planner::build(network, &options, &progress)?.fill(10_000.0, &progress);
    assert_eq!(planner.report().method, Method::BpGrowth);
    assert_eq!(planner.network().costs().get(0, 1), Some(400.0));

    let query = Query::new(vec![100.0, 500.0], 1000.0);
    assert_eq!(query.budget, DEFAULT_BUDGET);
    let plan = planner.plan(&query)?;
    assert_eq!((plan.route.cost, plan.source), (425.0, Source::Index));
    assert_eq!(planner.lookup(&query), Some(plan));

    let mut to_depot = query.clone();
    to_depot.finish = Some(Finish::new(vec![300.0, 600.0], 350.0));
    let route = planner.plan(&to_depot)?.route;
    assert_eq!((route.stops.len(), route.last_leg), (1, Some(300.0)));

    let fleet = Fleet::new(vec![query], vec![1.0; 2]);
    assert_eq!(fleet.budget, DEFAULT_FLEET_BUDGET);
    assert_eq!(planner.plan_fleet(&fleet)?.total_cost, 425.0);
    Ok(())
}
