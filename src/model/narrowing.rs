//! What an automaton was before labels were cut, letters hidden or its length bounded.

use std::sync::Arc;

use super::names::Names;
use super::nfa::{Edge, Letter, Nfa, Run, State, Step};

/// What became of a label of the whole automaton. Those that cost less come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    /// An empty move, which adds nothing to a word's length.
    Free,
    /// An empty move that counts towards the length.
    Hidden,
    Shown(Letter),
}

/// Labels as reports spell them.
#[derive(Clone, Debug)]
pub(crate) struct WholeLabels {
    pub(crate) texts: Names,
    /// For each letter of the whole automaton, the place of its text if it has one.
    pub(crate) of: Vec<Option<u32>>,
    /// For each, the name of what it reads, hidden or not, or else nothing.
    pub(crate) letters: Names,
    /// For each, the place of its details in the outline, if it begins a step of an explored machine.
    pub(crate) details: Vec<Option<u32>>,
}

impl WholeLabels {
    /// Where each label is its letter.
    pub(crate) fn plain(names: &Names) -> Self {
        let of = (0..names.len() as u32).map(Some).collect();
        WholeLabels { texts: names.clone(), of, letters: names.clone(), details: Vec::new() }
    }

    pub(crate) fn text(&self, letter: Letter) -> Option<&str> {
        self.of[letter.index()].map(|place| self.texts.get(place as usize))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Narrowing {
    pub(crate) whole: Arc<Nfa>,
    /// For each of its letters.
    pub(crate) roles: Vec<Role>,
    /// The most letters of a word. The narrowed states are then `STATE@LETTERS`.
    pub(crate) length: Option<u64>,
    /// The labels, if letters hide any part of them.
    pub(crate) labels: Option<Arc<WholeLabels>>,
}

pub(crate) fn counted_name(state: &str, letters: u64) -> String {
    format!("{state}@{letters}")
}

impl Narrowing {
    pub(crate) fn role(&self, label: Option<Letter>) -> Role {
        label.map_or(Role::Free, |letter| self.roles[letter.index()])
    }

    /// The whole automaton's state behind `state`, and the letters read on reaching it if they are counted.
    fn origin<'a>(&self, narrowed: &'a Nfa, state: State) -> Option<(State, Option<&'a str>)> {
        let name = narrowed.state_name(state);
        let (name, count) = match self.length {
            Some(_) => name.rsplit_once('@').map(|(name, count)| (name, Some(count)))?,
            None => (name, None),
        };
        Some((self.whole.state_named(name)?, count))
    }

    /// The run of the whole automaton behind `run`, with as few letters as its states allow.
    pub(crate) fn widen(&self, narrowed: &Nfa, run: &Run) -> Option<Run> {
        let mut from = self.origin(narrowed, run.start)?;
        let mut wide = Run::at(from.0);
        for step in &run.steps {
            let to = self.origin(narrowed, step.to)?;
            let edge: Edge = self.whole.edge(from.0, to.0)?;
            let fits = |label: &Option<Letter>| match self.role(*label) {
                Role::Shown(letter) => step.label == Some(letter),
                role => {
                    step.label.is_none()
                        && (to.1.is_none() || (role == Role::Free) == (to.1 == from.1))
                }
            };
            let label =
                edge.labels().filter(fits).min_by_key(|&label| (self.role(label), label))?;
            wide.steps.push(Step { label, to: to.0 });
            from = to;
        }
        Some(wide)
    }

    /// The other way round. `None` if the run is too long.
    pub(crate) fn narrow(&self, narrowed: &Nfa, run: &Run) -> Option<Run> {
        let state = |state: State, letters: u64| match self.length {
            Some(_) => narrowed.state_named(&counted_name(self.whole.state_name(state), letters)),
            // The two have the same states.
            None => Some(state),
        };
        let (mut narrow, mut letters) = (Run::at(state(run.start, 0)?), 0);
        narrow.steps.reserve_exact(run.steps.len());
        for step in &run.steps {
            let role = self.role(step.label);
            letters += u64::from(role != Role::Free);
            let label = if let Role::Shown(letter) = role { Some(letter) } else { None };
            narrow.steps.push(Step { label, to: state(step.to, letters)? });
        }
        Some(narrow)
    }

    /// The labels' texts and the place of each step's among them, if letters hide any part of them.
    pub(crate) fn steps(&self, narrowed: &Nfa, run: &Run) -> Option<(Names, Vec<Letter>)> {
        let labels = self.labels.as_ref()?;
        let wide = self.widen(narrowed, run)?;
        let places = wide.word().filter_map(|letter| labels.of[letter.index()].map(Letter));
        Some((labels.texts.clone(), places.collect()))
    }
}
