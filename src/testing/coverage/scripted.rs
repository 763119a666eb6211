//! Follows one step of a script: a transition for its event, and those that are folded into it.
//!
//! A transition is *folded* if a test sees it as part of the step before. A *fit* stands for the runs that match the
//! script so far and are in one position.

use itertools::Itertools;

use super::advance::{Fit, Ways};
use super::record::Record;
use crate::model::description::Steps;
use crate::model::script::{Assumption, ScriptStep};
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::Link;

/// How closely a transition's actions and guards must be those of the step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Closeness {
    Same,
    /// The step has them, and perhaps more from what is folded into it.
    Within,
    /// The step does not deny them, as after an edit of the model.
    Compatible,
}

pub(super) struct Scripted<'a> {
    pub(super) steps: &'a Steps<'a>,
    pub(super) ways: &'a Ways<'a>,
    pub(super) step: &'a ScriptStep,
    /// Whether `step` is a script's start, which has only folded transitions.
    pub(super) is_start: bool,
}

impl Scripted<'_> {
    /// Moves `fits` on by the step. If it fits nowhere they stay, and this returns false.
    pub(super) fn follow<R: Record>(
        &self,
        fits: &mut Vec<Fit<R>>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        // The closest way that fits any run counts. The step's letters tell the most, if they still fit.
        let letters = self.step.letters.as_deref().unwrap_or_default();
        let mut arrived = match letters {
            [] => self.by_event(fits.clone(), Closeness::Same, budget)?,
            _ => self.by_letters(fits.clone(), letters, budget)?,
        };
        for closeness in [Closeness::Within, Closeness::Compatible] {
            if arrived.is_empty() {
                arrived = self.by_event(fits.clone(), closeness, budget)?;
            }
        }
        if arrived.is_empty() {
            return Ok(false);
        }
        *fits = arrived;
        Ok(true)
    }

    /// The fits after a transition for the step's event and any folded ones. Empty if the step fits no run.
    fn by_event<R: Record>(
        &self,
        mut fits: Vec<Fit<R>>,
        closeness: Closeness,
        budget: &Budget,
    ) -> Result<Vec<Fit<R>>, Exhausted> {
        let begins = |link: &Link| self.begins_with(link, closeness);
        if self.is_start || self.ways.advance(&mut fits, &begins, &|_| false, budget)? {
            self.come_to_rest(fits, closeness, budget)
        } else {
            Ok(Vec::new())
        }
    }

    /// The fits after transitions that read just `letters`, and any folded ones. Empty if the step fits no run.
    fn by_letters<R: Record>(
        &self,
        mut fits: Vec<Fit<R>>,
        letters: &[String],
        budget: &Budget,
    ) -> Result<Vec<Fit<R>>, Exhausted> {
        let reads = |link: &Link, letter: Option<&str>| {
            self.steps.machine.letter(link.label) == letter
                && (self.begins_with(link, Closeness::Within)
                    || self.folds(link, Closeness::Within))
        };
        for letter in letters {
            let is_meant = |link: &Link| reads(link, Some(letter));
            if !self.ways.advance(&mut fits, &is_meant, &|link| reads(link, None), budget)? {
                return Ok(Vec::new());
            }
        }
        self.come_to_rest(fits, Closeness::Same, budget)
    }

    /// Those of `fits` that are where the step ends, or get there by folded transitions.
    fn come_to_rest<R: Record>(
        &self,
        mut fits: Vec<Fit<R>>,
        closeness: Closeness,
        budget: &Budget,
    ) -> Result<Vec<Fit<R>>, Exhausted> {
        let mut arrived = fits.extract_if(.., |fit| self.ends_in(fit.at.state)).collect_vec();
        let folds = |link: &Link| self.folds(link, closeness);
        let is_last = |link: &Link| folds(link) && self.ends_in(link.to);
        if self.ways.advance(&mut fits, &is_last, &folds, budget)? {
            for fit in fits {
                match arrived.iter_mut().find(|known| known.at == fit.at) {
                    Some(known) => _ = known.merge(&fit, budget)?,
                    None => arrived.push(fit),
                }
            }
        }
        Ok(arrived)
    }

    fn agrees(&self, link: &Link, closeness: Closeness) -> bool {
        let (own, step) = (self.steps.details(link.from, link.label), self.step);
        let action = step.action.as_deref().unwrap_or("");
        let has_actions = || own.actions.iter().all(|part| action.contains(part));
        match closeness {
            Closeness::Same => own.actions.join("; ") == action && own.assume == step.assume,
            Closeness::Within => {
                has_actions() && own.assume.iter().all(|it| step.assume.contains(it))
            }
            Closeness::Compatible => {
                let is_denied = |own: &Assumption| {
                    step.assume.iter().any(|other| other.guard == own.guard && other.is != own.is)
                };
                !own.assume.iter().any(is_denied) && (step.action.is_none() || has_actions())
            }
        }
    }

    fn begins_with(&self, link: &Link, closeness: Closeness) -> bool {
        self.steps.event(link.label) == self.step.event.as_deref()
            && !self.steps.is_folded(link.from, link.label)
            && self.agrees(link, closeness)
    }

    fn folds(&self, link: &Link, closeness: Closeness) -> bool {
        // A folded transition is only a part of its step, so it cannot be the same as the whole.
        let closeness = if closeness == Closeness::Same { Closeness::Within } else { closeness };
        self.steps.is_folded(link.from, link.label) && self.agrees(link, closeness)
    }

    /// What the step leaves out may be anything.
    /// So this holds if a test may find the machine in `state`, and that has the states and data that the step names.
    fn ends_in(&self, state: State) -> bool {
        let (wanted, found) = (&self.step.then, self.steps.machine.situation(state));
        let has_states = wanted.states.len() == found.states.len()
            && wanted.states.iter().all(|name| found.states.contains(name));
        let has_value = |(name, value)| found.data.get(name).is_none_or(|own| own == value);
        self.steps.rests_in(state)
            && (wanted.states.is_empty() || has_states)
            && wanted.data.iter().all(has_value)
    }
}
