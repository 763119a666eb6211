//! Evidence that a word exists: an accepted word with its arches, or a cycle with every letter.

use std::sync::Arc;

use super::format::{Cycle, Word};
use super::lists::{Moves, Vocabulary};
use super::rejection::{Rejection, require};
use super::scope::{Scope, describe};
use crate::model::{Letter, State, quoted};

/// Follows runs through the automaton, and looks each name up only once.
pub(super) struct Follower<'a> {
    scope: &'a Scope<'a>,
    /// The names of the last list, and what is known of them.
    names: Option<Arc<Vocabulary>>,
    letters: Vec<Option<Letter>>,
    states: Vec<Option<State>>,
    /// The letters that it has read, which are all in Σ.
    pub(super) word: Vec<Letter>,
}

fn cached<T: Copy>(
    known: &mut Option<T>,
    find: impl FnOnce() -> Result<T, Rejection>,
) -> Result<T, Rejection> {
    Ok(*known.insert(known.map_or_else(find, Ok)?))
}

impl<'a> Follower<'a> {
    pub(super) fn new(scope: &'a Scope<'a>) -> Self {
        Follower { scope, names: None, letters: Vec::new(), states: Vec::new(), word: Vec::new() }
    }

    pub(super) fn initial(&self, name: &str) -> Result<State, Rejection> {
        let state = self.scope.state(name)?;
        require(self.scope.nfa.is_initial(state), || Rejection::NotInitial(quoted(name)))?;
        Ok(state)
    }

    /// Follows `moves` from `state` and returns where they end. Their letters become the word.
    fn follow(&mut self, mut state: State, moves: &Moves) -> Result<State, Rejection> {
        let (scope, names) = (self.scope, &moves.names);
        if !self.names.as_ref().is_some_and(|last| Arc::ptr_eq(last, names)) {
            self.names = Some(Arc::clone(names));
            self.letters = vec![None; names.letters.len()];
            self.states = vec![None; names.states.len()];
        }
        self.word.clear();
        for step in &moves.steps {
            // A list that was just made numbers its names as the automaton does, which saves a search.
            let letter = |it: usize| {
                cached(&mut self.letters[it], || scope.letter_near(it, names.letters.get(it)))
            };
            let label = step.label.map(Letter::index).map(letter).transpose()?;
            let to = step.to.index();
            let to = cached(&mut self.states[to], || scope.state_near(to, names.states.get(to)))?;
            let exists = scope.nfa.edge(state, to).is_some_and(|edge| edge.allows(label));
            require(exists, || Rejection::NoTransition(describe(scope.nfa, state, label, to)))?;
            self.word.extend(label);
            state = to;
        }
        Ok(state)
    }

    pub(super) fn accept(&mut self, state: State, moves: &Moves) -> Result<(), Rejection> {
        let (end, nfa) = (self.follow(state, moves)?, self.scope.nfa);
        require(nfa.is_final(end), || Rejection::NotFinal(quoted(nfa.state_name(end))))
    }
}

/// Returns the index of the word, which is accepted.
pub(crate) fn check_word(scope: &Scope, word: &Word) -> Result<u64, Rejection> {
    let mut follower = Follower::new(scope);
    follower.accept(follower.initial(&word.start)?, &word.run)?;
    let read = follower.word.iter().map(|&letter| scope.nfa.letter_name(letter));
    require(read.eq(word.arches.letters.iter().chain(word.rest.iter())), || Rejection::OtherWord)?;

    // After how many letters from `start` on all of Σ has come, if it does before `end`.
    let (mut seen_in, mut part) = (vec![0usize; scope.nfa.letter_count()], 0);
    let mut full_after = |start: usize, end: usize| {
        let mut lacking = scope.sigma.len();
        part += 1;
        follower.word[start..end].iter().zip(1..).find_map(|(letter, count): (_, usize)| {
            lacking -= usize::from(std::mem::replace(&mut seen_in[letter.index()], part) != part);
            (lacking == 0).then_some(count)
        })
    };
    let mut start = 0;
    for (place, &end) in word.arches.ends.iter().enumerate() {
        require(full_after(start, end) == Some(end - start), || Rejection::NotAnArch(place + 1))?;
        start = end;
    }
    require(full_after(start, follower.word.len()).is_none(), || Rejection::FullRest)?;
    Ok(word.arches.ends.len() as u64)
}

/// Succeeds if accepted words have any number of arches.
pub(crate) fn check_cycle(scope: &Scope, lasso: &Cycle) -> Result<(), Rejection> {
    let mut follower = Follower::new(scope);
    let anchor = follower.follow(follower.initial(&lasso.start)?, &lasso.prefix)?;
    follower.accept(anchor, &lasso.suffix)?;
    let end = follower.follow(anchor, &lasso.cycle)?;
    let name = |state| quoted(scope.nfa.state_name(state));
    require(end == anchor, || Rejection::OpenCycle(name(anchor), name(end)))?;

    follower.word.sort_unstable();
    scope.sigma.iter().try_for_each(|&letter| {
        require(follower.word.binary_search(&letter).is_ok(), || {
            Rejection::CycleLacks(quoted(scope.nfa.letter_name(letter)))
        })
    })
}
