//! Turns traces or trips into the points, config and backdrop that the service runs on.
//!
//! 1. `sites` chooses where to count, and asks the records for their evidence there. The sites are
//!    the blocks of a map, the circles that `cluster` finds, or `known` ranks or zones.
//! 2. `select` picks the best sites as points for each of the `periods`, by their `chance`.
//!    Each keeps its id from earlier runs, by `ids`.
//! 3. `run` collects the files, whose text comes from `output`, with the `ranks`, the
//!    `typical` fare, the `backdrop`, the `map_file` and the `manifest`.
//! 4. `folder` writes them, by way of `staging`.

mod backdrop;
mod chance;
mod cluster;
mod error;
mod folder;
mod ids;
mod known;
pub mod manifest;
mod map_file;
mod options;
mod output;
mod periods;
mod ranks;
mod run;
mod select;
mod sites;
mod staging;
mod typical;
mod waiting;

use indicatif::ProgressBar;

use crate::formats::Problem;
use crate::records::Records;
use crate::records::read::ReadOptions;
pub use error::MineError;
use folder::Folder;
use manifest::Manifest;
use map_file::MapFile;
pub use options::{MineOptions, Summary};
use output::{CONFIG_FILE, FARES_FILE, POINTS_FILE};
use periods::Week;
pub use periods::{DAY_HOURS, Day, Split};
use run::Run;

/// The files of a run, ready to be written.
pub struct Mined<'a> {
    options: &'a MineOptions,
    /// Every file that a run with these options may write.
    names: Vec<String>,
    files: Vec<(String, Vec<u8>)>,
    manifest: Manifest,
    summary: Summary,
}

impl Mined<'_> {
    pub fn write(self) -> Result<Summary, MineError> {
        let MineOptions { out, force, .. } = self.options;
        Folder::write(out, &self.names, *force, &self.files, self.manifest)?;
        Ok(self.summary)
    }
}

/// Makes the files in memory, and writes nothing.
pub fn mine<'a>(
    reading: &ReadOptions,
    options: &'a MineOptions,
    progress: &ProgressBar,
) -> Result<Mined<'a>, MineError> {
    if options.split.is_some() && !reading.zone_is_given {
        return Err(MineError::NoTimeZone);
    }
    let mut week = Week::new(options.split, options.hours, &options.weekend);
    let locate = |map| {
        MapFile::for_folder(map, &options.out).map_err(|error| Problem::unreadable(map, error))
    };
    let map_file = options.streets.as_deref().map(locate).transpose()?;
    let mut names = Vec::from([POINTS_FILE, CONFIG_FILE, backdrop::FILE_NAME].map(str::to_owned));
    if let Some(map_file) = &map_file {
        names.extend(map_file.copy_of.map(|_| map_file.path.clone()));
        names.push(FARES_FILE.to_owned());
    }
    names.extend(week.file_names());
    names.push(ranks::file_name(&options.out).to_owned());
    let ids = Folder::claim(&options.out, &names, options.force)?.into_ids(&names);

    let records = Records::read(reading, progress)?;
    if matches!(options.split, Some(Split::Bands | Split::Weekly)) && !records.overview().has_dates
    {
        return Err(MineError::Undated);
    }
    let joined = week.join_unobserved(&records.overview().observed_s(week.is_mined));
    let mut run = Run::new(&records, reading, options, &week);
    run.manifest.ids = ids;
    run.summary.warnings.extend(joined);
    let added = sites::find(&mut run, &reading.trips.zones).and_then(|sites| {
        run.add_points(sites)?;
        ranks::add(&mut run)?;
        run.add_backdrop()
    });
    if let Err(error) = added {
        return Err(MineError::AfterWarnings(error.into(), run.summary.warnings));
    }
    if let Some(map_file) = &map_file {
        run.add_map(map_file)?;
    }
    run.add_config(map_file.as_ref())?;
    let config = options.out.join(CONFIG_FILE);
    run.say(format!("Next: hailway serve --config {}", config.display()));
    Ok(Mined {
        options,
        names,
        files: run.files,
        manifest: run.manifest,
        summary: run.summary,
    })
}
