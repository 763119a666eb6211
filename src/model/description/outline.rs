//! What a reader knows of a machine beyond its automaton.

use std::sync::Arc;

use foldhash::HashMap;

use super::assumptions::Assumptions;
use super::situations::Situations;
use crate::model::nfa::State;
use crate::model::wording::Wordings;

/// What being in a state means to a test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum StateKind {
    #[default]
    Resting,
    /// At the start or the end of a composite.
    Start,
    End,
    /// The machine picks a way out by itself.
    Choice,
    /// Between two letters of one step.
    Midway,
    /// The state before the first, which `--labels states` makes up and no run shows.
    Unseen,
}

/// What sets off a transition, what it does, and what a test must arrange for it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct StepDetails {
    pub(crate) event: Option<String>,
    pub(crate) actions: Vec<String>,
    pub(crate) assume: Assumptions,
    /// Whether a test sees it as part of the step before.
    pub(crate) is_folded: bool,
}

/// A step that the machine begins, though the automaton leaves it out.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct CutOff {
    /// The names that a trace may have for it.
    pub(crate) event: Option<String>,
    pub(crate) label: Option<String>,
    pub(crate) letter: Option<String>,
    /// The range that it would leave and how to widen that, unless it ends in a choice with no way on.
    pub(crate) range: Option<String>,
}

/// Where a transition's event, guard and action are to be found.
#[derive(Clone, Debug, Default)]
pub(crate) enum LabelStyle {
    /// A label is only a letter's name, as in a regex, unless all have the form `input/output`.
    #[default]
    Names,
    /// A label is `event [guard] / action`, and its guard was not evaluated.
    Worded {
        /// Whether the machine takes an edge with no event by itself, as in a chart.
        moves_by_itself: bool,
    },
    /// The machine was run, so the details of each step are known.
    Evaluated {
        /// Every event that a test can send.
        events: Vec<String>,
        /// A transition that begins a step has its place here.
        details: Vec<StepDetails>,
    },
}

/// States have the numbers that the reader gave them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    /// States past its end are resting ones.
    kinds: Vec<StateKind>,
    /// The states that a run shows by another name, as a start shows that of its composite.
    pub(crate) shown_as: HashMap<State, String>,
    /// Empty where each state of the automaton is one state of the machine.
    pub(crate) situations: Situations,
    /// For some states, the steps that the automaton leaves out. Each different one is held once.
    pub(super) cut_off: HashMap<State, Vec<Arc<CutOff>>>,
    /// Each different one, and the last state that got it.
    distinct_cut_offs: HashMap<Arc<CutOff>, State>,
    pub(crate) style: LabelStyle,
    pub(crate) wordings: Wordings,
    /// Whether each edge of the file has letters of its own.
    pub(crate) has_letter_per_edge: bool,
    /// For each state in canonical order, the reader's number. Empty if nothing is said of any state.
    pub(super) numbers: Vec<State>,
}

impl Outline {
    pub(crate) fn set_kind(&mut self, state: State, kind: StateKind) {
        self.kinds.resize(self.kinds.len().max(state.index() + 1), StateKind::Resting);
        self.kinds[state.index()] = kind;
    }

    pub(crate) fn add_cut_off(&mut self, state: State, step: CutOff) {
        let known = self.distinct_cut_offs.get_key_value(&step).map(|(known, _)| Arc::clone(known));
        let step = known.unwrap_or_else(|| Arc::new(step));
        // A repeat for one state mostly comes at once, and a later one does no harm.
        if self.distinct_cut_offs.insert(Arc::clone(&step), state) != Some(state) {
            self.cut_off.entry(state).or_default().push(step);
        }
    }

    pub(super) fn kind(&self, state: State) -> StateKind {
        self.kinds.get(state.index()).copied().unwrap_or_default()
    }

    /// Records which of the reader's states each state of the finished automaton is.
    pub(crate) fn set_order(&mut self, numbers: Vec<State>) {
        if !self.kinds.is_empty() || !self.situations.is_empty() {
            self.numbers = numbers;
        }
    }

    pub(crate) fn is_evaluated(&self) -> bool {
        matches!(self.style, LabelStyle::Evaluated { .. })
    }
}
