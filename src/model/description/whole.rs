//! The whole automaton in the words of the user's file.

use std::sync::Arc;

use super::outline::{CutOff, LabelStyle, Outline, StateKind, StepDetails};
use crate::model::narrowing::{Role, WholeLabels};
use crate::model::nfa::{Letter, Nfa, State};
use crate::model::script::Situation;
use crate::model::wording::Wording;

/// It shares all its parts with its instance, so it costs nothing to make or to keep.
///
/// A *label* here is one of the whole automaton, and `None` is an empty move.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    pub(crate) nfa: Arc<Nfa>,
    /// `None` if each label is its own letter.
    pub(crate) labels: Option<Arc<WholeLabels>>,
    pub(crate) outline: Arc<Outline>,
}

/// Whether a trace may leave a transition out, by what the trace is written in.
#[derive(Clone, Copy, Default)]
pub(crate) struct Silence {
    pub(crate) among_labels: bool,
    pub(crate) among_letters: bool,
}

impl Description {
    /// The number by which the outline knows `state`, if it knows any.
    fn outlined(&self, state: State) -> Option<State> {
        self.outline.numbers.get(state.index()).copied()
    }

    pub(crate) fn kind(&self, state: State) -> StateKind {
        self.outlined(state).map_or(StateKind::Resting, |number| self.outline.kind(number))
    }

    pub(crate) fn is_unseen(&self, state: State) -> bool {
        self.kind(state) == StateKind::Unseen
    }

    /// Whether runs begin in an unseen state. That is then the only initial one.
    pub(crate) fn starts_unseen(&self) -> bool {
        self.nfa.initial.first().is_some_and(|&state| self.is_unseen(state))
    }

    /// Whether the machine is inside a step, and moves on from `state` by itself.
    pub(crate) fn is_within_step(&self, state: State) -> bool {
        matches!(self.kind(state), StateKind::Choice | StateKind::Midway)
    }

    /// The name by which a run shows `state`.
    pub(crate) fn state(&self, state: State) -> &str {
        let other = self.outlined(state).and_then(|number| self.outline.shown_as.get(&number));
        other.map_or_else(|| self.nfa.state_name(state), String::as_str)
    }

    /// The active states and the data in `state`.
    pub(crate) fn situation(&self, state: State) -> Situation {
        let stored = self.outlined(state).and_then(|number| self.outline.situations.get(number));
        stored.unwrap_or_else(|| Situation {
            states: vec![self.state(state).to_owned()],
            ..Situation::default()
        })
    }

    /// The steps that the machine begins in `state`, though the automaton leaves them out.
    pub(crate) fn cut_off(&self, state: State) -> &[Arc<CutOff>] {
        let steps = self.outlined(state).and_then(|number| self.outline.cut_off.get(&number));
        steps.map_or(&[], Vec::as_slice)
    }

    /// The whole text of a label, if it has one.
    pub(crate) fn label(&self, label: Option<Letter>) -> Option<&str> {
        match &self.labels {
            Some(labels) => labels.text(label?),
            None => Some(self.nfa.letter_name(label?)),
        }
    }

    /// What a transition reads, even if `--only` hides that.
    pub(crate) fn letter(&self, label: Option<Letter>) -> Option<&str> {
        let letters = self.labels.as_ref().map_or(&self.nfa.letter_names, |it| &it.letters);
        Some(letters.get(label?.index())).filter(|name| !name.is_empty())
    }

    pub(super) fn wording(&self, label: Option<Letter>) -> Wording<'_> {
        self.label(label).map(|text| self.outline.wordings.of(text)).unwrap_or_default()
    }

    fn details_place(&self, label: Letter) -> Option<u32> {
        *self.labels.as_ref()?.details.get(label.index())?
    }

    /// The details of the step that `label` begins, if the reader worked them out.
    pub(super) fn evaluated(&self, label: Option<Letter>) -> Option<&StepDetails> {
        let LabelStyle::Evaluated { details, .. } = &self.outline.style else { return None };
        Some(&details[self.details_place(label?)? as usize])
    }

    /// Labels with one key have the same text and the same event, which may be long to work out.
    pub(crate) fn text_key(&self, label: Letter) -> (Option<u32>, Option<u32>) {
        let text = self.labels.as_ref().map_or(Some(label.0), |labels| labels.of[label.index()]);
        (text, self.details_place(label))
    }

    /// Equal for the transitions that stand for one edge of the file, as far as that is known.
    /// `None` for one that is only the rest of a step.
    pub(crate) fn edge_key(
        &self,
        from: State,
        label: Letter,
        to: State,
    ) -> Option<(Option<[State; 2]>, u32)> {
        match self.outline.style {
            LabelStyle::Evaluated { .. } => Some((None, self.details_place(label)?)),
            _ => Some((Some([from, to]), label.0)),
        }
    }

    /// The event by which a trace may name a transition.
    pub(crate) fn event_in_traces(&self, label: Letter) -> Option<&str> {
        match self.outline.style {
            LabelStyle::Evaluated { .. } => self.evaluated(Some(label))?.event.as_deref(),
            _ => self.wording(Some(label)).event,
        }
    }

    /// The events that a test can send, if the reader lists them. Some may be on no transition.
    pub(crate) fn listed_events(&self) -> Option<&[String]> {
        let LabelStyle::Evaluated { events, .. } = &self.outline.style else { return None };
        Some(events)
    }

    /// `has_event` is by [`Description::event_in_traces`], and `role` is what became of the label.
    pub(crate) fn silence(&self, label: Letter, has_event: bool, role: Role) -> Silence {
        let is_free = role == Role::Free;
        let moves_by_itself = match self.outline.style {
            // A step may read several letters, and a trace of letters need name only the first.
            LabelStyle::Evaluated { .. } => {
                return Silence { among_labels: !has_event, among_letters: !has_event };
            }
            LabelStyle::Worded { moves_by_itself } => moves_by_itself,
            LabelStyle::Names => false,
        };
        let needs_no_name = moves_by_itself || is_free || self.label(Some(label)).is_none();
        Silence { among_labels: !has_event && needs_no_name, among_letters: is_free }
    }
}
