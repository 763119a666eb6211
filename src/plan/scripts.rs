//! Runs of the whole automaton as scripts.
//!
//! One step of a script is a transition that a test sets off, and all those that are folded into it.

use foldhash::HashSet;
use itertools::Itertools;

use crate::model::description::{StepDetails, Steps};
use crate::model::nfa::with_sources;
use crate::model::script::{Assumption, Script, ScriptStart, ScriptStep, Situation};
use crate::model::{Run, State, Step};

/// The situations whose `refuses` is written already.
pub(crate) type Visited = HashSet<Situation>;

/// Where each of a script's steps begins among the transitions of `run`, and then the count of those.
pub(crate) fn beginnings(steps: &Steps, run: &Run) -> Vec<usize> {
    let own = run.with_sources().positions(|(from, step)| !steps.is_folded(from, step.label));
    own.chain([run.steps.len()]).collect()
}

pub(crate) fn script(steps: &Steps, name: String, run: &Run, visited: &mut Visited) -> Script {
    let (mut at, mut parts) = (run.start, Vec::new());
    for (begin, end) in std::iter::once(0).chain(beginnings(steps, run)).tuple_windows() {
        let transitions = &run.steps[begin..end];
        let mut part = script_step(steps, at, transitions);
        at = transitions.last().map_or(at, |last| last.to);
        if visited.insert(part.then.clone()) {
            part.then.refuses = Some(steps.refused(at));
        }
        parts.push(part);
    }
    // The first part is what happens before any event.
    let ScriptStep { then, assume, .. } = parts.remove(0);
    Script { name, start: ScriptStart { then, assume }, steps: parts }
}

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
    let all = details.flat_map(|own| &own.assume).collect_vec();
    let distinct = all.iter().copied().unique().collect_vec();
    let is_steady = distinct.iter().map(|assumption| &assumption.guard).all_unique();
    if is_steady { distinct } else { all }.into_iter().cloned().collect()
}

/// Whether all that a test sees of `transitions` also fits others that read something else.
fn needs_letters(steps: &Steps, from: State, transitions: &[Step]) -> bool {
    let machine = steps.machine;
    let has_twin = |(from, own): (State, Step)| {
        let mut parallel =
            machine.nfa.edge(from, own.to).into_iter().flat_map(|edge| edge.labels());
        parallel.any(|other| {
            steps.event(other) == steps.event(own.label)
                && machine.letter(other) != machine.letter(own.label)
                && steps.details(from, other) == steps.details(from, own.label)
        })
    };
    // A test cannot see how often a step goes round a circle.
    let has_circle = !transitions.iter().map(|step| step.to).all_unique();
    has_circle || with_sources(from, transitions).any(has_twin)
}
