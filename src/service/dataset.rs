//! Reads the config and everything that it names: all that a build needs.

use jiff::Timestamp;

use super::area::{AreaData, LegSource, RoadMatrix};
use super::error::{LoadError, RequestError};
use super::{osrm_matrices, sample, version};
use crate::input::config::{BackdropImage, Config, Inputs, Period, Planning, Schedule, Sources};
use crate::input::files::Files;
use crate::input::{Point, Problems, matrix, points};
use crate::roads::osrm::Osrm;

/// How often to start again when a file changes while the others are being read.
const READ_TRIES: usize = 3;

/// What all periods share.
pub struct Catalog {
    pub version: String,
    pub planning: Planning,
    pub periods: Vec<Period>,
    /// For each period, its place among the areas. Periods with the same inputs share one.
    pub area_of_period: Vec<usize>,
    pub schedule: Option<Schedule>,
    pub backdrop: Option<BackdropImage>,
    pub osrm: Option<Osrm>,
}

impl Catalog {
    pub fn is_sample(&self) -> bool {
        self.periods.iter().all(|it| it.inputs.points.is_none())
    }

    /// The period that covers `at`, or now.
    pub fn period_at(&self, at: Option<Timestamp>) -> Result<usize, RequestError> {
        let Some(schedule) = &self.schedule else {
            return Ok(0);
        };
        let moment = at.unwrap_or_else(Timestamp::now);
        schedule.period_at(moment).ok_or_else(|| {
            let local = moment.to_zoned_datetime(schedule.timezone.clone());
            RequestError::NoPeriod(local.strftime("%A %H:%M in %Q").to_string())
        })
    }
}

pub struct Dataset {
    pub catalog: Catalog,
    pub areas: Vec<AreaData>,
}

/// What the files of one area hold.
pub struct AreaFiles {
    pub inputs: Inputs,
    pub points: Vec<Point>,
    pub distances: Option<RoadMatrix>,
    pub durations: Option<RoadMatrix>,
}

/// What all the files hold.
pub struct Contents {
    config: Config,
    areas: Vec<AreaFiles>,
    area_of_period: Vec<usize>,
    backdrop: Option<BackdropImage>,
}

impl Contents {
    /// Blocks. Also returns the files that it tried, whether or not they were good.
    pub fn read(sources: &Sources) -> (Result<Self, Problems>, Files) {
        let mut tries = 1;
        loop {
            let mut files = Files::default();
            let contents = Self::read_once(sources, &mut files);
            if tries == READ_TRIES || files == files.now() {
                return (contents, files);
            }
            tries += 1;
        }
    }

    fn read_once(sources: &Sources, files: &mut Files) -> Result<Self, Problems> {
        let config = sources.load(files)?;
        let mut distinct: Vec<&Inputs> = Vec::new();
        let mut area_of_period = Vec::new();
        for Period { inputs, .. } in &config.periods {
            let known = distinct.iter().position(|&other| other == inputs);
            area_of_period.push(known.unwrap_or_else(|| {
                distinct.push(inputs);
                distinct.len() - 1
            }));
        }
        let mut problems = Problems::default();
        let areas: Vec<_> = distinct
            .into_iter()
            .filter_map(|inputs| read_area(inputs, files, &mut problems))
            .collect();
        let shows_sample = areas.iter().any(|area| area.inputs.points.is_none());
        let backdrop = match &config.backdrop {
            Some(backdrop) => noted(backdrop.read_image(files), &mut problems),
            None => shows_sample.then(sample::backdrop),
        };
        problems.or(Self {
            config,
            areas,
            area_of_period,
            backdrop,
        })
    }
}

fn noted<T>(result: Result<T, Problems>, problems: &mut Problems) -> Option<T> {
    // Several periods may name the same bad file.
    let is_known = |problems: &Problems, found: &Problems| {
        found
            .into_iter()
            .all(|it| problems.into_iter().any(|known| known == it))
    };
    match result {
        Ok(value) => return Some(value),
        Err(found) if is_known(problems, &found) => {}
        Err(found) => problems.merge(found),
    }
    None
}

fn read_area(inputs: &Inputs, files: &mut Files, problems: &mut Problems) -> Option<AreaFiles> {
    let points = match &inputs.points {
        None => points::parse("the built-in sample", sample::POINTS),
        Some(path) => files
            .read(path)
            .and_then(|bytes| points::parse(&path.to_string_lossy(), &bytes)),
    };
    let points = noted(points, problems);
    let [distances, durations] = [&inputs.distances, &inputs.durations].map(|path| {
        let path = path.as_ref()?;
        let bytes = noted(files.read(path), problems)?;
        let costs = matrix::parse(&path.to_string_lossy(), &bytes, points.as_ref()?);
        Some(RoadMatrix {
            source: LegSource::Matrix,
            costs: noted(costs, problems)?,
        })
    });
    Some(AreaFiles {
        inputs: inputs.clone(),
        points: points?,
        distances,
        durations,
    })
}

impl Dataset {
    /// Asks OSRM, if there is one, for the matrices that no file gave. Blocks between its waits.
    pub async fn complete(mut contents: Contents) -> Result<Self, LoadError> {
        let planning = &contents.config.planning;
        let connect = |url| Osrm::new(url, planning.osrm_timeout_s, planning.osrm_table_size);
        let osrm = planning.osrm.clone().map(connect).transpose()?;
        if let Some(osrm) = &osrm {
            osrm_matrices::add(osrm, planning.osrm_max_snap_m, &mut contents.areas).await?;
        }
        Ok(Self::new(contents, osrm))
    }

    fn new(contents: Contents, osrm: Option<Osrm>) -> Self {
        let areas = contents.areas.into_iter();
        let areas: Vec<_> = areas
            .map(|it| AreaData::new(&it.inputs, it.points, it.distances, it.durations))
            .collect();
        let config = contents.config;
        let catalog = Catalog {
            version: version::of(&config, &contents.area_of_period, &areas),
            planning: config.planning,
            periods: config.periods,
            area_of_period: contents.area_of_period,
            schedule: config.schedule,
            backdrop: contents.backdrop,
            osrm,
        };
        Self { catalog, areas }
    }

    /// Reads everything, for a command that runs once.
    pub async fn load(sources: &Sources) -> Result<Self, LoadError> {
        Self::complete(Contents::read(sources).0?).await
    }

    /// Drops the data of all other periods, for a caller that will only ask about this one.
    pub fn keep_only(&mut self, period: usize) {
        let kept = self.areas.swap_remove(self.catalog.area_of_period[period]);
        self.areas = vec![kept];
        self.catalog.area_of_period.fill(0);
    }
}
