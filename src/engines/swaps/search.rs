//! The search for one arch.
//!
//! A step draws a missing letter, and makes the best change that gains it, even if that loses more.
//! After a step that gained nothing, each missing letter weighs one more.

use super::detour::{Demand, Detourer};
use super::history::History;
use super::parallel::{Found, Swapper};
use super::stretch::{Change, Stretch, Weight};
use super::terrain::Terrain;
use crate::engines::Task;
use crate::graph::Graph;
use crate::graph::legs::{Junction, LegId};
use crate::model::{Budget, Exhausted, Letter};

/// Where swaps can gain the letter too, they get this many times the work of detours, which cost far more.
const SWAP_WORK_PER_DETOUR_WORK: u64 = 3;

/// The work of a step beside its search, and of counting a letter in or out.
const STEP_WORK: usize = 64;
const LETTER_WORK: usize = 4;

/// How good a leg is to go on with: its gain for the room that it takes, and a lot to break ties.
type Merit = (f64, u32);

pub(super) struct LocalSearch<'a> {
    graph: &'a Graph,
    terrain: &'a Terrain<'a>,
    stretch: Stretch<'a>,
    history: History,
    swapper: Swapper<'a>,
    detourer: Detourer<'a>,
    /// How many letters the arch lacks before its first leg.
    wanted: usize,
    /// The stretch stays among junctions with at least this much room.
    least_room: usize,
    /// The letter that the last step gained.
    protected: Option<Letter>,
    /// The change in hand, kept so that a step allocates nothing.
    change: Change,
    rng: fastrand::Rng,
    /// All work so far, and the part of it that went into detours where there was a swap too.
    work: u64,
    optional_work: u64,
    budget: Budget,
}

impl<'a> LocalSearch<'a> {
    pub(super) fn new(
        task: &Task<'a>,
        terrain: &'a Terrain,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let (graph, legs, budget) = (task.graph, terrain.legs, budget.fork());
        let bytes = graph.letter_count * (Stretch::BYTES_PER_LETTER + Detourer::BYTES_PER_LETTER)
            + legs.junction_count() * (Stretch::BYTES_PER_JUNCTION + Detourer::BYTES_PER_JUNCTION)
            + (legs.junction_count() + legs.load_count()) * History::BYTES_PER_ENTRY
            + if terrain.has_forks { legs.len() * Detourer::BYTES_PER_LEG } else { 0 };
        budget.hold(bytes as u64)?;
        Ok(LocalSearch {
            graph,
            terrain,
            stretch: Stretch::new(terrain, graph.letter_count),
            history: History::new(legs),
            swapper: Swapper::new(terrain),
            detourer: Detourer::new(terrain, graph.letter_count),
            wanted: 0,
            least_room: 0,
            protected: None,
            change: Change::default(),
            // A fixed seed, so that an instance always gets the same word.
            rng: fastrand::Rng::with_seed(0),
            work: 0,
            optional_work: 0,
            budget,
        })
    }

    /// All the work so far.
    pub(super) fn work(&self) -> u64 {
        self.work
    }

    /// The stretch as it is now.
    pub(super) fn legs(&self) -> impl Iterator<Item = LegId> {
        self.stretch.legs()
    }

    /// Turns to an arch from `start` that has the letters `given` already. Its stretch has no leg yet.
    pub(super) fn begin(&mut self, start: Junction, given: &[Letter]) -> Result<(), Exhausted> {
        self.wanted = self.graph.sigma.len() - given.len();
        self.least_room = 0;
        self.stretch.reset(start, &self.graph.sigma, given);
        self.spend(STEP_WORK + 2 * LETTER_WORK * self.graph.sigma.len())
    }

    /// Makes `known` the stretch, which has no leg yet.
    pub(super) fn follow(&mut self, known: &[LegId]) {
        known.iter().for_each(|&leg| self.stretch.add(leg));
    }

    /// The same with random legs, until no letter is missing or none can follow.
    pub(super) fn wander(&mut self) -> Result<(), Exhausted> {
        let (legs, mut end) = (self.terrain.legs, self.stretch.start());
        while !self.stretch.missing().is_empty()
            && let Some(leg) = self.rng.choice(legs.leaving(end))
        {
            self.spend(STEP_WORK + LETTER_WORK * legs.read_by(leg).len())?;
            self.stretch.add(leg);
            end = legs.leg(leg).to;
        }
        Ok(())
    }

    /// Legs that hold an arch and end with it, if about `effort` finds any.
    pub(super) fn find_arch(&mut self, effort: u64) -> Result<Option<Vec<LegId>>, Exhausted> {
        if self.terrain.room(self.stretch.start()) < self.wanted {
            return Ok(None);
        }
        self.extend()?;
        self.protected = None;
        let end = self.work.saturating_add(effort);
        while !self.stretch.missing().is_empty() {
            if self.work > end {
                return Ok(None);
            }
            self.step()?;
        }
        self.trim().map(Some)
    }

    /// The same for an arch that leaves more room than `arch`, which was the last one found.
    pub(super) fn find_earlier_arch(
        &mut self,
        arch: &[LegId],
        effort: u64,
    ) -> Result<Option<Vec<LegId>>, Exhausted> {
        let (terrain, legs) = (self.terrain, self.terrain.legs);
        self.least_room = terrain.room(self.stretch.end()) + 1;
        if terrain.room(self.stretch.start()) < self.least_room {
            return Ok(None);
        }
        let is_too_late = |leg: &&LegId| terrain.room(legs.leg(**leg).to) < self.least_room;
        for &leg in arch.iter().rev().take_while(is_too_late) {
            self.stretch.remove(leg);
        }
        self.find_arch(effort)
    }

    /// Adds legs greedily, until no letter is missing or none can follow.
    fn extend(&mut self) -> Result<(), Exhausted> {
        let (terrain, legs) = (self.terrain, self.terrain.legs);
        let mut end = self.stretch.end();
        while !self.stretch.missing().is_empty() {
            let (mut best, mut work): (Option<(Merit, LegId)>, usize) = (None, 0);
            for id in legs.leaving(end) {
                let leg = legs.leg(id);
                if terrain.room(leg.to) >= self.least_room {
                    // By gain for the room that it uses up, so that a short cut to the end is no bargain.
                    let used = terrain.room(end) - terrain.room(leg.to);
                    let rate = self.stretch.gain(leg.load) as f64 / (1 + used) as f64;
                    let merit = (rate, self.rng.u32(..));
                    if best.is_none_or(|(known, _)| known < merit) {
                        best = Some((merit, id));
                    }
                }
                work += 8 + LETTER_WORK * legs.letters(leg.load).len();
            }
            self.spend(work)?;
            let Some((_, leg)) = best else { break };
            self.stretch.add(leg);
            end = legs.leg(leg).to;
        }
        Ok(())
    }

    /// Takes legs off the end of a stretch that lacks no letter, for as long as it stays so.
    fn trim(&mut self) -> Result<Vec<LegId>, Exhausted> {
        let mut arch: Vec<LegId> = self.stretch.legs().collect();
        self.spend(STEP_WORK * arch.len())?;
        while let Some(&last) = arch.last()
            && self.stretch.loss(self.terrain.legs.leg(last).from) == 0
        {
            self.stretch.remove(last);
            arch.pop();
        }
        Ok(arch)
    }

    fn step(&mut self) -> Result<(), Exhausted> {
        self.history.tick();
        let missing = self.stretch.missing();
        let letter = missing[self.rng.usize(..missing.len())];
        let gain = self.choose_change(letter);
        let mut work = STEP_WORK + std::mem::take(&mut self.swapper.work);
        work += std::mem::take(&mut self.detourer.work);
        self.protected = gain.map(|_| letter);
        if gain.is_some() {
            let legs = self.terrain.legs;
            self.stretch.apply(&self.change);
            self.history.record(legs, &self.change, &mut self.rng);
            let touched = self.change.removed.iter().chain(&self.change.added);
            work += touched.map(|&leg| LETTER_WORK * legs.read_by(leg).len()).sum::<usize>();
        }
        if gain.is_none_or(|gain| gain <= 0) {
            self.stretch.weigh_missing_more();
            work += self.stretch.missing().len();
        }
        self.spend(work)
    }

    /// Puts the best change that gains `letter` in hand, and returns its gain.
    fn choose_change(&mut self, letter: Letter) -> Option<Weight> {
        let LocalSearch { stretch, history, rng, change, .. } = self;
        let found = self.swapper.find(letter, stretch, history, rng, change);
        let swap_gain = (found == Found::Swap).then_some(change.gain);
        let has_turn = self.optional_work * (1 + SWAP_WORK_PER_DETOUR_WORK) <= self.work;
        let wants_detour = match found {
            Found::Nothing => true,
            Found::Swap => has_turn && change.gain <= 0,
            // Waiting a step is better than a detour that nothing is compared with.
            Found::Resting => false,
        };
        if !(self.terrain.has_forks && wants_detour) {
            return swap_gain;
        }
        let demand = Demand { letter, protected: self.protected, least_room: self.least_room };
        let detour = self.detourer.find(demand, stretch, history, rng);
        if found == Found::Swap {
            self.optional_work += self.detourer.work as u64;
        }
        match detour {
            Some(detour) if swap_gain.is_none_or(|gain| gain < detour.gain) => {
                self.change = detour;
                Some(self.change.gain)
            }
            _ => swap_gain,
        }
    }

    fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        self.work += work as u64;
        self.budget.spend(work)
    }
}
