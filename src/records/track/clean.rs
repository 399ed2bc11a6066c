//! Turns one cab's rows into a track that can be believed.

use serde::Serialize;

use super::fix::{Fix, RawFix};
use super::minutes;
use crate::geo::plane::{Plane, quantile};

/// 200 km/h.
const TOP_SPEED_M_S: f64 = 55.6;
/// How far a standing cab's fixes wander.
pub const GPS_NOISE_M: f64 = 75.0;
/// The longest burst of false positions that is bridged.
const MOST_STRAY_FIXES: usize = 10;
/// A gap is a silence of several usual intervals, within these bounds.
const GAP_INTERVALS: u32 = 4;
const GAP_S: (u32, u32) = (300, 1800);
/// A flag that changes for one fix is a flicker if the fixes around it are this close in time.
/// In sparser logs a real trip may have a single fix.
const ONE_FIX_FLICKER_S: u32 = 180;
/// No trip, and no search for a fare, is over this quickly, whatever its number of fixes.
const ANY_FLICKER_S: u32 = 20;
const PARKED_S: u32 = 1800;

/// Rows that each rule removed.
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
    /// Fixes whose time had no seconds, and got some.
    pub spread: u64,
}

impl Track {
    pub fn clean(mut rows: Vec<RawFix>, meanings: &[Option<bool>]) -> Self {
        let meaning = |row: &RawFix| meanings.get(row.status as usize).copied().flatten();
        rows.sort_unstable_by_key(|row| row.time);
        for same_second in rows.chunk_by_mut(|a, b| a.time == b.time) {
            same_second.sort_unstable_by_key(|row| (row.place, meaning(row)));
        }
        let spread = minutes::spread(&mut rows, |row| meaning(row) == Some(true));
        let mut joined = false;
        let known = |row: &RawFix| {
            let occupied = meaning(row);
            let joined = std::mem::replace(&mut joined, occupied.is_some());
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
        let plane = Plane::around(
            fixes
                .iter()
                .step_by(fixes.len() / 100 + 1)
                .map(|fix| fix.place),
        );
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

    /// The distance along `fixes`.
    pub fn length(&self, fixes: &[Fix]) -> f64 {
        fixes
            .windows(2)
            .map(|pair| self.distance(&pair[0], &pair[1]))
            .sum()
    }

    /// The stretches between gaps.
    pub fn pieces(&self) -> impl Iterator<Item = &[Fix]> {
        self.fixes.chunk_by(|_, next| next.joined)
    }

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
            self.distance(from, to) <= GPS_NOISE_M + TOP_SPEED_M_S * f64::from(to.time - from.time)
        };
        let mut kept: Vec<Fix> = Vec::with_capacity(self.fixes.len());
        let (mut next, mut confirmed) = (0, false);
        while next < self.fixes.len() {
            let ahead = &self.fixes[next..self.fixes.len().min(next + MOST_STRAY_FIXES + 1)];
            let resumes = kept
                .last()
                .and_then(|last| ahead.iter().position(|fix| reachable(last, fix)));
            match resumes.filter(|&strays| confirmed || strays == 0) {
                Some(strays) => {
                    let joined = ahead[..=strays].iter().all(|fix| fix.joined);
                    // Anywhere is in reach after a long silence, so that confirms nothing.
                    confirmed = kept
                        .last()
                        .is_some_and(|last| ahead[strays].time - last.time <= GAP_S.1);
                    kept.push(Fix {
                        joined,
                        ..ahead[strays]
                    });
                    next += strays + 1;
                }
                None => {
                    // The track goes on elsewhere, so the last fix kept may be the false one.
                    kept.pop();
                    kept.push(Fix {
                        joined: false,
                        ..ahead[0]
                    });
                    (next, confirmed) = (next + 1, false);
                }
            }
        }
        kept
    }

    fn split_at_gaps(&self) -> Vec<Fix> {
        let mut intervals: Vec<u32> = self
            .fixes
            .windows(2)
            .map(|pair| pair[1].time - pair[0].time)
            .collect();
        let gap_s = quantile(&mut intervals, 0.5)
            .saturating_mul(GAP_INTERVALS)
            .clamp(GAP_S.0, GAP_S.1);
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
        for run in self
            .fixes
            .chunk_by(|fix, next| next.joined && next.occupied == fix.occupied)
        {
            end += run.len();
            let before = kept
                .last()
                .filter(|last| run[0].joined && last.occupied != run[0].occupied);
            let after = self.fixes.get(end).filter(|next| next.joined);
            let longest_s = if run.len() == 1 {
                ONE_FIX_FLICKER_S
            } else {
                ANY_FLICKER_S
            };
            if before
                .zip(after)
                .is_none_or(|(before, after)| after.time - before.time > longest_s)
            {
                kept.extend_from_slice(run);
            }
        }
        kept
    }

    fn drop_if_stuck(&self) -> Vec<Fix> {
        let changes = self
            .fixes
            .windows(2)
            .any(|pair| pair[0].occupied != pair[1].occupied);
        if changes {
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
                    kept.extend([*first, *last])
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
        let piece = |piece: &[Fix]| {
            piece
                .iter()
                .map(|fix| if fix.occupied { '1' } else { '0' })
                .collect::<String>()
        };
        (
            track.pieces().map(piece).collect::<Vec<_>>().join(" "),
            track.removed,
        )
    }

    #[test]
    fn order_duplicates_and_stray_fixes_leave_no_trace() {
        let mut rows = drive("000000111111", 30);
        [0, 3, 4]
            .into_iter()
            .for_each(|stray| rows[stray].place.lon = 30_000_000);
        rows.extend([rows[8], rows[8]]);
        rows.reverse();
        assert_eq!(
            flags(rows),
            (
                "000111111".into(),
                Removed {
                    jumps: 3,
                    duplicates: 2,
                    ..Removed::default()
                }
            )
        );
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
        assert_eq!(
            flags(rows),
            (
                "0011".into(),
                Removed {
                    parked: 58,
                    ..Removed::default()
                }
            )
        );
    }
}
