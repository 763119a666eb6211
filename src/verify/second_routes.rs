//! Cross-checks that start from what the automaton was made of: the regex, or the formula.

use super::star_free::{StarFree, is_star, remove_stars};
use crate::engines::sat::{Solver, Verdict};
use crate::engines::{EngineName, Finding, NoAnswer, Settings, Task};
use crate::graph::{Graph, Shape, WitnessRun};
use crate::model::{
    Answer, Budget, Index, Instance, MAX_SIZE, NfaBuilder, Origin, Quantifier, Regex,
};
use crate::reduction;
use crate::solve::problem::Problem;
use crate::solve::roster::{Engine, OnFormulas, Role, engine};
use crate::solve::solving::answer_alone;

/// Beside `swaps`, `direct` has most of the second core while `sat` has the first.
const DIRECT: Engine = Engine {
    on_formulas: OnFormulas::Weight(6.0),
    ..engine(EngineName::Direct, &direct, Role::CrossCheck)
};
const STAR_FREE: Engine = engine(EngineName::StarFree, &without_stars, Role::CrossCheck);

pub(super) fn for_instance(instance: &Instance, settings: &Settings) -> Option<Engine<'static>> {
    match &instance.origin {
        Origin::Formula(_) => Some(DIRECT),
        _ if instance.question().quantifier == Quantifier::Forall => None,
        // Without a star, the other engines have already answered from the star-free regex.
        Origin::Regex(regex) => {
            let is_required = settings.require.contains(&EngineName::StarFree);
            (is_required || regex.nodes().iter().any(is_star)).then_some(STAR_FREE)
        }
        Origin::RegexWithAssertions => Some(STAR_FREE),
        _ => None,
    }
}

/// The race's answer for the regex with its stars removed. Its words are not the original's.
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

    let settings = task.settings.on_the_side();
    let problem = Problem::new(&instance, &settings);
    if problem.graph.shape != Shape::Bounded {
        return Err(NoAnswer::Fault(
            "the regex without its stars is not a finite, non-empty language".into(),
        ));
    }
    Ok(answer_alone(&problem, budget)?.answer)
}

/// A SAT solver on the formula itself. Its assignment becomes a run, which the checker then follows.
fn direct(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    let Origin::Formula(formula) = &task.instance.origin else {
        return Err(NoAnswer::Unfit("there is no formula".into()));
    };
    let witness = match Solver::for_formula(task, formula).decide(&formula.cnf, false, budget)? {
        Verdict::Model(assignment) => Some(WitnessRun::Word(reduction::run(formula, &assignment))),
        Verdict::Unsatisfiable(_) => None,
    };
    Ok(Finding::new(Answer::Holds(witness.is_some()), witness))
}
