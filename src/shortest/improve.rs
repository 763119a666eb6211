//! Works at the best word and at the lower bound, side by side, until they meet or time is up.
//!
//! An arch is a shortest stretch of a word that has every letter of Σ, and the word needs k of them. There are two
//! *sides*: one shortens the word as a tour, and the other raises the bound by solving an easier problem, the
//! relaxation. A budget that is *counting* measures work in place of time, so that the result is repeatable. It
//! ends with `Exhausted::Fuel` when the work allowed is done.

use std::sync::{self, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::potentials::Potentials;
use super::relaxation::Relaxation;
use crate::engines::Reporter;
use crate::model::Switch;
use crate::model::{Budget, Exhausted};
use crate::shortest::network::Tour;
use crate::shortest::network::{Distances, Link, Network, Walk};
use crate::system::ending::lock;
use crate::system::scoped::result_of;

/// The bound may take so many quarters of the memory that is left, so that it gives way before the word.
const BOUND_QUARTERS: u64 = 3;

/// The most arches of a tour through an unbounded language. A longer word repeats some of them.
const TOUR_ARCHES: u64 = 8;

/// The work of each side's short try, after which both get a thread.
const SHORT_TRY: u64 = 2_000_000;

/// Where work is counted, the sides go on in rounds, each twice as long as the one before.
const FIRST_ROUND: Duration = Duration::from_millis(8);

/// The best word so far, with its length and when it was found, and a length that no word is below.
#[derive(Clone)]
pub(crate) struct Standing {
    pub(crate) walk: Walk,
    pub(crate) length: u64,
    pub(crate) found_at: Instant,
    pub(crate) at_least: u64,
}

pub(crate) struct Improver<'a> {
    network: &'a Network<'a>,
    k: u64,
    reporter: &'a Reporter,
    standing: Mutex<Standing>,
    /// Stopped once the bound has reached the word's length, which cancels the budgets of both sides.
    have_met: sync::Arc<Switch>,
}

/// Improves on `walk`, which has `k` arches. If `can_repeat`, each of its arches can follow itself.
pub(crate) fn search(
    network: &Network,
    k: u64,
    mut walk: Walk,
    can_repeat: bool,
    reporter: &Reporter,
    budget: &Budget,
) -> Standing {
    walk.cut_short(network, k);
    let at_least = k * network.sigma() as u64;
    let toured = if can_repeat { k.min(TOUR_ARCHES) } else { k };
    let visits = walk.visits(network).map(|visit| *visit.0).take(toured as usize * network.sigma());
    let arches = visits.chunks(network.sigma().max(1)).into_iter().map(Vec::from_iter).collect();
    let standing =
        Standing { length: walk.length(network), walk, found_at: Instant::now(), at_least };
    let (standing, have_met) = (Mutex::new(standing), sync::Arc::default());
    let search = Improver { network, k, reporter, standing, have_met };
    // The first word may meet the first bound already.
    drop(search.standing());
    // Whatever stops a side, the standing so far is the result.
    let ended = search.run(arches, &budget.fork().obeying(&search.have_met));
    reporter.heed(ended);
    search.standing.into_inner().unwrap_or_else(PoisonError::into_inner)
}

impl Improver<'_> {
    fn standing(&self) -> MutexGuard<'_, Standing> {
        self.update(|_| {})
    }

    /// Changes the standing, shows it, and ends the search if the bound has met the word.
    fn update(&self, change: impl FnOnce(&mut Standing)) -> MutexGuard<'_, Standing> {
        let mut standing = lock(&self.standing);
        change(&mut standing);
        self.reporter.show_progress(standing.at_least, standing.length);
        if standing.at_least >= standing.length {
            self.have_met.stop(Exhausted::Cancelled);
        }
        standing
    }

    /// Takes `walk` if it is shorter than the best and has the arches.
    fn offer(&self, walk: Walk) {
        let length = walk.length(self.network);
        let is_universal = || walk.end_of_arches(self.network, self.k).is_some();
        if length < self.standing().length && is_universal() {
            drop(self.update(|it| {
                if length < it.length {
                    (it.walk, it.length, it.found_at) = (walk, length, Instant::now());
                }
            }));
        }
    }

    /// A short try of each side on this thread, and then rounds with the bound on a second one.
    /// The tour starts from `arches`, which has for each arch the link that first reads each letter. With no arches
    /// there is nothing to reorder, and the relaxation alone finds the word.
    fn run(&self, arches: Vec<Vec<Link>>, budget: &Budget) -> Result<(), Exhausted> {
        budget.poll()?;
        let mut relaxation =
            Relaxation::new(self.network, Potentials::plain(self.network, self.k, budget)?, self.k);
        if arches.is_empty() {
            return self.raise(&mut relaxation, budget);
        }
        let mut distances = Distances::new(self.network, budget);
        let mut tour = Tour::new(&mut distances, arches, 0)?;
        self.offer(tour.repeated(self.k, budget)?);
        // An easy instance gets the same word on every run, and starts no thread.
        let _ = self.shorten(&mut tour, &budget.fork().with_fuel(SHORT_TRY));
        let _ = self.raise(&mut relaxation, &budget.fork().with_fuel(SHORT_TRY));
        let (mut round, mut is_priced, mut can_raise) = (FIRST_ROUND, false, true);
        loop {
            budget.poll()?;
            let time =
                if budget.is_counting() { round.min(budget.about_left()) } else { Duration::MAX };
            // Counted sides must not see each other's progress within a round, or the faster would steer the other.
            let (standing, have_met) = (Mutex::new(self.standing().clone()), sync::Arc::default());
            let apart = Improver { standing, have_met, ..*self };
            let side = if budget.is_counting() { &apart } else { self };
            let own = budget
                .portion(budget.memory_left() / 4 * BOUND_QUARTERS)
                .counting(budget.is_counting());
            let (own, relaxation, is_priced) =
                (own.for_about(time).obeying(&side.have_met), &mut relaxation, &mut is_priced);
            let bound = move || {
                if !*is_priced && let Some(prices) = Potentials::best(self.network, self.k, &own)? {
                    *relaxation = Relaxation::new(self.network, prices, self.k);
                }
                *is_priced = true;
                side.raise(relaxation, &own)
            };
            let (shortened, raised) = std::thread::scope(|scope| {
                // If the system has no thread to spare, the bound stays as it is.
                let thread = can_raise
                    .then(|| std::thread::Builder::new().spawn_scoped(scope, bound).ok())
                    .flatten();
                let shortened = self.shorten(&mut tour, &budget.fork().for_about(time));
                if self.have_met.is_stopped() {
                    apart.have_met.stop(Exhausted::Cancelled);
                }
                (shortened, thread.map(result_of))
            });
            let Standing { walk, at_least, .. } = apart.standing().clone();
            self.offer(walk);
            drop(self.update(|it| it.at_least = it.at_least.max(at_least)));
            self.reporter
                .heed(raised.filter(|it| it.is_err_and(Exhausted::is_memory)).unwrap_or(Ok(())));
            if shortened != Err(Exhausted::Fuel) {
                return shortened;
            }
            (round, can_raise) = (2 * round, raised == Some(Err(Exhausted::Fuel)));
        }
    }

    /// Offers each shorter tour, until `budget` ends.
    fn shorten(&self, tour: &mut Tour, budget: &Budget) -> Result<(), Exhausted> {
        loop {
            tour.improve(budget)?;
            self.offer(tour.repeated(self.k, &budget.fork().without_fuel())?);
        }
    }

    /// Tracks one letter more at a time, until the bound meets the word or there is no room.
    fn raise(&self, relaxation: &mut Relaxation, budget: &Budget) -> Result<(), Exhausted> {
        loop {
            budget.poll()?;
            let upper = self.standing().length;
            let (bound, walk) = relaxation.solve(upper, budget)?;
            drop(self.update(|it| it.at_least = it.at_least.max(bound)));
            let Some(walk) = walk else { return Ok(()) };
            let has_room = self.k > 0 && relaxation.tighten(&walk);
            self.offer(walk);
            if !has_room {
                return Ok(());
            }
        }
    }
}
