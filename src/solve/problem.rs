//! An instance made ready for the engines.

use std::time::Instant;

use itertools::Itertools;

use super::outcome::{Outcome, Stop};
use super::report::Size;
use super::roster;
use crate::engines::{Bounds, EngineName, Reporter, Settings, Task};
use crate::graph::{Graph, Shape};
use crate::model::{Budget, Index, Instance};

pub(crate) struct Problem<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) settings: &'a Settings,
    pub(crate) graph: Graph,
    pub(crate) reporter: Reporter,
    started: Instant,
}

/// A problem, the budget for all work on it, and its report so far.
pub(crate) type Prepared<'a> = (Problem<'a>, Budget, Outcome);

/// Builds the component graph. The error is the whole report, if the settings or the limits allow no work.
/// `also_able` is an engine beside the roster's that the settings may name.
pub(crate) fn prepare<'a>(
    instance: &'a Instance,
    settings: &'a Settings,
    also_able: Option<EngineName>,
) -> Result<Prepared<'a>, Box<Outcome>> {
    let (started, mut outcome) = (Instant::now(), Outcome::asking(instance));
    if let Some(cause) = unable_engine(instance, settings, also_able) {
        outcome.end(Stop::Error, cause);
        return Err(outcome.into());
    }
    let mut budget = Budget::new(settings.limits);
    let bytes = instance.bytes() + Graph::peak_bytes(&instance.nfa);
    if let Err(cause) = budget.poll().and_then(|()| budget.hold(bytes)) {
        outcome.wanted_memory = cause.is_memory();
        outcome.end(Stop::Undecided, format!("cannot build the component graph: {cause}"));
        return Err(outcome.into());
    }
    let problem = Problem { started, ..Problem::new(instance, settings) };
    let graph = &problem.graph;
    outcome.set_size(graph.sigma.len(), problem.size());
    if let Some(monitor) = &settings.monitor {
        monitor.known().letters = outcome.letters;
        budget = budget.obeying(&monitor.engines);
    }
    if graph.shape == Shape::Bounded {
        // Each arch takes a crossing.
        problem.reporter.narrow_index((0, Index::Finite(graph.crossings().len() as u64)));
    }
    Ok((problem, budget, outcome))
}

/// Why an engine that the settings name cannot take the question, if there is one.
fn unable_engine(
    instance: &Instance,
    settings: &Settings,
    also: Option<EngineName>,
) -> Option<String> {
    let question = instance.question();
    let able = roster::choices().filter(|it| it.answers.contains(&question.quantifier));
    let able = able.map(|engine| engine.name).chain(also).collect_vec();
    Some(match settings.insisted().find(|name| !able.contains(name))? {
        EngineName::Direct => "engine direct only cross-checks a DIMACS formula".to_owned(),
        EngineName::StarFree => {
            "engine star-free only cross-checks a whole regex, asked about some word".to_owned()
        }
        unable => {
            let able = able.iter().join(", ");
            format!("engine {unable} cannot tell {question}; those that can are {able}")
        }
    })
}

impl<'a> Problem<'a> {
    /// The caller has made room for the graph.
    pub(crate) fn new(instance: &'a Instance, settings: &'a Settings) -> Self {
        let (started, reporter) = (Instant::now(), Reporter::new(settings.monitor.as_ref()));
        Problem { instance, settings, graph: Graph::new(instance), reporter, started }
    }

    pub(crate) fn task<'t>(&'t self, prove: bool, bounds: &'t Bounds) -> Task<'t> {
        let Problem { instance, settings, graph, reporter, .. } = self;
        Task { instance, graph, settings, reporter, prove, bounds }
    }

    /// If so, work that was stopped short has lacked memory.
    pub(crate) fn has_time_left(&self) -> bool {
        let is_interrupted =
            self.settings.monitor.as_ref().is_some_and(|it| it.engines.is_stopped());
        self.started.elapsed() < self.settings.limits.timeout && !is_interrupted
    }

    /// Adds what every report ends with, and holds the answer against `expect`.
    pub(crate) fn close(&self, mut outcome: Outcome) -> Outcome {
        let instance = self.instance;
        let steps = instance.narrowing.as_ref().zip(outcome.run.as_ref());
        outcome.labels = steps.and_then(|(narrowing, run)| narrowing.steps(&instance.nfa, run));
        outcome.warn(self.reporter.warnings());
        if let Some((expected, found)) = instance.expect.zip(outcome.answer).filter(|(a, b)| a != b)
        {
            let cause = format!("the instance expects {expected}, but the answer is {found}");
            outcome.end(Stop::Failed, cause);
        }
        outcome.set_time(self.started.elapsed());
        outcome
    }

    fn size(&self) -> Size {
        let (nfa, components) = (&self.instance.nfa, &self.graph.components);
        let is_useful = |state| components.of(state).is_some();
        let edges = nfa.edges().filter(|edge| is_useful(edge.from) && is_useful(edge.to));
        Size {
            states: nfa.states().filter(|&state| is_useful(state)).count(),
            transitions: edges.map(|edge| edge.letters.len() + usize::from(edge.empty)).sum(),
            components: components.count(),
        }
    }
}
