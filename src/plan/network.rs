//! The useful part of an automaton with a cost on each step, before any bound on its length.

use std::collections::VecDeque;

use itertools::Itertools;

use crate::graph::components::Components;
use crate::model::instance::Instance;
use crate::model::narrowing::Role;
use crate::model::nfa::{Letter, Nfa, Run, State, Step};

/// Further than any distance, and safe to add to a few of its kind.
pub(super) const FAR: u32 = 1 << 29;

/// A transition that stands for all with the same ends and the same role.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Arc {
    pub(super) from: State,
    pub(super) to: State,
    /// Its label in the whole automaton.
    pub(super) label: Option<Letter>,
    /// Its letter's place in Σ, unless it shows none.
    pub(super) letter: Option<u32>,
    /// 1, or 0 for an empty move. A reset has a cost of its own.
    pub(super) cost: u32,
}

/// A walk from an initial state to a final one.
#[derive(Clone)]
pub(super) struct Walk {
    pub(super) start: State,
    pub(super) arcs: Vec<Arc>,
}

impl Walk {
    pub(super) fn length(&self) -> u64 {
        self.arcs.iter().map(|arc| u64::from(arc.cost)).sum()
    }

    pub(super) fn run(&self) -> Run {
        let steps = self.arcs.iter().map(|arc| Step { label: arc.label, to: arc.to });
        Run { start: self.start, steps: steps.collect() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

pub(crate) struct Network<'a> {
    pub(super) instance: &'a Instance,
    pub(super) nfa: &'a Nfa,
    pub(super) sigma: &'a [Letter],
    pub(super) initial: Vec<State>,
    pub(super) finals: Vec<State>,
    /// By source, target and letter.
    pub(super) arcs: Vec<Arc>,
    first_arc: Vec<usize>,
    /// For each letter of Σ, the arcs that read it.
    pub(super) reading: Vec<Vec<Arc>>,
    /// For each direction and state, the cheapest arc to each neighbour.
    links: [Vec<Vec<Arc>>; 2],
}

impl<'a> Network<'a> {
    pub(super) fn peak_bytes(instance: &Instance) -> u64 {
        128 * instance.whole().size() as u64
    }

    pub(super) fn new(instance: &'a Instance, sigma: &'a [Letter]) -> Self {
        Self::with_reset(instance, sigma, None)
    }

    /// With the cost of a `reset`, one more state leads from the final states back to the initial ones.
    pub(super) fn with_reset(
        instance: &'a Instance,
        sigma: &'a [Letter],
        reset: Option<u32>,
    ) -> Self {
        let nfa = instance.whole();
        let components = Components::new(nfa);
        let is_useful = |state: &State| components.of(*state).is_some();
        let [initial, finals] =
            [&nfa.initial, &nfa.finals].map(|it| it.iter().copied().filter(is_useful).collect());
        let links =
            [(); 2].map(|()| vec![Vec::new(); nfa.state_count() + usize::from(reset.is_some())]);
        let hub = State::new(nfa.state_count());
        let (arcs, first_arc, reading) = (Vec::new(), vec![0], vec![Vec::new(); sigma.len()]);
        let mut network =
            Network { instance, nfa, sigma, initial, finals, arcs, first_arc, reading, links };
        for from in nfa.states() {
            for edge in nfa.edges_from(from).filter(|edge| is_useful(&from) && is_useful(&edge.to))
            {
                let arcs =
                    edge.labels().map(|label| network.arc(from, Step { label, to: edge.to }));
                let arcs = arcs.sorted_by_key(|arc| (arc.letter, arc.cost, arc.label));
                let arcs = arcs.dedup_by(|a, b| a.letter == b.letter).collect_vec();
                network.links[0][from.index()].push(arcs[0]);
                network.links[1][edge.to.index()].push(arcs[0]);
                for arc in arcs {
                    arc.letter
                        .into_iter()
                        .for_each(|letter| network.reading[letter as usize].push(arc));
                    network.arcs.push(arc);
                }
            }
            if let Some(cost) = reset.filter(|_| is_useful(&from) && nfa.is_final(from)) {
                network.link(from, hub, cost);
            }
            network.first_arc.push(network.arcs.len());
        }
        if reset.is_some() {
            network.initial.clone().into_iter().for_each(|to| network.link(hub, to, 0));
            network.first_arc.push(network.arcs.len());
        }
        network
    }

    fn link(&mut self, from: State, to: State, cost: u32) {
        let arc = Arc { from, to, label: None, letter: None, cost };
        self.links[0][from.index()].push(arc);
        self.links[1][to.index()].push(arc);
        self.arcs.push(arc);
    }

    /// The cheapest arc from `state` to each neighbour.
    pub(super) fn links(&self, state: State) -> &[Arc] {
        &self.links[0][state.index()]
    }

    pub(super) fn arc(&self, from: State, Step { label, to }: Step) -> Arc {
        let role = self.instance.role(label);
        let letter = if let Role::Shown(letter) = role {
            self.sigma.binary_search(&letter).ok()
        } else {
            None
        };
        Arc {
            from,
            to,
            label,
            letter: letter.map(|place| place as u32),
            cost: u32::from(role != Role::Free),
        }
    }

    /// The arcs of `steps` of the whole automaton, from `start`.
    pub(super) fn follow(
        &self,
        mut start: State,
        steps: impl Iterator<Item = Step>,
    ) -> impl Iterator<Item = Arc> {
        steps.map(move |step| self.arc(std::mem::replace(&mut start, step.to), step))
    }

    /// The walk of a run of the whole automaton.
    pub(super) fn walk(&self, run: &Run) -> Walk {
        Walk { start: run.start, arcs: self.follow(run.start, run.steps.iter().copied()).collect() }
    }

    pub(super) fn states(&self) -> usize {
        self.links[0].len()
    }

    pub(super) fn sigma(&self) -> usize {
        self.sigma.len()
    }

    /// The places of the arcs that leave `state`.
    pub(super) fn leaving(&self, state: State) -> std::ops::Range<usize> {
        self.first_arc[state.index()]..self.first_arc[state.index() + 1]
    }

    /// Each state's distance from the nearest of `sources`, or to it, and the arc on the way there.
    pub(super) fn search(
        &self,
        sources: &[State],
        direction: Direction,
    ) -> (Vec<u32>, Vec<Option<&Arc>>) {
        let (mut distances, mut through) = (vec![FAR; self.states()], vec![None; self.states()]);
        sources.iter().for_each(|source| distances[source.index()] = 0);
        let mut queue: VecDeque<State> = sources.iter().copied().collect();
        while let Some(state) = queue.pop_front() {
            for arc in &self.links[direction as usize][state.index()] {
                let next = if direction == Direction::Forward { arc.to } else { arc.from };
                if distances[state.index()] + arc.cost < distances[next.index()] {
                    (distances[next.index()], through[next.index()]) =
                        (distances[state.index()] + arc.cost, Some(arc));
                    if arc.cost == 0 { queue.push_front(next) } else { queue.push_back(next) }
                }
            }
        }
        (distances, through)
    }
}
