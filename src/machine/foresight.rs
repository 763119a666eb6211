//! A quick lower bound on the configurations, from regions that can move without touching one another.
//!
//! It lets a machine that is far too large be refused before it is explored.
//!
//! A *configuration* is all that a machine is at one moment. *Regions* are parts of a state that are active together,
//! and a *leaf* is an innermost active state. The machine *rests* when it is between steps.

use foldhash::HashSet;

use super::chart::NodeId;
use super::chart::Semantics;
use super::chart::{Edge, Shape};
use super::configuration::{Configuration, Machine};

pub(super) struct Foresight<'a> {
    machine: &'a Machine,
    /// For each event, whether edges in several composites have it, or no test can send it. Either way, it cannot be
    /// relied on to move one region alone.
    is_shared: Vec<bool>,
    /// Whether edges with no event may carry the machine off, whatever is sent.
    is_restless: bool,
}

impl<'a> Foresight<'a> {
    pub(super) fn new(machine: &'a Machine) -> Self {
        let (chart, events) = (&machine.chart, machine.chart.words.events.names().len());
        let (mut homes, mut is_shared) = (vec![None; events], vec![false; events]);
        for (edge, event) in
            chart.edges.iter().flat_map(|edge| edge.events.iter().map(move |it| (edge, it.index())))
        {
            let home = chart.node(edge.from).parent;
            is_shared[event] |=
                *homes[event].get_or_insert(home) != home || event >= chart.sendable;
        }
        let is_restless = chart.semantics == Semantics::Ordered
            && chart.edges.iter().any(|it| it.events.is_empty() && !it.is_implied);
        Foresight { machine, is_shared, is_restless }
    }

    /// The sibling that `edge` leads to, if taking it surely changes nothing else.
    fn harmless(&self, edge: &Edge) -> Option<NodeId> {
        let (machine, chart) = (self.machine, &self.machine.chart);
        let &[to] = &edge.targets[..] else { return None };
        let is_bare = |node: NodeId| {
            let own = chart.node(node);
            // While the first wait of a join stays empty, nothing passes the join.
            own.shape == Shape::Plain
                && own.join.is_none()
                && own.entry.is_empty()
                && own.exit.is_empty()
                && machine.layout(node).children.is_empty()
        };
        let in_region = chart.node(to).parent.filter(|&it| {
            chart.node(edge.from).parent == Some(it) && machine.shape(it) == Shape::Plain
        });
        (in_region.is_some()
            && edge.guard.is_none()
            && edge.action.is_empty()
            && is_bare(edge.from)
            && is_bare(to))
        .then_some(to)
    }

    /// At least so many configurations can be reached from `now`, in which the machine rests. Each region can get
    /// to some states by harmless edges, whatever the others do, so the counts of those states multiply.
    pub(super) fn at_least(&self, now: &Configuration) -> usize {
        let (machine, chart) = (self.machine, &self.machine.chart);
        let reach = |leaf: NodeId| {
            let (mut pending, mut seen) = (vec![leaf], HashSet::from_iter([leaf]));
            while let Some(from) = pending.pop() {
                // Of a state's edges for one event, only the first is sure not to lose to another.
                let firsts =
                    machine.layout(from).edges.chunk_by(|a, b| a.0 == b.0).map(|group| group[0]);
                let private =
                    firsts.filter(|it| it.0.is_none_or(|event| !self.is_shared[event.index()]));
                pending.extend(
                    private
                        .filter_map(|it| self.harmless(chart.edge(it.1)))
                        .filter(|&to| seen.insert(to)),
                );
            }
            seen.len()
        };
        // The bound is just 1 if there is one region, or if a join or an edge with no event may carry the regions off.
        let may_join = now.active.iter().any(|&node| chart.node(node).join.is_some());
        let is_several =
            !self.is_restless && !may_join && machine.leaves(&now.active).nth(1).is_some();
        machine.leaves(&now.active).filter(|_| is_several).map(reach).fold(1, usize::saturating_mul)
    }
}
