//! The engine's entry point: builds the index and the bounds, and answers by lookup or by search.

use std::sync::{Arc, OnceLock};

use super::build::{BuildError, BuildOptions, BuildReport, Method};
use super::footprint::uses_bp_growth;
use super::index::{Index, fill};
use super::model::network::{Chances, Network, is_cost};
use super::model::paths::Paths;
use super::model::query::{DEFAULT_BUDGET, Plan, PlanError, Query, Route, Source};
use super::model::task::{Task, Wait};
use super::progress::Progress;
use super::solver::bound::{BoundTables, Bounds, RelaxedProblem};
use super::solver::feasibility::any_route;
use super::solver::growth;
use super::solver::prepared::{Prepared, PruningCounts};
use super::solver::search::{self, Start};

/// Up to this size a proof is within reach, so the budget is raised until it is found.
const MAX_POINTS_ALWAYS_PROVEN: usize = 25;
/// The raised budget is worth several seconds, which only contrived matrices use up.
const PROOF_BUDGET: u64 = 100 * DEFAULT_BUDGET;

/// Answers queries on one network. It is immutable, cheap to clone, and safe to share.
#[derive(Clone)]
pub struct Planner {
    pub(super) prepared: Arc<Prepared>,
    index: Arc<Index>,
}

/// What is known before a search, beyond the query.
#[derive(Clone, Copy, Default)]
pub(super) struct Hints<'a> {
    /// Whether the task's chances are lower than the network's own.
    pub is_lowered: bool,
    /// The same query's best route under the network's own chances.
    pub alone: Option<&'a Route>,
    /// Bound tables that hold for the task, and are tighter than the prepared ones.
    pub per_query: Option<&'a BoundTables>,
}

impl std::fmt::Debug for Planner {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_tuple("Planner").field(&self.report()).finish()
    }
}

impl Planner {
    /// Prepares a network for queries, on the current rayon pool.
    pub fn build(
        network: Network,
        options: &BuildOptions,
        progress: &Progress,
    ) -> Result<Self, BuildError> {
        let planner = Self::without_waiting(network, options, progress)?;
        planner.prepare_waiting(progress)?;
        Ok(planner)
    }

    /// A planner that refuses queries with a wait until [`Self::prepare_waiting`] has run.
    pub(crate) fn without_waiting(
        network: Network,
        options: &BuildOptions,
        progress: &Progress,
    ) -> Result<Self, BuildError> {
        if !is_cost(options.max_limit) {
            return Err(BuildError::MaxLimit(options.max_limit));
        }
        let (index, pruning) = if uses_bp_growth(network.size(), options)? {
            let growth = growth::grow(&network, progress)?;
            let counts = PruningCounts {
                incremental: growth.kept.iter().sum(),
                batch: growth.sequences.len() as u64,
            };
            (Index::complete(&network, &growth.sequences), Some(counts))
        } else {
            (Index::new(&network), None)
        };
        let paths = Paths::new(&network);
        let problem = RelaxedProblem::plain(&network, &paths);
        let bounds = Bounds::new(&problem, options.max_limit, progress)?;
        let prepared = Prepared {
            network,
            paths,
            bounds,
            wait_bounds: OnceLock::new(),
            max_limit: options.max_limit,
            pruning,
        };
        Ok(Self {
            prepared: Arc::new(prepared),
            index: Arc::new(index),
        })
    }

    /// Adds the bounds for waiting, if the network has wait probabilities. Clones share them.
    pub(crate) fn prepare_waiting(&self, progress: &Progress) -> Result<(), BuildError> {
        let prepared = &*self.prepared;
        let wait_chances = prepared.network.chances.waiting.as_deref();
        let Some(chances) = wait_chances.filter(|_| !self.can_wait()) else {
            return Ok(());
        };
        let problem = RelaxedProblem {
            wait: Some(Wait { time: 0.0, chances }),
            wait_rates: &prepared.network.wait_rates,
            ..RelaxedProblem::plain(&prepared.network, &prepared.paths)
        };
        let bounds = Bounds::new(&problem, prepared.max_limit, progress)?;
        prepared.wait_bounds.get_or_init(|| bounds);
        Ok(())
    }

    pub(crate) fn can_wait(&self) -> bool {
        self.prepared.wait_bounds.get().is_some()
    }

    /// The network that it was built for.
    pub fn network(&self) -> &Network {
        &self.prepared.network
    }

    /// The method and the candidate counts.
    pub fn report(&self) -> BuildReport {
        let pruning = self.prepared.pruning;
        BuildReport {
            method: pruning.map_or(Method::ShortMemory, |_| Method::BpGrowth),
            after_incremental_pruning: pruning.map(|counts| counts.incremental),
            after_batch_pruning: pruning.map(|counts| counts.batch),
            on_envelopes: self.index.sequence_count() as u64,
            indexed_limit: self.index.proven_to().min(self.prepared.max_limit),
        }
    }

    /// A planner whose index reaches further towards `limit`, filled on the current rayon pool.
    ///
    /// When cancelled it returns what it has, and a later call goes on from there. It may also
    /// stop short of `limit` for good, where proofs take too long.
    #[must_use]
    pub fn fill(&self, limit: f64, progress: &Progress) -> Self {
        let mut index = Index::clone(&self.index);
        let limit = limit.min(self.prepared.max_limit);
        fill(&self.prepared, &mut index, limit, progress);
        Self {
            prepared: Arc::clone(&self.prepared),
            index: Arc::new(index),
        }
    }

    /// The answer, if the index holds it. Takes microseconds.
    pub fn lookup(&self, query: &Query) -> Option<Plan> {
        let chances = self.network().chances_for(query);
        let task = self.task(&chances, query).ok()?;
        let table = &self.prepared.bounds.tables.unlimited;
        self.index.lookup(&task, table, query.alternatives)
    }

    /// The answer, from the index or else by a search on the calling thread.
    pub fn plan(&self, query: &Query) -> Result<Plan, PlanError> {
        self.plan_within(query, None, self.budget(query), &mut 0)
    }

    pub(super) fn budget(&self, query: &Query) -> u64 {
        if self.network().size() <= MAX_POINTS_ALWAYS_PROVEN {
            query.budget.max(PROOF_BUDGET)
        } else {
            query.budget
        }
    }

    pub(super) fn plan_within(
        &self,
        query: &Query,
        bounds_to_end: Option<&[f64]>,
        budget: u64,
        steps: &mut u64,
    ) -> Result<Plan, PlanError> {
        if let Some(plan) = self.lookup(query) {
            return Ok(plan);
        }
        let chances = self.network().chances_for(query);
        let task = Task {
            bounds_to_end,
            ..self.task(&chances, query)?
        };
        self.search(task, query.alternatives, Hints::default(), budget, steps)
    }

    pub(super) fn task<'a>(
        &'a self,
        chances: &'a Chances,
        query: &'a Query,
    ) -> Result<Task<'a>, PlanError> {
        if query.limit > self.prepared.max_limit * (1.0 + 1e-12) {
            return Err(PlanError::Invalid(
                "the limit is above the largest that the planner was built for",
            ));
        }
        let task = Task::new(self.network(), chances, query)?;
        if task.wait.is_some() && !self.can_wait() {
            return Err(PlanError::Invalid(
                "the planner is not prepared for waiting",
            ));
        }
        Ok(task)
    }

    /// Searches for a plan. A cab with a finish goes straight there if no stop lowers its cost.
    pub(super) fn search(
        &self,
        task: Task,
        alternatives: usize,
        hints: Hints,
        budget: u64,
        steps: &mut u64,
    ) -> Result<Plan, PlanError> {
        let Some(finish) = task.finish else {
            return self.search_stops(task, alternatives, hints, budget, steps);
        };
        let network = task.network;
        let paths = &self.prepared.paths;
        let price = paths
            .steps_per_destination()
            .unwrap_or(network.size() as u64);
        let is_exact = paths.steps_per_destination().is_none() || price <= budget / 2;
        let lengths = if is_exact {
            *steps += price;
            paths.to_place(network, &finish.legs)
        } else {
            paths.lower_bounds_to_place(network, &finish.legs)
        };
        let task = Task {
            to_finish: &lengths,
            bounds_to_end: (!is_exact).then_some(&lengths),
            ..task
        };
        let direct = |lower_bound| Plan {
            route: task.route(&[], task.limit, lower_bound),
            alternatives: Vec::new(),
            source: Source::Search,
        };
        let fits = finish.direct <= task.reach();
        match self.search_stops(task, alternatives, hints, budget, steps) {
            Ok(plan) if fits && plan.route.cost >= task.limit - task.tolerance() => {
                Ok(direct(plan.route.lower_bound))
            }
            Err(PlanError::NoRoute { .. }) if fits => Ok(direct(task.limit)),
            Err(PlanError::NoRoute { needed }) => {
                let needed_direct = finish.direct + task.wait_time();
                let least = needed.unwrap_or(f64::INFINITY).min(needed_direct);
                let needed = least.is_finite().then_some(least);
                Err(PlanError::NoRoute { needed })
            }
            result => result,
        }
    }

    /// Searches for the best route, then for each runner-up with the first stops so far barred.
    fn search_stops(
        &self,
        task: Task,
        alternatives: usize,
        hints: Hints,
        budget: u64,
        steps: &mut u64,
    ) -> Result<Plan, PlanError> {
        let prepared = &*self.prepared;
        let paths = &prepared.paths;
        let wait_bounds = task.wait.and(prepared.wait_bounds.get());
        let bounds = wait_bounds.unwrap_or(&prepared.bounds);
        let start = |best, lower_bound| Start {
            best,
            lower_bound,
            per_query: hints.per_query,
            is_lowered: hints.is_lowered,
        };
        let alone = hints.alone;
        let seed = alone.and_then(|route| task.best_prefix(&route.points()));
        let seed = seed.map_or_else(|| any_route(&task, paths, budget, steps), Ok)?;
        let lower_bound = alone.map_or(0.0, |route| route.lower_bound);
        let mut winner = search::solve(task, paths, bounds, start(seed, lower_bound), budget);
        *steps += winner.steps;

        let mut first_legs = task.first_legs.to_vec();
        first_legs[winner.best.stops[0]] = f64::INFINITY;
        let mut runners_up = Vec::new();
        let wanted = alternatives.min(first_legs.len());
        for _ in 0..wanted {
            let barred = Task {
                first_legs: &first_legs,
                ..task
            };
            let Ok(seed) = any_route(&barred, paths, 0, steps) else {
                break;
            };
            let start = start(seed, winner.lower_bound);
            let mut next = search::solve(barred, paths, bounds, start, budget / wanted as u64);
            *steps += next.steps;
            if !task.is_useful(&next.best) {
                break;
            }
            first_legs[next.best.stops[0]] = f64::INFINITY;
            if next.best.cost < winner.best.cost - task.tolerance() {
                // The first search ran out of budget. Its lower bound holds for both routes.
                std::mem::swap(&mut next.best, &mut winner.best);
                next.lower_bound = winner.lower_bound;
            }
            runners_up.push(task.route(&next.best.stops, next.best.cost, next.lower_bound));
        }
        runners_up.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(Plan {
            route: task.route(&winner.best.stops, winner.best.cost, winner.lower_bound),
            alternatives: runners_up,
            source: Source::Search,
        })
    }
}
