//! The states that each drawn edge leaves from, once composites and wildcards are taken apart.

use std::collections::hash_map::Entry;
use std::ops::Range;

use foldhash::HashMap;
use itertools::Itertools;

use super::nesting::Nesting;
use super::picture::{Drawing, Edge};
use super::roles::Roles;
use crate::machine::chart::NodeId;
use crate::machine::vocabulary::TextId;
use crate::model::fault::Fault;
use crate::model::listing::admit;
use crate::model::{Budget, Interner};

/// A source that stands for several states, and the event on an edge from it.
type Spread = (NodeId, Option<TextId>);

pub(super) struct Flattening<'a> {
    nesting: &'a Nesting,
    roles: &'a Roles,
    /// Each label's event.
    events: Vec<Option<TextId>>,
    /// Stretches of [`Nesting::resting`].
    sources: HashMap<Spread, Vec<Range<usize>>>,
}

impl<'a> Flattening<'a> {
    /// Counts the transitions before any is made, and refuses too many.
    pub(super) fn new(
        drawing: &Drawing,
        nesting: &'a Nesting,
        roles: &'a Roles,
        budget: &Budget,
    ) -> Result<Self, Fault> {
        let mut flattening =
            Flattening { nesting, roles, events: Vec::new(), sources: HashMap::default() };
        if !drawing.edges.iter().any(|edge| flattening.is_spread(edge.from)) {
            return Ok(flattening);
        }
        let (labels, mut events) = (drawing.labels.names(), Interner::default());
        let wordings = labels.iter().map(|label| drawing.wordings.of(label)).collect_vec();
        flattening.events =
            wordings.iter().map(|it| it.event.map(|it| TextId(events.intern(it)))).collect();
        // For each event, the sources of its unguarded edges in preorder.
        let mut certain = vec![Vec::new(); events.names().len()];
        for edge in drawing.edges.iter().filter(|edge| !roles.is_wildcard[edge.from.index()]) {
            let label = edge
                .label
                .filter(|label| edge.is_certain || wordings[label.index()].guard.is_none());
            if let Some(event) = label.and_then(|label| flattening.events[label.index()]) {
                certain[event.index()].push(edge.from);
            }
        }
        certain.iter_mut().for_each(|it| it.sort_unstable_by_key(|&it| nesting.ranks(it).start));

        let (mut count, mut sizes) = (0, HashMap::default());
        for edge in &drawing.edges {
            let Some(spread) = flattening.spread(edge) else { continue };
            if let Entry::Vacant(size) = sizes.entry(spread) {
                let nearer = spread.1.map_or(&[][..], |event| &certain[event.index()]);
                let stretches = flattening.stretches(spread, nearer, budget)?;
                size.insert(stretches.iter().map(|it| it.len() as u64).sum::<u64>());
                flattening.sources.insert(spread, stretches);
            }
            count += sizes[&spread];
        }
        admit(drawing.nodes.len() as u64, count, 0, &budget.fork()).map_err(|mut fault| {
            fault.cause += "; the edges out of composite states and wildcards make it so large";
            fault
        })?;
        Ok(flattening)
    }

    fn is_spread(&self, node: NodeId) -> bool {
        self.roles.is_wildcard[node.index()] || self.nesting.is_composite(node)
    }

    fn spread(&self, edge: &Edge) -> Option<Spread> {
        let event = || edge.label.and_then(|label| self.events[label.index()]);
        self.is_spread(edge.from).then(|| (edge.from, event()))
    }

    /// `certain` has the nodes, in preorder, whose own edge for the event overrides one from further out.
    fn stretches(
        &self,
        (source, event): Spread,
        certain: &[NodeId],
        budget: &Budget,
    ) -> Result<Vec<Range<usize>>, Fault> {
        let nesting = self.nesting;
        if self.roles.is_wildcard[source.index()] {
            return Ok(std::iter::once(0..nesting.resting.len()).collect());
        }
        if event.is_none() && !nesting.ends(source).is_empty() {
            return Ok(nesting.ends(source).iter().map(|&end| nesting.within(end)).collect());
        }
        let mut rest = nesting.within(source);
        let first_from =
            |rank| certain.get(certain.partition_point(|&it| nesting.ranks(it).start < rank));
        let (mut stretches, ranks) = (Vec::new(), nesting.ranks(source));
        let mut rank = ranks.start + 1;
        while let Some(&nearer) =
            first_from(rank).filter(|&&it| nesting.ranks(it).start < ranks.end)
        {
            budget.spend(64)?;
            let taken = nesting.within(nearer);
            stretches.extend(Some(rest.start..taken.start).filter(|it| !it.is_empty()));
            (rest.start, rank) = (taken.end, nesting.ranks(nearer).end);
        }
        stretches.push(rest);
        Ok(stretches)
    }

    /// The ends of the transitions that `edge` stands for.
    pub(super) fn ends(&self, edge: &Edge) -> impl Iterator<Item = (NodeId, NodeId)> {
        let spread = self.spread(edge);
        let stretches = spread.into_iter().flat_map(|spread| &self.sources[&spread]);
        let sources = stretches.flat_map(|it| &self.nesting.resting[it.clone()]).copied();
        // A loop on a wildcard is a loop on every state.
        let stays =
            edge.is_internal || edge.from == edge.to && self.roles.is_wildcard[edge.from.index()];
        let to = self.nesting.entry(edge.to);
        sources
            .chain(spread.is_none().then_some(edge.from))
            .filter(|from| self.roles.is_kept[from.index()])
            .map(move |from| (from, if stays { from } else { to }))
    }
}
