//! How much more time a racing engine is likely to need. The cores go to those that need the least.
//!
//! The longer a search of unknown size has taken, the longer it is likely to go on. So such engines get time in
//! proportion to their weights. An engine that knows the size of its search is judged by its pace instead.

use std::time::Duration;

/// An engine of weight 1 is expected to need this many times the time that it has had.
const STILL_TO_COME: f64 = 18.0;

/// Every engine counts as having had this many seconds, so that the heaviest start first.
const AT_THE_START: f64 = 0.005;

/// A pace counts once it has been watched for this many seconds.
const LEAST_WATCHED: f64 = 0.005;

/// The seconds that an engine had had, and the part of its search that it had done then.
#[derive(Clone, Copy, Default)]
struct Reading {
    seconds: f64,
    done: f64,
}

pub(super) struct Prospect {
    weight: f64,
    /// The pace is taken from `older` to `now`, which is at least the later half of the time. The first steps of a
    /// search are often far quicker than the rest.
    older: Reading,
    newer: Reading,
    now: Reading,
    /// The seconds that it had had when it last found a better word, if finding words is all that it does.
    last_gain: f64,
}

impl Prospect {
    pub(super) fn new(weight: f64) -> Self {
        let start = Reading::default();
        Prospect { weight, older: start, newer: start, now: start, last_gain: 0.0 }
    }

    pub(super) fn observe(&mut self, time: Duration, done: f64) {
        self.now = Reading { seconds: time.as_secs_f64(), done };
        if self.now.seconds >= 2.0 * self.newer.seconds {
            (self.older, self.newer) = (self.newer, self.now);
        }
    }

    pub(super) fn note_gain(&mut self) {
        self.last_gain = self.now.seconds;
    }

    /// The seconds since [`Prospect::note_gain`], and those before it.
    pub(super) fn drought(&self) -> (f64, f64) {
        (self.now.seconds - self.last_gain, self.last_gain)
    }

    /// The seconds that it still needs at its pace, if it has one.
    pub(super) fn forecast(&self) -> Option<f64> {
        let (seconds, done) =
            (self.now.seconds - self.older.seconds, self.now.done - self.older.done);
        (seconds >= LEAST_WATCHED && done > 0.0).then(|| (1.0 - self.now.done) * seconds / done)
    }

    /// The seconds that it is likely to need, going by its weight alone.
    fn hope(&self) -> f64 {
        let age = self.now.seconds - self.last_gain / 2.0;
        STILL_TO_COME * (age + AT_THE_START) / self.weight
    }

    /// The seconds that it is expected to need, one way or the other.
    pub(super) fn rank(&self) -> f64 {
        self.forecast().map_or(self.hope(), |it| self.hope().min(it))
    }

    /// Whether its pace, and not its weight, sets its rank.
    pub(super) fn is_sure(&self) -> bool {
        self.forecast().is_some_and(|it| it < self.hope())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(weight: f64, readings: &[(u64, f64)]) -> Prospect {
        let mut prospect = Prospect::new(weight);
        readings.iter().for_each(|&(ms, done)| prospect.observe(Duration::from_millis(ms), done));
        prospect
    }

    #[test]
    fn the_pace_is_that_of_the_later_steps() {
        let slowed = after(1.0, &[(10, 0.5), (20, 0.51), (40, 0.53), (80, 0.57)]);
        assert!((slowed.forecast().unwrap() - 0.43).abs() < 1e-9);
        assert_eq!(after(1.0, &[(10, 0.5), (20, 0.5), (40, 0.5)]).forecast(), None);
    }

    #[test]
    fn an_end_in_sight_beats_a_heavier_hope() {
        let (steady, heavy) = (after(0.1, &[(100, 0.2), (200, 0.4)]), after(4.0, &[(200, 0.0)]));
        assert!(steady.rank() < heavy.rank() && heavy.rank() < steady.hope());
    }
}
