//! Composite states: where an edge into one leads, and which states inside it a run can rest in.

use std::ops::Range;

use super::picture::{Drawing, Kind};
use crate::machine::chart::NodeId;
use crate::model::fault::Fault;
use crate::model::listing::{MAX_DEPTH, too_deep};

#[derive(Clone, Default)]
struct Nest {
    start: Option<NodeId>,
    ends: Vec<NodeId>,
    /// Its own rank in preorder, and after that the ranks of all that it holds.
    ranks: Range<usize>,
    /// Its stretch of [`Nesting::resting`].
    resting: Range<usize>,
    /// Where a run is after an edge into it.
    entry: Option<NodeId>,
    /// Whether it is a start that leads straight on, and so is no state of the automaton.
    is_skipped: bool,
}

pub(super) struct Nesting {
    places: Vec<Nest>,
    /// The states in which a run can rest, with those of each composite side by side.
    pub(super) resting: Vec<NodeId>,
}

impl Nesting {
    pub(super) fn new(drawing: &Drawing) -> Result<Self, Fault> {
        let count = drawing.nodes.len();
        let mut nesting = Nesting { places: vec![Nest::default(); count], resting: Vec::new() };
        // The last list is that of the top level.
        let mut children = vec![Vec::new(); count + 1];
        for (node, drawn) in drawing.ids().zip(&drawing.nodes) {
            children[drawn.parent.map_or(count, NodeId::index)].push(node);
            match (drawn.kind, drawn.parent.map(|parent| &mut nesting.places[parent.index()])) {
                (Kind::Start, Some(parent)) => parent.start = Some(node),
                (Kind::End, Some(parent)) => parent.ends.push(node),
                _ => {}
            }
        }
        nesting.rank(drawing, &children)?;
        nesting.find_entries(drawing);
        Ok(nesting)
    }

    fn rank(&mut self, drawing: &Drawing, children: &[Vec<NodeId>]) -> Result<(), Fault> {
        let mut rank = 0;
        let mut open = vec![(None, children[drawing.nodes.len()].iter())];
        while let Some((parent, rest)) = open.last_mut() {
            let Some(&node) = rest.next() else {
                if let Some(place) = parent.map(|it: NodeId| &mut self.places[it.index()]) {
                    (place.ranks.end, place.resting.end) = (rank, self.resting.len());
                }
                open.pop();
                continue;
            };
            if open.len() > MAX_DEPTH + 1 {
                return Err(too_deep(drawing.nodes[node.index()].offset.unwrap_or(0)));
            }
            let place = &mut self.places[node.index()];
            (place.ranks.start, place.resting.start) = (rank, self.resting.len());
            rank += 1;
            if matches!(drawing.kind(node), Kind::State | Kind::End) && place.start.is_none() {
                self.resting.push(node);
            }
            open.push((Some(node), children[node.index()].iter()));
        }
        Ok(())
    }

    fn find_entries(&mut self, drawing: &Drawing) {
        // For each start, its target if it has just one edge and that is unlabelled.
        let mut onward: Vec<Option<Option<NodeId>>> = vec![None; self.places.len()];
        for edge in drawing.edges.iter().filter(|edge| drawing.kind(edge.from) == Kind::Start) {
            let (own, known) = (edge.label.is_none().then_some(edge.to), onward[edge.from.index()]);
            onward[edge.from.index()] = Some(own.filter(|_| known.is_none_or(|it| it == own)));
        }
        let mut is_met = vec![false; self.places.len()];
        for first in drawing.ids() {
            let (mut chain, mut node) = (Vec::new(), first);
            let entry = loop {
                let place = &self.places[node.index()];
                if let Some(entry) = place.entry {
                    break entry;
                }
                // In a circle of starts, the one that is met again stays.
                if std::mem::replace(&mut is_met[node.index()], true) {
                    break place.start.unwrap_or(node);
                }
                chain.push(node);
                match place.start.or(onward[node.index()].flatten()) {
                    Some(next) => node = next,
                    None => break node,
                }
            };
            for node in chain {
                let place = &mut self.places[node.index()];
                (place.entry, place.is_skipped) = (Some(entry), node != entry);
            }
        }
    }

    pub(super) fn entry(&self, node: NodeId) -> NodeId {
        self.places[node.index()].entry.unwrap_or(node)
    }

    /// Whether no run is ever in `node`, as every edge into it leads on at once.
    pub(super) fn is_skipped(&self, node: NodeId) -> bool {
        self.places[node.index()].is_skipped
    }

    pub(super) fn ends(&self, node: NodeId) -> &[NodeId] {
        &self.places[node.index()].ends
    }

    pub(super) fn ranks(&self, node: NodeId) -> Range<usize> {
        self.places[node.index()].ranks.clone()
    }

    /// The places in [`Nesting::resting`] of `node` and all that it holds.
    pub(super) fn within(&self, node: NodeId) -> Range<usize> {
        self.places[node.index()].resting.clone()
    }

    pub(super) fn is_composite(&self, node: NodeId) -> bool {
        self.ranks(node).len() > 1
    }
}
