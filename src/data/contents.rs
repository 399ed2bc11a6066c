//! Reads the config and the files that it names.

use std::path::Path;

use rayon::prelude::*;

use super::block_table::BlockTable;
use super::calendar::Calendar;
use super::set_files::SetFiles;
use super::{sample, streets};
use crate::config::{BackdropImage, Config, Inputs, Sources};
use crate::engine::{Footprint, Progress, Stage};
use crate::formats::files::Files;
use crate::formats::matrix::{MatrixSpec, Quantity, Unit};
use crate::formats::ranks::{self, Rank};
use crate::formats::{Point, Problem, Problems, matrix, points, quoted, street_fares};
use crate::legs::{self, GivenMatrix, LegSource};
use crate::memory::MemoryLimit;

/// The reading starts again, at most this often, if a file changes while the others are read.
const MAX_READ_TRIES: usize = 3;

/// What all the files hold.
pub struct Contents {
    pub(super) config: Config,
    pub(super) sets: Vec<SetFiles>,
    pub(super) set_of_period: Vec<usize>,
    pub(super) blocks: Option<BlockTable>,
    pub(super) ranks: Vec<Rank>,
    pub(super) calendar: Calendar,
    pub(super) backdrop: Option<BackdropImage>,
    pub(super) memory: MemoryLimit,
    pub(super) warnings: Vec<String>,
}

/// Reads one file after another, and collects the problems of all of them.
struct Reader<'a> {
    files: &'a mut Files,
    problems: Problems,
    progress: &'a Progress,
}

impl Contents {
    /// Blocks. Also returns the files that it tried, whether or not they were good.
    /// `serving_bytes` is the memory that an index holds meanwhile.
    pub fn read(
        sources: &Sources,
        serving_bytes: u64,
        progress: &Progress,
    ) -> (Result<Self, Problems>, Files) {
        let mut tries = 1;
        loop {
            let mut files = Files::default();
            let contents = Self::read_once(sources, serving_bytes, &mut files, progress);
            if tries == MAX_READ_TRIES || files == files.now() {
                return (contents, files);
            }
            tries += 1;
        }
    }

    fn read_once(
        sources: &Sources,
        serving_bytes: u64,
        files: &mut Files,
        progress: &Progress,
    ) -> Result<Self, Problems> {
        let config = sources.load(files)?;
        files.memory = MemoryLimit::new(config.planning.memory_limit_mb, serving_bytes);
        let mut reader = Reader {
            files,
            problems: Problems::default(),
            progress,
        };
        let (distinct, set_of_period) = distinct_inputs(&config);
        let sets = distinct.into_iter().filter_map(|inputs| reader.set(inputs));
        let mut sets: Vec<_> = sets.collect();
        let blocks = (config.planning.streets.as_ref())
            .and_then(|path| reader.streets(path, &config, &mut sets));
        let ranks = (config.planning.ranks.as_ref()).and_then(|path| reader.ranks(path, &config));
        let calendar = Calendar::read(&config, reader.files);
        let calendar = reader.keep(calendar).unwrap_or_default();
        if reader.problems.is_empty() {
            calendar.warn(&config, &sets, reader.files);
        }
        let shows_sample = sets.iter().any(|set| set.inputs.points.is_none());
        if let Some(path) = sources.file().filter(|_| shows_sample) {
            let cause = "it names no points, so the San Francisco sample is served; set points to your own file";
            reader.files.warn(path, cause);
        }
        let backdrop = match &config.backdrop {
            Some(backdrop) => {
                let image = backdrop.read_image(reader.files);
                reader.keep(image)
            }
            None => shows_sample.then(sample::backdrop),
        };
        let image_bytes = backdrop.as_ref().map_or(0, |image| image.png.len());
        reader.files.memory.take(image_bytes as u64);
        reader.problems.or(Self {
            config,
            sets,
            set_of_period,
            blocks,
            ranks: ranks.unwrap_or_default(),
            calendar,
            backdrop,
            memory: reader.files.memory,
            warnings: reader.files.warnings.clone(),
        })
    }
}

/// Returns the inputs that differ in more than speed and typical fare, and for each period the index of its own.
fn distinct_inputs(config: &Config) -> (Vec<Inputs>, Vec<usize>) {
    let mut distinct: Vec<Inputs> = Vec::new();
    let mut set_of_period = Vec::new();
    for period in &config.periods {
        let inputs = Inputs {
            speed_kmh: None,
            typical_fare_m: 0.0,
            typical_fare_s: 0.0,
            typical_empty_s: 0.0,
            ..period.inputs.clone()
        };
        let known = distinct.iter().position(|other| *other == inputs);
        set_of_period.push(known.unwrap_or_else(|| {
            distinct.push(inputs);
            distinct.len() - 1
        }));
    }
    (distinct, set_of_period)
}

impl Reader<'_> {
    /// Returns the value, or else notes its problems: once, although several periods name the file.
    fn keep<T>(&mut self, result: Result<T, Problems>) -> Option<T> {
        let found = match result {
            Ok(value) => return Some(value),
            Err(found) => found,
        };
        let is_known = |problem| self.problems.iter().any(|known| known == problem);
        if !found.iter().all(is_known) {
            self.problems.merge(found);
        }
        None
    }

    fn set(&mut self, inputs: Inputs) -> Option<SetFiles> {
        let points = match &inputs.points {
            None => points::parse(sample::NAME, sample::POINTS),
            Some(path) => points::read(path, self.files),
        };
        let points = self.keep(points);
        let bytes = points.iter().flatten().map(point_bytes).sum();
        self.files.memory.take(bytes);
        let mut matrix = |path: Option<&Path>, quantity, unit| {
            self.matrix(path?, points.as_deref(), quantity, unit)
        };
        let sources = legs::Sources {
            distances: matrix(
                inputs.distances.as_deref(),
                Quantity::Distance,
                inputs.distance_unit,
            ),
            durations: matrix(
                inputs.durations.as_deref(),
                Quantity::Duration,
                inputs.duration_unit,
            ),
            ..legs::Sources::default()
        };
        Some(SetFiles {
            inputs,
            points: points?,
            sources,
        })
    }

    /// The file is read even where the points are bad, so that its own problems are listed too.
    fn matrix(
        &mut self,
        path: &Path,
        points: Option<&[Point]>,
        quantity: Quantity,
        unit: Option<Unit>,
    ) -> Option<GivenMatrix> {
        self.files.watch(path);
        let file = path.to_string_lossy();
        let matrix_bytes = Footprint::of_matrix(points.map_or(0, <[Point]>::len));
        let bytes = match self.files.memory.reserve(matrix_bytes, 0) {
            Ok(left) => self.files.read_within(path, &matrix::FORMAT, left),
            Err(shortage) => {
                Err(Problem::new(&file, format!("up to this file, {shortage}")).into())
            }
        };
        let bytes = self.keep(bytes)?;
        let points = points?;
        let spec = MatrixSpec {
            file: &file,
            points,
            quantity,
            unit,
        };
        let costs = self.keep(matrix::parse(&spec, &bytes))?;
        for warning in matrix::warnings(&costs, points, quantity) {
            self.files.warn(path, &warning);
        }
        Some(GivenMatrix {
            source: LegSource::Matrix,
            costs,
        })
    }

    fn ranks(&mut self, path: &Path, config: &Config) -> Option<Vec<Rank>> {
        let bytes = self.files.read(path, &ranks::FORMAT);
        let ranks =
            self.keep(bytes.and_then(|bytes| ranks::parse(&path.to_string_lossy(), &bytes)))?;
        let is_known = |name: &&String| {
            (config.periods.iter()).any(|period| period.name.as_ref() == Some(name))
        };
        let mut names = ranks.iter().filter_map(|rank| rank.period.as_ref());
        if let Some(name) = names.find(|name| !is_known(name)) {
            let cause = format!(
                "the config has no period {}, so its rows are not used",
                quoted(name)
            );
            self.files.warn(path, &cause);
        }
        Some(ranks)
    }

    /// Puts the points on the map. Returns the chances of all blocks, if those are given.
    fn streets(
        &mut self,
        path: &Path,
        config: &Config,
        sets: &mut [SetFiles],
    ) -> Option<BlockTable> {
        self.files.watch(path);
        let planning = &config.planning;
        let fares = planning.street_fares.as_ref().and_then(|path| {
            let bytes = self.files.read(path, &street_fares::FORMAT);
            self.keep(bytes.and_then(|bytes| street_fares::parse(&path.to_string_lossy(), &bytes)))
        });
        // Which streets to keep depends on all of the points.
        if !self.problems.is_empty() {
            return None;
        }
        let points = sets.iter().flat_map(|set| &set.points);
        let budget = self.files.memory.budget();
        let map = streets::read_map(
            path,
            points,
            planning,
            fares.as_ref(),
            budget,
            self.progress,
        );
        let map = self.keep(map)?;
        if let Some(warning) = &map.warning {
            self.files.warn(path, warning);
        }
        self.files.memory.take(map.bytes());
        let max_snap_m = planning.streets_max_snap_m;
        self.progress.begin(Stage::Placing, sets.len());
        let placed = sets
            .par_iter_mut()
            .map(|set| streets::place_points(&map, &set.name(), &mut set.points, max_snap_m))
            .inspect(|_| self.progress.advance(1));
        for (placed, set) in placed.collect::<Vec<_>>().into_iter().zip(sets) {
            if let Some(placed) = self.keep(placed) {
                for warning in &placed.warnings {
                    self.files.warn(Path::new(&set.name()), warning);
                }
                set.sources.streets = Some(placed.points);
            }
            set.sources.max_snap_m = max_snap_m;
        }
        let table = BlockTable::new(&map, fares?)?;
        self.files.memory.take(table.bytes(config.periods.len()));
        Some(table)
    }
}

/// The memory of a point, with its entries in the other lists of its set.
fn point_bytes(point: &Point) -> u64 {
    let name_bytes = point.name.as_ref().map_or(0, String::len);
    (3 * size_of::<Point>() + 2 * point.id.len() + name_bytes) as u64
}
