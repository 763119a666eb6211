//! Follows one step of a script: a transition for its event, and those that are folded into it.
//!
//! A transition is *folded* if a test sees it as part of the step before. A *fit* stands for the runs that match the
//! script so far and are in one position.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::advance::{LinkTest, Meant, Ways};
use super::fit::Fit;
use super::lookup::{Aspect, Clue, Key};
use super::record::Record;
use crate::model::description::Steps;
use crate::model::script::ScriptStep;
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
    steps: &'a Steps<'a>,
    ways: &'a Ways<'a>,
    step: &'a ScriptStep,
    /// The step's guards, each with whether it holds.
    assumed: HashSet<(&'a str, bool)>,
    /// Whether `step` is a script's start, which has only folded transitions.
    is_start: bool,
}

/// The same for the same states in any order.
pub(super) fn situation_key(states: &[String]) -> Key {
    Key::of(states.iter().sorted_unstable().collect_vec())
}

impl<'a> Scripted<'a> {
    pub(super) fn new(
        steps: &'a Steps<'a>,
        ways: &'a Ways<'a>,
        step: &'a ScriptStep,
        is_start: bool,
    ) -> Self {
        let assumed = step.assume.iter().map(|it| (&*it.guard, it.is)).collect();
        Scripted { steps, ways, step, assumed, is_start }
    }

    /// Moves `fits` along links that it `skips`, and then along one that passes `test` and agrees with any `clue`.
    /// Unless the step can go on from there, that link must lead to the states that the step names.
    fn advance<R: Record>(
        &self,
        fits: &mut Vec<Fit<R>>,
        (test, clue): (LinkTest, Option<Clue>),
        skips: LinkTest,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let (steps, states) = (self.steps, &self.step.then.states);
        let is_last = |link: &Link| !steps.goes_on_from(link.to);
        let by_situation = Clue {
            aspect: Aspect::Situation,
            key: &|| situation_key(states),
            key_of: &|link| {
                is_last(link).then(|| situation_key(&steps.machine.situation(link.to).states))
            },
        };
        // A step of several letters may take several transitions that are not folded.
        let has_one = self.step.letters.as_ref().is_none_or(|letters| letters.len() <= 1);
        let by_situation = Some(by_situation).filter(|_| has_one && !states.is_empty());
        let clues = clue.into_iter().chain(by_situation).collect_vec();
        self.ways.advance(fits, Meant { test, clues: &clues }, skips, budget)
    }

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
        let (steps, event) = (self.steps, self.step.event.as_deref());
        let by_event = Clue {
            aspect: Aspect::Event,
            key: &|| Key::of(event),
            key_of: &|link| Some(Key::of(steps.event(link.label))),
        };
        let by_both = Clue {
            aspect: Aspect::EventAndAction,
            key: &|| Key::of((event, self.action())),
            key_of: &|link| {
                let action = steps.details(link.from, link.label).actions.join("; ");
                Some(Key::of((steps.event(link.label), &*action)))
            },
        };
        let clue = if closeness == Closeness::Same { by_both } else { by_event };
        if self.is_start || self.advance(&mut fits, (&begins, Some(clue)), &|_| false, budget)? {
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
            let by_letter = Clue {
                aspect: Aspect::Letter,
                key: &|| Key::of(Some(&**letter)),
                key_of: &|link| Some(Key::of(self.steps.machine.letter(link.label))),
            };
            let skips = |link: &Link| reads(link, None);
            if !self.advance(&mut fits, (&is_meant, Some(by_letter)), &skips, budget)? {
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
        fits.retain(|fit| self.steps.goes_on_from(fit.at.state));
        let folds = |link: &Link| self.folds(link, closeness);
        let is_last = |link: &Link| folds(link) && self.ends_in(link.to);
        if self.advance(&mut fits, (&is_last, None), &folds, budget)? {
            let places: HashMap<_, _> = arrived.iter().map(|fit| fit.at).zip(0..).collect();
            for fit in fits {
                match places.get(&fit.at) {
                    Some(&known) => _ = arrived[known].merge(&fit, budget)?,
                    None => arrived.push(fit),
                }
            }
        }
        Ok(arrived)
    }

    fn action(&self) -> &str {
        self.step.action.as_deref().unwrap_or("")
    }

    fn agrees(&self, link: &Link, closeness: Closeness) -> bool {
        let (own, step) = (self.steps.details(link.from, link.label), self.step);
        let has_actions = || own.actions.iter().all(|part| self.action().contains(part));
        // The few guards that hold come first, as they rule out most rivals.
        let assumed = || own.assume.holding().map(|guard| (guard, true)).chain(own.assume.iter());
        let is_within = || assumed().all(|it| self.assumed.contains(&it));
        match closeness {
            Closeness::Same => {
                own.actions.join("; ") == self.action()
                    && is_within()
                    && own.assume.iter().eq(step.assume.iter().map(|it| (&*it.guard, it.is)))
            }
            Closeness::Within => has_actions() && is_within(),
            Closeness::Compatible => {
                let is_denied = |(guard, is): (&str, bool)| self.assumed.contains(&(guard, !is));
                (self.assumed.is_empty() || !assumed().any(is_denied))
                    && (step.action.is_none() || has_actions())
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
        let has_states = wanted.states.iter().sorted().eq(found.states.iter().sorted());
        let has_value = |(name, value)| found.data.get(name).is_none_or(|own| own == value);
        self.steps.rests_in(state)
            && (wanted.states.is_empty() || has_states)
            && wanted.data.iter().all(has_value)
    }
}
