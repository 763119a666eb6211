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
    /// The ends of transitions. A large file has many transitions for each, which mostly share one entry.
    pairs: Vec<(State, State)>,
    /// For some of the latest targets, the place of their pair.
    recent: [u32; 32],
    /// The place of each one's pair, and its label.
    transitions: Vec<(u32, u32)>,
}

impl NfaBuilder {
    pub(crate) fn letter(&mut self, name: &str) -> Letter {
        Letter(self.letters.intern(name))
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, from: State, label: Option<Letter>, to: State) {
        let pair = &mut self.recent[to.index() % 32];
        if self.pairs.get(*pair as usize) != Some(&(from, to)) {
            *pair = self.pairs.len() as u32;
            self.pairs.push((from, to));
        }
        self.transitions.push((*pair, label.map_or(EMPTY, |letter| letter.0)));
    }

    pub(crate) fn reserve(&mut self, transitions: usize) {
        self.transitions.reserve_exact(transitions);
    }

    pub(crate) fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    pub(crate) fn transitions(&self) -> impl Iterator<Item = (State, Option<Letter>, State)> {
        self.transitions.iter().map(|&(pair, label)| {
            let (from, to) = self.pairs[pair as usize];
            (from, (label != EMPTY).then_some(Letter(label)), to)
        })
    }

    /// The most memory that building and finishing an automaton of this size takes.
    pub(crate) fn peak_bytes(states: u64, transitions: u64) -> u64 {
        96 * states + 44 * transitions
    }

    /// The number of transitions there will be if each letter becomes as many as `count` says.
    pub(crate) fn count_with(&self, count: impl Fn(Letter) -> u64) -> u64 {
        let each = |&(_, label): &(u32, u32)| if label == EMPTY { 1 } else { count(Letter(label)) };
        self.transitions.iter().map(each).fold(0, u64::saturating_add)
    }

    /// Replaces each transition's letter by the one or more labels listed for it, which `letters` names.
    pub(crate) fn replace_letters(&mut self, letters: Interner, labels: &[Vec<Option<Letter>>]) {
        for (pair, letter) in std::mem::take(&mut self.transitions) {
            let labels = labels.get(letter as usize).map_or(&[None][..], Vec::as_slice);
            self.transitions
                .extend(labels.iter().map(|it| (pair, it.map_or(EMPTY, |letter| letter.0))));
        }
        self.letters = letters;
    }

    /// Drops states that occur nowhere, and letters that are neither read nor in `alphabet`.
    pub(crate) fn finish(self, states: &Names, alphabet: &[String]) -> Nfa {
        self.finish_with_order(states, alphabet).0
    }

    /// The same, and for each state of the result its number in `states`.
    pub(crate) fn finish_with_order(
        mut self,
        states: &Names,
        alphabet: &[String],
    ) -> (Nfa, Vec<State>) {
        let given: Vec<Letter> = alphabet.iter().map(|name| self.letter(name)).collect();
        let letters = self.letters.into_names();
        let mut state_used = vec![false; states.len()];
        let mut letter_used = vec![false; letters.len()];
        let mut degree = vec![0u32; states.len()];
        for &(from, to) in &self.pairs {
            degree[from.index()] += 1;
            state_used[from.index()] = true;
            state_used[to.index()] = true;
        }
        let mut sizes = vec![0u32; self.pairs.len()];
        for &(pair, label) in &self.transitions {
            sizes[pair as usize] += 1;
            if let Some(used) = letter_used.get_mut(label as usize) {
                *used = true;
            }
        }
        self.initial.iter().chain(&self.finals).for_each(|q| state_used[q.index()] = true);
        given.iter().for_each(|letter| letter_used[letter.index()] = true);
        let (state_names, state_place) = states.canonical(&state_used);
        let (letter_names, letter_place) = letters.canonical(&letter_used);

        // A counting sort by source. Each pair becomes one key: the target, then the pair's place.
        let mut next = vec![0u32; state_names.len() + 1];
        let mut old_numbers = vec![State(0); state_names.len()];
        for old in (0..states.len()).filter(|&old| state_used[old]) {
            old_numbers[state_place[old] as usize] = State::new(old);
            next[state_place[old] as usize + 1] = degree[old];
        }
        for state in 0..state_names.len() {
            next[state + 1] += next[state];
        }
        let mut keys = vec![0u64; self.pairs.len()];
        for (pair, (from, to)) in self.pairs.into_iter().enumerate() {
            let place = &mut next[state_place[from.index()] as usize];
            keys[*place as usize] = u64::from(state_place[to.index()]) << 32 | pair as u64;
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
            edges: Vec::with_capacity(keys.len()),
            edge_letters: vec![Letter(0); self.transitions.len()],
            state_names,
            letter_names,
        };
        // Each edge gets room for its pairs' labels, and each pair's size becomes the place of its next one.
        let (mut start, mut room) = (0, 0);
        for &end in &next[..nfa.state_count()] {
            let own = &mut keys[std::mem::replace(&mut start, end as usize)..end as usize];
            own.sort_unstable();
            for group in own.chunk_by(|a, b| a >> 32 == b >> 32) {
                let first = room;
                group.iter().for_each(|&key| {
                    room += std::mem::replace(&mut sizes[key as u32 as usize], room)
                });
                nfa.edges.push(StoredEdge {
                    to: State((group[0] >> 32) as u32),
                    letters: first..room,
                    empty: false,
                });
            }
            nfa.first_edge.push(nfa.edges.len() as u32);
        }
        for (pair, label) in self.transitions {
            let place = &mut sizes[pair as usize];
            nfa.edge_letters[*place as usize] =
                Letter(letter_place.get(label as usize).copied().unwrap_or(EMPTY));
            *place += 1;
        }
        tidy_letters(&mut nfa);
        (nfa, old_numbers)
    }
}

/// Sorts each edge's letters, and takes out repeats and empty moves.
fn tidy_letters(nfa: &mut Nfa) {
    let (letters, mut kept) = (&mut nfa.edge_letters, 0);
    for edge in &mut nfa.edges {
        let (own, first) = (edge.letters.start as usize..edge.letters.end as usize, kept);
        let is_tidy = letters[own.clone()].is_sorted_by(|a, b| a < b);
        if is_tidy {
            letters.copy_within(own.clone(), kept);
            kept += own.len();
        } else {
            letters[own.clone()].sort();
            for place in own {
                letters[kept] = letters[place];
                kept += usize::from(kept == first || letters[kept] != letters[kept - 1]);
            }
        }
        edge.empty = letters[kept - 1].0 == EMPTY;
        kept -= usize::from(edge.empty);
        edge.letters = first as u32..kept as u32;
    }
    letters.truncate(kept);
}
