//! What is asked of the records, and the evidence with which they answer.

use super::sites::Sites;
use super::tally::SiteCounts;
use crate::geo::plane::Coordinate;
use crate::records::matched::StreetFit;
use crate::records::stats::track_stats::PickupPlace;

type PeriodAt<'a> = dyn Fn(u32, usize) -> Option<usize> + Sync + 'a;
type CabVisitor<'a> = dyn Fn(&mut dyn Iterator<Item = Coordinate>) + Sync + 'a;

pub struct Survey<'a> {
    pub sites: &'a Sites<'a>,
    pub periods: usize,
    /// Takes a time and its hour of the week, and returns its period if that time counts.
    pub period_at: &'a PeriodAt<'a>,
    /// The wait at a site for which the chance of a fare is measured.
    pub wait_s: u32,
    pub pickup_place: PickupPlace,
    /// Is shown all the positions of each cab, which saves the caller a walk of its own.
    pub on_cab: &'a CabVisitor<'a>,
}

pub struct Evidence {
    pub basis: Basis,
    pub sites: Vec<SiteEvidence>,
    /// How well the records fit the streets, if the sites are blocks.
    pub fit: Option<StreetFit>,
}

/// What the chance of a fare at a site can be worked out from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Basis {
    /// Traces in circles give pick-ups and passes, but no waits.
    Passes,
    /// In traces on blocks, each wait lasted since the empty cab before, so waits hardly overlap.
    MeasuredWaits,
    /// In trips, all waits are taken to be alike, and to overlap at random.
    AssumedWaits,
}

#[derive(Clone, Default)]
pub struct SiteEvidence {
    pub counts: SiteCounts,
    /// The passengers whom one more cab could have had. There are none where cabs queue.
    pub waits: Vec<Wait>,
    /// Whether trips show that cabs stand here for their fares.
    pub is_rank: bool,
}

/// Some hails in one hour of the week, which all waited equally long.
#[derive(Clone, Copy)]
pub struct Wait {
    pub hour: u8,
    pub period: u16,
    /// A hail counts in part if its side of the street is not known.
    pub hails: f32,
    /// The time for which a passing cab could have seen each of them.
    pub seconds: f32,
}
