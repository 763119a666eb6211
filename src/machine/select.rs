//! Which edges are taken together, and all the ways in which a microstep can go.
//!
//! A microstep takes some edges together. The machine rests when it has nothing left to do by itself, and only then
//! can a test send an event. A state is urgent if it must be left at once: a choice, a fork, or a complete join.

use itertools::Itertools;

use super::chart::NodeId;
use super::chart::Semantics;
use super::chart::{EdgeId, Shape};
use super::choices::Choices;
use super::configuration::{Configuration, Handled, Machine};
use super::execute::{Effect, Microstep};
use super::vocabulary::EventId;
use crate::model::Budget;
use crate::model::fault::Fault;

/// The work of a microstep, and for each byte of the configuration that it copies and looks through.
const MICROSTEP_WORK: usize = 64;
const COPYING_WORK: usize = 2;

/// What sets a microstep off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trigger {
    Start(EdgeId),
    Event(EventId),
    /// In a drawing, an edge of this state with no event.
    Eventless(NodeId),
    /// What the machine must do before it rests.
    Onward,
}

impl Machine {
    /// The first active state that must be left at once.
    fn urgent(&self, now: &Configuration) -> Option<NodeId> {
        now.active.iter().copied().find(|&node| {
            let join = self.chart.node(node).join.as_ref();
            matches!(self.shape(node), Shape::Choice | Shape::Fork)
                || join.is_some_and(|join| join.0.iter().all(|it| now.active.contains(it)))
        })
    }

    /// Whether the machine is in the middle of a step, and must go on by itself before it rests.
    pub(super) fn is_passing(&self, now: &Configuration) -> bool {
        now.is_settling || self.urgent(now).is_some()
    }

    /// All that may move the machine from `now`. Guards are not looked at, so some of these may do nothing.
    pub(super) fn triggers(&self, now: &Configuration) -> Vec<Trigger> {
        if self.is_passing(now) {
            return vec![Trigger::Onward];
        }
        let of = |&node: &NodeId| {
            self.layout(node).edges.iter().filter_map(move |edge| match edge.0 {
                Some(event) => {
                    (event.index() < self.chart.sendable).then_some(Trigger::Event(event))
                }
                None => {
                    (self.chart.semantics == Semantics::Open).then_some(Trigger::Eventless(node))
                }
            })
        };
        now.active.iter().chain([&self.chart.root]).flat_map(of).sorted_unstable().dedup().collect()
    }

    /// Adds each way in which `trigger` moves the machine to `effects`.
    pub(super) fn effects(
        &self,
        now: &Configuration,
        trigger: Trigger,
        effects: &mut Vec<Effect>,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let mut choices = Choices::default();
        loop {
            budget.spend(MICROSTEP_WORK + COPYING_WORK * now.bytes())?;
            let effect = Effect { now: now.clone(), ..Effect::default() };
            let mut step = Microstep { machine: self, choices: &mut choices, effect };
            if step.take_enabled(trigger)? {
                effects.push(step.effect);
            }
            if !choices.advance() {
                return Ok(());
            }
            budget.hold((effects.capacity() * (size_of::<Effect>() + 2 * now.bytes())) as u64)?;
        }
    }
}

impl Microstep<'_> {
    /// Takes all the edges that `trigger` enables together, which SCXML calls one microstep.
    /// Returns false if the machine refuses the trigger.
    fn take_enabled(&mut self, trigger: Trigger) -> Result<bool, Fault> {
        let machine = self.machine;
        let urgent = machine.urgent(&self.effect.now);
        let edges = match (trigger, urgent) {
            (Trigger::Start(edge), _) => {
                self.run(&machine.chart.setup)?;
                vec![edge]
            }
            (Trigger::Event(event), _) => {
                self.effect.now.handled = Some(Handled { event, is_from_test: true });
                self.enabled(Some(event))
            }
            (Trigger::Eventless(node), _) => {
                Vec::from_iter(self.may_complete(node).then(|| self.pick(node, None)).flatten())
            }
            (Trigger::Onward, Some(node)) => self.ways_on(node),
            (Trigger::Onward, None) => {
                let mut edges = self.enabled(None);
                while edges.is_empty()
                    && let now = &mut self.effect.now
                    && let Some(event) = now.queue.pop_front().or_else(|| now.inbox.pop_front())
                {
                    now.handled = Some(Handled { event, is_from_test: false });
                    edges = self.enabled(Some(event));
                }
                self.effect.now.is_settling = false;
                if edges.is_empty() {
                    // No edge is left, but coming to rest is itself a change.
                    return Ok(true);
                }
                edges
            }
        };
        // An edge's domain is the state inside which it leaves and enters states.
        let mut edges = edges.into_iter().map(|edge| (edge, self.domain(edge))).collect_vec();
        if trigger == Trigger::Onward && urgent.is_some() {
            // The edges of a fork leave one state together, and must not preempt each other.
            let outermost = edges.iter().filter_map(|it| it.1).min_by_key(|&it| machine.rank(it));
            edges.iter_mut().for_each(|edge| edge.1 = outermost);
        } else if edges.len() > 1 {
            edges = without_conflicts(machine, edges);
        }
        if !edges.is_empty() {
            self.take(&edges)?;
        }
        Ok(!edges.is_empty())
    }

    /// The edges that leave an urgent state: on to its join, all of a fork's, or one of a choice's.
    fn ways_on(&mut self, node: NodeId) -> Vec<EdgeId> {
        let machine = self.machine;
        let all = || machine.layout(node).edges.iter().map(|edge| edge.1).sorted_unstable();
        match (&machine.chart.node(node).join, machine.shape(node)) {
            (Some(join), _) => vec![join.1],
            (_, Shape::Fork) => all().collect(),
            _ => Vec::from_iter(self.any_of(all, true)),
        }
    }

    /// For each active leaf, the edge of the innermost state around it that takes `event`.
    fn enabled(&mut self, event: Option<EventId>) -> Vec<EdgeId> {
        let (machine, mut edges) = (self.machine, Vec::new());
        let active = std::mem::take(&mut self.effect.now.active);
        let leaves = machine.leaves(&active).collect_vec();
        self.effect.now.active = active;
        let mut asked = Vec::new();
        for leaf in leaves {
            for node in
                machine.chart.lineage(leaf).filter(|&it| !machine.layout(it).edges.is_empty())
            {
                let is_outer = node != leaf;
                if is_outer && asked.contains(&node) {
                    break;
                }
                asked.extend(is_outer.then_some(node));
                if let Some(edge) = self.pick(node, event) {
                    edges.push(edge);
                    break;
                }
            }
        }
        edges
    }

    /// The edge of `node` itself that takes `event`, if one does.
    fn pick(&mut self, node: NodeId, event: Option<EventId>) -> Option<EdgeId> {
        let (chart, all) = (&self.machine.chart, &self.machine.layout(node).edges);
        let own = || {
            let first = all.partition_point(|it| it.0 < event);
            all[first..].iter().take_while(move |it| it.0 == event).map(|it| it.1)
        };
        match chart.semantics {
            Semantics::Ordered => self
                .first_of(|_| own().map(|edge| (edge.index(), chart.edge(edge).guard.as_ref())))
                .map(EdgeId::new),
            Semantics::Open => self.any_of(own, false),
        }
    }
}

/// Of edges that leave a common state, the earlier wins, unless the later comes from inside its source.
fn without_conflicts(
    machine: &Machine,
    edges: Vec<(EdgeId, Option<NodeId>)>,
) -> Vec<(EdgeId, Option<NodeId>)> {
    let mut kept: Vec<(EdgeId, Option<NodeId>)> = Vec::new();
    for (edge, domain) in edges {
        let clashes = |other: Option<NodeId>| {
            domain
                .zip(other)
                .is_some_and(|(a, b)| a == b || machine.holds(a, b) || machine.holds(b, a))
        };
        let is_inner = |other: EdgeId| {
            machine.holds(machine.chart.edge(other).from, machine.chart.edge(edge).from)
        };
        if kept.iter().all(|other| !clashes(other.1) || is_inner(other.0)) {
            kept.retain(|other| !clashes(other.1));
            kept.push((edge, domain));
        }
    }
    kept
}
