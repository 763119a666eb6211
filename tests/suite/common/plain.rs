//! Plain search over small automata, as the oracle for suites and coverage.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

/// Sequences of one-character letters, the empty one included.
pub type Set = BTreeSet<String>;

fn with_letter(set: &Set, letter: Option<char>, k: usize) -> Set {
    let longer =
        set.iter().filter(|it| it.len() < k).filter_map(|it| Some(format!("{it}{}", letter?)));
    set.iter().cloned().chain(longer).collect()
}

pub fn held_by(word: impl IntoIterator<Item = char>, k: usize) -> Set {
    word.into_iter().fold([String::new()].into(), |set, letter| with_letter(&set, Some(letter), k))
}

pub fn counts(set: &Set, k: usize) -> Vec<u64> {
    (1..=k).map(|length| set.iter().filter(|it| it.len() == length).count() as u64).collect()
}

pub struct Small {
    pub initial: Vec<u8>,
    pub finals: Vec<u8>,
    pub transitions: Vec<(u8, Option<char>, u8)>,
}

impl Small {
    /// It has empty moves, several starts, dead ends, and mostly leads onwards.
    pub fn random(rng: &mut Rng) -> Self {
        let count = rng.u8(1..6);
        let some = |rng: &mut Rng| (0..rng.usize(1..3)).map(|_| rng.u8(..count)).collect_vec();
        let (mut initial, mut finals) = (some(rng), some(rng));
        initial[0] = 0;
        finals[0] = count - 1;
        let transitions = (0..rng.usize(1..10)).map(|_| {
            let (from, to) = (rng.u8(..count), rng.u8(..count));
            let (from, to) =
                if rng.u8(..4) > 0 { (from.min(to), from.max(to)) } else { (from, to) };
            (from, (rng.u8(..5) > 0).then(|| rng.char('a'..='c')), to)
        });
        Small { initial, finals, transitions: transitions.collect() }
    }

    pub fn json(&self) -> Value {
        json!({"nfa": {"initial": self.initial, "final": self.finals, "transitions": self.transitions}})
    }

    /// For each set that an accepted word of at most `limit` letters holds, the fewest letters of one.
    /// `hidden` is passed over, but counts.
    pub fn words(&self, k: usize, hidden: Option<char>, limit: u64) -> BTreeMap<Set, u64> {
        let mut pending: BTreeSet<_> =
            self.initial.iter().map(|&state| (0, state, held_by([], k))).collect();
        let (mut seen, mut found) = (BTreeSet::new(), BTreeMap::new());
        while let Some((length, state, set)) = pending.pop_first() {
            if length <= limit && seen.insert((state, set.clone())) {
                for &(_, letter, to) in self.transitions.iter().filter(|it| it.0 == state) {
                    let next = with_letter(&set, letter.filter(|_| letter != hidden), k);
                    pending.insert((length + u64::from(letter.is_some()), to, next));
                }
                if self.finals.contains(&state) {
                    found.entry(set).or_insert(length);
                }
            }
        }
        found
    }

    pub fn feasible(&self, k: usize) -> Set {
        let mut pending = self.initial.iter().map(|&state| (state, String::new())).collect_vec();
        let mut seen = BTreeSet::new();
        while let Some((state, held)) = pending.pop() {
            if seen.insert((state, held.clone())) {
                for &(_, letter, to) in self.transitions.iter().filter(|it| it.0 == state) {
                    pending.extend(
                        with_letter(&[held.clone()].into(), letter, k)
                            .into_iter()
                            .map(|it| (to, it)),
                    );
                }
            }
        }
        seen.into_iter().filter(|it| self.finals.contains(&it.0)).map(|it| it.1).collect()
    }

    /// The word of `steps`, if they are an accepting run from `start`.
    pub fn accepted(
        &self,
        start: u8,
        steps: impl IntoIterator<Item = (Option<char>, u8)>,
    ) -> Option<String> {
        let (mut at, mut word) = (self.initial.contains(&start).then_some(start)?, String::new());
        for (letter, to) in steps {
            self.transitions.contains(&(at, letter, to)).then_some(())?;
            word.extend(letter);
            at = to;
        }
        self.finals.contains(&at).then_some(word)
    }

    /// Whether some accepted word begins with `word`.
    pub fn may_begin(&self, word: &str) -> bool {
        let mut pending = self.initial.iter().map(|&state| (state, 0)).collect_vec();
        let mut seen = BTreeSet::new();
        while let Some((state, read)) = pending.pop() {
            if seen.insert((state, read)) {
                let next = word.chars().nth(read);
                let fitting = self.transitions.iter().filter(|it| {
                    it.0 == state && (it.1.is_none() || next.is_none() || it.1 == next)
                });
                pending
                    .extend(fitting.map(|it| (it.2, read + usize::from(it.1.and(next).is_some()))));
            }
        }
        self.finals.iter().any(|&state| seen.contains(&(state, word.len())))
    }
}

/// The least cost of some of `words` that hold all of `wanted`.
pub fn least_cost(words: &BTreeMap<Set, u64>, wanted: &Set, reset: u64) -> u64 {
    let mut pending =
        BTreeSet::from([(0, wanted.iter().filter(|it| !it.is_empty()).cloned().collect::<Set>())]);
    let mut seen = BTreeSet::new();
    loop {
        let (cost, left) = pending.pop_first().unwrap();
        let Some(hardest) = left.iter().max_by_key(|it| it.len()) else { return cost };
        if seen.insert(left.clone()) {
            let useful = words.iter().filter(|(set, _)| set.contains(hardest));
            pending.extend(useful.map(|(set, length)| (cost + length + reset, &left - set)));
        }
    }
}
