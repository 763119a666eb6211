//! What a step reads under each kind of `--labels`, and what it asks of a test.
//!
//! While a machine is explored, its transitions carry numbers for letters. Each number stands for a meaning: the
//! label in the file, the letter that is really read, and on a step's first transition that step's details.

use foldhash::HashMap;

use super::chart::EdgeId;
use super::chart::Semantics;
use super::configuration::{Configuration, Machine};
use super::execute::Effect;
use super::rivals::Assumed;
use super::select::Trigger;
use super::vocabulary::EventId;
use crate::model::description::{Assumptions, StepDetails};
use crate::model::labels::Labels;
use crate::model::listing::{Listing, Meaning, Meanings};
use crate::model::{Interner, Letter, Wordings};

/// A transition's label and letter, by their places in `Lettering::texts`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct LabelAndLetter {
    label: Option<u32>,
    letter: Option<u32>,
}

/// What decides a step's [`StepDetails`].
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Course {
    pub(super) event: Option<EventId>,
    pub(super) taken: Vec<EdgeId>,
    /// The guards whose values are unknown, each with whether the step takes it to hold.
    assumed: Vec<Assumed>,
}

/// The microsteps from one state of the automaton to the next.
#[derive(Default)]
pub(super) struct Stride {
    pub(super) course: Course,
    pub(super) transitions: Vec<LabelAndLetter>,
}

impl Stride {
    /// Whether it could be left out of a run, as it reads no letter and assumes nothing that a test must arrange.
    /// A blank stride at the start needs no transition: its end becomes an initial state.
    pub(super) fn is_blank(&self) -> bool {
        self.course.assumed.is_empty() && self.transitions.iter().all(|it| it.letter.is_none())
    }
}

pub(super) struct Lettering<'a> {
    machine: &'a Machine,
    labels: Labels,
    texts: Interner,
    /// For each edge, what it reads wherever it is taken.
    of_edges: Vec<LabelAndLetter>,
    details: Vec<StepDetails>,
    /// For each course so far, its place in `details`.
    known_details: HashMap<Course, u32>,
    /// The number that each meaning so far has got. The second part of a key is a place in `details`.
    known: HashMap<(LabelAndLetter, Option<u32>), Letter>,
    meanings: Vec<Meaning>,
    /// A buffer for the configuration's name, under `--labels moves`.
    name: String,
}

impl<'a> Lettering<'a> {
    /// Works out once the labels and letters that depend on the edge alone.
    pub(super) fn new(machine: &'a Machine, labels: Labels) -> Self {
        let (chart, mut texts) = (&machine.chart, Interner::default());
        let of_edges = chart.edges.iter().map(|edge| {
            let label = edge.label.map(|label| chart.words.wording(label));
            let letter = match labels {
                Labels::Transitions => edge.title.as_ref().map(|title| title.0.clone()),
                // These depend on the event that is sent or on the configuration, so `add` supplies them.
                Labels::Events | Labels::States | Labels::Moves => None,
                _ => label.and_then(|label| labels.letter(label, &Wordings::default())),
            };
            LabelAndLetter {
                label: label.map(|it| texts.intern(it)),
                letter: letter.map(|it| texts.intern(&it)),
            }
        });
        let (of_edges, (details, known_details, known, meanings, name)) =
            (of_edges.collect(), Default::default());
        Lettering {
            machine,
            labels,
            texts,
            of_edges,
            details,
            known_details,
            known,
            meanings,
            name,
        }
    }

    fn event(&mut self, event: EventId) -> u32 {
        self.texts.intern(self.machine.chart.words.event_name(event))
    }

    /// Adds a microstep from `before` to `stride`.
    /// An edge gets a transition only if it reads a letter, if a trace may name it, or if the stride has none yet.
    pub(super) fn add(
        &mut self,
        stride: &mut Stride,
        before: &Configuration,
        trigger: Trigger,
        effect: &Effect,
    ) {
        let (machine, chart, first) = (self.machine, &self.machine.chart, stride.transitions.len());
        let sent = if let Trigger::Event(event) = trigger { Some(event) } else { None };
        // A drawing may name an event on the way out of a choice or a fork.
        let named = |edge: EdgeId| {
            chart.edge(edge).events.first().copied().filter(|_| chart.semantics == Semantics::Open)
        };
        if stride.course.taken.is_empty() {
            stride.course.event = sent.or_else(|| named(*effect.taken.first()?));
        }
        if self.labels == Labels::Moves {
            machine.name(before, false, &mut self.name);
        }
        for (place, &edge) in effect.taken.iter().enumerate() {
            let mut transition = self.of_edges[edge.index()];
            if self.labels == Labels::Events {
                let letter = sent.or(named(edge)).map(|event| self.event(event));
                transition.letter = letter
                    .filter(|_| stride.transitions[first..].iter().all(|it| it.letter != letter));
            } else if let (Labels::Moves, Some((title, onward))) =
                (self.labels, &chart.edge(edge).title)
            {
                // Where several states are active, the edge's own source is named too.
                let is_alone = machine.leaves(&before.active).nth(1).is_none()
                    && before.active.last() == Some(&chart.edge(edge).from);
                let parts =
                    if is_alone { [&*self.name, "", onward] } else { [&*self.name, " | ", title] };
                transition.letter = Some(self.texts.intern(&parts.concat()));
            }
            // A trace may mention the first edge of a step, and the way out of a choice.
            let may_be_named =
                place == 0 && transition.label.is_some() && chart.semantics == Semantics::Open;
            if transition.letter.is_some() || may_be_named || stride.transitions.is_empty() {
                stride.transitions.push(transition);
            }
        }
        if self.labels == Labels::States {
            let leaves =
                machine.leaves(&effect.now.active).filter(|it| effect.entered.contains(it));
            for shown in leaves.filter_map(|leaf| chart.node(leaf).shown.as_ref()) {
                let letter = Some(self.texts.intern(shown));
                match stride.transitions.last_mut().filter(|last| last.letter.is_none()) {
                    Some(last) => last.letter = letter,
                    None => stride.transitions.push(LabelAndLetter { label: None, letter }),
                }
            }
        }
        stride.course.taken.extend(&effect.taken);
        stride.course.assumed.extend(&effect.assumed);
    }

    /// The place in `details` of what a test is told about `course`. Equal courses share one.
    fn details_place(&mut self, course: &Course) -> u32 {
        if let Some(&known) = self.known_details.get(course) {
            return known;
        }
        let (chart, words) = (&self.machine.chart, &self.machine.chart.words);
        let actions = course.taken.iter().filter_map(|&edge| chart.edge(edge).action_text);
        let assume = course.assumed.iter().map(|&it| self.machine.rivals.spell_out(it, words));
        self.details.push(StepDetails {
            event: course.event.map(|event| words.event_name(event).to_owned()),
            actions: actions.map(|text| words.wording(text).to_owned()).collect(),
            assume: Assumptions(assume.collect()),
            is_folded: course.taken.first().is_some_and(|&edge| chart.edge(edge).is_folded),
        });
        self.known_details.insert(course.clone(), self.details.len() as u32 - 1);
        self.details.len() as u32 - 1
    }

    /// The letter of a stride's transition with this `number`. The first has the details.
    pub(super) fn letter(
        &mut self,
        stride: &Stride,
        number: usize,
        listing: &mut Listing,
    ) -> Letter {
        let details = (number == 0).then(|| self.details_place(&stride.course));
        let transition = stride.transitions.get(number).copied().unwrap_or_default();
        *self.known.entry((transition, details)).or_insert_with(|| {
            let letter = transition.letter.map(|it| self.texts.names().get(it as usize).to_owned());
            self.meanings.push(Meaning { label: transition.label, letter, details });
            listing.letter(itoa::Buffer::new().format(self.meanings.len() - 1), None)
        })
    }

    /// A rough estimate of its memory, for the budget.
    pub(super) fn bytes(&self) -> u64 {
        (8 * self.texts.names().bytes() + 128 * self.meanings.len() + 512 * self.details.len())
            as u64
    }

    /// What each number stands for, and the details that those meanings point to.
    pub(super) fn finish(self) -> (Meanings, Vec<StepDetails>) {
        // The labels were the first texts.
        let count = self
            .of_edges
            .iter()
            .filter_map(|it| it.label)
            .max()
            .map_or(0, |last| last as usize + 1);
        (
            Meanings { labels: self.texts.names().iter().take(count).collect(), of: self.meanings },
            self.details,
        )
    }
}
