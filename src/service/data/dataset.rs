//! All that a build needs: the contents of the files, and the matrices that no file gave.

use super::area::{AreaData, AreaFiles};
use super::budget::Budget;
use super::catalog::Catalog;
use super::contents::Contents;
use super::error::LoadError;
use super::{osrm_matrices, version};
use crate::config::Sources;
use crate::legs::osrm::Osrm;

pub struct Dataset {
    pub catalog: Catalog,
    pub areas: Vec<AreaData>,
    pub budget: Budget,
}

impl Dataset {
    /// Asks OSRM, if there is one, for the matrices that no file gave. Blocks between its waits.
    pub async fn complete(mut contents: Contents) -> Result<Self, LoadError> {
        for warning in &contents.warnings {
            tracing::warn!("{warning}");
        }
        let planning = &contents.config.planning;
        let connect = |url| Osrm::new(url, planning.osrm_timeout_s, planning.osrm_table_size);
        let osrm = planning.osrm.clone().map(connect).transpose()?;
        if let Some(osrm) = &osrm {
            osrm_matrices::add(
                osrm,
                planning.osrm_max_snap_m,
                &mut contents.areas,
                &mut contents.budget,
            )
            .await?;
        }
        Ok(Self::new(contents, osrm))
    }

    fn new(contents: Contents, osrm: Option<Osrm>) -> Self {
        let config = contents.config;
        let area = |(place, files): (usize, AreaFiles)| {
            let periods = config.periods.iter().zip(&contents.area_of_period);
            let periods = periods.filter_map(|(period, &area)| (area == place).then_some(period));
            AreaData::new(&config.planning, &periods.collect::<Vec<_>>(), files)
        };
        let areas: Vec<_> = contents.areas.into_iter().enumerate().map(area).collect();
        let points = areas.iter().flat_map(|data| data.area.points.iter());
        let catalog = Catalog {
            version: version::of(&config, &contents.area_of_period, &areas),
            planning: config.planning,
            periods: config.periods,
            area_of_period: contents.area_of_period,
            point_ids: points.map(|point| point.id.clone()).collect(),
            schedule: config.schedule,
            backdrop: contents.backdrop,
            warnings: contents.warnings,
            osrm,
        };
        Self {
            catalog,
            areas,
            budget: contents.budget,
        }
    }

    /// Reads everything, for a command that runs once.
    pub async fn load(sources: &Sources) -> Result<Self, LoadError> {
        Self::complete(Contents::read(sources, 0).0?).await
    }

    /// Drops the data of all other periods, for a caller that will only ask about this one.
    pub fn keep_only(&mut self, period: usize) {
        let kept = self.areas.swap_remove(self.catalog.area_of_period[period]);
        self.areas = vec![kept];
        self.catalog.area_of_period.fill(0);
    }
}
