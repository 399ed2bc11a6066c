//! Drives cabs past the real passengers, and says how far each stayed empty.

use rustc_hash::FxHashSet;

use super::line::{Line, SPEED_M_S};
use crate::records::matched::Hail;
use crate::streets::{BlockId, Blocks};

pub struct Passengers {
    /// By block, then by time.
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

/// A cab passes someone who is waiting.
struct Encounter {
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
            along_m: hails.iter().map(|it| blocks.along_m(it.anchor)).collect(),
            hails,
        }
    }

    pub fn count(&self) -> usize {
        self.hails.len()
    }

    /// Those who are waiting on a block at some moment from `from` to `until`.
    pub fn waiting(
        &self,
        block: BlockId,
        [from, until]: [f64; 2],
        longest_wait_s: u32,
    ) -> impl Iterator<Item = usize> {
        let (start, end) = (self.starts[block as usize], self.starts[block as usize + 1]);
        let gone = self.hails[start..end].partition_point(|hail| f64::from(hail.time) < from);
        let waited_by = move |index: usize, wait_s| {
            f64::from(self.hails[index].time) - f64::from(wait_s) <= until
        };
        (start + gone..end)
            .take_while(move |&index| waited_by(index, longest_wait_s))
            .filter(move |&index| waited_by(index, self.hails[index].wait_s(longest_wait_s)))
    }

    /// The empty metres of cabs that compete, each given by its start time and its line. A passenger
    /// goes to the first cab that passes.
    pub fn drive(&self, cabs: &[(u32, &Line)], assumed: Assumptions) -> Vec<f64> {
        let mut encounters = Vec::new();
        for (cab, &(start, line)) in cabs.iter().enumerate() {
            self.meet(start, line, assumed, |encounter| {
                encounters.push((cab, encounter))
            });
        }
        encounters.sort_by(|a, b| a.1.time.total_cmp(&b.1.time));
        let (mut empty_m, mut taken) = (vec![None; cabs.len()], FxHashSet::default());
        for (cab, encounter) in encounters {
            if empty_m[cab].is_none() && taken.insert(encounter.passenger) {
                empty_m[cab] = Some(encounter.driven_m);
            }
        }
        let or_limit = |metres: Option<f64>| metres.unwrap_or(assumed.limit_m);
        empty_m.into_iter().map(or_limit).collect()
    }

    fn meet(
        &self,
        start: u32,
        line: &Line,
        assumed: Assumptions,
        mut report: impl FnMut(Encounter),
    ) {
        let time_at = |driven_m: f64| f64::from(start) + driven_m / SPEED_M_S;
        let mut entered_m = 0.0;
        for span in &line.0 {
            let times = [entered_m, entered_m + span.length_m()].map(time_at);
            for passenger in self.waiting(span.block, times, assumed.longest_wait_s) {
                let (hail, along_m) = (self.hails[passenger], self.along_m[passenger]);
                let driven_m = entered_m + along_m - span.along_m.start;
                let early_s = f64::from(hail.time) - time_at(driven_m);
                if (span.along_m.start..=span.along_m.end).contains(&along_m)
                    && driven_m < assumed.limit_m
                    && (0.0..=hail.wait_s(assumed.longest_wait_s).into()).contains(&early_s)
                {
                    report(Encounter {
                        time: time_at(driven_m),
                        driven_m,
                        passenger,
                    });
                }
            }
            entered_m += span.length_m();
        }
    }
}
