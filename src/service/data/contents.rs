//! Reads the config and the files that it names.

use super::area::{LegSource, RoadMatrix};
use super::sample;
use crate::input::config::{BackdropImage, Config, Inputs, Period, Sources};
use crate::input::files::Files;
use crate::input::{Point, Problems, matrix, points};

/// How often to start again when a file changes while the others are being read.
const READ_TRIES: usize = 3;

/// What the files of one area hold.
pub struct AreaFiles {
    /// With no speed, which is each period's own.
    pub inputs: Inputs,
    pub points: Vec<Point>,
    pub distances: Option<RoadMatrix>,
    pub durations: Option<RoadMatrix>,
}

/// What all the files hold.
pub struct Contents {
    pub config: Config,
    pub areas: Vec<AreaFiles>,
    pub area_of_period: Vec<usize>,
    pub backdrop: Option<BackdropImage>,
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
        let areas: Vec<_> = distinct
            .iter()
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
