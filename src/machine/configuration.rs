//! All that a machine is at one moment, and its name.

use std::collections::VecDeque;

use super::chart::NodeId;
use super::chart::{Chart, Layout, Shape, layouts};
use super::expression::{Surroundings, Value};
use super::naming::{self, HISTORY};
use super::settings::MachineSettings;
use super::variables::Variables;
use super::vocabulary::TextId;
use super::vocabulary::{EventId, NameId};
use crate::model::Names;
use crate::model::fault::Fault;

/// A state that was active when the parent of `history` was last left.
#[derive(Clone, Copy)]
pub(super) struct Remembered {
    pub(super) history: NodeId,
    pub(super) state: NodeId,
}

#[derive(Clone, Default)]
pub(super) struct Configuration {
    /// In document order, with all that hold them.
    pub(super) active: Vec<NodeId>,
    pub(super) data: Vec<Value>,
    /// By history, and then in document order.
    pub(super) memory: Vec<Remembered>,
    /// The raised events that are yet to be handled.
    pub(super) queue: VecDeque<EventId>,
    /// Whether an edge with no event may have to be taken before it rests.
    pub(super) is_settling: bool,
}

impl Configuration {
    /// With its lists.
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.active[..])
            + size_of_val(&self.data[..])
            + size_of_val(&self.memory[..])
            + size_of::<EventId>() * self.queue.len()
    }
}

/// A chart that is ready to run.
pub(super) struct Machine {
    pub(super) chart: Chart,
    pub(super) variables: Variables,
    layouts: Vec<Layout>,
    /// For each text, the state of that name.
    named: Vec<Option<NodeId>>,
    /// Each node's name as part of a configuration's.
    ids: Names,
}

impl Machine {
    pub(super) fn new(mut chart: Chart, settings: MachineSettings) -> Result<Self, Fault> {
        let (variables, layouts) = (Variables::new(&mut chart, settings)?, layouts(&chart)?);
        let (mut named, mut ids) = (Vec::new(), Names::default());
        for node in chart.ids() {
            ids.push(&naming::as_part(&chart.node(node).name));
            let text = chart.words.texts.intern(&chart.nodes[node.index()].name) as usize;
            named.resize(chart.words.texts.names().len(), None);
            named[text] = named[text].or(Some(node));
        }
        Ok(Machine { chart, variables, layouts, named, ids })
    }

    pub(super) fn layout(&self, node: NodeId) -> &Layout {
        &self.layouts[node.index()]
    }

    pub(super) fn shape(&self, node: NodeId) -> Shape {
        self.chart.node(node).shape
    }

    pub(super) fn rank(&self, node: NodeId) -> usize {
        self.layout(node).ranks.start
    }

    /// Whether `inner` lies inside `outer`, which it does not if they are one.
    pub(super) fn holds(&self, outer: NodeId, inner: NodeId) -> bool {
        outer != inner && self.layout(outer).ranks.contains(&self.rank(inner))
    }

    /// The active states that hold no other.
    pub(super) fn leaves<'a>(&'a self, active: &'a [NodeId]) -> impl Iterator<Item = NodeId> + 'a {
        let is_leaf = |place: usize| {
            active.get(place + 1).is_none_or(|&next| !self.holds(active[place], next))
        };
        (0..active.len()).filter(move |&place| is_leaf(place)).map(|place| active[place])
    }

    /// Writes `a & b {n=1, history P[H]=c}` over `name`.
    pub(super) fn name(&self, now: &Configuration, with_memory: bool, name: &mut String) {
        name.clear();
        self.push_states(self.leaves(&now.active), name);
        let (words, states_end) = (&self.chart.words, name.len());
        let begin_entry = |name: &mut String| {
            *name += if name.len() == states_end { " {" } else { ", " };
        };
        let mut digits = itoa::Buffer::new();
        for (variable, value) in self.variables.followed.iter().zip(&now.data) {
            let value = match *value {
                Value::Unknown => continue,
                Value::Bool(true) => "true",
                Value::Bool(false) => "false",
                Value::Integer(integer) => digits.format(integer),
                Value::Text(text) => &serde_json::Value::from(words.wording(text)).to_string(),
            };
            begin_entry(name);
            name.extend([words.spelling(variable.name), "=", value]);
        }
        let memory = if with_memory { &now.memory[..] } else { &[] };
        for remembered in memory.chunk_by(|a, b| a.history == b.history) {
            begin_entry(name);
            name.extend([HISTORY, self.ids.get(remembered[0].history.index()), "="]);
            self.push_states(remembered.iter().map(|it| it.state), name);
        }
        if name.len() > states_end {
            name.push('}');
        }
    }

    fn push_states(&self, states: impl Iterator<Item = NodeId>, name: &mut String) {
        for (place, state) in states.enumerate() {
            name.extend([if place == 0 { "" } else { " & " }, self.ids.get(state.index())]);
        }
    }
}

impl Surroundings for (&Machine, &Configuration) {
    fn value(&self, name: NameId) -> Value {
        self.0.variables.slots[name.index()].map_or(Value::Unknown, |slot| self.1.data[slot])
    }

    fn is_in(&self, state: TextId) -> Option<bool> {
        self.0.named[state.index()].map(|node| self.1.active.contains(&node))
    }

    fn texts(&self) -> &Names {
        self.0.chart.words.texts.names()
    }
}
