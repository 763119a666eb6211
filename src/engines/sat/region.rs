//! The part of the graph in which one arch is looked for.

use std::collections::BTreeMap;

use crate::graph::{Component, CrossingId, Graph};
use crate::model::{Budget, Exhausted};

/// A crossing between two of a region's nodes, by their places.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub(super) crossing: CrossingId,
    pub(super) from: usize,
    pub(super) to: usize,
}

/// The components at or after an end of the arch before, and not at or after a known end of this one.
/// A longer path holds all that a shorter one does, so only those from a root to a leaf matter.
pub(super) struct Region {
    /// In increasing order.
    pub(super) nodes: Vec<Component>,
    /// By source.
    pub(super) links: Vec<Link>,
    /// Whether no nodes were left out to keep it small.
    pub(super) is_whole: bool,
}

impl Region {
    /// The first `most` nodes. This costs what it passes on the way, not the size of the graph.
    pub(super) fn explore(
        graph: &Graph,
        starts: impl Iterator<Item = Component>,
        is_end: impl Fn(Component) -> bool,
        most: usize,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        // The components reached, and whether each may still be in the region.
        let mut pending: BTreeMap<Component, bool> = starts.map(|start| (start, true)).collect();
        let (mut open, mut nodes) = (pending.len(), Vec::new());
        while open > 0 && nodes.len() < most {
            let (node, was_open) = pending.pop_first().expect("an open component is pending");
            let is_in = was_open && !is_end(node);
            open -= usize::from(was_open);
            nodes.extend(is_in.then_some(node));
            for to in graph
                .outgoing(node)
                .map(|crossing| graph.crossing(crossing).to)
                .filter(|&to| to != graph.sink())
            {
                budget.spend(64)?;
                let was_open = pending.get(&to).copied();
                let is_open = is_in && was_open != Some(false);
                open = open + usize::from(is_open) - usize::from(was_open == Some(true));
                pending.insert(to, is_open);
            }
        }
        let link = |from: usize, crossing| {
            Some(Link {
                crossing,
                from,
                to: nodes.binary_search(&graph.crossing(crossing).to).ok()?,
            })
        };
        let links = nodes.iter().enumerate().flat_map(|(from, &node)| {
            graph.outgoing(node).filter_map(move |crossing| link(from, crossing))
        });
        Ok(Region { links: links.collect(), nodes, is_whole: open == 0 })
    }

    pub(super) fn roots(&self) -> Vec<usize> {
        let mut is_entered = vec![false; self.nodes.len()];
        self.links.iter().for_each(|link| is_entered[link.to] = true);
        (0..self.nodes.len()).filter(|&node| !is_entered[node]).collect()
    }

    /// The places of the links that leave `node`.
    pub(super) fn leaving(&self, node: usize) -> std::ops::Range<usize> {
        let start = |node| self.links.partition_point(|link| link.from < node);
        start(node)..start(node + 1)
    }

    /// The crossings from `root` on, taking at each node the link at the place that `pick` gives.
    pub(super) fn follow(
        &self,
        root: usize,
        pick: impl Fn(usize) -> Option<usize>,
    ) -> Vec<CrossingId> {
        let places = std::iter::successors(pick(root), |&place| pick(self.links[place].to));
        places.map(|place| self.links[place].crossing).collect()
    }

    /// The path that promises the most letters, and how many.
    pub(super) fn longest(&self, graph: &Graph) -> (Vec<CrossingId>, usize) {
        let mut best: Vec<(usize, Option<usize>)> = vec![(0, None); self.nodes.len()];
        for (place, link) in self.links.iter().enumerate().rev() {
            best[link.from] =
                best[link.from].max((best[link.to].0 + graph.promise(link.crossing), Some(place)));
        }
        let total = |&root: &usize| best[root].0 + graph.loop_letters(self.nodes[root]).len();
        let root = self.roots().into_iter().max_by_key(total);
        root.map_or((Vec::new(), 0), |root| (self.follow(root, |node| best[node].1), total(&root)))
    }
}
