//! Collects an automaton in any order and brings it into canonical form.

use super::names::{Interner, Names};
use super::nfa::{Letter, Nfa, State, StoredEdge};

/// The most states, and the most transitions, that an automaton may have.
pub(crate) const MAX_SIZE: u64 = 100_000_000;

/// Stands for the empty move among letter numbers, and sorts after them all.
const EMPTY: u32 = u32::MAX;

/// An automaton whose states and letters are numbered in any order.
#[derive(Clone, Debug, Default)]
pub(crate) struct NfaBuilder {
    pub(crate) letters: Interner,
    pub(crate) initial: Vec<State>,
    pub(crate) finals: Vec<State>,
    transitions: Vec<(State, u32, State)>,
}

impl NfaBuilder {
    pub(crate) fn letter(&mut self, name: &str) -> Letter {
        Letter(self.letters.intern(name))
    }

    #[inline]
    pub(crate) fn add(&mut self, from: State, label: Option<Letter>, to: State) {
        self.transitions.push((from, label.map_or(EMPTY, |letter| letter.0), to));
    }

    pub(crate) fn reserve(&mut self, transitions: usize) {
        self.transitions.reserve_exact(transitions);
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    /// The most memory that building and finishing an automaton of this size takes.
    pub(crate) fn peak_bytes(states: u64, transitions: u64) -> u64 {
        96 * states + 44 * transitions
    }

    /// The number of transitions there will be if each letter becomes as many as `count` says.
    pub(crate) fn count_with(&self, count: impl Fn(Letter) -> u64) -> u64 {
        let each =
            |&(_, label, _): &(_, u32, _)| if label == EMPTY { 1 } else { count(Letter(label)) };
        self.transitions.iter().map(each).fold(0, u64::saturating_add)
    }

    /// Replaces each transition's letter by the labels listed for it, which `letters` names.
    pub(crate) fn replace_letters(&mut self, letters: Interner, labels: &[Vec<Option<Letter>>]) {
        let count = self.count_with(|letter| labels[letter.index()].len() as u64);
        let old = std::mem::replace(&mut self.transitions, Vec::with_capacity(count as usize));
        for (from, letter, to) in old {
            let labels = labels.get(letter as usize).map_or(&[None][..], Vec::as_slice);
            labels.iter().for_each(|&label| self.add(from, label, to));
        }
        self.letters = letters;
    }

    /// Drops states that occur nowhere, and letters that are neither read nor in `alphabet`.
    pub(crate) fn finish(mut self, states: &Names, alphabet: &[String]) -> Nfa {
        let given: Vec<Letter> = alphabet.iter().map(|name| self.letter(name)).collect();
        let letters = self.letters.into_names();
        let mut state_used = vec![false; states.len()];
        let mut letter_used = vec![false; letters.len()];
        let mut degree = vec![0u32; states.len()];
        for &(from, label, to) in &self.transitions {
            degree[from.index()] += 1;
            state_used[from.index()] = true;
            state_used[to.index()] = true;
            if let Some(used) = letter_used.get_mut(label as usize) {
                *used = true;
            }
        }
        self.initial.iter().chain(&self.finals).for_each(|q| state_used[q.index()] = true);
        given.iter().for_each(|letter| letter_used[letter.index()] = true);
        let (state_names, state_place) = states.canonical(&state_used);
        let (letter_names, letter_place) = letters.canonical(&letter_used);

        // A counting sort by source. Each transition becomes one key: the target, then the label.
        let mut next = vec![0u32; state_names.len() + 1];
        for old in (0..states.len()).filter(|&old| state_used[old]) {
            next[state_place[old] as usize + 1] = degree[old];
        }
        for state in 0..state_names.len() {
            next[state + 1] += next[state];
        }
        let mut keys = vec![0u64; self.transitions.len()];
        for (from, label, to) in self.transitions {
            let label = letter_place.get(label as usize).copied().unwrap_or(EMPTY);
            let place = &mut next[state_place[from.index()] as usize];
            keys[*place as usize] = u64::from(state_place[to.index()]) << 32 | u64::from(label);
            *place += 1;
        }

        let renumbered = |list: Vec<State>| {
            let mut list: Vec<State> = list.iter().map(|q| State(state_place[q.index()])).collect();
            list.sort_unstable();
            list.dedup();
            list
        };
        let mut nfa = Nfa {
            initial: renumbered(self.initial),
            finals: renumbered(self.finals),
            first_edge: vec![0],
            edges: Vec::new(),
            edge_letters: Vec::with_capacity(keys.len()),
            state_names,
            letter_names,
        };
        let mut start = 0;
        for &end in &next[..nfa.state_count()] {
            push_state(&mut nfa, &mut keys[start..end as usize]);
            start = end as usize;
        }
        nfa
    }
}

/// Appends the edges of the next state, given its transitions' keys.
fn push_state(nfa: &mut Nfa, keys: &mut [u64]) {
    keys.sort();
    for group in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
        let start = nfa.edge_letters.len() as u32;
        let mut last = EMPTY;
        for label in group.iter().map(|&key| key as u32) {
            if label != last && label != EMPTY {
                nfa.edge_letters.push(Letter(label));
            }
            last = label;
        }
        nfa.edges.push(StoredEdge {
            to: State((group[0] >> 32) as u32),
            letters: start..nfa.edge_letters.len() as u32,
            empty: last == EMPTY,
        });
    }
    nfa.first_edge.push(nfa.edges.len() as u32);
}
