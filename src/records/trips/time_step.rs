//! Times that were cut to the half hour, the hour or the day. Taken as they stand, they would put
//! all trips of a step in its first quarter of an hour, and shrink the time observed.

use crate::records::read::trips::Trip;
use crate::records::track::clock::{Clock, QUARTER_S};

const DAY_S: u32 = 86_400;
const HOUR_S: u32 = 3_600;
const STEPS_MINUTES: [u32; 9] = [1_440, 720, 480, 360, 240, 180, 120, 60, 30];
/// Fewer trips may fall on a step by chance.
const MIN_TRIPS: usize = 10;

#[derive(Clone, Copy)]
pub struct TimeStep {
    seconds: u32,
}

impl TimeStep {
    /// Returns the longest step on which nine in ten trips start, by the local clock or by UTC.
    pub fn detect(sample: &[Trip], clock: &Clock) -> Option<Self> {
        let is_on = |step_s: u32, trip: &Trip| {
            let offset_s = clock.0.to_offset(Clock::timestamp(trip.time)).seconds();
            trip.time.is_multiple_of(step_s)
                || trip
                    .time
                    .wrapping_add_signed(offset_s)
                    .is_multiple_of(step_s)
        };
        // Records of 8 o'clock alone do not show a step of eight hours.
        let has_one_clock = sample
            .array_windows()
            .all(|[a, b]| a.time % DAY_S == b.time % DAY_S);
        let fits = |&step_s: &u32| {
            let on_step = sample.iter().filter(|trip| is_on(step_s, trip));
            (step_s <= HOUR_S || step_s == DAY_S || !has_one_clock)
                && on_step.count() * 10 > sample.len() * 9
        };
        let seconds = STEPS_MINUTES
            .map(|minutes| minutes * 60)
            .into_iter()
            .find(fits)?;
        (sample.len() >= MIN_TRIPS).then_some(Self { seconds })
    }

    /// Moves each trip to a random quarter of an hour of its step, the same one on every run.
    pub fn spread(self, trips: &mut [Trip]) {
        for (trip, index) in trips.iter_mut().zip(0..) {
            let mut random = fastrand::Rng::with_seed(trip.hash() ^ index);
            let delay_s = random.u32(..self.seconds / QUARTER_S) * QUARTER_S;
            trip.time = trip.time.saturating_add(delay_s);
            trip.end_time = trip.end_time.map(|end| end.saturating_add(delay_s));
        }
        trips.sort_unstable_by_key(Trip::sort_key);
    }

    pub fn warning(self) -> String {
        match self.seconds {
            DAY_S => "the trips have only dates, and no time of day. Each day's trips were spread \
                      over its 24 hours, so the chances are too low for busy hours, and periods \
                      mean nothing"
                .to_owned(),
            seconds => format!(
                "the times come only in steps of {} minutes, so each step's trips were spread over it",
                seconds / 60
            ),
        }
    }
}
