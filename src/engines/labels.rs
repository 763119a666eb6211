//! Engine `labels`, for k-USU: the fewest arches on reaching each state, and the letters that the
//! rest can then still lack.
//!
//! A letter is struck from the missing ones, and striking the last one raises the level. The lower
//! level wins and equal levels unite their sets, so the levels are settled one after another. Each
//! state is revisited at most σ times. The labels are the checker's evidence.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use foldhash::HashMap;

use crate::certificate::format::{Floor, Labelling};
use crate::certificate::shared_bits::SharedBits;
use crate::engines::{Finding, NoAnswer, Proof, Task};
use crate::model::{Budget, Edge, Exhausted, Letter, Run, State, Step};

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.minimum(|| {
        let mut labeller = Labeller::new(task, budget)?;
        let end = labeller.label_until_final()?;
        let run = labeller.run_to(end)?;
        let level = labeller.seeds.len() as u32 - 1;
        Ok((level.into(), run, (task.prove && level > 0).then(|| labeller.proof(level))))
    })
}

/// The memory for a state beside its set.
const STATE_BYTES: usize = 128;

/// The work of following an edge, and how much of a new set is made for one more unit.
const EDGE_WORK: usize = 48;
const BYTES_PER_WORK: usize = 4;

/// A state where a level begins, and above level 0 the state and letter that close the arch before it.
type Seed = (State, Option<(State, Letter)>);

struct Labeller<'a> {
    task: &'a Task<'a>,
    budget: &'a Budget,
    everything: SharedBits,
    levels: Vec<Option<u32>>,
    /// For each state that has a level.
    missing: Vec<SharedBits>,
    /// The memory of all sets that were made so far.
    made: usize,
    seeds: Vec<Vec<Seed>>,
}

/// The one letter that every transition of `edge` reads. Any other edge can avoid each letter.
fn forced_letter(edge: Edge) -> Option<Letter> {
    edge.letters.first().copied().filter(|_| edge.letters.len() == 1 && !edge.empty)
}

/// A transition of `edge` that does not read `letter`, if there is one.
fn avoiding(edge: Edge, letter: Letter) -> Option<Step> {
    let other =
        if edge.empty { None } else { Some(*edge.letters.iter().find(|&&other| other != letter)?) };
    Some(Step { label: other, to: edge.to })
}

impl<'a> Labeller<'a> {
    fn new(task: &'a Task<'a>, budget: &'a Budget) -> Result<Self, Exhausted> {
        let (states, sigma) = (task.nfa().state_count(), task.graph.sigma.len());
        let mut everything = vec![u64::MAX; sigma.div_ceil(64)];
        everything[(sigma - 1) / 64] >>= (64 - sigma % 64) % 64;
        let everything = SharedBits::new(&everything);
        budget.hold((states * STATE_BYTES) as u64)?;
        let (levels, missing) = (vec![None; states], vec![everything.clone(); states]);
        Ok(Labeller { task, budget, everything, levels, missing, made: 0, seeds: Vec::new() })
    }

    /// Tells the budget of `bytes` of new sets. Those that they replace are freed, so a state has one at most.
    fn announce(&mut self, bytes: usize) -> Result<(), Exhausted> {
        self.budget.spend(EDGE_WORK + bytes / BYTES_PER_WORK)?;
        self.made += bytes;
        if bytes == 0 {
            return Ok(());
        }
        let states = self.levels.len();
        let sets = self.made.min(states * self.everything.most_bytes());
        self.budget.hold((states * STATE_BYTES + sets) as u64)
    }

    fn useful_edges(&self, from: State) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        let task = self.task;
        task.nfa().edges_from(from).filter(move |edge| task.graph.components.of(edge.to).is_some())
    }

    /// Returns the first final state to get a label. The levels below its own are then complete.
    fn label_until_final(&mut self) -> Result<State, Exhausted> {
        let (nfa, graph) = (self.task.nfa(), self.task.graph);
        let useful = nfa.initial.iter().filter(|&&state| graph.components.of(state).is_some());
        let mut seeds: Vec<Seed> = useful.map(|&state| (state, None)).collect();
        let mut is_pending = vec![false; nfa.state_count()];
        loop {
            let level = Some(self.seeds.len() as u32);
            // In topological order, a state outside cycles is visited once.
            let mut pending = BinaryHeap::new();
            seeds.retain(|&(state, _)| {
                let is_new = self.levels[state.index()].is_none();
                if is_new {
                    self.levels[state.index()] = level;
                    is_pending[state.index()] = true;
                    pending.push(Reverse((graph.components.of(state), 0, state)));
                }
                is_new
            });
            self.seeds.push(std::mem::take(&mut seeds));

            let mut arrivals = 0u64;
            while let Some(Reverse((.., from))) = pending.pop() {
                is_pending[from.index()] = false;
                if nfa.is_final(from) {
                    return Ok(from);
                }
                for edge in self.useful_edges(from) {
                    if self.levels[edge.to.index()].is_some_and(|own| Some(own) < level) {
                        continue;
                    }
                    let (mut carried, mut made) = (self.missing[from.index()].clone(), 0);
                    if let Some(letter) = forced_letter(edge)
                        && let bit = graph.sigma.partition_point(|&other| other < letter)
                        && carried.get(bit)
                    {
                        if carried.count() == 1 {
                            seeds.push((edge.to, Some((from, letter))));
                            continue;
                        }
                        carried = carried.without(bit, &mut made);
                    }
                    let larger = match std::mem::replace(&mut self.levels[edge.to.index()], level) {
                        Some(_) => self.missing[edge.to.index()].enlarged_by(&carried, &mut made),
                        None => Some(carried),
                    };
                    self.announce(made)?;
                    let Some(larger) = larger else { continue };
                    self.missing[edge.to.index()] = larger;
                    if !std::mem::replace(&mut is_pending[edge.to.index()], true) {
                        arrivals += 1;
                        pending.push(Reverse((graph.components.of(edge.to), arrivals, edge.to)));
                    }
                }
            }
        }
    }

    /// A run to `end` with as many arches as its level: each level is crossed avoiding one letter.
    fn run_to(&self, mut end: State) -> Result<Run, Exhausted> {
        let bit =
            (0..).find(|&bit| self.missing[end.index()].get(bit)).expect("a label lacks a letter");
        let mut avoided = self.task.graph.sigma[bit];
        let mut came_by: Vec<Option<(State, Step)>> = vec![None; self.levels.len()];
        let mut steps = Vec::new();
        for (level, seeds) in self.seeds.iter().enumerate().rev() {
            let closing: HashMap<State, _> = seeds.iter().copied().collect();
            let mut queue: VecDeque<State> = seeds.iter().map(|seed| seed.0).collect();
            while let Some(from) = queue.pop_front().filter(|&from| from != end) {
                for step in self.useful_edges(from).filter_map(|edge| avoiding(edge, avoided)) {
                    self.budget.spend(32)?;
                    let is_new =
                        came_by[step.to.index()].is_none() && !closing.contains_key(&step.to);
                    if is_new && self.levels[step.to.index()] == Some(level as u32) {
                        came_by[step.to.index()] = Some((from, step));
                        queue.push_back(step.to);
                    }
                }
            }
            while let Some((from, step)) = came_by[end.index()] {
                steps.push(step);
                end = from;
            }
            if let Some((from, letter)) = closing[&end] {
                steps.push(Step { label: Some(letter), to: end });
                (end, avoided) = (from, letter);
            }
        }
        steps.reverse();
        Ok(Run { start: end, steps })
    }

    /// States at the answer's level or beyond all get the weakest label of that level.
    fn proof(&self, answer: u32) -> Proof {
        let mut entries = Vec::new();
        let mut place_of: HashMap<(u32, &SharedBits), u32> = HashMap::default();
        let place = |state: State| {
            self.task.graph.components.of(state)?;
            let label = match self.levels[state.index()] {
                Some(level) if level < answer => (level, &self.missing[state.index()]),
                _ => (answer, &self.everything),
            };
            Some(*place_of.entry(label).or_insert_with(|| {
                entries.push(Floor { level: label.0.into(), missing: label.1.clone() });
                entries.len() as u32 - 1
            }))
        };
        let states = self.task.nfa().states().map(place).collect();
        Proof::Labels(Labelling { entries, states })
    }
}
