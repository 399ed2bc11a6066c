//! Reads the config and the files that it names.

use std::path::Path;

use rayon::prelude::*;

use super::area::{AreaFiles, LegSource, RoadMatrix};
use super::budget::{Budget, system_room};
use super::sample;
use super::streets::{self, StreetPoints};
use crate::config::{BackdropImage, Config, Inputs, Period, Planning, Sources};
use crate::engine::Footprint;
use crate::formats::files::Files;
use crate::formats::matrix::{MatrixSpec, Quantity};
use crate::formats::{Point, Problem, Problems, matrix, points, street_fares};
use crate::streets::BlockChance;

/// How often to start again when a file changes while the others are being read.
const READ_TRIES: usize = 3;

/// What all the files hold.
pub struct Contents {
    pub config: Config,
    pub areas: Vec<AreaFiles>,
    pub area_of_period: Vec<usize>,
    pub backdrop: Option<BackdropImage>,
    pub budget: Budget,
    pub warnings: Vec<String>,
}

impl Contents {
    /// Blocks. Also returns the files that it tried, whether or not they were good.
    /// `serving` is the memory that an index holds meanwhile.
    pub fn read(sources: &Sources, serving: u64) -> (Result<Self, Problems>, Files) {
        let mut tries = 1;
        loop {
            let mut files = Files::default();
            let contents = Self::read_once(sources, serving, &mut files);
            if tries == READ_TRIES || files == files.now() {
                return (contents, files);
            }
            tries += 1;
        }
    }

    fn read_once(sources: &Sources, serving: u64, files: &mut Files) -> Result<Self, Problems> {
        let config = sources.load(files, system_room())?;
        let mut budget = Budget::new(&config.planning, serving);
        let mut distinct: Vec<Inputs> = Vec::new();
        let mut area_of_period = Vec::new();
        for Period { inputs, .. } in &config.periods {
            let inputs = Inputs {
                speed_kmh: None,
                ..inputs.clone()
            };
            let known = distinct.iter().position(|other| *other == inputs);
            area_of_period.push(known.unwrap_or_else(|| {
                distinct.push(inputs);
                distinct.len() - 1
            }));
        }
        let mut problems = Problems::default();
        let mut areas: Vec<_> = distinct
            .iter()
            .filter_map(|inputs| read_area(inputs, files, &mut budget, &mut problems))
            .collect();
        if let Some(path) = &config.planning.streets {
            files.watch(path);
            let fares = config.planning.street_fares.as_ref().and_then(|path| {
                let bytes = files.read(path, &street_fares::FORMAT, budget.room());
                let name = path.to_string_lossy();
                noted(
                    bytes.and_then(|it| street_fares::parse(&name, &it)),
                    &mut problems,
                )
            });
            // Which streets to keep depends on all of the points.
            if problems.is_empty() {
                add_streets(
                    path,
                    &config.planning,
                    fares.as_deref(),
                    &mut areas,
                    &mut budget,
                    &mut problems,
                );
            }
        }
        let shows_sample = areas.iter().any(|area| area.inputs.points.is_none());
        if let Some(path) = sources.file().filter(|_| shows_sample) {
            let cause = "it names no points, so the San Francisco sample is served; set points to your own file";
            files.warn(path, cause);
        }
        let backdrop = match &config.backdrop {
            Some(backdrop) => noted(backdrop.read_image(files, budget.room()), &mut problems),
            None => shows_sample.then(sample::backdrop),
        };
        budget.taken += backdrop.as_ref().map_or(0, |it| it.png.len() as u64);
        problems.or(Self {
            budget,
            config,
            areas,
            area_of_period,
            backdrop,
            warnings: files.warnings.clone(),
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

fn read_area(
    inputs: &Inputs,
    files: &mut Files,
    budget: &mut Budget,
    problems: &mut Problems,
) -> Option<AreaFiles> {
    let points = match &inputs.points {
        None => points::parse(sample::NAME, sample::POINTS),
        Some(path) => points::read(path, files, budget.room()),
    };
    let points = noted(points, problems);
    budget.taken += points.iter().flatten().map(point_bytes).sum::<u64>();
    let matrices = [
        (&inputs.distances, Quantity::Distance, inputs.distance_unit),
        (&inputs.durations, Quantity::Duration, inputs.duration_unit),
    ];
    let [distances, durations] = matrices.map(|(path, quantity, unit)| {
        let path = path.as_ref()?;
        let name = path.to_string_lossy();
        let cells = Footprint::of_matrix(points.as_ref().map_or(0, Vec::len));
        let fits = budget
            .require(cells, 0)
            .map_err(|shortage| Problem::new(&name, format!("up to this file, {shortage}")).into());
        let room = budget.room().saturating_sub(cells);
        // Read in any case, so that the file is watched.
        let bytes = files.read(path, &matrix::FORMAT, room);
        let bytes = noted(fits.and(bytes), problems)?;
        let points = points.as_ref()?;
        let spec = MatrixSpec {
            file: &name,
            points,
            quantity,
            unit,
        };
        budget.taken += cells;
        let costs = noted(matrix::parse(&spec, &bytes), problems)?;
        for warning in matrix::warnings(&costs, points, quantity) {
            files.warn(path, &warning);
        }
        Some(RoadMatrix {
            source: LegSource::Matrix,
            costs,
        })
    });
    Some(AreaFiles {
        inputs: inputs.clone(),
        points: points?,
        distances,
        durations,
        streets: None,
    })
}

fn add_streets(
    path: &Path,
    planning: &Planning,
    fares: Option<&[BlockChance]>,
    areas: &mut [AreaFiles],
    budget: &mut Budget,
    problems: &mut Problems,
) {
    let points = areas.iter().flat_map(|area| &area.points);
    let map = streets::read_map(path, points, planning, fares, budget.room());
    let Some(map) = noted(map, problems) else {
        return;
    };
    budget.taken += map.bytes();
    let max_snap_m = planning.streets_max_snap_m;
    let place =
        |it: &mut AreaFiles| StreetPoints::place(&map, &it.name(), &mut it.points, max_snap_m);
    let placed: Vec<_> = areas.par_iter_mut().map(place).collect();
    for (area, placed) in areas.iter_mut().zip(placed) {
        area.streets = noted(placed, problems);
    }
}

/// A point, with its entries in the area's other lists.
fn point_bytes(point: &Point) -> u64 {
    (3 * size_of::<Point>() + 2 * point.id.len() + point.name.as_ref().map_or(0, String::len))
        as u64
}
