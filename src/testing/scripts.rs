//! Runs of the whole automaton as scripts.
//!
//! One step of a script is a transition that a test sets off, and all those that are folded into it.

use std::io::{self, Write};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use serde::ser::{SerializeMap, SerializeSeq};
use serde::{Serialize, Serializer};

use crate::model::description::{StepDetails, Steps};
use crate::model::nfa::with_sources;
use crate::model::script::{Assumption, Refuses, Script, ScriptStart, ScriptStep, Situation};
use crate::model::{Run, State, Step, json};

/// For each situation of a suite, the number of the first test that is in it.
/// A situation is the active states and the values of the variables. The keys here have no `refuses`, the list of
/// events that cannot be taken there.
pub(crate) type FirstTests = HashMap<Situation, usize>;

/// A script that is worked out a step at a time, since with its `refuses` it can be far larger than its run.
#[derive(Clone, Copy)]
pub(crate) struct LazyScript<'a> {
    pub(crate) steps: &'a Steps<'a>,
    pub(crate) run: &'a Run,
    /// From 1.
    pub(crate) test: usize,
    /// Unless it has the usual one.
    pub(crate) name: Option<&'a str>,
    pub(crate) refuses: Refuses,
    /// For [`Refuses::First`], unless the script stands alone.
    pub(crate) first_tests: Option<&'a FirstTests>,
}

pub(crate) fn usual_name(test: usize) -> String {
    format!("test {test}")
}

/// Where each of a script's steps begins among the transitions of `run`, and then the count of those.
pub(crate) fn beginnings(steps: &Steps, run: &Run) -> Vec<usize> {
    let own = run.with_sources().positions(|(from, step)| !steps.is_folded(from, step.label));
    own.chain([run.steps.len()]).collect()
}

impl<'a> LazyScript<'a> {
    /// Its start, which is what happens before any event, and then its steps.
    pub(crate) fn parts(self) -> impl ExactSizeIterator<Item = ScriptStep> + use<'a> {
        let LazyScript { steps, run, test, refuses, first_tests, .. } = self;
        let (mut at, mut begin, mut visited) = (run.start, 0, HashSet::default());
        beginnings(steps, run).into_iter().map(move |end| {
            let transitions = &run.steps[begin..end];
            let mut part = script_step(steps, at, transitions);
            (at, begin) = (transitions.last().map_or(at, |last| last.to), end);
            let lists_refusals = match refuses {
                Refuses::Always => true,
                Refuses::First => {
                    first_tests.is_none_or(|tests| tests.get(&part.then) == Some(&test))
                        && visited.insert(part.then.clone())
                }
                Refuses::Never => false,
            };
            part.then.refuses = lists_refusals.then(|| steps.refused(at));
            part
        })
    }

    pub(crate) fn without_refusals(self) -> Self {
        LazyScript { refuses: Refuses::Never, ..self }
    }

    fn name(self) -> String {
        self.name.map_or_else(|| usual_name(self.test), str::to_owned)
    }

    fn start(self) -> ScriptStart {
        let ScriptStep { then, assume, .. } = self.parts().next().expect("a script has a start");
        ScriptStart { then, assume }
    }

    pub(crate) fn whole(self) -> Script {
        Script { name: self.name(), start: self.start(), steps: self.parts().skip(1).collect() }
    }

    pub(crate) fn write_line(self, out: &mut dyn Write) -> io::Result<()> {
        json::write_line(out, &self)
    }
}

/// The same bytes as for the whole [`Script`].
impl Serialize for LazyScript<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        struct StepList<'a>(LazyScript<'a>);

        impl Serialize for StepList<'_> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut list = serializer.serialize_seq(None)?;
                self.0.parts().skip(1).try_for_each(|step| list.serialize_element(&step))?;
                list.end()
            }
        }

        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", &self.name())?;
        map.serialize_entry("start", &self.start())?;
        map.serialize_entry("steps", &StepList(*self))?;
        map.end()
    }
}

/// Writes the scripts of one suite, in any order.
pub(crate) struct Scripts<'a> {
    pub(crate) steps: Steps<'a>,
    runs: &'a [Run],
    /// One for each run, or none.
    names: &'a [String],
    refuses: Refuses,
    first_tests: FirstTests,
}

impl<'a> Scripts<'a> {
    pub(crate) fn new(
        steps: Steps<'a>,
        runs: &'a [Run],
        names: &'a [String],
        refuses: Refuses,
    ) -> Self {
        let mut scripts =
            Scripts { steps, runs, names, refuses, first_tests: FirstTests::default() };
        if refuses == Refuses::First {
            let mut first_tests = FirstTests::default();
            for test in scripts.tests() {
                for part in scripts.planned(test).without_refusals().parts() {
                    first_tests.entry(part.then).or_insert(test);
                }
            }
            scripts.first_tests = first_tests;
        }
        scripts
    }

    pub(crate) fn tests(&self) -> std::ops::RangeInclusive<usize> {
        1..=self.runs.len()
    }

    /// The script of a test as it was planned.
    pub(crate) fn planned(&self, test: usize) -> LazyScript<'_> {
        LazyScript {
            first_tests: Some(&self.first_tests),
            ..self.alone(test, &self.runs[test - 1])
        }
    }

    /// The script of another run that stands for a test.
    pub(crate) fn alone<'s>(&'s self, test: usize, run: &'s Run) -> LazyScript<'s> {
        let name = self.names.get(test - 1).map(String::as_str);
        LazyScript { steps: &self.steps, run, test, name, refuses: self.refuses, first_tests: None }
    }
}

/// The step of a script for `transitions`, which lead on from `from`. The first gives the event, and the last the
/// situation afterwards. Letters are listed only where the rest would not tell them.
fn script_step(steps: &Steps, from: State, transitions: &[Step]) -> ScriptStep {
    let details =
        with_sources(from, transitions).map(|(from, step)| steps.details(from, step.label));
    let details = details.collect_vec();
    let action = details.iter().flat_map(|own| &own.actions).join("; ");
    let letters = || transitions.iter().filter_map(|step| steps.machine.letter(step.label));
    ScriptStep {
        event: details.first().and_then(|first| first.event.clone()),
        action: (!action.is_empty()).then_some(action),
        then: steps.machine.situation(transitions.last().map_or(from, |last| last.to)),
        assume: assumptions(details.iter().map(|own| &**own)),
        letters: needs_letters(steps, from, transitions)
            .then(|| letters().map(str::to_owned).collect()),
    }
}

/// Each is listed once, unless some guard gets two answers. Then the order matters, and all stay.
fn assumptions<'a>(details: impl Iterator<Item = &'a StepDetails>) -> Vec<Assumption> {
    let all = details.flat_map(|own| own.assume.iter()).collect_vec();
    let distinct = all.iter().copied().unique().collect_vec();
    let is_steady = distinct.iter().map(|(guard, _)| guard).all_unique();
    let listed = if is_steady { distinct } else { all };
    listed.into_iter().map(|(guard, is)| Assumption { guard: guard.to_owned(), is }).collect()
}

/// Whether all that a test sees of `transitions` also fits others that read something else.
fn needs_letters(steps: &Steps, from: State, transitions: &[Step]) -> bool {
    // A test cannot see how often a step goes round a circle.
    let has_circle = !transitions.iter().map(|step| step.to).all_unique();
    has_circle || with_sources(from, transitions).any(|(from, step)| steps.has_twin(from, step))
}
