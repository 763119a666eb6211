//! Which transitions an item of a trace fits, and which ones a trace need not mention.
//!
//! An *unseen* state is one that is put before the machine's own start. A trace names only where it leads.

use std::borrow::Cow;

use foldhash::{HashMap, HashMapExt};

use crate::model::description::Silence;
use crate::model::wording::{as_pair, on_one_line};
use crate::model::{Description, Instance, Letter};
use crate::shortest::network::Link;
use crate::testing::traces::event::Item;

/// The ways in which a text can name a transition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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

/// A name of some labels, as the first label that has it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Name(Letter);

/// One for each way of naming.
type Names = [Option<Name>; NAMINGS.len()];

pub(super) struct Fitting<'a> {
    machine: &'a Description,
    of_texts: HashMap<Cow<'a, str>, Names>,
    of_labels: Vec<Names>,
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
        let mut of_texts: HashMap<Cow<'a, str>, Names> = HashMap::with_capacity(count);
        let (mut of_labels, mut silences) = (Vec::with_capacity(count), Vec::with_capacity(count));
        // Many transitions can share one long text, which is worked out once.
        let mut known = HashMap::with_capacity(count);
        for label in (0..count).map(Letter::new) {
            let mut name = |text: Option<Cow<'a, str>>, naming: Naming| {
                let names = of_texts.entry(text.filter(|text| !text.is_empty())?).or_default();
                Some(*names[naming as usize].get_or_insert(Name(label)))
            };
            let (whole, spaced, event, has_event) =
                *known.entry(machine.text_key(label)).or_insert_with(|| {
                    let (text, event) =
                        (machine.label(Some(label)), machine.event_in_traces(label));
                    (
                        name(text.map(Cow::from), Naming::Label),
                        name(text.map(respelled).map(Cow::from), Naming::Respelled),
                        name(event.map(Cow::from), Naming::Event),
                        event.is_some(),
                    )
                });
            of_labels.push([
                whole,
                spaced,
                event,
                name(machine.letter(Some(label)).map(Cow::from), Naming::Letter),
            ]);
            silences.push(machine.silence(label, has_event, instance.role(Some(label))));
        }
        // An event of the machine is known even if no run can take it.
        for event in machine.listed_events().unwrap_or_default().iter().filter(|it| !it.is_empty())
        {
            of_texts.entry(event.into()).or_default();
        }
        Fitting { machine, of_texts, of_labels, silences }
    }

    /// `None` if `text` names no label in this way.
    pub(super) fn name(&self, text: &str, naming: Naming) -> Option<Name> {
        let names = match naming {
            Naming::Respelled => self.of_texts.get(&*respelled(text)),
            _ => self.of_texts.get(text),
        };
        names?[naming as usize]
    }

    pub(super) fn name_of(&self, link: &Link, naming: Naming) -> Option<Name> {
        self.of_labels[link.label?.index()][naming as usize]
    }

    /// Whether `text` names any transition at all.
    pub(super) fn knows(&self, text: &str) -> bool {
        self.of_texts.contains_key(text) || self.name(text, Naming::Respelled).is_some()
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
