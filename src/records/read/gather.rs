//! Joins the parsed blocks of fixes in the store, and works out what their statuses mean.

use std::collections::BTreeSet;

use indicatif::ProgressBar;

use super::blocks::{Block, Blocks, Skipped};
use super::detect::columns::Role;
use super::detect::status::{self, StatusError};
use super::error::ReadError;
use super::files::TraceFile;
use super::options::ReadOptions;
use super::recognise;
use super::rollover::{CYCLE_WEEKS, WEEK_S};
use super::rows::{self, Names, Parsed, Pass, RowCounts};
use super::store::Store;
use super::validation::{self, MAX_CABS};
use crate::formats::Problem;
use crate::records::track::clean::Track;
use crate::records::track::fix::RawFix;
use crate::records::track::repeated_hour;

/// More different values than this mean that the column holds something else.
const MAX_STATUSES: usize = 10_000;

/// Every readable fix.
pub struct Traces {
    pub store: Store<RawFix>,
    /// For each status, whether it means occupied. `None` if that is not known.
    pub meanings: Vec<Option<bool>>,
    pub counts: RowCounts,
    pub files: usize,
    /// How the files were understood, as `--columns` would say it.
    pub columns: String,
    /// What bare numbers were taken to count.
    pub notations: BTreeSet<String>,
    /// The status values that mean vacant.
    pub vacant_values: Vec<String>,
    pub warnings: Vec<String>,
}

impl Traces {
    /// Cleans the fixes of one cab.
    pub fn track(&self, mut fixes: Vec<RawFix>) -> Track {
        for &(start, end) in &self.counts.times.repeated_hours {
            repeated_hour::separate(&mut fixes, &(start..end), &self.meanings);
        }
        Track::clean(fixes, &self.meanings)
    }
}

#[derive(Default)]
pub struct Gathered {
    store: Store<RawFix>,
    cabs: Names,
    statuses: Names,
    status_rows: Vec<u64>,
    pub counts: RowCounts,
    layouts: BTreeSet<String>,
    notations: BTreeSet<String>,
    flags_vacancy: bool,
    skipped: Vec<Skipped>,
    warnings: Vec<Problem>,
}

impl Gathered {
    pub fn from_files(
        files: &[TraceFile],
        options: &ReadOptions,
        pass: &Pass,
        progress: &ProgressBar,
    ) -> Result<Self, ReadError> {
        let parse = |block: &Block| {
            if let Some(keys) = &block.layout.format.flag_keys
                && options.occupied_key.is_none()
                && options.occupied_values.is_empty()
            {
                return Err(ReadError::file(block.path, StatusError::no_key(keys)));
            }
            Ok(rows::parse(block, options, pass))
        };
        let mut gathered = Self::default();
        let mut blocks = Blocks::new(files, options, progress, recognise::fixes);
        blocks.parse_into(&mut gathered, parse, Self::add)?;
        gathered.store.finish()?;
        gathered.skipped = blocks.skipped;
        gathered.warnings = blocks.warnings;
        Ok(gathered)
    }

    fn add(&mut self, block: &Block, mut parsed: Parsed) -> Result<(), ReadError> {
        self.counts.add(parsed.counts);
        self.layouts.insert(block.layout.columns.to_string());
        self.notations.extend(block.layout.format.notes());
        self.flags_vacancy |= block.layout.flags_vacancy;
        let mut statuses = vec![0; parsed.statuses.numbers.len()];
        for (text, local) in parsed.statuses.numbers {
            statuses[local] = self.statuses.number(&status::normal(&text));
        }
        self.status_rows.resize(self.statuses.numbers.len(), 0);
        for (name, local) in parsed.cabs.numbers {
            let cab = match block.layout.columns.find(Role::Cab) {
                Some(_) => self.cabs.number(&name),
                None => self.cabs.number(&format!("{:?}", block.path)),
            };
            for fix in &mut parsed.fixes[local] {
                let status = statuses[fix.status as usize];
                self.status_rows[status] += 1;
                fix.status = status as u32;
            }
            self.store.add(cab, &parsed.fixes[local], block.path)?;
        }
        validation::check_names("cab", &self.cabs, MAX_CABS)?;
        validation::check_names("status", &self.statuses, MAX_STATUSES)
    }

    /// Fails if every row was dropped.
    fn require_fixes(&self, options: &ReadOptions) -> Result<(), ReadError> {
        let is_rolled_over = |(week, _): (i64, u64)| {
            let start = (week + CYCLE_WEEKS) * i64::from(WEEK_S);
            let is_bounded = options.span.start > i64::MIN;
            is_bounded
                && (options.span.start - i64::from(WEEK_S)..options.span.end).contains(&start)
                && start < jiff::Timestamp::now().as_second()
        };
        let mut weeks = self.counts.times.weeks.with_rows();
        match self.store.count() {
            0 if weeks.any(is_rolled_over) => Err(ReadError::RolledOver),
            0 => Err(ReadError::NothingLeft {
                outside_dates: self.counts.outside_dates,
                at_zero: self.counts.at_zero,
                void: self.counts.void,
            }),
            _ => Ok(()),
        }
    }

    pub fn into_traces(
        self,
        files: &[TraceFile],
        options: &ReadOptions,
    ) -> Result<Traces, ReadError> {
        let columns = Vec::from_iter(self.layouts.iter().cloned()).join(" and ");
        validation::check_rows(&self.counts, files, &self.skipped, &columns)?;
        self.require_fixes(options)?;
        let mut values = vec![("", 0); self.status_rows.len()];
        for (text, &status) in &self.statuses.numbers {
            values[status] = (text, self.status_rows[status]);
        }
        let meanings = status::meanings(
            &values,
            &options.occupied_values,
            &options.vacant_values,
            self.flags_vacancy,
        )?;

        let mut warnings = validation::warnings(&self.counts, &self.skipped, &self.warnings);
        let with_meaning = |wanted: Option<bool>| -> Vec<_> {
            let statuses = (0..values.len()).filter(|&status| meanings[status] == wanted);
            statuses.map(|status| values[status]).collect()
        };
        if meanings.contains(&None) {
            let unknown = status::describe(&with_meaning(None));
            let occupied = status::describe(&with_meaning(Some(true)));
            let vacant = status::describe(&with_meaning(Some(false)));
            warnings.push(format!(
                "unknown status values: {unknown}. Occupied is {occupied} and vacant is {vacant}; \
                 --occupied-value and --vacant-value change that"
            ));
        }
        let vacant = with_meaning(Some(false)).into_iter();
        let vacant_values = vacant.map(|(value, _)| value.to_owned()).collect();
        Ok(Traces {
            notations: self.notations,
            vacant_values,
            store: self.store,
            meanings,
            counts: self.counts,
            files: files.len() - self.skipped.len(),
            columns,
            warnings,
        })
    }
}
