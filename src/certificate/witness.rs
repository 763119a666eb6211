//! Evidence that a word exists: an accepted word with its arches, or a cycle with every letter.

use foldhash::HashSet;

use super::format::{Cycle, Move, Word};
use super::rejection::{Rejection, require};
use super::scope::{Scope, describe};
use crate::model::names::quoted;
use crate::model::nfa::State;

fn initial(scope: &Scope, name: &str) -> Result<State, Rejection> {
    let state = scope.state(name)?;
    require(scope.nfa.is_initial(state), || Rejection::NotInitial(quoted(name)))?;
    Ok(state)
}

/// Follows `moves` from `state` and returns where they end. Their letters are all in Σ.
fn follow(scope: &Scope, mut state: State, moves: &[Move]) -> Result<State, Rejection> {
    for (letter, target) in moves {
        let label = letter.as_deref().map(|name| scope.letter(name)).transpose()?;
        let to = scope.state(target)?;
        let exists = scope.nfa.edge(state, to).is_some_and(|edge| edge.allows(label));
        require(exists, || Rejection::NoTransition(describe(scope.nfa, state, label, to)))?;
        state = to;
    }
    Ok(state)
}

fn accept(scope: &Scope, state: State, moves: &[Move]) -> Result<(), Rejection> {
    let end = follow(scope, state, moves)?;
    require(scope.nfa.is_final(end), || Rejection::NotFinal(quoted(scope.nfa.state_name(end))))
}

fn letters(moves: &[Move]) -> impl Iterator<Item = &String> {
    moves.iter().filter_map(|(letter, _)| letter.as_ref())
}

/// Returns the index of the word, which is accepted.
pub(crate) fn check_word(scope: &Scope, word: &Word) -> Result<u64, Rejection> {
    accept(scope, initial(scope, &word.start)?, &word.run)?;
    let listed = word.arches.iter().flatten().chain(&word.rest);
    require(letters(&word.run).eq(listed), || Rejection::OtherWord)?;

    let is_full = |part: &[String]| HashSet::from_iter(part).len() == scope.sigma.len();
    for (place, arch) in word.arches.iter().enumerate() {
        let is_arch = is_full(arch) && arch.split_last().is_some_and(|(_, body)| !is_full(body));
        require(is_arch, || Rejection::NotAnArch(place + 1))?;
    }
    require(!is_full(&word.rest), || Rejection::FullRest)?;
    Ok(word.arches.len() as u64)
}

/// Succeeds if accepted words have any number of arches.
pub(crate) fn check_cycle(scope: &Scope, lasso: &Cycle) -> Result<(), Rejection> {
    let anchor = follow(scope, initial(scope, &lasso.start)?, &lasso.prefix)?;
    accept(scope, anchor, &lasso.suffix)?;
    let end = follow(scope, anchor, &lasso.cycle)?;
    let name = |state| quoted(scope.nfa.state_name(state));
    require(end == anchor, || Rejection::OpenCycle(name(anchor), name(end)))?;

    let read: HashSet<&str> = letters(&lasso.cycle).map(String::as_str).collect();
    scope.sigma.iter().map(|&letter| scope.nfa.letter_name(letter)).try_for_each(|letter| {
        require(read.contains(letter), || Rejection::CycleLacks(quoted(letter)))
    })
}
