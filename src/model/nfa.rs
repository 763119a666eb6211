//! Automata with empty moves and several initial states, always in canonical form.
//!
//! States and letters are numbered in the order of their names, so two files that list the same
//! automaton differently give equal values. Transitions between two states form one [`Edge`].

use super::budget::Budget;
use super::exhausted::Exhausted;
use super::id::id_type;
use super::names::Names;

id_type!(
    /// A state's place in the canonical order.
    State,
    /// A letter's place in the canonical order.
    Letter
);

/// All transitions from one state to another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge<'a> {
    pub(crate) from: State,
    pub(crate) to: State,
    /// In increasing order.
    pub(crate) letters: &'a [Letter],
    /// Whether there is an empty move too.
    pub(crate) empty: bool,
}

impl<'a> Edge<'a> {
    /// What each transition reads. The empty move, `None`, comes last.
    pub(crate) fn labels(self) -> impl Iterator<Item = Option<Letter>> + 'a {
        self.letters.iter().copied().map(Some).chain(self.empty.then_some(None))
    }

    pub(crate) fn allows(self, label: Option<Letter>) -> bool {
        label.map_or(self.empty, |letter| self.letters.binary_search(&letter).is_ok())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct StoredEdge {
    pub(super) to: State,
    pub(super) letters: std::ops::Range<u32>,
    pub(super) empty: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Nfa {
    pub(crate) state_names: Names,
    /// The letters on transitions, and those of a given alphabet.
    pub(crate) letter_names: Names,
    /// In increasing order, as is `finals`.
    pub(crate) initial: Vec<State>,
    pub(crate) finals: Vec<State>,
    pub(super) first_edge: Vec<u32>,
    pub(super) edges: Vec<StoredEdge>,
    pub(super) edge_letters: Vec<Letter>,
}

impl Nfa {
    pub(crate) fn state_count(&self) -> usize {
        self.state_names.len()
    }

    pub(crate) fn letter_count(&self) -> usize {
        self.letter_names.len()
    }

    pub(crate) fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// A measure of the work in one pass over the automaton.
    pub(crate) fn size(&self) -> usize {
        self.state_count() + self.edges.len() + self.edge_letters.len()
    }

    pub(crate) fn bytes(&self) -> u64 {
        let names = self.state_names.bytes() + self.letter_names.bytes();
        (names + 4 * self.size() + 12 * self.edges.len()) as u64
    }

    pub(crate) fn states(&self) -> impl ExactSizeIterator<Item = State> + use<> {
        (0..self.state_count()).map(State::new)
    }

    pub(crate) fn state_name(&self, state: State) -> &str {
        self.state_names.get(state.index())
    }

    pub(crate) fn letter_name(&self, letter: Letter) -> &str {
        self.letter_names.get(letter.index())
    }

    pub(crate) fn state_named(&self, name: &str) -> Option<State> {
        self.state_names.find(name).map(State::new)
    }

    pub(crate) fn letter_named(&self, name: &str) -> Option<Letter> {
        self.letter_names.find(name).map(Letter::new)
    }

    pub(crate) fn is_initial(&self, state: State) -> bool {
        self.initial.binary_search(&state).is_ok()
    }

    pub(crate) fn is_final(&self, state: State) -> bool {
        self.finals.binary_search(&state).is_ok()
    }

    fn stored(&self, from: State) -> &[StoredEdge] {
        let bounds = &self.first_edge[from.index()..];
        &self.edges[bounds[0] as usize..bounds[1] as usize]
    }

    fn view(&self, from: State, edge: &StoredEdge) -> Edge<'_> {
        let letters = &self.edge_letters[edge.letters.start as usize..edge.letters.end as usize];
        Edge { from, to: edge.to, letters, empty: edge.empty }
    }

    /// The edges that leave `from`, by increasing target.
    pub(crate) fn edges_from(&self, from: State) -> impl ExactSizeIterator<Item = Edge<'_>> {
        self.stored(from).iter().map(move |edge| self.view(from, edge))
    }

    /// The target of the `index`th edge that leaves `from`, counting from the last.
    pub(crate) fn successor(&self, from: State, index: usize) -> Option<State> {
        self.stored(from).iter().nth_back(index).map(|edge| edge.to)
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = Edge<'_>> {
        self.states().flat_map(|from| self.edges_from(from))
    }

    pub(crate) fn edge(&self, from: State, to: State) -> Option<Edge<'_>> {
        let stored = self.stored(from);
        let index = stored.binary_search_by_key(&to, |edge| edge.to).ok()?;
        Some(self.view(from, &stored[index]))
    }

    /// A copy in which all but `letters` are empty moves. The others keep their names and numbers,
    /// so this is for engines and has no digest.
    pub(crate) fn showing_only(&self, letters: &[Letter]) -> Nfa {
        let mut is_shown = vec![false; self.letter_count()];
        letters.iter().for_each(|letter| is_shown[letter.index()] = true);
        let (mut copy, mut kept) = (self.clone(), 0);
        copy.edge_letters.retain(|letter| is_shown[letter.index()]);
        for edge in &mut copy.edges {
            let own = self.view(State(0), edge).letters;
            let count = own.iter().filter(|letter| is_shown[letter.index()]).count();
            edge.empty |= count < own.len();
            edge.letters = kept..kept + count as u32;
            kept = edge.letters.end;
        }
        copy
    }

    /// Whether it accepts any word at all.
    pub(crate) fn has_word(&self) -> bool {
        let (mut is_seen, mut pending) = (vec![false; self.state_count()], self.initial.clone());
        while let Some(state) = pending.pop() {
            if self.is_final(state) {
                return true;
            }
            if !std::mem::replace(&mut is_seen[state.index()], true) {
                pending.extend(self.stored(state).iter().map(|edge| edge.to));
            }
        }
        false
    }

    /// Whether it accepts a word other than the empty one.
    pub(crate) fn has_word_with_letter(&self) -> bool {
        // A state is seen before any letter, and after one.
        let mut is_seen = vec![[false; 2]; self.state_count()];
        let mut pending: Vec<_> = self.initial.iter().map(|&state| (state, false)).collect();
        while let Some((state, has_read)) = pending.pop() {
            if has_read && self.is_final(state) {
                return true;
            }
            if !std::mem::replace(&mut is_seen[state.index()][usize::from(has_read)], true) {
                let edges = self.edges_from(state);
                pending.extend(edges.map(|edge| (edge.to, has_read || !edge.letters.is_empty())));
            }
        }
        false
    }

    /// Whether the automaton accepts `word`, by following all its runs at once.
    pub(crate) fn accepts(&self, word: &[Letter], budget: &Budget) -> Result<bool, Exhausted> {
        let mut entered_at = vec![usize::MAX; self.state_count()];
        let mut pending = self.initial.clone();
        for position in 0..=word.len() {
            let mut next = Vec::new();
            while let Some(state) = pending.pop() {
                if std::mem::replace(&mut entered_at[state.index()], position) == position {
                    continue;
                }
                for edge in self.edges_from(state) {
                    budget.spend(8)?;
                    pending.extend(edge.empty.then_some(edge.to));
                    let reads = word.get(position).is_some_and(|&a| edge.allows(Some(a)));
                    next.extend(reads.then_some(edge.to));
                }
            }
            pending = next;
        }
        Ok(self.finals.iter().any(|state| entered_at[state.index()] == word.len()))
    }
}

/// One transition of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) label: Option<Letter>,
    pub(crate) to: State,
}

/// A walk through an automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) start: State,
    pub(crate) steps: Vec<Step>,
}

/// Each of `steps`, which begin in `start`, with the state that it leaves.
pub(crate) fn with_sources(
    start: State,
    steps: &[Step],
) -> impl ExactSizeIterator<Item = (State, Step)> + Clone {
    let source = move |place: usize| if place == 0 { start } else { steps[place - 1].to };
    steps.iter().enumerate().map(move |(place, &step)| (source(place), step))
}

impl Run {
    pub(crate) fn at(start: State) -> Self {
        Self { start, steps: Vec::new() }
    }

    pub(crate) fn end(&self) -> State {
        self.steps.last().map_or(self.start, |step| step.to)
    }

    /// Each step with the state that it leaves.
    pub(crate) fn with_sources(&self) -> impl Iterator<Item = (State, Step)> {
        with_sources(self.start, &self.steps)
    }

    pub(crate) fn word(&self) -> impl Iterator<Item = Letter> {
        self.steps.iter().filter_map(|step| step.label)
    }

    /// Cuts the run after `length` steps and returns the remainder.
    pub(crate) fn split_off(&mut self, length: usize) -> Run {
        let steps = self.steps.split_off(length);
        Run { start: self.end(), steps }
    }
}
