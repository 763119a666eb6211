//! Which transitions a step of a script fits.

use crate::model::State;
use crate::model::script::ScriptStep;
use crate::plan::network::Link;
use crate::plan::network::director::Director;

/// How closely a transition's actions and guards must be those of the step. The first that fits any counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Closeness {
    Same,
    /// The step has them, and perhaps more from what is folded into it.
    Within,
    /// The step does not deny them, as after an edit of the model.
    Compatible,
}

pub(super) struct Scripted<'a> {
    pub(super) director: &'a Director<'a>,
    pub(super) step: &'a ScriptStep,
}

impl Scripted<'_> {
    fn agrees(&self, link: &Link, closeness: Closeness) -> bool {
        let (cue, step) = (self.director.cue(link.from, link.label), self.step);
        let action = step.action.as_deref().unwrap_or("");
        match closeness {
            Closeness::Same => cue.actions.join("; ") == action && cue.assume == step.assume,
            Closeness::Within => {
                cue.actions.iter().all(|it| action.contains(it))
                    && cue.assume.iter().all(|it| step.assume.contains(it))
            }
            Closeness::Compatible => {
                let is_denied =
                    |guard: &str, is| step.assume.iter().any(|it| it.guard == guard && it.is != is);
                !cue.assume.iter().any(|it| is_denied(&it.guard, it.is))
                    && (step.action.is_none() || cue.actions.iter().all(|it| action.contains(it)))
            }
        }
    }

    pub(super) fn begins_with(&self, link: &Link, closeness: Closeness) -> bool {
        self.director.event(link.label) == self.step.event.as_deref()
            && !self.director.is_folded(link.from, link.label)
            && self.agrees(link, closeness)
    }

    pub(super) fn folds(&self, link: &Link, closeness: Closeness) -> bool {
        let closeness = if closeness == Closeness::Same { Closeness::Within } else { closeness };
        self.director.is_folded(link.from, link.label) && self.agrees(link, closeness)
    }

    /// What the step leaves out may be anything.
    pub(super) fn ends_in(&self, state: State) -> bool {
        let (then, found) = (&self.step.then, self.director.situation(state));
        self.director.rests_in(state)
            && (then.states.is_empty()
                || then.states.len() == found.states.len()
                    && then.states.iter().all(|it| found.states.contains(it)))
            && then
                .data
                .iter()
                .all(|(name, value)| found.data.get(name).is_none_or(|it| it == value))
    }
}
