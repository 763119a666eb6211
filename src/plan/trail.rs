//! A walk at four bytes a step, for words of many millions of letters.

use super::network::{Arc, Network};
use crate::model::nfa::{Run, State, Step};

/// A walk from an initial state to a final one, by the places of its arcs in the network.
pub(super) struct Trail {
    pub(super) start: State,
    pub(super) places: Vec<u32>,
}

impl Trail {
    /// The place of the arc that stands for `arc`. It costs no more.
    pub(super) fn place(network: &Network, arc: &Arc) -> u32 {
        let leaving = network.leaving(arc.from);
        let within = network.arcs[leaving.clone()]
            .binary_search_by_key(&(arc.to, arc.letter), |it| (it.to, it.letter));
        (leaving.start + within.expect("an accepting walk takes only useful arcs")) as u32
    }

    pub(super) fn of(network: &Network, start: State, arcs: impl Iterator<Item = Arc>) -> Self {
        Trail { start, places: arcs.map(|arc| Self::place(network, &arc)).collect() }
    }

    pub(super) fn arcs<'a>(
        &'a self,
        network: &'a Network,
    ) -> impl ExactSizeIterator<Item = &'a Arc> {
        self.places.iter().map(|&place| &network.arcs[place as usize])
    }

    pub(super) fn length(&self, network: &Network) -> u64 {
        self.arcs(network).map(|arc| u64::from(arc.cost)).sum()
    }

    pub(super) fn run(&self, network: &Network) -> Run {
        let steps = self.arcs(network).map(|arc| Step { label: arc.label, to: arc.to });
        Run { start: self.start, steps: steps.collect() }
    }

    /// The first arc for each letter in each arch and in the rest, each with the number of arcs up to it.
    pub(super) fn visits<'a>(
        &'a self,
        network: &'a Network,
    ) -> impl Iterator<Item = (&'a Arc, usize)> {
        let (mut seen_in, mut visits) = (vec![usize::MAX; network.sigma()], 0);
        self.arcs(network).zip(1..).filter(move |(arc, _)| {
            let Some(letter) = arc.letter else { return false };
            let arch = visits / network.sigma();
            let is_first = std::mem::replace(&mut seen_in[letter as usize], arch) != arch;
            visits += usize::from(is_first);
            is_first
        })
    }

    /// How many arcs the first `k` arches take, if there are so many.
    pub(super) fn end_of_arches(&self, network: &Network, k: u64) -> Option<usize> {
        let last = (k as usize * network.sigma()).checked_sub(1);
        last.map_or(Some(0), |last| Some(self.visits(network).nth(last)?.1))
    }

    /// Ends it at its first final state after `k` arches. Steps that cost nothing are steps all the same.
    pub(super) fn cut_short(&mut self, network: &Network, k: u64) {
        let needed = self.end_of_arches(network, k).unwrap_or(self.places.len());
        let spare = self.arcs(network).skip(needed).position(|arc| network.nfa.is_final(arc.from));
        self.places.truncate(spare.map_or(usize::MAX, |spare| needed + spare));
    }
}
