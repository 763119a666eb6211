//! Each transition's event, guard and action, as a test sees them.
//!
//! Making this goes through all labels, so it is made only for scripts.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::assumptions::{Assumed, Assumptions, Rivals};
use super::outline::{LabelStyle, StateKind, StepDetails};
use super::whole::Description;
use crate::model::nfa::{Letter, State, Step};
use crate::model::wording::{ELSE, Wording, on_one_line};

pub(crate) struct Steps<'a> {
    pub(crate) machine: &'a Description,
    /// For each label, unless the reader has evaluated the steps.
    wordings: Vec<Wording<'a>>,
    /// All that a test can send, sorted.
    events: Vec<&'a str>,
    /// Where guards were not evaluated, those of each state's edges for one event. Out of a choice, all compete.
    rivals: HashMap<(State, Option<&'a str>), Rivals>,
    /// For each state, whether some transition out of it is folded.
    goes_on: Vec<bool>,
    /// The transitions that look the same to a test as another between the same states, which reads something else.
    twins: OnceLock<HashSet<(State, Option<Letter>, State)>>,
}

/// A test must send all of `cmd:open`, though the event of `push:0.75` ends before its weight.
fn as_sent<'a>(label: &'a str, wording: Wording<'a>) -> Wording<'a> {
    let input = label[..label.find(['[', '/']).unwrap_or(label.len())].trim_end();
    let after_colon = wording.event.and_then(|event| input.strip_prefix(event)?.strip_prefix(':'));
    let goes_on = after_colon.is_some_and(|rest| {
        rest.starts_with(|c: char| !c.is_whitespace()) && rest.parse::<f64>().is_err()
    });
    Wording { event: if goes_on { Some(input) } else { wording.event }, ..wording }
}

/// Whether a guard's text tests anything.
fn is_test(guard: &str) -> bool {
    guard != ELSE && !guard.is_empty()
}

fn wordings(machine: &Description) -> Vec<Wording<'_>> {
    let labels = || (0..machine.nfa.letter_count()).map(|number| Some(Letter::new(number)));
    let is_pair = |text: &str| text.len() > 1 && text.contains('/');
    let has_parts = match machine.outline.style {
        LabelStyle::Evaluated { .. } => return Vec::new(),
        LabelStyle::Worded { .. } => true,
        LabelStyle::Names => labels().filter_map(|label| machine.label(label)).all(is_pair),
    };
    let wording = |label| match machine.label(label) {
        // A single sign, such as `/` or `[`, has no parts.
        Some(text) if has_parts && text.len() > 1 => as_sent(text, machine.wording(label)),
        event => Wording { event, ..Wording::default() },
    };
    labels().map(wording).collect()
}

impl<'a> Steps<'a> {
    pub(crate) fn new(machine: &'a Description) -> Self {
        let (wordings, events, rivals) = (wordings(machine), Vec::new(), HashMap::default());
        let mut steps = Steps {
            machine,
            wordings,
            events,
            rivals,
            goes_on: Vec::new(),
            twins: OnceLock::new(),
        };
        steps.rivals = steps.all_rivals();
        let goes_on = |from| steps.leaving(from).any(|step| steps.is_folded(from, step.label));
        steps.goes_on = machine.nfa.states().map(goes_on).collect();
        steps.events = match machine.listed_events() {
            Some(events) => events.iter().map(String::as_str).collect(),
            None => {
                let resting = machine.nfa.states().filter(|&state| !steps.is_passed(state));
                let leaving = resting.flat_map(|from| steps.leaving(from));
                leaving.filter_map(|step| steps.event(step.label)).unique().collect()
            }
        };
        steps.events.sort_unstable();
        steps
    }

    pub(crate) fn leaving(&self, from: State) -> impl Iterator<Item = Step> + use<'a> {
        let edges = self.machine.nfa.edges_from(from);
        edges.flat_map(|edge| edge.labels().map(move |label| Step { label, to: edge.to }))
    }

    /// Whether a test never finds the machine in `state`, as long as there is a way on.
    fn is_passed(&self, state: State) -> bool {
        self.machine.is_within_step(state) || self.machine.is_unseen(state)
    }

    /// Whether a test may find the machine in `state`.
    pub(crate) fn rests_in(&self, state: State) -> bool {
        !self.is_passed(state) || self.machine.nfa.edges_from(state).len() == 0
    }

    fn wording(&self, label: Option<Letter>) -> Wording<'a> {
        label.and_then(|label| self.wordings.get(label.index()).copied()).unwrap_or_default()
    }

    /// What a test sends to set off a transition.
    pub(crate) fn event(&self, label: Option<Letter>) -> Option<&'a str> {
        match self.machine.evaluated(label) {
            Some(details) => details.event.as_deref(),
            None => self.wording(label).event,
        }
    }

    /// Whether a test sees the transition as part of the step before.
    pub(crate) fn is_folded(&self, from: State, label: Option<Letter>) -> bool {
        if self.is_passed(from) {
            return true;
        }
        let is_dot = matches!(self.machine.kind(from), StateKind::Start | StateKind::End);
        match self.machine.evaluated(label) {
            Some(details) => details.is_folded,
            None => is_dot && self.event(label).is_none(),
        }
    }

    /// Whether a step that has come to `state` can go on.
    pub(crate) fn goes_on_from(&self, state: State) -> bool {
        self.goes_on[state.index()]
    }

    pub(crate) fn details(&self, from: State, label: Option<Letter>) -> Cow<'a, StepDetails> {
        if self.machine.outline.is_evaluated() {
            return self.machine.evaluated(label).map(Cow::Borrowed).unwrap_or_default();
        }
        let own = self.wording(label);
        Cow::Owned(StepDetails {
            event: own.event.map(str::to_owned),
            actions: Vec::from_iter(own.action.map(on_one_line)),
            assume: self.assumptions(from, own),
            is_folded: self.is_folded(from, label),
        })
    }

    fn rivals_key(&self, from: State, own: Wording<'a>) -> (State, Option<&'a str>) {
        (from, own.event.filter(|_| self.machine.kind(from) != StateKind::Choice))
    }

    fn all_rivals(&self) -> HashMap<(State, Option<&'a str>), Rivals> {
        let guards = self.machine.nfa.states().flat_map(|from| {
            self.leaving(from).filter_map(move |step| {
                let own = self.wording(step.label);
                Some((self.rivals_key(from, own), own.guard.filter(|guard| is_test(guard))?))
            })
        });
        let groups = guards.unique().into_group_map().into_iter();
        groups
            .map(|(key, all)| (key, Arc::new(all.into_iter().map(on_one_line).collect())))
            .collect()
    }

    /// Where guards were not evaluated, an edge's own must hold, and none of its rivals'.
    fn assumptions(&self, from: State, own: Wording<'a>) -> Assumptions {
        let is_choice = self.machine.kind(from) == StateKind::Choice;
        // Out of a choice, a bare label such as `yes` stands for a guard.
        let bare = own.event.filter(|_| is_choice && self.leaving(from).nth(1).is_some());
        let holding = own.guard.or(bare).filter(|guard| is_test(guard)).map(on_one_line);
        // Edges with no event do not compete, but an `else` is taken only if none of them can be.
        let competes = is_choice || own.event.is_some() || own.guard == Some(ELSE);
        let rivals = self.rivals.get(&self.rivals_key(from, own)).filter(|_| competes);
        let failing = rivals.map(|rivals| Assumed::Fail {
            rivals: Arc::clone(rivals),
            count: rivals.len(),
            spared: holding.clone(),
        });
        Assumptions(
            holding.map(|guard| Assumed::Is(guard, true)).into_iter().chain(failing).collect(),
        )
    }

    /// Whether all that a test sees of `step` also fits another that reads something else.
    pub(crate) fn has_twin(&self, from: State, step: Step) -> bool {
        let twins = self.twins.get_or_init(|| {
            let mut twins = HashSet::default();
            for edge in self.machine.nfa.edges().filter(|edge| edge.labels().nth(1).is_some()) {
                let alike =
                    edge.labels().into_group_map_by(|&label| self.details(edge.from, label));
                let differ =
                    |labels: &Vec<_>| !labels.iter().map(|&it| self.machine.letter(it)).all_equal();
                let labels = alike.into_values().filter(differ).flatten();
                twins.extend(labels.map(|label| (edge.from, label, edge.to)));
            }
            twins
        });
        twins.contains(&(from, step.label, step.to))
    }

    /// The events that some edge can take in `state`, or after transitions that are folded into it.
    pub(crate) fn allowed(&self, state: State) -> HashSet<&'a str> {
        let (mut pending, mut seen) = (vec![state], HashSet::from_iter([state]));
        let mut allowed = HashSet::default();
        while let Some(from) = pending.pop() {
            allowed
                .extend(self.machine.cut_off(from).iter().filter_map(|step| step.event.as_deref()));
            for step in self.leaving(from) {
                if !self.is_folded(from, step.label) {
                    allowed.extend(self.event(step.label));
                } else if seen.insert(step.to) {
                    pending.push(step.to);
                }
            }
        }
        allowed
    }

    /// The machine's other events, sorted.
    pub(crate) fn refused(&self, state: State) -> Vec<String> {
        let allowed = self.allowed(state);
        let refused = self.events.iter().filter(|event| !allowed.contains(*event));
        refused.map(|&event| event.to_owned()).collect()
    }
}
