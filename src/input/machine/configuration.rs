//! All that a machine is at one moment, and its name.

use std::collections::VecDeque;

use super::chart::{Chart, Place, Shape, places};
use super::expression::{EventId, NameId, Surroundings, Value};
use super::variables::Variables;
use crate::input::drawing::picture::{NodeId, TextId};
use crate::input::error::Fault;
use crate::input::options::ReadOptions;
use crate::model::Names;
use crate::model::scene::{self, HISTORY};

#[derive(Clone, Default)]
pub(super) struct Configuration {
    /// In document order, with all that hold them.
    pub(super) active: Vec<NodeId>,
    pub(super) data: Vec<Value>,
    /// Each history with each state that it remembers, by history and then in document order.
    pub(super) memory: Vec<(NodeId, NodeId)>,
    /// The raised events that are yet to be handled.
    pub(super) queue: VecDeque<EventId>,
    /// Whether an edge with no event may have to be taken before it rests.
    pub(super) is_settling: bool,
}

/// A chart that is ready to run.
pub(super) struct Machine {
    pub(super) chart: Chart,
    pub(super) variables: Variables,
    places: Vec<Place>,
    /// For each text, the state of that name.
    named: Vec<Option<NodeId>>,
    /// Each node's name as part of a configuration's.
    ids: Names,
}

impl Machine {
    pub(super) fn new(mut chart: Chart, options: &ReadOptions) -> Result<Self, Fault> {
        let (variables, places) = (Variables::new(&mut chart, options)?, places(&chart)?);
        let (mut named, mut ids) = (Vec::new(), Names::default());
        for node in chart.ids() {
            ids.push(&scene::id(&chart.node(node).name));
            let text = chart.words.texts.intern(&chart.nodes[node.index()].name) as usize;
            named.resize(chart.words.texts.names().len(), None);
            named[text] = named[text].or(Some(node));
        }
        Ok(Machine { chart, variables, places, named, ids })
    }

    pub(super) fn place(&self, node: NodeId) -> &Place {
        &self.places[node.index()]
    }

    pub(super) fn shape(&self, node: NodeId) -> Shape {
        self.chart.node(node).shape
    }

    pub(super) fn rank(&self, node: NodeId) -> usize {
        self.place(node).ranks.start
    }

    /// Whether `inner` lies inside `outer`, which it does not if they are one.
    pub(super) fn holds(&self, outer: NodeId, inner: NodeId) -> bool {
        outer != inner && self.place(outer).ranks.contains(&self.rank(inner))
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
        for leaf in self.leaves(&now.active) {
            name.extend([if name.is_empty() { "" } else { " & " }, self.ids.get(leaf.index())]);
        }
        let (words, mut before, mut number) = (&self.chart.words, " {", itoa::Buffer::new());
        for (variable, value) in self.variables.followed.iter().zip(&now.data) {
            let value = match *value {
                Value::Unknown => continue,
                Value::Bool(truth) => {
                    if truth {
                        "true"
                    } else {
                        "false"
                    }
                }
                Value::Integer(integer) => number.format(integer),
                Value::Text(text) => &serde_json::Value::from(words.wording(text)).to_string(),
            };
            name.extend([
                std::mem::replace(&mut before, ", "),
                words.spelling(variable.name),
                "=",
                value,
            ]);
        }
        for group in now.memory.chunk_by(|a, b| a.0 == b.0).filter(|_| with_memory) {
            name.extend([
                std::mem::replace(&mut before, ", "),
                HISTORY,
                self.ids.get(group[0].0.index()),
            ]);
            for (place, (_, state)) in group.iter().enumerate() {
                name.extend([if place == 0 { "=" } else { " & " }, self.ids.get(state.index())]);
            }
        }
        name.extend((before == ", ").then_some('}'));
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
