//! How well the fixes fit the streets, and the likely cause where they do not.

use crate::geo::gcj02;
use crate::geo::great_circle::Position;
use crate::geo::plane::Coordinate;
use crate::streets::matching::{Drive, Observation};
use crate::streets::{Purpose, StreetMap};

/// In a dense city, most positions have some street within twice this, whether or not it is theirs.
const NEAR_M: f32 = 30.0;
pub const GOOD_SHARE: f64 = 0.75;
pub const HOPELESS_SHARE: f64 = 0.05;
/// With longer between fixes, the way from one to the next is mostly a guess.
const SPARSE_S: u32 = 150;
const SAMPLED_PICKUPS: usize = 2_000;
/// A pick-up further than this from any street is off the map.
const OFF_MAP_M: f64 = 500.0;

/// Counts of fixes of empty cabs.
#[derive(Debug, Clone, Copy, Default)]
pub struct MatchQuality {
    pub fixes: u64,
    /// Near a street, on a way that joins it to another fix.
    matched: u64,
    /// Long after the one before.
    sparse: u64,
}

impl MatchQuality {
    /// `drives` may go on past the `vacant` observations.
    pub(super) fn record(&mut self, vacant: &[Observation], drives: &[Drive]) {
        let joined = drives.iter().filter(|drive| drive.fixes.len() > 1);
        let fixes = joined.flat_map(|drive| &drive.fixes);
        let near = fixes.filter(|fix| fix.observation < vacant.len() && fix.error_m <= NEAR_M);
        let steps_s = vacant.windows(2).map(|pair| pair[1].time - pair[0].time);
        self.fixes += vacant.len() as u64;
        self.matched += near.count() as u64;
        self.sparse += steps_s.filter(|&seconds| seconds > SPARSE_S).count() as u64;
    }

    pub fn add(&mut self, other: Self) {
        self.fixes += other.fixes;
        self.matched += other.matched;
        self.sparse += other.sparse;
    }

    fn share(self) -> f64 {
        self.matched as f64 / self.fixes.max(1) as f64
    }

    pub fn is_hopeless(self) -> bool {
        self.share() < HOPELESS_SHARE
    }

    pub fn summary(self) -> String {
        let (percent, fixes) = (100.0 * self.share(), self.fixes);
        format!("Matched {percent:.0}% of the {fixes} fixes of empty cabs to the streets.")
    }

    /// What is likely wrong, where the match is poor.
    pub fn warning(self, pickups: &[Coordinate], map: &StreetMap) -> Option<String> {
        let is_sparse = self.sparse * 3 > self.fixes;
        if self.share() >= GOOD_SHARE && !is_sparse {
            return None;
        }
        let cause = if let Some(cause) = misplacement(pickups, map) {
            cause
        } else if is_sparse {
            format!(
                "there are too few fixes: many lie over {SPARSE_S} s apart, so the streets \
                 between them are guesses"
            )
        } else {
            "the map may lack many streets, or the fixes may be noisy or shifted; a wrong --gcj02 \
             shifts them too"
                .to_owned()
        };
        Some(format!("the traces fit the streets poorly: {cause}"))
    }
}

/// Why pick-ups lie beside the streets, where that can be told.
pub fn misplacement(pickups: &[Coordinate], map: &StreetMap) -> Option<String> {
    let mut sample = pickups.to_vec();
    sample.sort_unstable();
    let sample = sample.iter().step_by(sample.len() / SAMPLED_PICKUPS + 1);
    let median_m = |correct: fn(Position) -> Position| {
        let snap = |position| map.snap(correct(position), None, Purpose::Driving);
        let snaps = sample.clone().filter_map(|place| snap(place.position()));
        let mut distances_m: Vec<_> = snaps.map(|snap| snap.distance_m).collect();
        distances_m.sort_by(f64::total_cmp);
        distances_m
            .get(distances_m.len() / 2)
            .copied()
            .unwrap_or(f64::INFINITY)
    };
    let as_given_m = median_m(|position| position);
    if median_m(gcj02::to_wgs84) < 0.7 * as_given_m {
        return Some("the fixes seem to have China's GCJ-02 offset; add --gcj02".to_owned());
    }
    let km = as_given_m / 1000.0;
    (as_given_m > OFF_MAP_M).then(|| format!(
        "half of the pick-ups lie over {km:.1} km from any street, so the map is of another city \
         or covers too little of this one"
    ))
}
