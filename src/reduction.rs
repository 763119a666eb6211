//! The paper's reduction from SAT to 1-ESU (Theorem "k-ESU is NP-complete for regular expressions").
//!
//! Each clause is a letter. Each variable offers two words, the clauses that it satisfies when true
//! and those when false, and the regex is these choices in a row. A word holds every letter exactly
//! when its choices satisfy every clause. Σ is all the clauses, or an empty one would vanish.

use crate::model::Formula;
use crate::model::cnf::{Assignment, variable_index};
use crate::model::{Letter, Regex, Run, State, Step};

pub(crate) fn letter_name(clause: usize) -> String {
    format!("c{}", clause + 1)
}

/// The number, from 1, of the clause that a letter stands for.
pub(crate) fn clause_number(letter: &str) -> Option<usize> {
    letter.strip_prefix('c')?.parse().ok()
}

/// For each variable, its word when true and its word when false.
/// The names `c1`, `c2`, … are in canonical order, so a clause's place is its letter.
pub(crate) fn branches(formula: &Formula) -> Vec<[Vec<Letter>; 2]> {
    let mut branches = vec![[Vec::new(), Vec::new()]; formula.cnf.variables];
    for (place, clause) in formula.cnf.clauses().enumerate() {
        for &literal in clause {
            branches[variable_index(literal)][usize::from(literal < 0)].push(Letter::new(place));
        }
    }
    branches
}

pub(crate) fn regex(formula: &Formula) -> Regex {
    let mut regex = Regex::default();
    for clause in 0..formula.cnf.len() {
        regex.letter(&letter_name(clause));
    }
    let mut choices = Vec::new();
    for words in branches(formula) {
        let words = words.map(|word| regex.word(word));
        choices.push(regex.union(words.into()));
    }
    regex.root = regex.concat(choices);
    regex
}

/// The state that follows the choice for the variable at `place`. The automaton numbers these
/// first, and then the states inside each word, word by word.
fn state_after(place: usize, formula: &Formula) -> State {
    if place + 1 == formula.cnf.variables { State(1) } else { State::new(place + 2) }
}

/// For each variable, the state after the first step of each of its `branches`.
pub(crate) fn first_states(
    formula: &Formula,
    branches: &[[Vec<Letter>; 2]],
) -> impl Iterator<Item = [State; 2]> {
    let mut next_inner = formula.cnf.variables + 1;
    branches.iter().enumerate().map(move |(place, words)| {
        words.each_ref().map(|word| {
            let inner = word.len().saturating_sub(1);
            next_inner += inner;
            if inner == 0 { state_after(place, formula) } else { State::new(next_inner - inner) }
        })
    })
}

/// The file's literals that an accepting run makes true, or the place of a clause that it leaves false.
pub(crate) fn literals(formula: &Formula, run: &Run) -> Result<Vec<i64>, usize> {
    let assignment = assignment(formula, run);
    assignment.first_false(&formula.cnf).map_or_else(|| Ok(formula.literals(&assignment)), Err)
}

/// The choices that an accepting run makes. The word alone would not tell where each one ends.
fn assignment(formula: &Formula, run: &Run) -> Assignment {
    let mut steps = run.steps.iter();
    let mut values = Vec::new();
    for (place, [when_true, _]) in branches(formula).into_iter().enumerate() {
        let mut read = Vec::new();
        for step in steps.by_ref() {
            read.extend(step.label);
            if step.to == state_after(place, formula) {
                break;
            }
        }
        values.push(read == when_true);
    }
    Assignment(values)
}

/// The run that makes the choices of `assignment`.
pub(crate) fn run(formula: &Formula, assignment: &Assignment) -> Run {
    let mut run = Run::at(State(0));
    let mut next_inner = formula.cnf.variables + 1;
    for (place, words) in branches(formula).into_iter().enumerate() {
        for (word, value) in words.iter().zip([true, false]) {
            let inner = next_inner..next_inner + word.len().saturating_sub(1);
            next_inner = inner.end;
            if value == assignment.0[place] {
                let targets = inner.map(State::new).chain([state_after(place, formula)]);
                let labels = word.iter().copied().map(Some).chain([None]);
                run.steps.extend(targets.zip(labels).map(|(to, label)| Step { label, to }));
            }
        }
    }
    if formula.cnf.variables == 0 {
        run.steps.push(Step { label: None, to: State(1) });
    }
    run
}
