//! Makes a failing case smaller for as long as it fails in the same way.

use foldhash::HashSet;
use itertools::Itertools;

use super::case::{Automaton, Case, Expression};
use super::coverage::Coverage;
use super::failure::{Failure, FailureKind};
use super::judge::Judge;

/// The most smaller cases to try, and the fewer when each may take the whole time limit.
const TRIES: usize = 5000;
const SLOW_TRIES: usize = 10;

pub(super) fn shrink(judge: &Judge, mut case: Case, mut failure: Failure) -> (Case, Failure) {
    let (kind, is_outside) = (failure.kind, failure.kind.is_outside());
    let fails = |case: &Case| {
        let coverage = &mut Coverage::default();
        let verdict = if is_outside {
            judge.judge_outside(case, coverage)
        } else {
            judge.judge_inside(case, coverage)
        };
        verdict.err().filter(|failure| failure.kind == kind)
    };
    if is_outside {
        case = Judge::for_outside(&case).unwrap_or(case);
    }
    let tries = if matches!(kind, FailureKind::Timeout | FailureKind::Undecided) {
        SLOW_TRIES
    } else {
        TRIES
    };
    let mut tried = HashSet::default();
    loop {
        let untried = smaller(&case)
            .into_iter()
            .filter(|next| tried.len() < tries && tried.insert(next.clone()));
        let Some(found) = untried.into_iter().find_map(|next| Some((fails(&next)?, next))) else {
            return (case, failure);
        };
        (failure, case) = found;
    }
}

/// `items` without a half, then without a quarter, and so on down to without one item.
fn shorter<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let sizes = std::iter::successors(Some(items.len().div_ceil(2)), |&size| Some(size / 2))
        .take_while(|&size| size > 0);
    sizes.flat_map(move |size| {
        (0..items.len())
            .step_by(size)
            .map(move |start| [&items[..start], &items[items.len().min(start + size)..]].concat())
    })
}

fn replaced<T: Clone>(items: &[T], place: usize, item: T) -> Vec<T> {
    let mut items = items.to_vec();
    items[place] = item;
    items
}

fn smaller(case: &Case) -> Vec<Case> {
    match case {
        Case::Automaton(automaton) => {
            smaller_automata(automaton).into_iter().map(Case::Automaton).collect()
        }
        Case::Regex(expression) => {
            smaller_expressions(expression).into_iter().map(Case::Regex).collect()
        }
        Case::Formula(clauses) => {
            let thinner = clauses
                .iter()
                .enumerate()
                .flat_map(|(at, clause)| shorter(clause).map(move |c| replaced(clauses, at, c)));
            shorter(clauses).chain(thinner).map(Case::Formula).collect()
        }
    }
}

fn smaller_automata(automaton: &Automaton) -> Vec<Automaton> {
    let Automaton { initial, finals, transitions, alphabet } = automaton;
    let (states, letters) = (automaton.states(), automaton.letters());
    let mut found = Vec::new();
    found.extend(alphabet.map(|_| Automaton { alphabet: None, ..automaton.clone() }));
    // Dropping a letter keeps a deep maximum within reach of fewer transitions.
    for &gone in &letters {
        found.push(automaton.mapped(|state| state, |letter| (letter != gone).then_some(letter)));
    }
    found.extend(
        shorter(transitions).map(|transitions| Automaton { transitions, ..automaton.clone() }),
    );
    for &(from, _, to) in transitions.iter().filter(|(from, _, to)| from != to) {
        let mut without = automaton.clone();
        without.transitions.retain(|&(a, _, b)| (a, b) != (from, to));
        found.push(without.mapped(|state| if state == to { from } else { state }, Some));
    }
    found.extend(shorter(initial).map(|initial| Automaton { initial, ..automaton.clone() }));
    found.extend(shorter(finals).map(|finals| Automaton { finals, ..automaton.clone() }));
    // Two steps at once get past cases where either alone changes the maximum.
    let erased = letters
        .iter()
        .map(|&gone| automaton.mapped(|state| state, |letter| (letter != gone).then_some(letter)));
    let merged = letters
        .iter()
        .skip(1)
        .map(|_| automaton.mapped(|state| state, |_| Some(letters[0])))
        .take(1);
    for (base, &end) in erased.chain(merged).collect_vec().into_iter().cartesian_product(&states) {
        let transitions = base
            .transitions
            .iter()
            .copied()
            .filter(|&(from, _, to)| from != end && from != to)
            .collect();
        found.push(Automaton { finals: vec![end], transitions, ..base });
    }
    let place = |list: &[u32], item| list.partition_point(|&other| other < item) as u32;
    found.push(
        automaton.mapped(|state| place(&states, state), |letter| Some(place(&letters, letter))),
    );
    found.retain(|next| next != automaton);
    found
}

fn smaller_expressions(expression: &Expression) -> Vec<Expression> {
    let (children, rebuild): (_, fn(Vec<Expression>) -> Expression) = match expression {
        Expression::Nothing | Expression::Epsilon => return Vec::new(),
        Expression::Letters(letters) => {
            return shorter(letters)
                .map(|fewer| {
                    if fewer.is_empty() { Expression::Epsilon } else { Expression::Letters(fewer) }
                })
                .collect();
        }
        Expression::Repeat(body, min, max) => {
            let inner = smaller_expressions(body)
                .into_iter()
                .map(|body| Expression::Repeat(Box::new(body), *min, *max));
            return [Expression::Epsilon, (**body).clone()].into_iter().chain(inner).collect();
        }
        Expression::Concat(parts) => (parts, Expression::Concat),
        Expression::Union(branches) => (branches, Expression::Union),
    };
    let inner = children.iter().enumerate().flat_map(|(place, child)| {
        smaller_expressions(child).into_iter().map(move |child| replaced(children, place, child))
    });
    children.iter().cloned().chain(shorter(children).chain(inner).map(rebuild)).collect()
}
