//! Does some path inside a level hold all of Σ? A depth-first search over *pairs* of a stop and the
//! letters still missing. It restarts now and then, and remembers which pairs are dead.
//!
//! A pair is *dead* if no path from its stop holds its letters. A list of prices for letters shows that if the
//! missing letters cost more than the dearest path from the stop collects.
//!
//! A *stop* is a component with a choice, and a *leg* leads from one to the next. Prices are sought from a *mix*, a
//! weighted average of paths, until `Patience` runs out. A pair that they leave undecided is *opened*: it gets a
//! *frame*, which says which of its legs to follow, and in what order.

use foldhash::HashMap;

use super::frame::{Frame, Opener, Order};
use super::level::{LegId, Level, Stop};
use super::mix::{Mix, Patience, Priced, Share};
use super::reason::{Reason, Reasons};
use super::recent::{ROW_WORK, Recent};
use crate::graph::bits;
use crate::graph::{Component, CrossingId};
use crate::model::heap::ALLOCATION;
use crate::model::{Budget, Exhausted};

/// The work before the first restart, and how it grows with each.
const FIRST_DESCENT: u64 = 2_000_000;
const DESCENT_GROWTH: f64 = 1.125;

/// The work of looking a pair up, and of opening its frame.
const VISIT_WORK: usize = 100;
const FRAME_WORK: usize = 200;

/// Now and then a descent looks even for a close proof at the first pair, until the mix lacks only this.
const CLOSE_SHORTFALL: f32 = 0.01;

/// Below the first pair, branching is cheaper than prices that are hard to find.
const BRIEF: Patience = Patience { paths: 20, shortfall: 0.3 };
const FIRST_PAIR: Patience = Patience { paths: 300, shortfall: 0.3 };
const NONE: Patience = Patience { paths: 0, shortfall: 0.0 };

pub(super) enum Decision {
    Dead(Reason),
    /// These crossings hold an arch.
    Arch(Vec<CrossingId>),
    /// The effort ran out.
    Unknown,
}

/// How to search until the next restart.
#[derive(Clone, Copy)]
struct Descent {
    /// With prices for the first pair, and for those below it.
    first: Patience,
    later: Patience,
    order: Order,
    work: u64,
}

impl Descent {
    /// Where a mix holds every letter with ease, prices say nothing, so every other descent seeks none.
    fn after(restarts: u32) -> Self {
        let work = (FIRST_DESCENT as f64 * DESCENT_GROWTH.powf(restarts.into())) as u64;
        let priced = |first, order| Descent { first, later: BRIEF, order, work };
        match restarts {
            0 => priced(FIRST_PAIR, Order::Flow),
            _ if restarts % 2 == 1 => {
                Descent { first: NONE, later: NONE, order: Order::FewestWays, work: work / 2 }
            }
            _ if restarts.is_power_of_two() => {
                let paths = FIRST_PAIR.paths * restarts as usize;
                priced(Patience { paths, shortfall: CLOSE_SHORTFALL }, Order::NoisyFlow)
            }
            _ => priced(BRIEF, Order::NoisyFlow),
        }
    }
}

type Pair = (Stop, Vec<u64>);

enum Visit {
    Dead(Reason),
    /// These legs hold the missing letters.
    Held(Vec<LegId>),
    Open(Frame),
}

pub(super) struct LevelSearch<'a> {
    pub(super) level: Level<'a>,
    pub(super) reasons: Reasons,
    /// The dead pairs.
    known: HashMap<Pair, Reason>,
    /// The price lists that were useful lately. They are tried on a pair before new prices are sought.
    recent: Recent,
    mix: Mix,
    rng: fastrand::Rng,
    /// The work so far on the question in hand.
    work: u64,
    /// The memory of the open frames.
    frame_bytes: usize,
    budget: Budget,
}

impl<'a> LevelSearch<'a> {
    pub(super) fn new(level: Level<'a>, mut reasons: Reasons, seed: u64, budget: &Budget) -> Self {
        LevelSearch {
            // The first list prices every letter at 1 and is never dropped, so it kills any pair that still lacks
            // a letter at the level's end. It goes into `reasons` so that a proof can name it.
            recent: Recent::new(level.sigma(), reasons.add_list(&vec![1; level.sigma()])),
            level,
            reasons,
            known: HashMap::default(),
            mix: Mix::default(),
            rng: fastrand::Rng::with_seed(seed),
            work: 0,
            frame_bytes: 0,
            budget: budget.fork(),
        }
    }

    pub(super) fn add(&mut self, component: Component) -> Result<(), Exhausted> {
        self.level.add(component, &self.budget)?;
        self.budget.spend(self.recent.catch_up(&self.level))?;
        self.hold()
    }

    /// Decides, in about `effort`, whether some path from `start` holds Σ.
    pub(super) fn decide(&mut self, start: Component, effort: u64) -> Result<Decision, Exhausted> {
        let way = self.level.way_from(start);
        let pair = (way.to, bits::without(&bits::all(self.level.sigma()), &way.letters));
        self.work = 0;
        for descent in (0..).map(Descent::after) {
            let end = effort.min(self.work.saturating_add(descent.work));
            match self.descend(pair.clone(), descent, end)? {
                Visit::Dead(reason) => return Ok(Decision::Dead(reason)),
                Visit::Held(legs) => return Ok(Decision::Arch(self.level.crossings(start, &legs))),
                Visit::Open(_) if self.work >= effort => break,
                Visit::Open(_) => {}
            }
        }
        Ok(Decision::Unknown)
    }

    /// Searches from `pair` until it is decided, or the work reaches `end`.
    /// In that last case it returns `Visit::Open`. The dead pairs that it has found stay known.
    fn descend(&mut self, pair: Pair, descent: Descent, end: u64) -> Result<Visit, Exhausted> {
        let mut frames: Vec<Frame> = Vec::new();
        self.frame_bytes = 0;
        let mut visit = self.visit(pair, &[], descent.first, descent.order)?;
        loop {
            match (visit, frames.last_mut()) {
                (Visit::Held(rest), _) => {
                    let taken = frames.iter().filter_map(Frame::in_hand);
                    return Ok(Visit::Held(taken.chain(rest).collect()));
                }
                (Visit::Dead(reason), Some(frame)) => {
                    self.spend(frame.close_branch(&self.level, reason))?;
                }
                (Visit::Open(frame), _) if self.work < end => {
                    self.frame_bytes += frame.bytes();
                    self.hold()?;
                    frames.push(frame);
                }
                (last, _) => return Ok(last),
            }
            let frame = frames.last().expect("a pair is open");
            visit = match frame.in_hand().map(|leg| self.level.leg(leg)) {
                Some(leg) => {
                    let pair = (leg.to, frame.after(&self.level, leg));
                    self.visit(pair, &frame.shares, descent.later, descent.order)?
                }
                None => self.bury(frames.pop().expect("a pair is open"))?,
            };
        }
    }

    /// Decides `pair` by what is known or by prices, or else opens it. `warm` is the mix of the pair before.
    fn visit(
        &mut self,
        pair: Pair,
        warm: &[Share],
        patience: Patience,
        order: Order,
    ) -> Result<Visit, Exhausted> {
        let (stop, missing) = (pair.0, &pair.1[..]);
        if bits::is_empty(missing) {
            return Ok(Visit::Held(Vec::new()));
        }
        self.spend(VISIT_WORK + ROW_WORK * bits::count_shared(missing, missing))?;
        let killer = || self.recent.killer(stop, &self.recent.price(missing)).map(Reason::List);
        if let Some(reason) = self.known.get(&pair).copied().or_else(killer) {
            return Ok(Visit::Dead(reason));
        }
        self.mix.begin(&self.level, stop, missing, warm);
        let priced = self.mix.search(&self.level, stop, patience, &mut self.rng, &self.budget)?;
        self.work += self.mix.work as u64;
        let LevelSearch { level, recent, mix, rng, .. } = self;
        match priced {
            Priced::Held(legs) => Ok(Visit::Held(legs)),
            Priced::Dead => {
                let list = self.reasons.add_list(&mix.prices);
                // The mix priced only the stops up to this one, but a recent list needs a figure for every stop.
                let work = mix.pass.run(level, Stop::new(level.len() - 1), &mix.prices);
                recent.adopt(list, &mix.prices, mix.pass.dearest());
                self.spend(work)?;
                self.remember(pair, Reason::List(list))
            }
            Priced::Open => {
                let mut opener = Opener { level, recent, rng, work: FRAME_WORK };
                let (frame, work) = (opener.open(stop, pair.1, mix, order), opener.work);
                self.spend(work).map(|()| Visit::Open(frame))
            }
        }
    }

    /// Records that the pair of `frame` is dead, as all its branches are.
    fn bury(&mut self, frame: Frame) -> Result<Visit, Exhausted> {
        self.frame_bytes -= frame.bytes();
        let dead = frame.into_dead();
        let pair = (dead.stop, dead.missing.clone());
        let reason = Reason::Pair(self.reasons.add_pair(dead));
        self.remember(pair, reason)
    }

    fn remember(&mut self, pair: Pair, reason: Reason) -> Result<Visit, Exhausted> {
        self.known.insert(pair, reason);
        self.hold().map(|()| Visit::Dead(reason))
    }

    fn hold(&self) -> Result<(), Exhausted> {
        // The map may be half empty.
        let per_pair =
            2 * size_of::<(Pair, Reason)>() + ALLOCATION + self.level.sigma().div_ceil(8);
        let known = self.known.len() * per_pair;
        let parts = [self.level.bytes(), self.recent.bytes(), self.reasons.bytes, self.frame_bytes];
        self.budget.hold((known + parts.iter().sum::<usize>()) as u64)
    }

    fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        self.work += work as u64;
        self.budget.spend(work)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use itertools::Itertools;

    use super::*;
    use crate::graph::crossings::{Graph, SOURCE};
    use crate::graph::matching::Matcher;
    use crate::model::budget::Limits;
    use crate::model::instance::Instance;

    /// A few choices between short words over ten letters. Half the time, all the choices are one.
    fn choices(rng: &mut fastrand::Rng) -> Vec<Vec<String>> {
        let (count, is_repeat) = (rng.usize(2..7), rng.bool());
        let word =
            |rng: &mut fastrand::Rng| (0..rng.usize(1..4)).map(|_| rng.char('a'..='j')).collect();
        let all = (0..count).map(|_| (0..rng.usize(1..7)).map(|_| word(rng)).collect_vec());
        let all = all.collect_vec();
        if is_repeat { vec![all[0].clone(); count] } else { all }
    }

    #[test]
    fn every_kind_of_descent_agrees_with_plain_search() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(1), &Budget::new(Limits::default()));
        let mut answers = [0; 2];
        for restarts in (0..4).cycle().take(1200) {
            let choices = choices(rng);
            let regex: String = choices.iter().map(|it| format!("({})", it.join("|"))).collect();
            let instance = Instance::from_regex(&regex, &Default::default()).unwrap();
            let graph = Graph::new(&instance);
            let mut sets = BTreeSet::from([BTreeSet::new()]);
            for words in &choices {
                let after = sets.iter().cartesian_product(words);
                sets = after.map(|(set, word)| set | &word.chars().collect()).collect();
            }
            let is_held = sets.iter().any(|set| set.len() == graph.sigma.len());

            let place_of = (0..graph.letter_count as u32).collect_vec();
            let level = Level::new(&graph, &place_of);
            let mut search = LevelSearch::new(level, Reasons::new(false), 0, budget);
            let inner = graph.order().rev().skip(1).filter(|&it| it != SOURCE);
            let start = inner.inspect(|&it| search.add(it).unwrap()).last().unwrap();
            let way = search.level.way_from(start);
            let pair = (way.to, bits::without(&bits::all(graph.sigma.len()), &way.letters));
            match search.descend(pair, Descent::after(restarts), u64::MAX).unwrap() {
                Visit::Held(legs) => {
                    let crossings = search.level.crossings(start, &legs);
                    let arch = Matcher::new(&graph).first_arch(&crossings, budget).unwrap();
                    assert!(arch.is_some(), "{regex}");
                }
                other => assert!(matches!(other, Visit::Dead(_)) && !is_held, "{regex}"),
            }
            answers[usize::from(is_held)] += 1;
        }
        assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
    }
}
