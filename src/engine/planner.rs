//! The engine's front: builds the index and the bounds, and answers from one or the other.

use std::sync::{Arc, OnceLock};

use super::build::{BuildError, BuildOptions, BuildReport, Method};
use super::footprint::grows;
use super::index::{Index, fill};
use super::model::network::{Chances, Network, is_cost};
use super::model::paths::Paths;
use super::model::query::{DEFAULT_BUDGET, Plan, PlanError, Query, Route, Source};
use super::model::task::{Candidate, Task, Wait};
use super::progress::Progress;
use super::solver::bound::{BoundTables, Bounds, Model};
use super::solver::feasibility::any_route;
use super::solver::growth;
use super::solver::prepared::Prepared;
use super::solver::search::{self, Start};

/// Up to this size a proof is within reach, so the budget is raised until it is found.
const MOST_POINTS_ALWAYS_PROVEN: usize = 25;
/// Several seconds, which only contrived matrices use up.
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
    /// The same query's route under the network's own.
    pub alone: Option<&'a Route>,
    pub per_query: Option<&'a BoundTables>,
}

impl std::fmt::Debug for Planner {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter
            .debug_tuple("Planner")
            .field(&self.report())
            .finish()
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
        let (index, pruning) = if grows(network.size(), options)? {
            let growth = growth::grow(&network, progress)?;
            let counts = (growth.kept.iter().sum(), growth.sequences.len() as u64);
            (Index::complete(&network, &growth.sequences), Some(counts))
        } else {
            (Index::new(&network), None)
        };
        let paths = Paths::new(&network);
        let model = Model {
            network: &network,
            paths: &paths,
            chances: &network.chances.passing,
            wait: None,
        };
        let bounds = Bounds::new(&model, options.max_limit, progress)?;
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

    /// Adds the bounds for waiting to it and its clones, if the network has wait probabilities.
    pub(crate) fn prepare_waiting(&self, progress: &Progress) -> Result<(), BuildError> {
        let (prepared, chances) = (&*self.prepared, &self.network().chances);
        let Some(waiting) = chances.waiting.as_deref().filter(|_| !self.can_wait()) else {
            return Ok(());
        };
        let model = Model {
            network: &prepared.network,
            paths: &prepared.paths,
            chances: &chances.passing,
            wait: Some(Wait {
                time: 0.0,
                chances: waiting,
            }),
        };
        let bounds = Bounds::new(&model, prepared.max_limit, progress)?;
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
            after_incremental_pruning: pruning.map(|counts| counts.0),
            after_batch_pruning: pruning.map(|counts| counts.1),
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
        fill(
            &self.prepared,
            &mut index,
            limit.min(self.prepared.max_limit),
            progress,
        );
        Self {
            prepared: Arc::clone(&self.prepared),
            index: Arc::new(index),
        }
    }

    /// The answer, if the index holds it. Takes microseconds.
    pub fn lookup(&self, query: &Query) -> Option<Plan> {
        let task = self.task(&self.network().chances, query).ok()?;
        let (route, alternatives) = self.index.lookup(
            &task,
            &self.prepared.bounds.tables.unlimited,
            query.alternatives,
        )?;
        Some(Plan {
            route,
            alternatives,
            source: Source::Index,
        })
    }

    /// The answer, from the index or else by a search on the calling thread.
    pub fn plan(&self, query: &Query) -> Result<Plan, PlanError> {
        self.plan_within(query, None, self.budget(query), &mut 0)
    }

    pub(super) fn budget(&self, query: &Query) -> u64 {
        if self.network().size() <= MOST_POINTS_ALWAYS_PROVEN {
            query.budget.max(PROOF_BUDGET)
        } else {
            query.budget
        }
    }

    pub(super) fn plan_within(
        &self,
        query: &Query,
        floors_to_end: Option<&[f64]>,
        budget: u64,
        steps: &mut u64,
    ) -> Result<Plan, PlanError> {
        if let Some(plan) = self.lookup(query) {
            return Ok(plan);
        }
        let task = Task {
            floors_to_end,
            ..self.task(&self.network().chances, query)?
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

    /// With a finish, a cab that no stop can help goes straight there.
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
        let (network, paths) = (task.network, &self.prepared.paths);
        let price = paths.steps_to_find().unwrap_or(network.size() as u64);
        let is_exact = paths.steps_to_find().is_none() || price <= budget / 2;
        let lengths = if is_exact {
            *steps += price;
            paths.to_place(network, &finish.legs)
        } else {
            paths.floors_to_place(network, &finish.legs)
        };
        let task = Task {
            to_finish: &lengths,
            floors_to_end: (!is_exact).then_some(&lengths),
            ..task
        };
        let direct = |floor| Plan {
            route: task.route(
                &Candidate {
                    stops: Vec::new(),
                    cost: task.limit,
                },
                floor,
            ),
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
                let least = needed
                    .unwrap_or(f64::INFINITY)
                    .min(finish.direct + task.wait_time());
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
        let Prepared {
            paths,
            bounds,
            wait_bounds,
            ..
        } = &*self.prepared;
        let bounds = task.wait.and(wait_bounds.get()).unwrap_or(bounds);
        let start = |best, floor| Start {
            best,
            floor,
            per_query: hints.per_query,
            lowered: hints.is_lowered,
        };
        let seed = hints
            .alone
            .and_then(|alone| task.best_prefix(&alone.points()));
        let seed = seed.map_or_else(|| any_route(&task, paths, budget, steps), Ok)?;
        let floor = hints.alone.map_or(0.0, |alone| alone.lower_bound);
        let mut best = search::solve(task, paths, bounds, start(seed, floor), budget);
        *steps += best.steps;

        let mut first_legs = task.first_legs.to_vec();
        first_legs[best.best.stops[0]] = f64::INFINITY;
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
            let mut next = search::solve(
                barred,
                paths,
                bounds,
                start(seed, best.floor),
                budget / wanted as u64,
            );
            *steps += next.steps;
            if !task.is_useful(&next.best) {
                break;
            }
            first_legs[next.best.stops[0]] = f64::INFINITY;
            if next.best.cost < best.best.cost - task.tolerance() {
                // Only after a search that ran out of budget. Its floor holds for both routes.
                std::mem::swap(&mut next.best, &mut best.best);
                next.floor = best.floor;
            }
            runners_up.push(task.route(&next.best, next.floor));
        }
        runners_up.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(Plan {
            route: task.route(&best.best, best.floor),
            alternatives: runners_up,
            source: Source::Search,
        })
    }
}
