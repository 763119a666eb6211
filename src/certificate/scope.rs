//! The checker's own view of an instance: its useful states and Σ.

use super::rejection::{Rejection, require};
use crate::model::{Edge, Letter, Nfa, State, quoted};

pub(crate) struct Scope<'a> {
    pub(crate) nfa: &'a Nfa,
    /// Σ, in increasing order.
    pub(crate) sigma: Vec<Letter>,
    /// Whether each state is on an accepting run.
    useful: Vec<bool>,
}

/// Marks what `start` reaches along `arcs`, which are sorted.
fn reach(state_count: usize, start: &[State], arcs: &[(State, State)]) -> Vec<bool> {
    let mut first = vec![arcs.len(); state_count];
    for (place, arc) in arcs.iter().enumerate().rev() {
        first[arc.0.index()] = place;
    }
    let mut reached = vec![false; state_count];
    let mut pending = start.to_vec();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut reached[state.index()], true) {
            let leaving = arcs[first[state.index()]..].iter().take_while(|arc| arc.0 == state);
            pending.extend(leaving.map(|arc| arc.1));
        }
    }
    reached
}

impl<'a> Scope<'a> {
    /// Σ is the letters of accepted words, together with those `given`.
    pub(crate) fn new(nfa: &'a Nfa, given: Option<&[Letter]>) -> Self {
        let mut arcs: Vec<_> = nfa.edges().map(|edge| (edge.from, edge.to)).collect();
        let forward = reach(nfa.state_count(), &nfa.initial, &arcs);
        arcs.iter_mut().for_each(|arc| *arc = (arc.1, arc.0));
        arcs.sort_unstable();
        let backward = reach(nfa.state_count(), &nfa.finals, &arcs);
        let useful = forward.iter().zip(backward).map(|(&a, b)| a && b).collect();
        let mut scope = Scope { nfa, useful, sigma: Vec::new() };

        let mut in_sigma = vec![false; nfa.letter_count()];
        for letter in scope.edges().flat_map(|edge| edge.letters).chain(given.unwrap_or(&[])) {
            in_sigma[letter.index()] = true;
        }
        scope.sigma = (0..in_sigma.len()).filter(|&a| in_sigma[a]).map(Letter::new).collect();
        scope
    }

    pub(crate) fn is_useful(&self, state: State) -> bool {
        self.useful[state.index()]
    }

    pub(crate) fn language_is_empty(&self) -> bool {
        !self.useful.contains(&true)
    }

    /// The edges between useful states.
    pub(super) fn edges(&self) -> impl Iterator<Item = Edge<'a>> {
        self.nfa.edges().filter(|edge| self.is_useful(edge.from) && self.is_useful(edge.to))
    }

    pub(super) fn useful_among(&self, states: &[State]) -> impl Iterator<Item = State> {
        states.iter().copied().filter(|&state| self.is_useful(state))
    }

    pub(super) fn state(&self, name: &str) -> Result<State, Rejection> {
        self.nfa.state_named(name).ok_or_else(|| Rejection::UnknownState(quoted(name)))
    }

    pub(super) fn letter(&self, name: &str) -> Result<Letter, Rejection> {
        let letter = self.nfa.letter_named(name).filter(|a| self.sigma.binary_search(a).is_ok());
        letter.ok_or_else(|| Rejection::UnknownLetter(quoted(name)))
    }

    /// As [`Scope::state`], but it first tries the state at `place`.
    pub(super) fn state_near(&self, place: usize, name: &str) -> Result<State, Rejection> {
        if place < self.nfa.state_count() && self.nfa.state_name(State::new(place)) == name {
            return Ok(State::new(place));
        }
        self.state(name)
    }

    /// As [`Scope::letter`], but it first tries the letter at `place` of Σ.
    pub(super) fn letter_near(&self, place: usize, name: &str) -> Result<Letter, Rejection> {
        match self.sigma.get(place) {
            Some(&letter) if self.nfa.letter_name(letter) == name => Ok(letter),
            _ => self.letter(name),
        }
    }

    /// Checks that `list` gives every useful state a number below `limit`. Other states get `None`.
    pub(super) fn per_state(
        &self,
        list: &[Option<u32>],
        limit: usize,
    ) -> Result<Vec<Option<u32>>, Rejection> {
        let count = self.nfa.state_count();
        require(list.len() == count, || Rejection::StateCount(list.len(), count))?;
        let checked = |(state, &item): (State, &Option<u32>)| match item {
            _ if !self.is_useful(state) => Ok(None),
            Some(number) if (number as usize) < limit => Ok(item),
            _ => Err(Rejection::Unlisted(quoted(self.nfa.state_name(state)))),
        };
        self.nfa.states().zip(list).map(checked).collect()
    }

    /// No true bound needs a level above the number of states, and below it nothing can wrap.
    pub(super) fn check_level(&self, level: u64) -> Result<(), Rejection> {
        let count = self.nfa.state_count();
        require(level <= count as u64, || Rejection::LevelTooHigh(level, count))
    }
}

/// A transition as messages show it.
pub(super) fn describe(nfa: &Nfa, from: State, label: Option<Letter>, to: State) -> String {
    let label = label.map_or_else(|| "ε".to_owned(), |letter| quoted(nfa.letter_name(letter)));
    format!("{} -{label}-> {}", quoted(nfa.state_name(from)), quoted(nfa.state_name(to)))
}
