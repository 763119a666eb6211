//! All that a machine is at one moment, and its name.

use std::cell::RefCell;
use std::collections::VecDeque;

use super::chart::{Chart, Layout, NodeId, Shape, layouts};
use super::expression::Surroundings;
use super::naming::{self, HISTORY};
use super::rivals::RivalLists;
use super::settings::MachineSettings;
use super::slips;
use super::uncertainty::Uncertainties;
use super::value::{Texts, Value, Why};
use super::variables::{Meaning, Variables};
use super::vocabulary::{EventId, Language, NameId, TextId};
use crate::model::fault::Fault;
use crate::model::{Interner, Names};

/// The most strings that running may make, and their greatest length. A string can grow without end, as a number can.
const MOST_MADE_TEXTS: usize = 20_000;
const LONGEST_TEXT: usize = 1_000;

/// The event that the machine has handled last.
#[derive(Clone, Copy)]
pub(super) struct Handled {
    pub(super) event: EventId,
    pub(super) is_from_test: bool,
}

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
    /// The value of each *followed* variable, which is one whose value kesu tracks. They are in the order of
    /// `Variables::followed`, and a variable's place there is its slot.
    pub(super) data: Vec<Value>,
    /// By history, and then in document order.
    pub(super) memory: Vec<Remembered>,
    /// The raised events that are yet to be handled.
    pub(super) queue: VecDeque<EventId>,
    /// The events that it has sent itself, which come after those.
    pub(super) inbox: VecDeque<EventId>,
    pub(super) handled: Option<Handled>,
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
            + size_of::<EventId>() * (self.queue.len() + self.inbox.len())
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
    /// The chart's texts, and then the strings that running has made.
    texts: RefCell<Interner>,
    pub(super) uncertainties: Uncertainties,
    pub(super) rivals: RivalLists,
}

impl Machine {
    pub(super) fn new(mut chart: Chart, settings: MachineSettings) -> Result<Self, Fault> {
        let (variables, layouts) = (Variables::new(&mut chart, settings)?, layouts(&chart)?);
        slips::warn(&mut chart, &variables, settings.free);
        let (mut named, mut ids) = (Vec::new(), Names::default());
        for node in chart.ids() {
            ids.push(&naming::as_part(&chart.node(node).name));
            let text = chart.words.texts.intern(&chart.nodes[node.index()].name) as usize;
            named.resize(chart.words.texts.names().len(), None);
            named[text] = named[text].or(Some(node));
        }
        let texts = RefCell::new(chart.words.texts.clone());
        Ok(Machine {
            chart,
            variables,
            layouts,
            named,
            ids,
            texts,
            uncertainties: Uncertainties::default(),
            rivals: RivalLists::default(),
        })
    }

    /// Returns all texts and uncertainties so far, and leaves the machine as if it had never run.
    pub(super) fn forget_runs(&self) -> (Names, Uncertainties) {
        (self.texts.replace(self.chart.words.texts.clone()).into_names(), self.uncertainties.take())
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
    /// Certificates fix this form. Without `with_memory`, the histories are left out.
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
                // A name leaves out whichever of these two the variable has at first.
                Value::Unknown(_) if variable.first == Value::Undefined => "?",
                Value::Undefined if variable.first != Value::Undefined => "undefined",
                Value::Unknown(_) | Value::Undefined => continue,
                Value::Null => "null",
                Value::Bool(true) => "true",
                Value::Bool(false) => "false",
                Value::Integer(integer) => digits.format(integer),
                Value::Text(text) => {
                    &serde_json::Value::from(self.texts.borrow().names().get(text.index()))
                        .to_string()
                }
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

/// A machine in one configuration, as its code sees it.
pub(super) struct Scope<'a> {
    pub(super) machine: &'a Machine,
    pub(super) now: &'a Configuration,
}

impl Texts for Scope<'_> {
    fn language(&self) -> Language {
        self.machine.chart.words.language
    }

    fn read<T>(&self, text: TextId, reader: impl FnOnce(&str) -> T) -> T {
        reader(self.machine.texts.borrow().names().get(text.index()))
    }

    fn make(&self, text: &str) -> Option<TextId> {
        let mut texts = self.machine.texts.borrow_mut();
        let made = texts.names().len() - self.machine.chart.words.texts.names().len();
        (made < MOST_MADE_TEXTS && text.len() <= LONGEST_TEXT).then(|| TextId(texts.intern(text)))
    }
}

impl Surroundings for Scope<'_> {
    fn value(&self, name: NameId) -> Value {
        let words = &self.machine.chart.words;
        match (self.machine.variables.meaning(name), self.now.handled) {
            (Meaning::Followed(slot), _) => self.now.data[slot],
            (Meaning::Unknown(why), _) => Value::Unknown(why),
            (Meaning::EventName, Some(handled)) => {
                self.make(words.event_name(handled.event)).map_or(Value::FAILED, Value::Text)
            }
            (Meaning::EventData, Some(Handled { is_from_test: true, .. })) => {
                Value::Unknown(Why::Outside)
            }
            (Meaning::EventName | Meaning::EventData, _) => Value::FAILED,
        }
    }

    /// Whether `name` has a slot in `data`, even if its value there is unknown just now.
    fn is_followed(&self, name: NameId) -> bool {
        self.machine.variables.slot(name).is_some()
    }

    fn is_event_data(&self, name: NameId) -> bool {
        self.machine.variables.meaning(name) == Meaning::EventData
    }

    /// `None` if no state has this name.
    fn is_in(&self, state: TextId) -> Option<bool> {
        let node = (*self.machine.named.get(state.index())?)?;
        Some(self.now.active.contains(&node))
    }
}
