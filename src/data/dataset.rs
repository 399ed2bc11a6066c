//! All that a build needs: the contents of the files, and the matrices that no file gave.

use std::collections::HashSet;
use std::sync::Arc;

use super::catalog::Catalog;
use super::contents::Contents;
use super::error::LoadError;
use super::set_files::SetFiles;
use super::{osrm_matrices, version};
use crate::config::{Period, Sources};
use crate::dispatch::{Earnings, PointSet, SearchBudgets};
use crate::engine::Progress;
use crate::formats::ranks;
use crate::legs::{Leg, Legs};
use crate::memory::MemoryLimit;
use crate::streets::Metric;

pub struct Dataset {
    pub catalog: Catalog,
    /// The files are counted as taken.
    pub(super) memory: MemoryLimit,
}

impl Dataset {
    /// Reads everything, for a command that runs once.
    pub async fn load(sources: &Sources) -> Result<Self, LoadError> {
        let (contents, _) = Contents::read(sources, 0, &Progress::default());
        Self::complete(contents?).await
    }

    /// Asks OSRM, if there is one, for the matrices that no file gave. Blocks between its waits.
    pub async fn complete(mut contents: Contents) -> Result<Self, LoadError> {
        for warning in &contents.warnings {
            tracing::warn!("{warning}");
        }
        osrm_matrices::add(&mut contents).await?;

        let config = contents.config;
        let budgets = SearchBudgets {
            cab: config.planning.search_steps(),
            fleet: config.planning.fleet_steps(),
        };
        let points = contents.sets.iter().flat_map(|set| &set.points);
        let rank_ids = contents.ranks.iter().map(|rank| rank.id.clone());
        let ids = points.map(|point| point.id.clone()).chain(rank_ids);
        let ids = ids.chain(
            contents
                .calendar
                .events
                .iter()
                .map(|event| event.id.clone()),
        );
        let ids: Arc<HashSet<_>> = Arc::new(ids.collect());
        let point_set = |set: SetFiles| {
            let legs = Legs::new(set.locations(), set.sources, set.inputs.detour_factor);
            PointSet::new(set.points, legs, budgets, Arc::clone(&ids))
        };
        let sets: Vec<_> = contents.sets.into_iter().map(point_set).collect();
        let at_own_speed = |(period, &set): (&Period, &usize)| {
            let mut points = sets[set].clone();
            points.blocks =
                (contents.blocks.as_ref()).and_then(|table| table.planner_for(period, &points));
            let estimate = &mut points.legs.estimate;
            estimate.speed_kmh = period.inputs.speed_kmh.unwrap_or(estimate.speed_kmh);
            points.earnings = Earnings {
                tariff: config.planning.tariff(),
                street_fare: Leg {
                    metres: period.inputs.typical_fare_m,
                    seconds: period.inputs.typical_fare_s,
                },
                empty: estimate.leg_of(Metric::Time, period.inputs.typical_empty_s),
            };
            let ranks = ranks::in_period(&contents.ranks, period.name.as_deref());
            points.ranks = ranks.into_iter().cloned().collect();
            points
        };
        let periods = config.periods.iter().zip(&contents.set_of_period);
        let mut points: Vec<_> = periods.map(at_own_speed).collect();
        PointSet::share_planners(&mut points, &contents.set_of_period);
        let mut catalog = Catalog {
            version: String::new(),
            points: points.into_iter().map(Arc::new).collect(),
            planning: config.planning,
            periods: config.periods,
            whole_day_ranks: (ranks::in_period(&contents.ranks, None).into_iter().cloned())
                .collect(),
            set_of_period: contents.set_of_period,
            schedule: config.schedule,
            calendar: Arc::new(contents.calendar),
            backdrop: contents.backdrop,
            warnings: contents.warnings,
        };
        catalog.version = version::of(&catalog, contents.blocks.as_ref());
        Ok(Self {
            catalog,
            memory: contents.memory,
        })
    }

    /// Drops the data of all other periods, for a caller that will only ask about this one.
    pub fn keep_only(&mut self, period: usize) {
        let catalog = &mut self.catalog;
        let kept_set = catalog.set_of_period[period];
        let kept_points = Arc::clone(&catalog.points[period]);
        for (points, set) in catalog.points.iter_mut().zip(&mut catalog.set_of_period) {
            if std::mem::take(set) != kept_set {
                *points = Arc::clone(&kept_points);
            }
        }
    }
}
