//! A run through the network, at four bytes a step, since a word can have many millions of letters.
//!
//! An *arch* is a shortest stretch that reads every letter of Σ. A walk is cut into arches from its start, and the
//! *rest* is what is left after the last.

use super::links::{Link, Network};
use crate::model::heap::ALLOCATION;
use crate::model::{Run, State, Step};

/// It leads from an initial state to a final one.
#[derive(Clone)]
pub(crate) struct Walk {
    pub(crate) start: State,
    /// Of its links in the network.
    pub(crate) places: Vec<u32>,
}

impl Walk {
    pub(crate) fn of(network: &Network, start: State, links: impl Iterator<Item = Link>) -> Self {
        Walk { start, places: links.map(|link| network.place(&link)).collect() }
    }

    /// With room for its list to grow.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Walk>() + ALLOCATION + size_of::<u32>() * self.places.capacity()
    }

    /// The walk of a run of the whole automaton.
    pub(crate) fn along(network: &Network, run: &Run) -> Self {
        Walk::of(
            network,
            run.start,
            run.with_sources().map(|(from, step)| network.link(from, step)),
        )
    }

    /// The places in Σ of the letters that it reads.
    pub(crate) fn letters<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = u32> {
        self.links(network).filter_map(|link| link.letter)
    }

    pub(crate) fn links<'a>(
        &'a self,
        network: &'a Network,
    ) -> impl ExactSizeIterator<Item = &'a Link> {
        self.places.iter().map(|&place| &network.links[place as usize])
    }

    pub(crate) fn length(&self, network: &Network) -> u64 {
        self.links(network).map(|link| u64::from(link.cost)).sum()
    }

    pub(crate) fn run(&self, network: &Network) -> Run {
        let steps = self.links(network).map(|link| Step { label: link.label, to: link.to });
        Run { start: self.start, steps: steps.collect() }
    }

    /// The first link for each letter in each arch and in the rest, each with the number of links up to it.
    pub(crate) fn visits<'a>(
        &'a self,
        network: &'a Network,
    ) -> impl Iterator<Item = (&'a Link, usize)> {
        // For each letter, the last arch that had it. An arch has one visit for each letter.
        let (mut seen_in, mut visits) = (vec![usize::MAX; network.sigma()], 0);
        self.links(network).zip(1..).filter(move |(link, _)| {
            let Some(letter) = link.letter else { return false };
            let arch = visits / network.sigma();
            let is_first = std::mem::replace(&mut seen_in[letter as usize], arch) != arch;
            visits += usize::from(is_first);
            is_first
        })
    }

    /// How many links the first `k` arches take, if there are so many.
    pub(crate) fn end_of_arches(&self, network: &Network, k: u64) -> Option<usize> {
        let last = (k as usize * network.sigma()).checked_sub(1);
        last.map_or(Some(0), |last| Some(self.visits(network).nth(last)?.1))
    }

    /// Ends it at its first final state after `k` arches. Steps that cost nothing are steps all the same.
    pub(crate) fn cut_short(&mut self, network: &Network, k: u64) {
        let needed = self.end_of_arches(network, k).unwrap_or(self.places.len());
        let spare =
            self.links(network).skip(needed).position(|link| network.nfa.is_final(link.from));
        self.places.truncate(spare.map_or(usize::MAX, |spare| needed + spare));
    }
}
