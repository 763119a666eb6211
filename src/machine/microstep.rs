//! Takes some edges together, as SCXML's algorithm does: exits, the edges' actions, and entries.
//!
//! An edge's domain is the state inside which it leaves and enters states. A default is the `initial` edge of a state
//! or a history, which says where to go on if no child is named or remembered.

use itertools::Itertools;

use super::chart::NodeId;
use super::chart::Semantics;
use super::chart::{EdgeId, Shape};
use super::configuration::Remembered;
use super::execute::Microstep;
use crate::model::fault::Fault;

impl Microstep<'_> {
    /// The states that `edge` leads to, once histories are looked up. `defaults` gets their edges.
    fn targets(&self, edge: EdgeId, defaults: &mut Vec<EdgeId>) -> Vec<NodeId> {
        let (chart, mut targets) =
            (&self.machine.chart, self.machine.chart.edge(edge).targets.clone());
        while let Some(place) =
            targets.iter().position(|&it| matches!(chart.node(it).shape, Shape::History { .. }))
        {
            let (history, count) = (targets.swap_remove(place), targets.len());
            targets.extend(
                self.effect.now.memory.iter().filter(|it| it.history == history).map(|it| it.state),
            );
            match chart.node(history).initial {
                _ if targets.len() > count => {}
                Some(default) => {
                    defaults.push(default);
                    targets.extend(&chart.edge(default).targets);
                }
                None => targets.extend(chart.node(history).parent),
            }
        }
        targets
    }

    /// The state that `edge` stays inside, all of whose active parts it leaves.
    /// `None` if the edge has no targets, and so leaves nothing.
    pub(super) fn domain(&self, edge: EdgeId) -> Option<NodeId> {
        let (machine, drawn) = (self.machine, self.machine.chart.edge(edge));
        let targets = Some(self.targets(edge, &mut Vec::new())).filter(|it| !it.is_empty())?;
        let holds_all = |&node: &NodeId| {
            machine.shape(node) != Shape::Parallel
                && targets.iter().all(|&it| machine.holds(node, it))
        };
        let mut outer = machine.chart.lineage(drawn.from).skip(usize::from(!drawn.is_local));
        Some(outer.find(holds_all).unwrap_or(machine.chart.root))
    }

    /// Takes these edges, each with its domain.
    pub(super) fn take(&mut self, edges: &[(EdgeId, Option<NodeId>)]) -> Result<(), Fault> {
        let machine = self.machine;
        let is_left = |node: &NodeId| {
            edges.iter().any(|it| it.1.is_some_and(|domain| machine.holds(domain, *node)))
        };
        let left = self.effect.now.active.iter().copied().filter(is_left).collect_vec();
        left.iter().for_each(|&node| self.remember(node));
        for &node in left.iter().rev() {
            self.run(&machine.chart.node(node).exit)?;
            self.effect.now.active.retain(|&it| it != node);
        }
        for &(edge, _) in edges {
            self.effect.taken.push(edge);
            self.run(&machine.chart.edge(edge).action)?;
        }
        let (entered, mut defaults) = self.entries(edges);
        let owner = |edge: EdgeId| {
            let from = machine.chart.edge(edge).from;
            machine
                .chart
                .lineage(from)
                .find(|&it| !matches!(machine.shape(it), Shape::History { .. }))
        };
        // A history's default may be taken though its state is not entered.
        defaults.sort_by_key(|&edge| owner(edge) != Some(machine.chart.edge(edge).from));
        self.take_defaults(&defaults, |it| owner(it).is_none_or(|it| !entered.contains(&it)))?;
        for &node in &entered {
            self.enter(node)?;
            self.take_defaults(&defaults, |it| owner(it) == Some(node))?;
        }
        let now = &mut self.effect.now;
        let has_eventless =
            |&node: &NodeId| machine.layout(node).edges.first().is_some_and(|it| it.0.is_none());
        now.is_settling = machine.chart.semantics == Semantics::Ordered
            && (!now.queue.is_empty()
                || !now.inbox.is_empty()
                || now.active.iter().any(has_eventless));
        self.effect.entered = entered;
        Ok(())
    }

    /// Records the `defaults` that are due, and runs their actions. `entries` has already found their targets.
    fn take_defaults(
        &mut self,
        defaults: &[EdgeId],
        is_due: impl Fn(EdgeId) -> bool,
    ) -> Result<(), Fault> {
        for &edge in defaults.iter().filter(|&&edge| is_due(edge)) {
            self.effect.taken.push(edge);
            self.run(&self.machine.chart.edge(edge).action)?;
        }
        Ok(())
    }

    /// Records in each history of `node` what is active inside it: the leaves for a deep one, and else the children.
    /// It must run before any state is left.
    fn remember(&mut self, node: NodeId) {
        let (machine, now) = (self.machine, &mut self.effect.now);
        for &(history, _) in &machine.layout(node).histories {
            let kept = match machine.shape(history) {
                Shape::History { is_deep: true } => {
                    machine.leaves(&now.active).filter(|&it| machine.holds(node, it)).collect_vec()
                }
                _ => now
                    .active
                    .iter()
                    .copied()
                    .filter(|&it| machine.chart.node(it).parent == Some(node))
                    .collect(),
            };
            now.memory.retain(|it| it.history != history);
            let place = now.memory.partition_point(|it| it.history < history);
            now.memory
                .splice(place..place, kept.into_iter().map(|state| Remembered { history, state }));
        }
    }

    /// The states to enter, in document order, and the default edges that lead to some.
    fn entries(&self, edges: &[(EdgeId, Option<NodeId>)]) -> (Vec<NodeId>, Vec<EdgeId>) {
        let (machine, mut entered, mut defaults) = (self.machine, Vec::new(), Vec::new());
        let add = |edge, inside, entered: &mut Vec<NodeId>, defaults: &mut Vec<EdgeId>| {
            for target in self.targets(edge, defaults) {
                for node in
                    machine.chart.lineage(target).take_while(|&it| machine.holds(inside, it))
                {
                    entered.extend((!entered.contains(&node)).then_some(node));
                }
            }
        };
        for &(edge, domain) in edges {
            domain.into_iter().for_each(|domain| add(edge, domain, &mut entered, &mut defaults));
        }
        let mut next = 0;
        while let Some(&node) = entered.get(next) {
            next += 1;
            if machine.shape(node) == Shape::Parallel {
                let regions =
                    machine.layout(node).children.iter().filter(|it| !entered.contains(it));
                entered.extend(regions.collect_vec());
            } else if let Some(initial) = machine.chart.node(node).initial
                && !entered.iter().any(|&it| machine.holds(node, it))
            {
                defaults.push(initial);
                add(initial, node, &mut entered, &mut defaults);
            }
        }
        entered.sort_unstable_by_key(|&node| machine.rank(node));
        (entered, defaults)
    }

    /// Makes `node` active and runs its entry action. A final state raises its parent's completion event, and that of
    /// the parallel state above if all its regions are now done.
    fn enter(&mut self, node: NodeId) -> Result<(), Fault> {
        let (machine, now) = (self.machine, &mut self.effect.now);
        let place = now.active.partition_point(|&it| machine.rank(it) < machine.rank(node));
        now.active.insert(place, node);
        // Leaving records anew, so a memory that only the outside can ask for tells nothing apart.
        now.memory.retain(|it| !machine.layout(node).histories.contains(&(it.history, false)));
        self.run(&machine.chart.node(node).entry)?;
        if machine.shape(node) == Shape::Final {
            let mut outer = machine.chart.lineage(node).skip(1);
            let (parent, above) = (outer.next(), outer.next());
            let above =
                above.filter(|&it| machine.shape(it) == Shape::Parallel && self.is_done(it));
            let events =
                parent.into_iter().chain(above).filter_map(|it| machine.chart.node(it).done);
            self.effect.now.queue.extend(events);
        }
        Ok(())
    }

    /// Whether a state is in its end, or each region is.
    fn is_done(&self, node: NodeId) -> bool {
        let (machine, children) = (self.machine, &self.machine.layout(node).children);
        match machine.shape(node) {
            Shape::Parallel => children.iter().all(|&region| self.is_done(region)),
            _ => children.iter().any(|it| {
                machine.shape(*it) == Shape::Final && self.effect.now.active.contains(it)
            }),
        }
    }

    /// Whether a drawing's edge with no event may leave `node`: it is in its end, if it has one.
    pub(super) fn may_complete(&self, node: NodeId) -> bool {
        let (machine, children) = (self.machine, &self.machine.layout(node).children);
        match machine.shape(node) {
            Shape::Parallel => children.iter().all(|&region| self.may_complete(region)),
            _ => children.iter().all(|&it| machine.shape(it) != Shape::Final) || self.is_done(node),
        }
    }
}
