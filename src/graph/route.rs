//! Paths through the component graph.

use super::components::Component;
use super::crossings::{CrossingId, Graph, SOURCE};
use crate::model::Letter;

/// A crossing, and the letter to take from it if that matters.
pub(crate) type Hop = (CrossingId, Option<Letter>);

/// A path from the source to the sink, along which a word with at least `arches` arches is read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Route {
    pub(crate) hops: Vec<Hop>,
    pub(crate) arches: u64,
}

impl Graph {
    /// Continues `hops` to the sink, in long strides.
    pub(crate) fn complete(&self, mut hops: Vec<Hop>) -> Vec<Hop> {
        let mut at = hops.last().map_or(SOURCE, |hop| self.crossing(hop.0).to);
        while let Some(crossing) = self.outgoing(at).next_back() {
            hops.push((crossing, None));
            at = self.crossing(crossing).to;
        }
        hops
    }

    /// Some path from the source to `target`.
    pub(crate) fn hops_to(&self, mut target: Component) -> Vec<Hop> {
        let mut hops = Vec::new();
        while let Some(&crossing) = self.incoming(target).first() {
            hops.push((crossing, None));
            target = self.crossing(crossing).from;
        }
        hops.reverse();
        hops
    }

    /// A path from the source to the sink whose crossings have the greatest total `weight`.
    pub(crate) fn heaviest_path(&self, weight: impl Fn(CrossingId) -> usize) -> Vec<CrossingId> {
        let mut best: Vec<(usize, Option<CrossingId>)> = vec![(0, None); self.len()];
        for from in self.order().rev() {
            let onward = |crossing: CrossingId| {
                (weight(crossing) + best[self.crossing(crossing).to.index()].0, Some(crossing))
            };
            best[from.index()] = self.outgoing(from).map(onward).max().unwrap_or_default();
        }
        std::iter::successors(best[0].1, |&crossing| best[self.crossing(crossing).to.index()].1)
            .collect()
    }

    /// The most distinct letters that a path gains by `crossing`.
    pub(crate) fn promise(&self, crossing: CrossingId) -> usize {
        self.crossing_letters(crossing).len().min(1)
            + self.loop_letters(self.crossing(crossing).to).len()
    }

    /// A bound on the largest index of a bounded language. No component holds an arch, so each arch
    /// crosses a crossing, and not one of those at the source or the sink.
    pub(crate) fn most_crossings(&self) -> u64 {
        self.heaviest_path(|_| 1).len() as u64 - 2
    }
}
