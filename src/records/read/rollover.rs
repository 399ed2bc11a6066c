//! GPS counts weeks up to 1,024 and starts again, so an old receiver's dates are 19.6 years off.

use std::ops::RangeInclusive;

pub const WEEK_S: u32 = 7 * 86_400;
pub const CYCLE_WEEKS: i64 = 1024;
/// Dates this near each other belong together.
const NEAR_WEEKS: i64 = 8;

/// The number of rows in each week since 1970.
#[derive(Debug, Default)]
pub struct Weeks(Vec<u64>);

/// Weeks with rows, and no long silence between them.
struct Stretch {
    first: i64,
    last: i64,
    rows: u64,
}

/// The ranges of weeks to move, each with its shift in weeks.
#[derive(Debug, Default)]
pub struct Rollover {
    moves: Vec<(RangeInclusive<i64>, i64)>,
    pub rows: u64,
}

impl Weeks {
    pub fn count(&mut self, time: u32) {
        let week = (time / WEEK_S) as usize;
        if week >= self.0.len() {
            self.0.resize(week + 1, 0);
        }
        self.0[week] += 1;
    }

    pub fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        let pairs = self.0.iter_mut().zip(&other.0);
        pairs.for_each(|(ours, theirs)| *ours += theirs);
    }

    /// Lists each week that has rows, with their number.
    pub fn with_rows(&self) -> impl Iterator<Item = (i64, u64)> {
        (0..)
            .zip(self.0.iter().copied())
            .filter(|&(_, rows)| rows > 0)
    }

    /// Plans to move dates that lie whole cycles from others. Receivers fall behind, so the latest
    /// dates count as true, unless they are in the future or very few.
    pub fn rollover(&self, now_s: i64) -> Rollover {
        let mut stretches: Vec<Stretch> = Vec::new();
        for (week, rows) in self.with_rows() {
            match stretches.last_mut() {
                Some(stretch) if week - stretch.last <= NEAR_WEEKS => {
                    stretch.last = week;
                    stretch.rows += rows;
                }
                _ => stretches.push(Stretch {
                    first: week,
                    last: week,
                    rows,
                }),
            }
        }
        let mut rollover = Rollover::default();
        for ours in &stretches {
            let twins = (-2..=2).flat_map(|cycles| {
                let shift = cycles * CYCLE_WEEKS;
                let meets = move |theirs: &&Stretch| {
                    ours.first + shift <= theirs.last + NEAR_WEEKS
                        && ours.last + shift >= theirs.first - NEAR_WEEKS
                };
                stretches.iter().filter(meets).zip(std::iter::repeat(shift))
            });
            let max_rows = twins.clone().map(|(twin, _)| twin.rows).fold(0, u64::max);
            let best = twins.max_by_key(|(twin, _)| {
                let is_past = twin.first * i64::from(WEEK_S) <= now_s;
                (twin.rows * 100 >= max_rows, is_past, twin.first)
            });
            if let Some((_, shift)) = best.filter(|(twin, _)| twin.first != ours.first) {
                rollover.moves.push((ours.first..=ours.last, shift));
                rollover.rows += ours.rows;
            }
        }
        rollover
    }
}

impl Rollover {
    /// Returns the weeks to add to `time`, if it is to be moved.
    pub fn weeks_at(&self, time: u32) -> Option<i64> {
        let holds =
            |(weeks, _): &&(RangeInclusive<i64>, _)| weeks.contains(&(time / WEEK_S).into());
        self.moves.iter().find(holds).map(|(_, shift)| *shift)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shifts(rows: &[(u32, u32)]) -> Vec<Option<i64>> {
        let mut weeks = Weeks::default();
        for &(week, rows) in rows {
            (0..rows).for_each(|_| weeks.count(week * WEEK_S));
        }
        let rollover = weeks.rollover(2900 * i64::from(WEEK_S));
        let shift = |(week, _): &(u32, u32)| rollover.weeks_at(week * WEEK_S);
        rows.iter().map(shift).collect()
    }

    #[test]
    fn the_latest_believable_dates_are_the_true_ones() {
        assert_eq!(shifts(&[(1776, 90), (2801, 10)]), [Some(1024), None]);
        assert_eq!(shifts(&[(2800, 10), (3824, 90)]), [None, Some(-1024)]);
        assert_eq!(shifts(&[(1776, 900), (2800, 1)]), [None, Some(-1024)]);
        assert_eq!(shifts(&[(1700, 50), (2800, 50)]), [None, None]);
    }
}
