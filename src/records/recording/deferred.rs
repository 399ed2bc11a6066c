//! The hails in trip records, which are read only once it is known which of them matter.

use crate::records::error::RecordsError;
use crate::records::evidence::locate_on_block;
use crate::records::matched::{BlockMap, Hail};
use crate::records::read::trips::{Hiring, Trip};
use crate::records::trips::{Group, TripSet};
use crate::streets::BlockId;

pub struct DeferredHails<'a> {
    pub(super) trips: &'a TripSet<'a>,
    pub(super) streets: &'a BlockMap,
    /// For each block, whether cabs queue there, so that one more could take no fare.
    pub(super) is_queue: Vec<bool>,
}

impl DeferredHails<'_> {
    /// Returns the wanted hails, by block and then by time.
    pub fn read(
        &self,
        is_wanted: impl Fn(&Hail) -> bool + Sync,
    ) -> Result<Vec<Hail>, RecordsError> {
        let hail = |trip: &Trip| {
            let location = locate_on_block(trip, self.streets)?;
            let hail =
                Hail::with_unknown_wait(location.site as BlockId, location.anchor?, trip.time);
            (!self.is_queue[location.site] && is_wanted(&hail)).then_some(hail)
        };
        let hails_of = |group: Group| {
            let hailed = group
                .trips
                .iter()
                .filter(|trip| trip.hiring == Hiring::Hail);
            hailed.filter_map(hail).collect::<Vec<_>>()
        };
        let mut hails = self
            .trips
            .walk("replaying", Vec::new(), hails_of, Vec::extend)?;
        hails.sort_unstable_by_key(|hail: &Hail| (hail.block, hail.time));
        Ok(hails)
    }
}
