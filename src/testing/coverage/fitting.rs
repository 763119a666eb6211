//! Which transitions an item of a trace fits, and which ones a trace need not mention.
//!
//! An *unseen* state is one that is put before the machine's own start. A trace names only where it leads.

use foldhash::HashMap;
use itertools::Itertools;

use crate::model::description::Silence;
use crate::model::wording::{as_pair, on_one_line};
use crate::model::{Description, Instance, Letter};
use crate::shortest::network::Link;
use crate::testing::traces::event::Item;

/// The ways in which a text can name a transition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Label,
    /// The label but for its spacing.
    Respelled,
    Event,
    Letter,
}

/// The first that fits any transition is the one that counts.
pub(super) const NAMINGS: [Naming; 4] =
    [Naming::Label, Naming::Respelled, Naming::Event, Naming::Letter];

pub(super) struct Fitting<'a> {
    machine: &'a Description,
    /// For each text and each way of naming, the labels that it names, in increasing order.
    named: HashMap<String, [Vec<Letter>; NAMINGS.len()]>,
    /// For each label.
    silences: Vec<Silence>,
}

/// `text` with its spacing made uniform, so that two spellings of one label are equal.
fn respelled(text: &str) -> String {
    as_pair(&on_one_line(text))
}

impl<'a> Fitting<'a> {
    pub(super) fn new(instance: &Instance, machine: &'a Description) -> Self {
        let count = machine.nfa.letter_count();
        let silences = vec![Silence::default(); count];
        let mut fitting = Fitting { machine, named: HashMap::default(), silences };
        // Many transitions can share one long text, which is worked out once.
        let groups =
            (0..count).map(Letter::new).into_group_map_by(|&label| machine.text_key(label));
        for labels in groups.into_values() {
            let (text, event) =
                (machine.label(Some(labels[0])), machine.event_in_traces(labels[0]));
            fitting.add_name(text, Naming::Label, &labels);
            fitting.add_name(text.map(respelled).as_deref(), Naming::Respelled, &labels);
            fitting.add_name(event, Naming::Event, &labels);
            for label in labels {
                fitting.add_name(machine.letter(Some(label)), Naming::Letter, &[label]);
                let role = instance.role(Some(label));
                fitting.silences[label.index()] = machine.silence(label, event.is_some(), role);
            }
        }
        // An event of the machine is known even if no run can take it.
        for event in machine.listed_events().unwrap_or_default() {
            fitting.add_name(Some(event), Naming::Event, &[]);
        }
        fitting.named.values_mut().flatten().for_each(|labels| labels.sort_unstable());
        fitting
    }

    fn add_name(&mut self, text: Option<&str>, naming: Naming, labels: &[Letter]) {
        if let Some(text) = text.filter(|text| !text.is_empty()) {
            self.named.entry(text.to_owned()).or_default()[naming as usize].extend(labels);
        }
    }

    /// The labels that `text` names in this way.
    pub(super) fn labels(&self, text: &str, naming: Naming) -> &[Letter] {
        let named = match naming {
            Naming::Respelled => self.named.get(&respelled(text)),
            _ => self.named.get(text),
        };
        named.map_or(&[], |named| &named[naming as usize])
    }

    /// Whether `text` names any transition at all.
    pub(super) fn knows(&self, text: &str) -> bool {
        self.named.contains_key(text) || !self.labels(text, Naming::Respelled).is_empty()
    }

    /// Whether a run may take `link` unmentioned, on its way to an item that is named in this way.
    pub(super) fn skips(&self, link: &Link, naming: Naming) -> bool {
        let Some(label) = link.label else { return true };
        let Silence { among_labels, among_letters } = self.silences[label.index()];
        let is_silent = if naming == Naming::Letter { among_letters } else { among_labels };
        is_silent || self.machine.is_within_step(link.from)
    }

    /// Whether `item` fits `link`. A text or a part of a script is not judged here, and fits none.
    pub(super) fn fits(&self, item: Item, link: &Link) -> bool {
        let machine = self.machine;
        match item {
            Item::Text(_) | Item::Opening(_) | Item::Scripted(_) => false,
            Item::Unlabelled => {
                !machine.is_unseen(link.from) && machine.label(link.label).is_none()
            }
            Item::Start(name) => machine.is_unseen(link.from) && machine.state(link.to) == name,
            Item::Step { from, label, to, letter } => {
                machine.state(link.to) == to
                    && machine.label(link.label) == label
                    && machine.state(link.from) == from
                    && letter.is_none_or(|letter| machine.letter(link.label) == letter)
            }
        }
    }
}
