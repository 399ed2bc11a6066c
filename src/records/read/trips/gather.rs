//! Joins the parsed blocks of trips in the store.

use std::collections::{BTreeMap, BTreeSet};

use indicatif::ProgressBar;

use super::record::Trip;
use super::rows::{self, Parsed, TripBlock};
use super::zones::Zones;
use crate::engine::MAX_POINTS;
use crate::geo::plane::Coordinate;
use crate::records::read::blocks::Blocks;
use crate::records::read::error::ReadError;
use crate::records::read::files::TraceFile;
use crate::records::read::options::ReadOptions;
use crate::records::read::recognise;
use crate::records::read::rows::{Names, Pass, RowCounts};
use crate::records::read::store::Store;
use crate::records::read::validation::{self, MAX_CABS};

/// Trips that name no cab are spread by their hour over the first so many groups.
const GROUPS_WITHOUT_CAB: usize = 1_024;

/// Every readable trip, in groups that each fit in memory: one for each cab, and some for the rest.
#[derive(Default)]
pub struct TripRecords {
    pub store: Store<Trip>,
    cabs: Names,
    pub counts: RowCounts,
    /// The number of stored trips with a negative amount.
    pub(super) reversals: u64,
    /// The id of the zone at each place, where it is known. No more are kept past [`MAX_POINTS`].
    pub zone_ids: BTreeMap<Coordinate, String>,
    /// Whether the files say themselves that their places are zones.
    pub names_zones: bool,
    pub files: usize,
    layouts: BTreeSet<String>,
    pub warnings: Vec<String>,
}

impl TripRecords {
    pub(super) fn from_files(
        files: &[TraceFile],
        options: &ReadOptions,
        pass: &Pass,
        progress: &ProgressBar,
    ) -> Result<Self, ReadError> {
        let zones = Zones::new(options.trips.known_zones());
        let numbers: BTreeMap<_, _> = files.iter().map(|file| &*file.path).zip(0..).collect();
        let parse = |block: &TripBlock| {
            let file = numbers.get(block.path).copied().unwrap_or(0);
            Ok(rows::parse(block, file, &zones, options, pass))
        };
        let mut records = Self::default();
        let mut blocks = Blocks::new(files, options, progress, recognise::trips);
        blocks.parse_into(&mut records, parse, Self::add)?;
        validation::check_rows(&records.counts, files, &blocks.skipped, &records.columns())?;
        records.warnings = validation::warnings(&records.counts, &blocks.skipped, &blocks.warnings);
        records.files = files.len() - blocks.skipped.len();
        records.store.finish()?;
        Ok(records)
    }

    fn add(&mut self, block: &TripBlock, parsed: Parsed) -> Result<(), ReadError> {
        let mut layout = block.layout.columns.to_string();
        if let Some(unit) = block.layout.degree_unit.meaning() {
            layout += &format!(", in {unit}");
        }
        self.layouts.insert(layout);
        self.names_zones |= block.layout.has_centres || block.layout.looks_up_zones;
        self.counts.add(parsed.counts);
        if self.zone_ids.len() <= MAX_POINTS {
            for (place, id) in parsed.zone_ids {
                let known = self.zone_ids.entry(place).or_insert_with(|| id.clone());
                *known = std::mem::take(known).min(id);
            }
        }
        let mut groups = vec![0; parsed.cabs.numbers.len()];
        for (name, local) in parsed.cabs.numbers {
            groups[local] = GROUPS_WITHOUT_CAB + self.cabs.number(&name);
        }
        validation::check_names("cab", &self.cabs, MAX_CABS)?;
        for (cab, trip) in parsed.trips {
            self.reversals += u64::from(trip.is_reversal());
            let by_hour = (trip.time / 3600) as usize % GROUPS_WITHOUT_CAB;
            let group = cab.map_or(by_hour, |cab| groups[cab]);
            self.store.add(group, &[trip], block.path)?;
        }
        Ok(())
    }

    /// Returns how the files were understood, as `--columns` would say it.
    pub fn columns(&self) -> String {
        Vec::from_iter(self.layouts.iter().cloned()).join(" and ")
    }

    pub fn has_cabs(&self) -> bool {
        !self.cabs.numbers.is_empty()
    }

    pub fn is_one_cab(group: usize) -> bool {
        group >= GROUPS_WITHOUT_CAB
    }
}
