//! Turns on the second core. While a cross-check runs there, this search takes a small share of it,
//! and none of the core that seeks the proof.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::engines::{SecondCore, Task};
use crate::model::{Budget, Exhausted};

/// The work of a turn: about a hundredth of a second.
const TURN: usize = 8_000_000;

/// The first pause. Each is shorter by a part than the one before, as a formula that `sat` does not
/// settle soon is likelier to be one for local search.
const FIRST_PAUSE: Duration = Duration::from_millis(150);
const SHORTER_BY: u32 = 24;
const SHORTEST_PAUSE: Duration = Duration::from_millis(40);

/// A pause is taken in naps, because the race is not over until this engine notices.
const NAP: Duration = Duration::from_millis(3);

pub(super) struct Pace<'a> {
    core: &'a SecondCore,
    /// The work since the last pause.
    work: usize,
    pause: Duration,
}

impl<'a> Pace<'a> {
    pub(super) fn new(task: &Task<'a>) -> Self {
        Pace { core: &task.settings.second_core, work: 0, pause: FIRST_PAUSE }
    }

    pub(super) fn spend(&mut self, work: usize, budget: &Budget) -> Result<(), Exhausted> {
        self.work += work;
        if self.work < TURN {
            return Ok(());
        }
        self.work = 0;
        self.core.is_lent.store(false, Relaxed);
        let began = Instant::now();
        while self.core.is_taken.load(Relaxed) && began.elapsed() < self.pause {
            std::thread::sleep(NAP);
            budget.poll()?;
        }
        self.pause = SHORTEST_PAUSE.max(self.pause - self.pause / SHORTER_BY);
        self.core.is_lent.store(true, Relaxed);
        Ok(())
    }
}

impl Drop for Pace<'_> {
    fn drop(&mut self) {
        self.core.is_lent.store(false, Relaxed);
    }
}
