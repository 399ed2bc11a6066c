//! Turns one cab's rows into a plausible track.

use serde::Serialize;

use super::fix::{Fix, RawFix};
use super::minutes;
use crate::geo::plane::{Plane, quantile};

/// No cab drives faster than this, which is 200 km/h.
const MAX_SPEED_M_S: f64 = 55.6;
/// How far a standing cab's fixes wander.
pub const GPS_NOISE_M: f64 = 75.0;
/// The longest burst of false positions that is bridged.
const MAX_OUTLIER_RUN: usize = 10;
/// A gap is a silence of several usual intervals, within these bounds.
const GAP_INTERVALS: u32 = 4;
const MIN_GAP_S: u32 = 300;
const MAX_GAP_S: u32 = 1800;
/// A flag that changes for one fix is a flicker if the fixes around it are this close in time.
/// In sparser logs a real trip may have a single fix.
const ONE_FIX_FLICKER_S: u32 = 180;
/// No trip, and no search for a fare, is over this quickly, whatever its number of fixes.
const ANY_FLICKER_S: u32 = 20;
const PARKED_S: u32 = 1800;

/// The number of rows that each rule removed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
pub struct Removed {
    pub unknown_status: u64,
    pub duplicates: u64,
    pub jumps: u64,
    pub flickers: u64,
    pub alone_between_gaps: u64,
    pub stuck_flag: u64,
    pub parked: u64,
}

impl Removed {
    pub fn add(&mut self, other: Self) {
        self.unknown_status += other.unknown_status;
        self.duplicates += other.duplicates;
        self.jumps += other.jumps;
        self.flickers += other.flickers;
        self.alone_between_gaps += other.alone_between_gaps;
        self.stuck_flag += other.stuck_flag;
        self.parked += other.parked;
    }
}

/// One cab's fixes in order of time.
pub struct Track {
    pub fixes: Vec<Fix>,
    pub plane: Plane,
    pub removed: Removed,
    /// The number of fixes whose time had no seconds and was moved within its minute.
    pub spread: u64,
}

impl Track {
    pub fn clean(mut rows: Vec<RawFix>, meanings: &[Option<bool>]) -> Self {
        rows.sort_unstable_by_key(|row| row.time);
        for same_second in rows.chunk_by_mut(|a, b| a.time == b.time) {
            same_second.sort_unstable_by_key(|row| (row.place, row.occupied(meanings)));
        }
        let spread = minutes::spread(&mut rows, |row| row.occupied(meanings) == Some(true));
        let mut previous_is_known = false;
        let known = |row: &RawFix| {
            let occupied = row.occupied(meanings);
            let joined = std::mem::replace(&mut previous_is_known, occupied.is_some());
            Some(Fix {
                time: row.time,
                place: row.place,
                occupied: occupied?,
                joined,
            })
        };
        let mut fixes = Vec::with_capacity(rows.len());
        fixes.extend(rows.iter().filter_map(known));
        let unknown_status = (rows.len() - fixes.len()) as u64;
        drop(rows);
        let sample = fixes.iter().step_by(fixes.len() / 100 + 1);
        let plane = Plane::around(sample.map(|fix| fix.place));
        let mut track = Self {
            fixes,
            plane,
            removed: Removed::default(),
            spread,
        };
        track.removed = Removed {
            unknown_status,
            duplicates: track.apply(Self::drop_duplicates),
            jumps: track.apply(Self::drop_jumps),
            alone_between_gaps: track.apply(Self::split_at_gaps),
            flickers: track.apply(Self::drop_flickers),
            stuck_flag: track.apply(Self::drop_if_stuck),
            parked: track.apply(Self::drop_parked),
        };
        track
    }

    pub fn distance(&self, from: &Fix, to: &Fix) -> f64 {
        self.plane.distance(from.place, to.place)
    }

    /// Returns the distance along `fixes`, in metres.
    pub fn length(&self, fixes: &[Fix]) -> f64 {
        let pairs = fixes.array_windows();
        pairs.map(|[from, to]| self.distance(from, to)).sum()
    }

    /// Returns the stretches between gaps.
    pub fn pieces(&self) -> impl Iterator<Item = &[Fix]> {
        self.fixes.chunk_by(|_, next| next.joined)
    }

    /// Keeps the fixes that `rule` returns, and counts the others.
    fn apply(&mut self, rule: fn(&Self) -> Vec<Fix>) -> u64 {
        let kept = rule(self);
        let removed = self.fixes.len() - kept.len();
        self.fixes = kept;
        removed as u64
    }

    fn drop_duplicates(&self) -> Vec<Fix> {
        let mut kept = self.fixes.clone();
        kept.dedup_by(|fix, last| fix.time == last.time && self.distance(last, fix) <= GPS_NOISE_M);
        kept
    }

    fn drop_jumps(&self) -> Vec<Fix> {
        let reachable = |from: &Fix, to: &Fix| {
            self.distance(from, to) <= GPS_NOISE_M + MAX_SPEED_M_S * f64::from(to.time - from.time)
        };
        let mut kept: Vec<Fix> = Vec::with_capacity(self.fixes.len());
        let mut next = 0;
        // The last fix kept is confirmed if it was within reach of a recent one.
        let mut confirmed = false;
        while next < self.fixes.len() {
            let ahead = &self.fixes[next..self.fixes.len().min(next + MAX_OUTLIER_RUN + 1)];
            let resumes = kept
                .last()
                .and_then(|last| ahead.iter().position(|fix| reachable(last, fix)));
            match resumes.filter(|&outliers| confirmed || outliers == 0) {
                Some(outliers) => {
                    let joined = ahead[..=outliers].iter().all(|fix| fix.joined);
                    // Anywhere is in reach after a long silence, so that confirms nothing.
                    confirmed = kept
                        .last()
                        .is_some_and(|last| ahead[outliers].time - last.time <= MAX_GAP_S);
                    kept.push(Fix {
                        joined,
                        ..ahead[outliers]
                    });
                    next += outliers + 1;
                }
                None => {
                    // The track goes on elsewhere, so the last fix kept may be the false one.
                    kept.pop();
                    kept.push(Fix {
                        joined: false,
                        ..ahead[0]
                    });
                    next += 1;
                    confirmed = false;
                }
            }
        }
        kept
    }

    fn split_at_gaps(&self) -> Vec<Fix> {
        let pairs = self.fixes.array_windows();
        let mut intervals: Vec<u32> = pairs.map(|[from, to]| to.time - from.time).collect();
        let gap_s = quantile(&mut intervals, 0.5)
            .saturating_mul(GAP_INTERVALS)
            .clamp(MIN_GAP_S, MAX_GAP_S);
        let mut kept = Vec::with_capacity(self.fixes.len());
        let pieces = self
            .fixes
            .chunk_by(|fix, next| next.joined && next.time - fix.time <= gap_s);
        for piece in pieces.filter(|piece| piece.len() > 1) {
            kept.push(Fix {
                joined: false,
                ..piece[0]
            });
            kept.extend_from_slice(&piece[1..]);
        }
        kept
    }

    fn drop_flickers(&self) -> Vec<Fix> {
        let mut kept: Vec<Fix> = Vec::with_capacity(self.fixes.len());
        let mut end = 0;
        let same_run = |fix: &Fix, next: &Fix| next.joined && next.occupied == fix.occupied;
        for run in self.fixes.chunk_by(same_run) {
            end += run.len();
            let before = kept
                .last()
                .filter(|last| run[0].joined && last.occupied != run[0].occupied);
            let after = self.fixes.get(end).filter(|next| next.joined);
            let max_flicker_s = if run.len() == 1 {
                ONE_FIX_FLICKER_S
            } else {
                ANY_FLICKER_S
            };
            let neighbours = before.zip(after);
            if neighbours.is_none_or(|(before, after)| after.time - before.time > max_flicker_s) {
                kept.extend_from_slice(run);
            }
        }
        kept
    }

    fn drop_if_stuck(&self) -> Vec<Fix> {
        let mut pairs = self.fixes.array_windows();
        if pairs.any(|[from, to]| from.occupied != to.occupied) {
            self.fixes.clone()
        } else {
            Vec::new()
        }
    }

    /// Keeps the first and last fix of a long stay, whose wandering would look like driving.
    fn drop_parked(&self) -> Vec<Fix> {
        let mut kept = Vec::with_capacity(self.fixes.len());
        let mut rest = self.fixes.as_slice();
        while let [first, later @ ..] = rest {
            let stays = |fix: &&Fix| {
                fix.joined
                    && fix.occupied == first.occupied
                    && self.distance(first, fix) <= 2.0 * GPS_NOISE_M
            };
            let stay;
            (stay, rest) = rest.split_at(1 + later.iter().take_while(stays).count());
            match stay {
                [first, .., last] if last.time - first.time >= PARKED_S => {
                    kept.extend([*first, *last]);
                }
                _ => kept.extend_from_slice(stay),
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::plane::Coordinate;

    const MEANINGS: [Option<bool>; 3] = [Some(false), Some(true), None];

    /// A cab that drives north at 10 m/s, with a fix for each digit of `statuses`.
    fn drive(statuses: &str, interval_s: u32) -> Vec<RawFix> {
        let fix = |(status, step): (u8, u32)| RawFix {
            time: step * interval_s,
            place: Coordinate {
                lat: (step * interval_s * 900).cast_signed(),
                lon: 0,
            },
            status: u32::from(status - b'0'),
        };
        statuses.bytes().zip(0..).map(fix).collect()
    }

    fn flags(rows: Vec<RawFix>) -> (String, Removed) {
        let track = Track::clean(rows, &MEANINGS);
        let flag = |fix: &Fix| if fix.occupied { '1' } else { '0' };
        let flags = |piece: &[Fix]| piece.iter().map(flag).collect();
        let pieces: Vec<String> = track.pieces().map(flags).collect();
        (pieces.join(" "), track.removed)
    }

    #[test]
    fn order_duplicates_and_outliers_leave_no_trace() {
        let mut rows = drive("000000111111", 30);
        for outlier in [0, 3, 4] {
            rows[outlier].place.lon = 30_000_000;
        }
        rows.extend([rows[8], rows[8]]);
        rows.reverse();
        let removed = Removed {
            jumps: 3,
            duplicates: 2,
            ..Removed::default()
        };
        assert_eq!(flags(rows), ("000111111".into(), removed));
    }

    #[test]
    fn what_counts_as_a_flicker_depends_on_the_sampling_rate() {
        assert_eq!(flags(drive("0010011011", 60)).0, "00001111");
        assert_eq!(flags(drive("0010011011", 300)).0, "0010011011");
        assert_eq!(flags(drive("00111001111", 2)).0, "00001111");
    }

    #[test]
    fn gaps_and_unknown_statuses_break_the_track() {
        let mut rows = drive("000111211", 60);
        rows[2..].iter_mut().for_each(|row| row.time += 3600);
        rows[3..].iter_mut().for_each(|row| row.time += 3600);
        let removed = Removed {
            alone_between_gaps: 1,
            unknown_status: 1,
            ..Removed::default()
        };
        assert_eq!(flags(rows), ("00 111 11".into(), removed));
    }

    #[test]
    fn stuck_and_parked_cabs_are_left_out() {
        assert_eq!(flags(drive("0001000", 60)).1.stuck_flag, 6);
        let mut rows = drive(&format!("{}11", "0".repeat(60)), 60);
        rows.iter_mut()
            .for_each(|row| row.place.lat = (row.time % 7 * 500).cast_signed());
        let removed = Removed {
            parked: 58,
            ..Removed::default()
        };
        assert_eq!(flags(rows), ("0011".into(), removed));
    }
}
