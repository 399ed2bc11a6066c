//! Drives cabs past the real passengers, and says how far each stayed empty.

use rustc_hash::FxHashSet;

use super::line::{Line, SPEED_M_S, Span};
use crate::records::matched::Hail;
use crate::streets::{BlockId, Blocks};

pub struct Passengers {
    /// The hails are sorted by block, then by time.
    hails: Vec<Hail>,
    /// For each hail, the metres from the start of its block.
    along_m: Vec<f64>,
    /// Where the hails of each block begin, and where the last end.
    starts: Vec<usize>,
}

/// What a replay assumes.
#[derive(Debug, Clone, Copy)]
pub struct Assumptions {
    pub longest_wait_s: u32,
    /// A cab with no fare by then counts as having driven this far.
    pub limit_m: f64,
}

/// Someone who is waiting as a cab passes.
pub struct Meeting {
    pub passenger: usize,
    /// Metres from the start of the block.
    pub along_m: f64,
}

/// A meeting on the line of one of several cabs.
struct Encounter {
    cab: usize,
    time: f64,
    driven_m: f64,
    passenger: usize,
}

impl Passengers {
    /// `hails` are sorted by block, then by time.
    pub fn new(hails: Vec<Hail>, blocks: &Blocks) -> Self {
        let start = |block| hails.partition_point(|hail| hail.block < block);
        Self {
            starts: (0..=blocks.count() as BlockId).map(start).collect(),
            along_m: hails
                .iter()
                .map(|hail| blocks.along_m(hail.anchor))
                .collect(),
            hails,
        }
    }

    pub fn count(&self) -> usize {
        self.hails.len()
    }

    pub fn hail(&self, passenger: usize) -> &Hail {
        &self.hails[passenger]
    }

    /// Returns those who are waiting on a block at some moment from `from` to `until`.
    pub fn waiting(
        &self,
        block: BlockId,
        from: f64,
        until: f64,
        longest_wait_s: u32,
    ) -> impl Iterator<Item = usize> {
        let start = self.starts[block as usize];
        let end = self.starts[block as usize + 1];
        let gone = self.hails[start..end].partition_point(|hail| f64::from(hail.time) < from);
        let waited_by = move |index: usize, wait_s| {
            f64::from(self.hails[index].time) - f64::from(wait_s) <= until
        };
        (start + gone..end)
            .take_while(move |&index| waited_by(index, longest_wait_s))
            .filter(move |&index| waited_by(index, self.hails[index].wait_s(longest_wait_s)))
    }

    /// Returns those whom a cab meets if it drives `span`, starting at the time `entered`.
    pub fn met_on(
        &self,
        span: &Span,
        entered: f64,
        longest_wait_s: u32,
    ) -> impl Iterator<Item = Meeting> {
        let left = entered + span.length_m() / SPEED_M_S;
        let waiting = self.waiting(span.block, entered, left, longest_wait_s);
        waiting.filter_map(move |passenger| {
            let hail = self.hails[passenger];
            let along_m = self.along_m[passenger];
            let passed = entered + (along_m - span.along_m.start) / SPEED_M_S;
            let early_s = f64::from(hail.time) - passed;
            let is_met = (span.along_m.start..=span.along_m.end).contains(&along_m)
                && (0.0..=hail.wait_s(longest_wait_s).into()).contains(&early_s);
            is_met.then_some(Meeting { passenger, along_m })
        })
    }

    /// Returns the empty metres of cabs that compete, each given by its start time and its line. A
    /// passenger goes to the first cab that passes.
    pub fn drive(&self, cabs: &[(u32, &Line)], assumed: Assumptions) -> Vec<f64> {
        let mut encounters = self.encounters(cabs, assumed);
        encounters.sort_by(|a, b| a.time.total_cmp(&b.time));
        let mut empty_m = vec![None; cabs.len()];
        let mut taken = FxHashSet::default();
        for encounter in encounters {
            if empty_m[encounter.cab].is_none() && taken.insert(encounter.passenger) {
                empty_m[encounter.cab] = Some(encounter.driven_m);
            }
        }
        let or_limit = |metres: Option<f64>| metres.unwrap_or(assumed.limit_m);
        empty_m.into_iter().map(or_limit).collect()
    }

    fn encounters(&self, cabs: &[(u32, &Line)], assumed: Assumptions) -> Vec<Encounter> {
        let mut encounters = Vec::new();
        for (cab, &(start, line)) in cabs.iter().enumerate() {
            let time_at = |driven_m: f64| f64::from(start) + driven_m / SPEED_M_S;
            let mut entered_m = 0.0;
            for span in &line.spans {
                let met = self.met_on(span, time_at(entered_m), assumed.longest_wait_s);
                for Meeting { passenger, along_m } in met {
                    let driven_m = entered_m + along_m - span.along_m.start;
                    if driven_m < assumed.limit_m {
                        encounters.push(Encounter {
                            cab,
                            time: time_at(driven_m),
                            driven_m,
                            passenger,
                        });
                    }
                }
                entered_m += span.length_m();
            }
        }
        encounters
    }
}
