//! Cross-checks that start from what the automaton was made of: the regex, or the formula.

use super::star_free::{StarFree, is_star, remove_stars};
use crate::engines::sat::{Solver, Verdict};
use crate::engines::{Engine, EngineName, Finding, NoAnswer, Task};
use crate::graph::{Graph, Shape, WitnessRun};
use crate::model::{
    Answer, Budget, Index, Instance, MAX_SIZE, NfaBuilder, Origin, Quantifier, Regex,
};
use crate::reduction;
use crate::solve::answer::decide_alone;

pub(super) fn for_instance(instance: &Instance) -> Option<Engine<'static>> {
    match &instance.origin {
        Origin::Formula(_) => Some(Engine { name: EngineName::Direct, run: &direct }),
        // Without a star, the other engines have already answered from the star-free regex.
        Origin::Regex(regex)
            if instance.question().quantifier == Quantifier::Exists
                && regex.nodes().iter().any(is_star) =>
        {
            Some(Engine { name: EngineName::StarFree, run: &without_stars })
        }
        Origin::RegexWithAssertions if instance.question().quantifier == Quantifier::Exists => {
            Some(Engine { name: EngineName::StarFree, run: &without_stars })
        }
        _ => None,
    }
}

/// The portfolio's answer for the regex with its stars removed. Its words are not the original's.
fn without_stars(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    let Origin::Regex(regex) = &task.instance.origin else {
        return Err(NoAnswer::Unfit(
            "assertions would see other bytes once the stars are removed".into(),
        ));
    };
    let answer = match remove_stars(regex, task.instance.alphabet.as_ref().map(Vec::len)) {
        StarFree::Empty => task.question().answer_from(Index::Empty),
        StarFree::Unbounded => task.question().answer_from(Index::Unbounded),
        StarFree::Regex(plain) => solve_plain(task, &plain, budget)?,
    };
    Ok(Finding::new(answer, None))
}

fn solve_plain(task: &Task, regex: &Regex, budget: &Budget) -> Result<Answer, NoAnswer> {
    let size = regex.size();
    if size.states.max(size.transitions) > MAX_SIZE / 10 {
        return Err(NoAnswer::Unfit("the regex grows too large without its stars".into()));
    }
    budget.foresee(100 * size.transitions)?;
    budget.hold(2 * NfaBuilder::peak_bytes(size.states, size.transitions))?;
    let given =
        task.instance.alphabet.as_ref().map(|letters| Graph::letter_names(task.nfa(), letters));
    let (builder, states) = regex.automaton(budget)?;
    let nfa = builder.finish(&states, given.as_deref().unwrap_or(&[]));
    let alphabet =
        given.map(|names| names.iter().filter_map(|name| nfa.letter_named(name)).collect());
    let instance = Instance { alphabet, question: task.instance.question, ..Instance::of(nfa) };

    let graph = Graph::new(&instance);
    if graph.shape != Shape::Bounded {
        return Err(NoAnswer::Fault(
            "the regex without its stars is not a finite, non-empty language".into(),
        ));
    }
    decide_alone(&instance, &graph, budget)
}

/// A SAT solver on the formula itself. Its assignment becomes a run, which the checker then follows.
fn direct(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    let Origin::Formula(formula) = &task.instance.origin else {
        return Err(NoAnswer::Unfit("there is no formula".into()));
    };
    let witness = match Solver::for_formula(task).decide(&formula.cnf, false, budget)? {
        Verdict::Model(assignment) => Some(WitnessRun::Word(reduction::run(formula, &assignment))),
        Verdict::Unsatisfiable(_) => None,
    };
    Ok(Finding::new(Answer::Holds(witness.is_some()), witness))
}
