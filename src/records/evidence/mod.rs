//! What the records show of the demand at each site, in the same form for traces and for trips.
//!
//! A `survey` names the `sites` and the periods. `traces` and `trips` each answer it with
//! [`Evidence`]: a `tally` for every site and period, and the waits of those who hailed there.

mod sites;
mod survey;
mod tally;
mod traces;
pub(super) mod trips;

use super::error::RecordsError;
use super::kinds::Records;
pub use sites::{Sites, locate_on_block};
pub use survey::{Basis, Evidence, SiteEvidence, Survey, Wait};
pub use tally::{SiteCounts, Tally, WaitingCabs};
pub use trips::{ASSUMED_WAIT_S, chance_of_any};

pub fn gather(records: &Records, survey: &Survey) -> Result<Evidence, RecordsError> {
    match records {
        Records::Traces(trace_set) => traces::gather(trace_set, survey),
        Records::Trips(trip_set) => trips::gather(trip_set, survey),
    }
}
