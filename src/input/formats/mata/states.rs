//! The sets of states that `%Initial` and `%Final` describe.

use super::formula::Term;
use crate::model::State;

/// Some states, or all but some.
#[derive(Default)]
pub(super) struct StateSet {
    pub(super) named: Vec<State>,
    pub(super) is_complement: bool,
}

impl StateSet {
    /// `None` for a formula such as `p & q`, which only an alternating automaton can mean.
    pub(super) fn of(terms: &[Term<State>]) -> Option<StateSet> {
        let mut stack: Vec<StateSet> = Vec::new();
        for &term in terms {
            let set = match term {
                Term::Name(state) => StateSet { named: vec![state], is_complement: false },
                Term::Constant(value) => StateSet { named: Vec::new(), is_complement: value },
                Term::Not => stack.pop()?.negated(),
                Term::Or => stack.pop()?.union(stack.pop()?)?,
                Term::And => stack.pop()?.negated().union(stack.pop()?.negated())?.negated(),
            };
            stack.push(set);
        }
        stack.pop()
    }

    fn negated(self) -> StateSet {
        StateSet { is_complement: !self.is_complement, ..self }
    }

    /// `None` if states that are listed meet states that are excepted.
    pub(super) fn union(self, other: StateSet) -> Option<StateSet> {
        let (small, mut large) =
            if self.named.len() < other.named.len() { (self, other) } else { (other, self) };
        match (small.named.is_empty(), small.is_complement, large.is_complement) {
            (true, true, _) => Some(small),
            (true, false, _) | (_, false, false) => {
                large.named.extend(small.named);
                Some(large)
            }
            _ => None,
        }
    }

    /// Its members among `count` states.
    pub(super) fn members(mut self, count: usize) -> Vec<State> {
        if !self.is_complement {
            return self.named;
        }
        self.named.sort_unstable();
        (0..count)
            .map(State::new)
            .filter(|state| self.named.binary_search(state).is_err())
            .collect()
    }
}
