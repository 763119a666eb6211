//! The ways to make a case smaller.

use std::ops::Range;

use foldhash::HashMap;
use itertools::Itertools;

use super::case::{Automaton, Case, Expression};
use super::naming::Naming;

/// Up to this many letters times states, pairs of steps are tried too.
const FEW: usize = 400;

/// One way to make a case smaller, which applies to any of its `parts`.
pub(super) struct Cut<'a> {
    pub(super) parts: usize,
    /// Whether it can take many parts at once. If not, it takes the first of a range.
    pub(super) takes_many: bool,
    pub(super) apply: Box<dyn Fn(Range<usize>) -> Case + 'a>,
}

fn many<'a>(parts: usize, apply: impl Fn(Range<usize>) -> Case + 'a) -> Cut<'a> {
    Cut { parts, takes_many: true, apply: Box::new(apply) }
}

fn one_of<'a>(cases: impl Iterator<Item = Case>) -> Cut<'a> {
    let cases = cases.collect_vec();
    Cut {
        parts: cases.len(),
        takes_many: false,
        apply: Box::new(move |it| cases[it.start].clone()),
    }
}

fn without<T: Clone>(items: &[T], gone: Range<usize>) -> Vec<T> {
    [&items[..gone.start], &items[gone.end..]].concat()
}

fn each_without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|place| without(items, place..place + 1))
}

fn replaced<T: Clone>(items: &[T], place: usize, item: T) -> Vec<T> {
    let mut items = items.to_vec();
    items[place] = item;
    items
}

/// Cases of one kind have the same cuts in the same order.
pub(super) fn cuts(case: &Case) -> Vec<Cut<'_>> {
    match case {
        Case::Automaton(automaton) => cuts_of_automaton(automaton),
        Case::Regex(expression) => vec![one_of(smaller(expression).into_iter().map(Case::Regex))],
        Case::Formula(clauses) => {
            let thinner = clauses.iter().enumerate().flat_map(|(place, clause)| {
                each_without_one(clause).map(move |it| Case::Formula(replaced(clauses, place, it)))
            });
            vec![many(clauses.len(), |gone| Case::Formula(without(clauses, gone))), one_of(thinner)]
        }
    }
}

fn cuts_of_automaton(whole: &Automaton) -> Vec<Cut<'_>> {
    let Automaton { initial, finals, transitions, .. } = whole;
    let changed = move |change: &dyn Fn(&mut Automaton)| {
        let mut automaton = whole.clone();
        change(&mut automaton);
        Case::Automaton(automaton)
    };
    let simpler = [
        changed(&|it| it.alphabet = None),
        changed(&|it| it.state_names = Naming::Plain),
        changed(&|it| it.letter_names = Naming::Plain),
        changed(&|it| it.transitions.sort_unstable()),
        Case::Automaton(whole.renumbered()),
    ];
    let letters = whole.letters();
    // In turn: plainer forms, letters, empty moves, transitions dropped and then contracted, ends, and two cuts at once.
    let empty = transitions.iter().positions(|it| it.1.is_none()).collect_vec();
    vec![
        one_of(simpler.into_iter()),
        // Dropping a letter keeps a deep maximum within reach of fewer transitions.
        many(letters.len(), move |gone| Case::Automaton(erased(whole, &letters[gone]))),
        many(empty.len(), move |gone| Case::Automaton(contracted(whole, &empty[gone]))),
        many(transitions.len(), move |gone| {
            changed(&|it| it.transitions = without(transitions, gone.clone()))
        }),
        many(transitions.len(), |gone| Case::Automaton(contracted(whole, &gone.collect_vec()))),
        many(initial.len(), move |gone| changed(&|it| it.initial = without(initial, gone.clone()))),
        many(finals.len(), move |gone| changed(&|it| it.finals = without(finals, gone.clone()))),
        one_of(two_steps(whole).into_iter().map(Case::Automaton)),
    ]
}

/// `gone`, which is sorted, become empty moves.
fn erased(automaton: &Automaton, gone: &[u32]) -> Automaton {
    automaton.mapped(|state| state, |it| gone.binary_search(&it).is_err().then_some(it))
}

/// The transitions at these places, which are sorted, are gone, and the two ends of each are one state.
fn contracted(automaton: &Automaton, places: &[usize]) -> Automaton {
    let mut merged_into: HashMap<u32, u32> = HashMap::default();
    let find = |merged_into: &HashMap<u32, u32>, state| {
        std::iter::successors(Some(state), |it| merged_into.get(it).copied())
            .last()
            .unwrap_or(state)
    };
    for &(from, _, to) in places.iter().map(|&place| &automaton.transitions[place]) {
        let (from, to) = (find(&merged_into, from), find(&merged_into, to));
        merged_into.extend((from != to).then_some((from.max(to), from.min(to))));
    }
    let mut rest = automaton.clone();
    let mut is_kept = (0..).map(|place| places.binary_search(&place).is_err());
    rest.transitions.retain(|_| is_kept.next() == Some(true));
    rest.mapped(|state| find(&merged_into, state), Some)
}

/// Fewer letters and an earlier end at once, for cases where either alone changes the maximum.
fn two_steps(automaton: &Automaton) -> Vec<Automaton> {
    let (states, letters) = (automaton.states(), automaton.letters());
    if letters.len() < 2 || states.len() * letters.len() > FEW {
        return Vec::new();
    }
    let merged = automaton.mapped(|state| state, |_| Some(letters[0]));
    let fewer = letters.iter().map(|&gone| erased(automaton, &[gone])).chain([merged]);
    let ended = |(mut base, &end): (Automaton, &u32)| {
        base.transitions.retain(|&(from, _, to)| from != end && from != to);
        Automaton { finals: vec![end], ..base }
    };
    fewer.cartesian_product(&states).map(ended).collect()
}

/// The expressions that one simplification, at any depth, makes of `expression`.
fn smaller(expression: &Expression) -> Vec<Expression> {
    let (children, rebuild): (_, fn(Vec<Expression>) -> Expression) = match expression {
        Expression::Nothing | Expression::Epsilon => return Vec::new(),
        Expression::Letters(letters) if letters.len() == 1 => return vec![Expression::Epsilon],
        Expression::Letters(letters) => {
            return each_without_one(letters).map(Expression::Letters).collect();
        }
        Expression::Repeat(body, min, max) => {
            let inner =
                smaller(body).into_iter().map(|it| Expression::Repeat(it.into(), *min, *max));
            return [Expression::Epsilon, (**body).clone()].into_iter().chain(inner).collect();
        }
        Expression::Concat(parts) => (parts, Expression::Concat),
        Expression::Union(branches) => (branches, Expression::Union),
    };
    let inner = children.iter().enumerate().flat_map(|(place, child)| {
        smaller(child).into_iter().map(move |child| replaced(children, place, child))
    });
    children.iter().cloned().chain(each_without_one(children).chain(inner).map(rebuild)).collect()
}
