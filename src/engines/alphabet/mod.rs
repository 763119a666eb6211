//! Engine `alphabet`: the paper's O(m·2^σ) programme, which is FPT in the size of the alphabet.
//!
//! The paper keeps a number for each component and each rest. But a prefix with more arches is at
//! least as good as any with fewer, so one level for each component and its maximal rests are
//! enough: a list while that is short, then a table of bits. Where paths meet, the higher level wins;
//! the paper's recurrence assigns where it must take that maximum.
//!
//! Rests are freed soon after their last reader. The witness is traced backwards, and what was
//! freed is computed again over only the letters still needed, which halves it with every letter.

mod kernel;
mod store;
mod sweep;

use foldhash::HashMap;

use self::store::{Rests, Store};
use self::sweep::{Set, Sweep};
use crate::certificate::TABLE_SETS;
use crate::certificate::bits::Bits;
use crate::certificate::format::{Ceiling, Invariant};
use crate::engines::{EngineName, EvidenceKind, Finding, NoAnswer, Proof, Reach, Task};
use crate::graph::route::{Hop, Route};
use crate::graph::{Component, CrossingId, Graph, SOURCE};
use crate::model::Budget;

/// Components with the same level and the same rests share an entry, if those are no larger than this.
const SHARED_BYTES: usize = 128;

/// Work within which the engine is sure to finish, if it knows of any.
pub(crate) fn sure_cost(graph: &Graph) -> Option<u64> {
    let words = (graph.sigma.len() <= TABLE_SETS).then(|| kernel::words(graph.sigma.len()))?;
    let steps: usize =
        graph.crossings().iter().map(|crossing| 1 + graph.set(crossing.letters).len()).sum();
    Some(steps as u64 * (words as u64 + 128))
}

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.maximum(budget, || search(task, budget))
}

/// Where a trace backwards stands: the hops so far, last first, and what the rest there must hold.
#[derive(Clone)]
struct Trail {
    hops: Vec<Hop>,
    at: Component,
    need: Set,
}

struct Programme<'a> {
    graph: &'a Graph,
    sweep: Sweep<'a>,
    levels: Vec<u32>,
    /// For a component that closes an arch, the crossing and letter that do it.
    closed_by: Vec<Option<Hop>>,
    /// The components that the store may hold.
    swept: Vec<Component>,
    last_reader: Vec<Component>,
    inputs: Vec<CrossingId>,
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let sigma = graph.sigma.len();
    let prove = task.wants(EvidenceKind::Invariant);
    // Every component holds at least one rest: σ bits to work on, and σ numbers in a proof.
    let least =
        graph.len() as u64 * if prove && sigma > TABLE_SETS { 4 * sigma } else { sigma / 8 } as u64;
    if least > 1 << 28 && !task.insists_on(EngineName::Alphabet) {
        return Err(NoAnswer::Unfit(format!(
            "{sigma} letters for each of {} components are too many",
            graph.len() - 2
        )));
    }
    let table_bytes = if sigma <= TABLE_SETS { 8 * kernel::words(sigma) } else { 0 };
    let window = (128 * graph.len() + (1 << 20))
        .max((16 * table_bytes).min(8 << 20).max(4 * table_bytes))
        .min(budget.memory_left() as usize / 4);
    let store = Store::new(graph.len(), if prove { usize::MAX } else { window }, budget);
    let mut programme = Programme {
        graph,
        sweep: Sweep::new(task, store, budget),
        levels: vec![0; graph.len()],
        closed_by: vec![None; graph.len()],
        swept: graph.order().collect(),
        last_reader: vec![SOURCE; graph.len()],
        inputs: Vec::new(),
    };
    let end = programme.forward(task)?;
    let arches = programme.levels[end.index()].into();
    let route = Route { hops: graph.complete(programme.trace(end)?), arches };
    let proof = (prove && !task.is_enough(arches))
        .then(|| programme.invariant(task, budget))
        .transpose()?;
    Ok(Reach { route, proof })
}

impl Programme<'_> {
    fn level_before(&self, crossing: CrossingId) -> u32 {
        self.levels[self.graph.crossing(crossing).from.index()]
    }

    /// The crossings that bring rests to `component`. One that closes an arch starts afresh.
    fn feeding(&self, component: Component) -> impl Iterator<Item = CrossingId> {
        let level = self.levels[component.index()];
        self.graph
            .incoming(component)
            .iter()
            .copied()
            .filter(move |&crossing| self.level_before(crossing) == level)
    }

    /// Computes the rests of `component`, and retires those that it was the last to read.
    fn step(&mut self, component: Component) -> Result<(), NoAnswer> {
        let mut inputs = std::mem::take(&mut self.inputs);
        inputs.clear();
        inputs.extend(self.feeding(component));
        self.sweep.merge(component, &inputs)?;
        self.inputs = inputs;
        for &crossing in self.graph.incoming(component) {
            let from = self.graph.crossing(crossing).from;
            if self.last_reader[from.index()] == component {
                self.sweep.store.retire(from);
            }
        }
        Ok(())
    }

    /// Finds each component's level. Returns the sink, or the first component with k arches.
    fn forward(&mut self, task: &Task) -> Result<Component, NoAnswer> {
        let graph = self.graph;
        graph
            .crossings()
            .iter()
            .for_each(|crossing| self.last_reader[crossing.from.index()] = crossing.to);
        let everything = self.sweep.everything();
        let mut need = Set::new();
        for component in graph.order() {
            let highest =
                graph.incoming(component).iter().map(|&crossing| self.level_before(crossing)).max();
            self.levels[component.index()] = highest.unwrap_or(0);
            need.clone_from(&everything);
            self.sweep.remove(&mut need, graph.loop_letters(component));
            let closing = self
                .feeding(component)
                .find_map(|crossing| Some((crossing, self.sweep.supply(crossing, &need)?)));
            self.closed_by[component.index()] = closing;
            self.levels[component.index()] += u32::from(closing.is_some());
            self.step(component)?;
            // Lists can grow without end, so only where tables cap the cost does the pace tell anything.
            if graph.sigma.len() <= TABLE_SETS {
                task.has_done(EngineName::Alphabet, component.index() as f64 / graph.len() as f64);
            }
            if task.is_enough(self.levels[component.index()].into()) {
                return Ok(component);
            }
        }
        Ok(graph.sink())
    }

    /// The hops from the source to `end` that reach its level.
    fn trace(&mut self, end: Component) -> Result<Vec<Hop>, NoAnswer> {
        let graph = self.graph;
        let mut trail =
            Trail { hops: Vec::new(), at: end, need: vec![0; self.sweep.everything().len()] };
        while trail.at != SOURCE {
            if let Some((crossing, letter)) = self.closed_by[trail.at.index()] {
                if !self.sweep.tracks_everything() {
                    self.sweep.store.clear(&std::mem::take(&mut self.swept));
                    self.sweep.track(graph.sigma.clone());
                }
                trail.need = self.sweep.everything();
                self.follow(&mut trail, (crossing, letter));
            } else if !self.step_back(&mut trail) {
                self.recompute(&mut trail)?;
            }
        }
        trail.hops.reverse();
        Ok(trail.hops)
    }

    fn follow(&self, trail: &mut Trail, (crossing, letter): Hop) {
        self.sweep.remove(&mut trail.need, self.graph.loop_letters(trail.at));
        self.sweep.remove(&mut trail.need, letter.as_slice());
        trail.hops.push((crossing, letter));
        trail.at = self.graph.crossing(crossing).from;
    }

    /// Goes back one crossing within a level, unless the rests that tell which one were freed.
    fn step_back(&self, trail: &mut Trail) -> bool {
        self.sweep.remove(&mut trail.need, self.graph.loop_letters(trail.at));
        let needs_nothing = trail.need.iter().all(|&word| word == 0);
        let hop = self.feeding(trail.at).find_map(|crossing| {
            if needs_nothing {
                return Some((crossing, None));
            }
            self.sweep.store.get(self.graph.crossing(crossing).from)?;
            Some((crossing, self.sweep.supply(crossing, &trail.need)?))
        });
        hop.map(|hop| self.follow(trail, hop)).is_some()
    }

    /// Computes the rests before the trail's component again, over the letters that it needs.
    fn recompute(&mut self, trail: &mut Trail) -> Result<(), NoAnswer> {
        self.sweep.store.clear(&self.swept);
        self.sweep.track(self.sweep.members(&trail.need));
        trail.need = self.sweep.everything();

        // From the back, so the first reader met is the last one.
        let mut ancestors = Vec::new();
        let mut pending = std::collections::BinaryHeap::from([(trail.at, trail.at)]);
        while let Some((component, reader)) = pending.pop() {
            if ancestors.last() != Some(&component) {
                ancestors.push(component);
                self.last_reader[component.index()] = reader;
                pending.extend(
                    self.feeding(component)
                        .map(|crossing| (self.graph.crossing(crossing).from, component)),
                );
            }
        }
        ancestors[1..].iter().rev().try_for_each(|&component| self.step(component))?;
        self.swept = ancestors;
        assert!(self.step_back(trail), "a predecessor supplies what the trail needs");
        Ok(())
    }

    /// Each letter is a set of its own, whose deficit is 0 if the rest holds it and 1 if not.
    fn invariant(mut self, task: &Task, budget: &Budget) -> Result<Proof, NoAnswer> {
        let sigma = &self.graph.sigma;
        let (mut entries, mut bytes) = (Vec::new(), 0);
        let mut shared: HashMap<(u32, Rests), u32> = HashMap::default();
        let mut places = vec![0; self.graph.len()];
        for component in self.graph.order() {
            let (level, next) = (self.levels[component.index()], entries.len() as u32);
            let rests = self.sweep.store.take(component).expect("a proof keeps all rests");
            budget.spend(256)?;
            places[component.index()] = match rests.bytes() {
                ..=SHARED_BYTES => *shared.entry((level, rests.clone())).or_insert(next),
                _ => next,
            };
            if places[component.index()] != next {
                continue;
            }
            let mut entry = Ceiling { level: level.into(), deficits: Vec::new(), table: None };
            match rests {
                Rests::Table(mut table) => {
                    table.truncate((1usize << sigma.len()).div_ceil(64));
                    entry.table = Some(Bits(table));
                }
                Rests::List(list) => {
                    let rests = list.chunks_exact(sigma.len().div_ceil(64));
                    bytes += rests.len() * (4 * sigma.len() + 48);
                    budget.hold(bytes as u64)?;
                    budget.spend(rests.len() * sigma.len())?;
                    let deficits = |rest| {
                        (0..sigma.len() as u32)
                            .map(|bit| u32::from(!sweep::has(rest, bit)))
                            .collect()
                    };
                    entry.deficits = rests.map(deficits).collect();
                }
            }
            entries.push(entry);
        }
        let sets = sigma.chunks(1).map(|letter| Graph::letter_names(task.nfa(), letter)).collect();
        let mut states = self.graph.numbers(task.nfa());
        states.iter_mut().flatten().for_each(|number| *number = places[*number as usize]);
        Ok(Proof::Invariant(Invariant { sets, entries, states }))
    }
}
