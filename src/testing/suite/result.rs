//! A suite as users get it.

use foldhash::{HashMap, HashSet};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::certificate::checker::Proved;
use crate::certificate::format::Certificate;
use crate::model::DoubtName;
use crate::model::Letter;
use crate::model::description::Steps;
use crate::model::json::optional;
use crate::model::nfa::with_sources;
use crate::model::script::{Refuses, Script};
use crate::model::{Description, List, Run, State, Step};
use crate::testing::scripts::Scripts;

/// Runs that together hold every feasible sequence of up to k letters, from [`suite`](crate::suite()).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Suite {
    /// The most letters of a sequence.
    pub k: u64,
    /// The size of Σ.
    pub letters: usize,
    /// How many sequences of each length, from 1 to k, are subsequences of some accepted word.
    pub feasible: Vec<u64>,
    /// The letters of all runs, hidden ones included.
    pub length: u64,
    /// `length`, and the cost of a reset for each run.
    pub cost: u64,
    /// No suite costs less. This bound has no certificate.
    pub cost_at_least: u64,
    pub(super) runs: Runs,
    #[serde(skip)]
    pub(super) refuses: Refuses,
    /// What a person should know about the planning, and about any given or kept traces.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// Warnings about the given and kept traces, such as those that leave the model, and whether the runs take few edges.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// The allowed doubts on which the reading of those traces rests.
    #[serde(skip)]
    pub assumed: Vec<DoubtName>,
    /// The proof that the runs, with any given ones, miss nothing. The checker has accepted it.
    #[serde(skip)]
    pub certificate: Certificate,
    #[serde(skip)]
    pub(crate) proved: Proved,
}

#[derive(Clone, Debug)]
pub(super) struct Runs {
    pub(super) machine: Description,
    /// Runs of the whole automaton.
    pub(super) all: Vec<Run>,
    /// One for each, or none if they have their usual names.
    names: Vec<String>,
    /// For each, whether its steps fit another run too.
    is_ambiguous: Vec<bool>,
}

/// The transitions that look like another in a run's steps, each by its source and label.
fn twins(machine: &Description) -> HashSet<(State, Option<Letter>)> {
    let mut twins = HashSet::default();
    // Where each label is its own letter, a step tells its letter.
    if machine.labels.is_none() {
        return twins;
    }
    let mut by_look = HashMap::default();
    for from in machine.nfa.states() {
        by_look.clear();
        for edge in machine.nfa.edges_from(from) {
            for label in edge.labels() {
                let look = (machine.state(edge.to), machine.label(label));
                if let Some(other) = by_look.insert(look, label) {
                    twins.extend([(from, label), (from, other)]);
                }
            }
        }
    }
    twins
}

impl Runs {
    pub(super) fn new(machine: Description, names: Vec<String>, all: Vec<Run>) -> Self {
        let twins = twins(&machine);
        let has_twin =
            |run: &Run| run.with_sources().any(|(from, step)| twins.contains(&(from, step.label)));
        let is_ambiguous = all.iter().map(|run| !twins.is_empty() && has_twin(run)).collect();
        Runs { machine, all, names, is_ambiguous }
    }

    /// A run that starts in a state that users do not see is shown from the target of its first step.
    fn iter(&self) -> impl ExactSizeIterator<Item = TestRun<'_>> {
        self.all.iter().zip(&self.is_ambiguous).enumerate().map(|(place, (run, is_ambiguous))| {
            let name = self.names.get(place).map(String::as_str);
            let is_unseen = self.machine.is_unseen(run.start);
            let (start, steps) = match run.steps.split_first().filter(|_| is_unseen) {
                Some((first, rest)) => (first.to, rest),
                None => (run.start, &run.steps[..]),
            };
            TestRun { machine: &self.machine, name, start, steps, is_ambiguous: *is_ambiguous }
        })
    }
}

impl Suite {
    /// The runs, without any given ones.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = TestRun<'_>> {
        self.runs.iter()
    }

    /// The same runs as a test follows them.
    pub fn scripts(&self) -> impl Iterator<Item = Script> {
        let scripts = self.lazy_scripts();
        scripts.tests().map(move |test| scripts.planned(test).whole())
    }

    pub(crate) fn lazy_scripts(&self) -> Scripts<'_> {
        Scripts::new(Steps::new(&self.runs.machine), &self.runs.all, &self.runs.names, self.refuses)
    }
}

/// One run of a [`Suite`]. It serialises as a line that [`coverage`](crate::coverage()) reads.
#[derive(Clone, Copy, Debug)]
pub struct TestRun<'a> {
    machine: &'a Description,
    name: Option<&'a str>,
    start: State,
    steps: &'a [Step],
    is_ambiguous: bool,
}

impl<'a> TestRun<'a> {
    /// The state that it starts in.
    pub fn start(self) -> &'a str {
        self.machine.state(self.start)
    }

    /// Each step's source, whole label and target, as the file names them.
    pub fn steps(
        self,
    ) -> impl ExactSizeIterator<Item = (&'a str, Option<&'a str>, &'a str)> + Clone {
        let machine = self.machine;
        with_sources(self.start, self.steps).map(|(from, step)| {
            (machine.state(from), machine.label(step.label), machine.state(step.to))
        })
    }
}

impl Serialize for TestRun<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        optional(&mut map, "name", self.name)?;
        map.serialize_entry("steps", &List(self.steps()))?;
        if self.steps.is_empty() {
            map.serialize_entry("start", self.start())?;
        }
        if self.is_ambiguous {
            let letters = self.steps.iter().map(|step| self.machine.letter(step.label));
            map.serialize_entry("letters", &List(letters))?;
        }
        map.end()
    }
}

impl Serialize for Runs {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}
