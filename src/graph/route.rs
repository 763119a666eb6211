//! Paths through the component graph.

use super::components::Component;
use super::slots::{Graph, SOURCE, SlotId};
use crate::model::Letter;

/// A slot, and the letter to take from it if that matters.
pub(crate) type Hop = (SlotId, Option<Letter>);

/// A path from the source to the sink, along which a word with at least `arches` arches is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub(crate) hops: Vec<Hop>,
    pub(crate) arches: u64,
}

impl Graph {
    /// Continues `hops` to the sink, in long strides.
    pub(crate) fn complete(&self, mut hops: Vec<Hop>) -> Vec<Hop> {
        let mut at = hops.last().map_or(SOURCE, |hop| self.slot(hop.0).to);
        while let Some(slot) = self.outgoing(at).next_back() {
            hops.push((slot, None));
            at = self.slot(slot).to;
        }
        hops
    }

    /// Some path from the source to `target`.
    pub(crate) fn hops_to(&self, mut target: Component) -> Vec<Hop> {
        let mut hops = Vec::new();
        while let Some(&slot) = self.incoming(target).first() {
            hops.push((slot, None));
            target = self.slot(slot).from;
        }
        hops.reverse();
        hops
    }

    /// A path from the source to the sink whose slots have the greatest total `weight`.
    pub(crate) fn heaviest_path(&self, weight: impl Fn(SlotId) -> usize) -> Vec<SlotId> {
        let mut best: Vec<(usize, Option<SlotId>)> = vec![(0, None); self.len()];
        for from in self.order().rev() {
            let onward =
                |slot: SlotId| (weight(slot) + best[self.slot(slot).to.index()].0, Some(slot));
            best[from.index()] = self.outgoing(from).map(onward).max().unwrap_or_default();
        }
        std::iter::successors(best[0].1, |&slot| best[self.slot(slot).to.index()].1).collect()
    }

    /// The most distinct letters that a path gains by `slot`.
    pub(crate) fn promise(&self, slot: SlotId) -> usize {
        self.slot_letters(slot).len().min(1) + self.loop_letters(self.slot(slot).to).len()
    }

    /// A bound on the largest index of a bounded language. No component holds an arch, so each arch
    /// crosses a slot, and not one of those at the source or the sink.
    pub(crate) fn most_slots(&self) -> u64 {
        self.heaviest_path(|_| 1).len() as u64 - 2
    }
}
