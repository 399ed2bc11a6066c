//! How well the records fit the streets, and the likely cause where they do not.

use crate::geo::gcj02;
use crate::geo::great_circle::Position;
use crate::geo::plane::Coordinate;
use crate::records::overview::Overview;
use crate::streets::matching::{Drive, Observation};
use crate::streets::{Purpose, StreetMap};

/// In a dense city, most positions have some street within twice this, whether or not it is theirs.
const NEAR_M: f32 = 30.0;
const GOOD_SHARE: f64 = 0.75;
const HOPELESS_SHARE: f64 = 0.05;
/// With longer between fixes, the way from one to the next is mostly a guess.
const SPARSE_S: u32 = 150;
const SAMPLED_PICKUPS: usize = 2_000;
/// A pick-up further than this from any street is off the map.
const OFF_MAP_M: f64 = 500.0;

/// Counts of fixes of empty cabs.
#[derive(Debug, Clone, Copy, Default)]
pub struct MatchQuality {
    fixes: u64,
    /// The fixes near a street, on a way that joins it to another fix.
    matched: u64,
    /// The fixes that came long after the one before.
    sparse: u64,
}

impl MatchQuality {
    /// `drives` may go on past the `vacant` observations.
    pub(super) fn record(&mut self, vacant: &[Observation], drives: &[Drive]) {
        let joined = drives.iter().filter(|drive| drive.fixes.len() > 1);
        let fixes = joined.flat_map(|drive| &drive.fixes);
        let near = fixes.filter(|fix| fix.observation < vacant.len() && fix.error_m <= NEAR_M);
        let steps_s = vacant.array_windows().map(|[a, b]| b.time - a.time);
        self.fixes += vacant.len() as u64;
        self.matched += near.count() as u64;
        self.sparse += steps_s.filter(|&seconds| seconds > SPARSE_S).count() as u64;
    }

    pub fn add(&mut self, other: Self) {
        self.fixes += other.fixes;
        self.matched += other.matched;
        self.sparse += other.sparse;
    }
}

/// What to tell the operator about the fit of the records to the streets.
pub struct StreetFit {
    pub summary: String,
    /// The likely cause, if the fit is poor.
    pub warning: Option<String>,
    /// Points from so poor a fit would look right and be worthless.
    pub is_hopeless: bool,
}

impl StreetFit {
    pub fn of_fixes(quality: MatchQuality, overview: &Overview, map: &StreetMap) -> Self {
        let MatchQuality {
            fixes,
            matched,
            sparse,
        } = quality;
        let share = matched as f64 / fixes.max(1) as f64;
        let is_sparse = sparse * 3 > fixes;
        let warning = (share < GOOD_SHARE || is_sparse).then(|| {
            let cause = match misplacement(&overview.places, map) {
                Some(cause) => cause,
                None if is_sparse => format!(
                    "there are too few fixes: many lie over {SPARSE_S} s apart, so the streets \
                     between them are guesses"
                ),
                None => "the map may lack many streets, or the fixes may be noisy or shifted; a \
                         wrong --gcj02 shifts them too"
                    .to_owned(),
            };
            format!("the traces fit the streets poorly: {cause}")
        });
        let percent = 100.0 * share;
        Self {
            summary: format!(
                "Matched {percent:.0}% of the {fixes} fixes of empty cabs to the streets."
            ),
            warning,
            is_hopeless: share < HOPELESS_SHARE,
        }
    }

    /// `located` is the number of trips whose pick-up lies on a street.
    pub fn of_pickups(located: u64, overview: &Overview, map: &StreetMap) -> Self {
        let share = located as f64 / overview.all_pickups() as f64;
        let warning = (share < GOOD_SHARE).then(|| {
            let unknown = "the map may lack many streets, or the places may be coarse or shifted";
            let cause = misplacement(&overview.places, map).unwrap_or_else(|| unknown.to_owned());
            format!("the trips fit the streets poorly: {cause}")
        });
        Self {
            summary: format!("Placed {:.0}% of the pick-ups on a street.", 100.0 * share),
            warning,
            is_hopeless: share < HOPELESS_SHARE,
        }
    }
}

/// Says why pick-ups lie beside the streets, if that can be told.
fn misplacement(pickups: &[Coordinate], map: &StreetMap) -> Option<String> {
    let mut sample = pickups.to_vec();
    sample.sort_unstable();
    let sample = sample.iter().step_by(sample.len() / SAMPLED_PICKUPS + 1);
    let median_m = |correct: fn(Position) -> Position| {
        let snap = |position| map.snap(correct(position), None, Purpose::Driving);
        let snaps = sample.clone().filter_map(|place| snap(place.position()));
        let mut distances_m: Vec<_> = snaps.map(|snap| snap.distance_m).collect();
        distances_m.sort_by(f64::total_cmp);
        let median_m = distances_m.get(distances_m.len() / 2);
        median_m.copied().unwrap_or(f64::INFINITY)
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
