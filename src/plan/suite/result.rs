//! A suite as users get it.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::certificate::format::Certificate;
use crate::model::script::Script;
use crate::model::{List, Nfa, Run, State, Step};
use crate::plan::network::Legend;
use crate::plan::network::director::{Director, Visited};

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
    /// What a person should know about the planning, and about any given or kept traces.
    #[serde(skip)]
    pub notes: Vec<String>,
    /// The given traces that leave the model.
    #[serde(skip)]
    pub warnings: Vec<String>,
    /// The proof that the runs, with any given ones, miss nothing. The checker has accepted it.
    #[serde(skip)]
    pub certificate: Certificate,
}

#[derive(Clone, Debug)]
pub(super) struct Runs {
    pub(super) whole: Nfa,
    pub(super) legend: Legend,
    /// Runs of the whole automaton, each with whether its steps fit another run too.
    pub(super) all: Vec<(Run, bool)>,
}

impl Runs {
    fn iter(&self) -> impl ExactSizeIterator<Item = TestRun<'_>> {
        self.all.iter().map(|(run, is_ambiguous)| {
            let is_unseen = self.legend.unseen == Some(run.start);
            let (start, steps) = match run.steps.split_first().filter(|_| is_unseen) {
                Some((first, rest)) => (first.to, rest),
                None => (run.start, &run.steps[..]),
            };
            TestRun { legend: &self.legend, start, steps, is_ambiguous: *is_ambiguous }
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
        let (director, mut visited) = (self.director(), Visited::default());
        self.whole_runs().zip(1..).map(move |(run, number): (_, u64)| {
            director.script(format!("test {number}"), run, &mut visited)
        })
    }

    pub(crate) fn director(&self) -> Director<'_> {
        Director::new(&self.runs.whole, &self.runs.legend)
    }

    pub(crate) fn whole_runs(&self) -> impl Iterator<Item = &Run> {
        self.runs.all.iter().map(|it| &it.0)
    }
}

/// One run of a [`Suite`]. It serialises as a line that [`coverage`](crate::coverage()) reads.
#[derive(Clone, Copy, Debug)]
pub struct TestRun<'a> {
    legend: &'a Legend,
    start: State,
    steps: &'a [Step],
    is_ambiguous: bool,
}

impl<'a> TestRun<'a> {
    /// The state that it starts in.
    pub fn start(self) -> &'a str {
        self.legend.state(self.start)
    }

    /// Each step's source, whole label and target, as the file names them.
    pub fn steps(
        self,
    ) -> impl ExactSizeIterator<Item = (&'a str, Option<&'a str>, &'a str)> + Clone {
        let legend = self.legend;
        self.with_sources().map(|(from, step)| {
            (legend.state(from), legend.label(step.label), legend.state(step.to))
        })
    }

    fn with_sources(self) -> impl ExactSizeIterator<Item = (State, &'a Step)> + Clone {
        let source = move |place: usize| {
            place.checked_sub(1).map_or(self.start, |before| self.steps[before].to)
        };
        self.steps.iter().enumerate().map(move |(place, step)| (source(place), step))
    }
}

impl Serialize for TestRun<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("steps", &List(self.steps()))?;
        if self.steps.is_empty() {
            map.serialize_entry("start", self.start())?;
        }
        if self.is_ambiguous {
            let letters = self.steps.iter().map(|step| self.legend.letter(step.label));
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
