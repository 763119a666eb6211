//! One round: levels from the end of the graph, with a limit on the effort for each question.
//!
//! A component stays in the level in hand if no path from it holds Σ inside that level. Otherwise it
//! waits for the next. What becomes of one that is not decided in time depends on the round's [`Aim`].

use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::level::Level;
use super::reason::{Reason, Reasons};
use super::search::{Decision, LevelSearch};
use crate::certificate::format::{self, Prices};
use crate::engines::{EvidenceKind, Proof, Task};
use crate::graph::{Component, CrossingId, SOURCE};
use crate::model::heap::ALLOCATION;
use crate::model::{Budget, Exhausted};

/// A component has a level, a count of crossings that it waits for, a place in the queue, and one in [`Round::best_path`].
const BYTES_PER_COMPONENT: usize = size_of::<Option<u32>>()
    + size_of::<u32>()
    + size_of::<Component>()
    + size_of::<(u32, Option<CrossingId>)>();

/// The undecided initial components are asked again, each time with so many times the effort.
const EFFORT_GROWTH: u64 = 4;

/// The work of setting up a level, and for each letter.
const LEVEL_WORK: usize = 1000;
const LETTER_WORK: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// An undecided component waits, which can only raise the bound.
    Bound,
    /// An undecided component stays, so that each level ends with an arch that was really found.
    Word,
}

pub(super) struct Round<'a> {
    task: &'a Task<'a>,
    place_of: &'a [u32],
    aim: Aim,
    keeps_proof: bool,
    effort: u64,
    budget: Budget,
    /// For each component that has one, its level, counted from the end.
    levels: Vec<Option<u32>>,
    /// For each component, its crossings to others that have no level yet.
    waiting: Vec<u32>,
    /// The components with no level that wait for none.
    ready: BinaryHeap<Component>,
    /// The number of levels, and the evidence of each if that is kept.
    depth: u32,
    searches: Vec<format::Search>,
    bytes: usize,
    /// For some components, crossings from there that hold an arch.
    arches: HashMap<Component, Vec<CrossingId>>,
    /// Whether every question so far was decided.
    is_exact: bool,
}

impl<'a> Round<'a> {
    pub(super) fn new(
        task: &'a Task<'a>,
        place_of: &'a [u32],
        aim: Aim,
        effort: u64,
        budget: &Budget,
    ) -> Self {
        let graph = task.graph;
        let inner = |from| graph.outgoing(from).filter(|&it| graph.crossing(it).to != graph.sink());
        let waiting: Vec<u32> = graph.order().map(|from| inner(from).count() as u32).collect();
        let is_ready = |it: &Component| waiting[it.index()] == 0 && *it != graph.sink();
        Round {
            task,
            place_of,
            aim,
            keeps_proof: aim == Aim::Bound && task.wants(EvidenceKind::Prices),
            effort,
            budget: budget.fork(),
            levels: vec![None; graph.len()],
            ready: graph.order().filter(is_ready).collect(),
            waiting,
            depth: 0,
            searches: Vec::new(),
            bytes: BYTES_PER_COMPONENT * graph.len(),
            arches: HashMap::default(),
            is_exact: true,
        }
    }

    /// Returns one less than the number of levels, unless k of them were too few. If the aim is a
    /// bound, that is one on the maximum. The best word so far has `lower` arches.
    pub(super) fn run(&mut self, lower: u64) -> Result<Option<u64>, Exhausted> {
        let k = self.task.question().k;
        loop {
            // Where one level more would settle the question, it is asked of the initial states alone.
            if u64::from(self.depth) + 1 == k.unwrap_or(lower + 1) {
                let is_closed = self.close()?;
                if is_closed || k.is_some() {
                    return Ok(is_closed.then(|| u64::from(self.depth) - 1));
                }
            }
            self.grow()?;
            if self.ready.is_empty() {
                return Ok(Some(u64::from(self.depth) - 1));
            }
        }
    }

    /// An empty search for the next level. The effort is also its seed, so rounds with other efforts go other ways.
    fn search(&self) -> LevelSearch<'a> {
        let level = Level::new(self.task.graph, self.place_of);
        LevelSearch::new(level, Reasons::new(self.keeps_proof), self.effort, &self.budget)
    }

    /// Makes a level of as many components as it can.
    fn grow(&mut self) -> Result<(), Exhausted> {
        let (graph, mut search) = (self.task.graph, self.search());
        let (mut dead, mut deferred) = (Vec::new(), BinaryHeap::new());
        while let Some(component) = self.ready.pop() {
            search.add(component)?;
            match self.decide(&mut search, component, self.effort)? {
                Decision::Dead(reason) => dead.push((component, reason)),
                Decision::Unknown if self.aim == Aim::Word => {}
                _ => {
                    search.level.remove(component);
                    deferred.push(component);
                    continue;
                }
            }
            self.levels[component.index()] = Some(self.depth);
            for from in
                graph.incoming(component).iter().map(|&crossing| graph.crossing(crossing).from)
            {
                self.waiting[from.index()] -= 1;
                if self.waiting[from.index()] == 0 && from != SOURCE {
                    self.ready.push(from);
                }
            }
        }
        self.ready = deferred;
        // Evidence needs a reason only where a path can enter the level.
        let is_outside =
            |&crossing: &CrossingId| self.levels[graph.crossing(crossing).from.index()].is_none();
        dead.retain(|&(component, _)| graph.incoming(component).iter().any(is_outside));
        self.finish(search, dead)
    }

    /// Tries to make one level of all that is left, and returns whether it did. Every path enters that level at an
    /// initial component, so only those are asked for an arch, where `grow` asks each component.
    fn close(&mut self) -> Result<bool, Exhausted> {
        let (graph, mut search) = (self.task.graph, self.search());
        let is_left = |it: &Component| {
            ![SOURCE, graph.sink()].contains(it) && self.levels[it.index()].is_none()
        };
        let left: Vec<Component> = graph.order().rev().filter(is_left).collect();
        let initial = graph.outgoing(SOURCE).map(|crossing| graph.crossing(crossing).to);
        let mut open: Vec<Component> = initial.filter(is_left).collect();
        left.iter().try_for_each(|&component| search.add(component))?;
        // If the levels so far are exact, another round could only ask the same again.
        let most = if self.is_exact { u64::MAX } else { self.effort };
        let (mut effort, mut dead) = (self.effort, Vec::new());
        while !open.is_empty() && effort <= most {
            // Small efforts in turn keep a hard question from holding up an easy arch. A lone one needs no turns.
            effort = if open.len() == 1 { most } else { effort };
            for component in std::mem::take(&mut open) {
                match self.decide(&mut search, component, effort)? {
                    Decision::Dead(reason) => dead.push((component, reason)),
                    Decision::Arch(_) => return Ok(false),
                    Decision::Unknown => open.push(component),
                }
            }
            effort = effort.saturating_mul(EFFORT_GROWTH);
        }
        if open.is_empty() {
            left.iter().for_each(|component| self.levels[component.index()] = Some(self.depth));
            self.finish(search, dead)?;
        }
        Ok(open.is_empty())
    }

    /// Asks whether a path from `component` holds Σ inside the level. It keeps an arch for `best_path`, and notes a
    /// question that stays open.
    fn decide(
        &mut self,
        search: &mut LevelSearch,
        component: Component,
        effort: u64,
    ) -> Result<Decision, Exhausted> {
        let outcome = search.decide(component, effort)?;
        match &outcome {
            Decision::Dead(_) => {}
            Decision::Arch(crossings) => {
                self.bytes += size_of::<(Component, Vec<CrossingId>)>()
                    + ALLOCATION
                    + size_of_val(&crossings[..]);
                self.arches.insert(component, crossings.clone());
            }
            Decision::Unknown => self.is_exact = false,
        }
        Ok(outcome)
    }

    /// Ends a level. `entries` are the components where paths enter it, each with why it holds no arch.
    fn finish(
        &mut self,
        search: LevelSearch,
        mut entries: Vec<(Component, Reason)>,
    ) -> Result<(), Exhausted> {
        self.depth += 1;
        self.budget.spend(LEVEL_WORK + LETTER_WORK * self.task.graph.sigma.len())?;
        if self.keeps_proof {
            entries.sort_unstable_by_key(|entry| entry.0);
            let starts: Vec<Reason> = entries.iter().map(|entry| entry.1).collect();
            let evidence = search.reasons.evidence(&starts, &search.level, self.task);
            // The proof is copied once, when it is handed over.
            self.bytes += 2 * evidence.bytes();
            self.searches.push(evidence);
        }
        self.budget.hold(self.bytes as u64)
    }

    /// The path from the source that takes in the most of the arches that were found.
    pub(super) fn best_path(&self) -> Vec<CrossingId> {
        let graph = self.task.graph;
        let end = |crossings: &[CrossingId]| {
            crossings.last().map(|&crossing| graph.crossing(crossing).to)
        };
        // For each component, the most arches ahead, and the crossing to take unless its own arch is best.
        let mut best: Vec<(u32, Option<CrossingId>)> = vec![(0, None); graph.len()];
        for from in graph.order().rev() {
            let onward = |crossing| (best[graph.crossing(crossing).to.index()].0, Some(crossing));
            let by_arch = self.arches.get(&from).and_then(|crossings| end(crossings));
            let by_arch = by_arch.map(|end| (best[end.index()].0 + 1, None));
            best[from.index()] =
                graph.outgoing(from).map(onward).chain(by_arch).max().unwrap_or_default();
        }
        let mut path = Vec::new();
        loop {
            match end(&path).unwrap_or(SOURCE) {
                at if at == graph.sink() => return path,
                at => match best[at.index()].1 {
                    Some(crossing) => path.push(crossing),
                    None => path.extend(&self.arches[&at]),
                },
            }
        }
    }

    /// The proof of the bound that [`Round::run`] gave.
    pub(super) fn into_proof(mut self) -> Option<Proof> {
        self.searches.reverse();
        let levels = self.levels.iter().map(|level| level.map_or(0, |it| self.depth - 1 - it));
        self.keeps_proof.then(|| {
            let blocks = self.task.graph.numbers(self.task.nfa());
            Proof::Prices(Prices { blocks, levels: levels.collect(), searches: self.searches })
        })
    }
}
