//! A plain solver for the largest number of arches in a word of an NFA, with bugs to switch on.
//!
//! A word's *level* is its number of arches and its *rest* the set of letters after the last one.
//! A higher level beats any rest, and at one level a rest beats its subsets, so each strongly
//! connected component keeps only its highest level and the maximal rests at that level.

use std::collections::{BTreeSet, HashMap, HashSet};

pub struct Nfa {
    pub initial: Vec<String>,
    pub finals: Vec<String>,
    pub transitions: Vec<(String, Option<String>, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Max {
    Empty,
    Finite(u64),
    Unbounded,
}

macro_rules! bugs {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Bug { $($(#[$doc])* $name,)* }

        impl Bug {
            pub const ALL: [Bug; [$(Bug::$name),*].len()] = [$(Bug::$name),*];
        }
    };
}

bugs! {
    /// Asks for an index above k, not at least k.
    StrictlyGreater,
    /// Says yes to k = 0 without checking that any word is accepted.
    ZeroAlwaysYes,
    /// Says no to a k above the number of states, forgetting unbounded languages.
    LargeKAlwaysNo,
    /// Gives the language {ε} the index 0.
    EmptyAlphabetFinite,
    /// Counts the empty move as a letter.
    EmptyMoveIsLetter,
    /// Uses only the first initial state.
    FirstInitialOnly,
    /// Uses only the last final state.
    LastFinalOnly,
    /// Keeps one transition for each pair of states.
    ParallelLost,
    /// Keeps one target for each state and letter, as in a DFA.
    OneTargetPerLetter,
    /// Counts the letters of unreachable transitions.
    UnreachableLetters,
    /// Counts the letters of dead-end transitions.
    DeadEndLetters,
    /// Omits the on-stack test of Tarjan's algorithm.
    CrossEdgesMerge,
    /// Takes a component of one state to have no loops.
    SelfLoopsIgnored,
    /// Compares the number of lettered inner transitions, not of distinct letters, with |Σ|.
    LoopLettersCountedTwice,
    /// Starts from an empty rest after a component's loops close an arch.
    LoopsNotReoffered,
    /// Counts the letter that closes an arch towards the next one too.
    ClosingLetterKept,
    /// Lets a later, lower level overwrite a higher one.
    LevelOverwritten,
    /// Keeps the old rests when a component's level rises.
    StaleRests,
    /// Merges a component's rests into their union.
    RestsUnited,
    /// Drops a rest when another has more letters, superset or not.
    RestsComparedBySize,
    /// Does not go on from a component that holds a final state.
    StopsAtFinal,
    /// Letter bits wrap at 32.
    Mask32,
    /// Letter bits wrap at 64.
    Mask64,
    /// Overflows a 128-bit mask.
    Mask128,
    /// Builds the full mask's last word as `(1 << n % 64) - 1`, wrong when 64 divides n.
    FullMaskOnWordEdge,
    /// State numbers wrap at 256.
    State8,
    /// Levels wrap at 256.
    Level8,
    /// Overflows the stack when the search goes more than 1,000 states deep.
    Depth1000,
    /// Cuts k to 32 bits.
    K32,
    /// Reads k as a signed 64-bit number.
    KSigned,
    /// Keeps at most 64 rests at a component.
    RestCap64,
    /// Cuts names to 16 characters.
    NamePrefix,
    /// Folds names to lower case.
    CaseFolded,
    /// Reads names as numbers where it can, so that "1" and "01" collide.
    NumericNames,
    /// Trims whitespace from names.
    NamesTrimmed,
    /// Turns each non-ASCII character into "?".
    NonAsciiMangled,
    /// Looks states and letters up in one table, though it numbers them separately.
    SharedTable,
    /// Takes a letter named "", "ε", "eps" or "epsilon" for the empty move.
    EpsilonSpelling,
    /// Finds repeated transitions by joining their three names with no separator.
    JoinedKeys,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Crash;

pub struct Solver {
    pub bug: Option<Bug>,
    /// The most rests held at one component so far.
    pub most_rests: usize,
}

struct Graph {
    initial: Vec<usize>,
    finals: Vec<usize>,
    edges: Vec<(usize, Option<usize>, usize)>,
    states: usize,
}

#[derive(Clone)]
struct Set(Vec<u64>);

impl Set {
    fn new(letters: usize) -> Self {
        Set(vec![0; letters.div_ceil(64)])
    }

    fn with(mut self, bit: usize) -> Self {
        self.0[bit / 64] |= 1 << (bit % 64);
        self
    }

    fn union(&self, other: &Set) -> Set {
        Set(self.0.iter().zip(&other.0).map(|(a, b)| a | b).collect())
    }

    fn covers(&self, other: &Set) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| b & !a == 0)
    }

    fn size(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }
}

#[derive(Clone, Default)]
struct Best {
    level: u64,
    rests: Vec<Set>,
}

fn reach(states: usize, from: &[usize], arcs: impl Iterator<Item = (usize, usize)>) -> Vec<bool> {
    let mut next = vec![Vec::new(); states];
    arcs.for_each(|(p, q)| next[p].push(q));
    let (mut seen, mut todo) = (vec![false; states], from.to_vec());
    while let Some(p) = todo.pop() {
        if !std::mem::replace(&mut seen[p], true) {
            todo.extend(&next[p]);
        }
    }
    seen
}

impl Solver {
    pub fn new(bug: Option<Bug>) -> Self {
        Solver { bug, most_rests: 0 }
    }

    pub fn has_word(&mut self, nfa: &Nfa, k: u64) -> Result<bool, Crash> {
        let k = if self.has(Bug::K32) { u64::from(k as u32) } else { k };
        if self.has(Bug::ZeroAlwaysYes) && k == 0 {
            return Ok(true);
        }
        if self.has(Bug::LargeKAlwaysNo) && k > self.intern(nfa).states as u64 {
            return Ok(false);
        }
        Ok(match self.max(nfa)? {
            Max::Empty => false,
            Max::Unbounded => true,
            Max::Finite(max) if self.has(Bug::StrictlyGreater) => max > k,
            Max::Finite(max) if self.has(Bug::KSigned) => max as i64 >= k as i64,
            Max::Finite(max) => max >= k,
        })
    }

    pub fn max(&mut self, nfa: &Nfa) -> Result<Max, Crash> {
        let mut graph = self.intern(nfa);
        let alphabet = self.trim(&mut graph);
        let letters = alphabet.len();
        if graph.initial.is_empty() {
            return Ok(Max::Empty);
        }
        if self.has(Bug::EmptyAlphabetFinite) && letters == 0 {
            return Ok(Max::Finite(0));
        }
        if self.has(Bug::Mask128) && letters > 128 {
            return Err(Crash);
        }
        let width = match self.bug {
            Some(Bug::Mask32) => 32,
            Some(Bug::Mask64) => 64,
            _ => usize::MAX,
        };
        let bit = |letter: usize| alphabet.partition_point(|&a| a < letter) % width;
        let none = Set::new(letters);
        let mut full = alphabet.iter().fold(none.clone(), |set, &a| set.with(bit(a)));
        if let (Some(Bug::FullMaskOnWordEdge), Some(last)) = (self.bug, full.0.last_mut()) {
            *last = (1 << (letters % 64)) - 1;
        }

        let (component, sizes) = self.components(&graph)?;
        let mut loops = vec![none.clone(); sizes.len()];
        let mut inner = vec![0; sizes.len()];
        let mut exits = vec![Vec::new(); sizes.len()];
        for &(p, letter, q) in &graph.edges {
            let c = component[p];
            if c != component[q] {
                exits[c].push((letter.map(bit), component[q]));
            } else if let Some(a) =
                letter.filter(|_| !self.has(Bug::SelfLoopsIgnored) || sizes[c] > 1)
            {
                loops[c] = loops[c].clone().with(bit(a));
                inner[c] += 1;
            }
        }
        if loops.iter().any(|set| set.covers(&full))
            || self.has(Bug::LoopLettersCountedTwice) && inner.iter().any(|&n| n >= letters)
        {
            return Ok(Max::Unbounded);
        }

        let mut best = vec![Best::default(); sizes.len()];
        for &p in &graph.initial {
            self.offer(&mut best[component[p]], 0, none.clone());
        }
        let accepting: HashSet<usize> = graph.finals.iter().map(|&p| component[p]).collect();
        let mut max = None;
        for c in (0..sizes.len()).rev() {
            let (entry, mut here) = (std::mem::take(&mut best[c]), Best::default());
            for rest in entry.rests.iter().map(|rest| rest.union(&loops[c])) {
                if rest.covers(&full) {
                    let again = if self.has(Bug::LoopsNotReoffered) { &none } else { &loops[c] };
                    self.offer(&mut here, entry.level + 1, again.clone());
                } else {
                    self.offer(&mut here, entry.level, rest);
                }
            }
            if accepting.contains(&c) {
                max = max.max(Some(here.level));
                if self.has(Bug::StopsAtFinal) {
                    continue;
                }
            }
            for &(letter, d) in &exits[c] {
                for rest in &here.rests {
                    let rest = letter.into_iter().fold(rest.clone(), Set::with);
                    if rest.covers(&full) {
                        let kept = letter.filter(|_| self.has(Bug::ClosingLetterKept));
                        let fresh = kept.into_iter().fold(none.clone(), Set::with);
                        self.offer(&mut best[d], here.level + 1, fresh);
                    } else {
                        self.offer(&mut best[d], here.level, rest);
                    }
                }
            }
        }
        Ok(max.map_or(Max::Empty, Max::Finite))
    }

    fn has(&self, bug: Bug) -> bool {
        self.bug == Some(bug)
    }

    fn key(&self, name: &str) -> String {
        match self.bug {
            Some(Bug::NamePrefix) => name.chars().take(16).collect(),
            Some(Bug::CaseFolded) => name.to_lowercase(),
            Some(Bug::NumericNames) => name.parse::<i64>().map_or(name.into(), |n| n.to_string()),
            Some(Bug::NamesTrimmed) => name.trim().into(),
            Some(Bug::NonAsciiMangled) => name.replace(|c: char| !c.is_ascii(), "?"),
            _ => name.into(),
        }
    }

    fn intern(&self, nfa: &Nfa) -> Graph {
        const STATE: usize = 0;
        const LETTER: usize = 1;
        let (mut table, mut counts) = (HashMap::new(), [0; 2]);
        let mut id = |kind: usize, name: &str| {
            let space = if self.has(Bug::SharedTable) { STATE } else { kind };
            let id = *table.entry((space, self.key(name))).or_insert_with(|| {
                counts[kind] += 1;
                counts[kind] - 1
            });
            if self.has(Bug::State8) && kind == STATE { id % 256 } else { id }
        };
        let mut initial: Vec<usize> = nfa.initial.iter().map(|p| id(STATE, p)).collect();
        let mut finals: Vec<usize> = nfa.finals.iter().map(|p| id(STATE, p)).collect();
        if self.has(Bug::FirstInitialOnly) {
            initial.truncate(1);
        }
        if self.has(Bug::LastFinalOnly) {
            finals = finals.pop().into_iter().collect();
        }
        let (mut edges, mut seen, mut joined) = (Vec::new(), HashSet::new(), HashSet::new());
        for (from, letter, to) in &nfa.transitions {
            let letter = match letter.as_deref() {
                None if self.has(Bug::EmptyMoveIsLetter) => Some(""),
                Some("" | "ε" | "eps" | "epsilon") if self.has(Bug::EpsilonSpelling) => None,
                letter => letter,
            };
            let (p, a, q) = (id(STATE, from), letter.map(|a| id(LETTER, a)), id(STATE, to));
            let new = match self.bug {
                Some(Bug::ParallelLost) => seen.insert((p, None, q)),
                Some(Bug::OneTargetPerLetter) if a.is_some() => seen.insert((p, a, 0)),
                Some(Bug::JoinedKeys) => joined.insert([from, letter.unwrap_or(""), to].concat()),
                _ => seen.insert((p, a, q)),
            };
            if new {
                edges.push((p, a, q));
            }
        }
        let states = table.values().max().map_or(0, |id| id + 1);
        let states = if self.has(Bug::SharedTable) { states } else { counts[STATE] };
        Graph { initial, finals, edges, states }
    }

    /// Drops whatever lies on no accepting path, and returns Σ in ascending order.
    fn trim(&self, graph: &mut Graph) -> Vec<usize> {
        let reached = reach(graph.states, &graph.initial, graph.edges.iter().map(|e| (e.0, e.2)));
        let live = reach(graph.states, &graph.finals, graph.edges.iter().map(|e| (e.2, e.0)));
        let counted = graph.edges.iter().filter(|&&(p, _, q)| {
            (reached[p] || self.has(Bug::UnreachableLetters))
                && (live[q] || self.has(Bug::DeadEndLetters))
        });
        let alphabet: BTreeSet<usize> = counted.filter_map(|e| e.1).collect();
        graph.edges.retain(|&(p, _, q)| reached[p] && live[q]);
        graph.initial.retain(|&p| live[p]);
        graph.finals.retain(|&p| reached[p]);
        alphabet.into_iter().collect()
    }

    /// Each useful state's component, in reverse topological order, and each component's size.
    fn components(&self, graph: &Graph) -> Result<(Vec<usize>, Vec<usize>), Crash> {
        const UNSET: usize = usize::MAX;
        let mut next = vec![Vec::new(); graph.states];
        graph.edges.iter().for_each(|&(p, _, q)| next[p].push(q));
        let mut order = vec![UNSET; graph.states];
        let (mut low, mut component) = (order.clone(), order.clone());
        let (mut open, mut sizes, mut clock) = (Vec::new(), Vec::new(), 0);
        for &root in &graph.initial {
            let mut calls = if order[root] == UNSET { vec![(root, 0)] } else { continue };
            while let Some((p, i)) = calls.pop() {
                if self.has(Bug::Depth1000) && calls.len() >= 1000 {
                    return Err(Crash);
                }
                if i == 0 {
                    (order[p], low[p]) = (clock, clock);
                    clock += 1;
                    open.push(p);
                }
                if let Some(&q) = next[p].get(i) {
                    calls.push((p, i + 1));
                    if order[q] == UNSET {
                        calls.push((q, 0));
                    } else if component[q] == UNSET || self.has(Bug::CrossEdgesMerge) {
                        low[p] = low[p].min(order[q]);
                    }
                } else if let Some(&(parent, _)) = calls.last().filter(|_| low[p] < order[p]) {
                    low[parent] = low[parent].min(low[p]);
                } else {
                    let members = open.split_off(open.partition_point(|&q| order[q] < order[p]));
                    members.iter().for_each(|&q| component[q] = sizes.len());
                    sizes.push(members.len());
                }
            }
        }
        Ok((component, sizes))
    }

    fn offer(&mut self, best: &mut Best, level: u64, mut rest: Set) {
        let level = if self.has(Bug::Level8) { level % 256 } else { level };
        if level < best.level && !self.has(Bug::LevelOverwritten) {
            return;
        }
        if level != best.level && !self.has(Bug::StaleRests) {
            best.rests.clear();
        }
        best.level = level;
        if self.has(Bug::RestsUnited) {
            rest = best.rests.iter().fold(rest, |all, old| all.union(old));
        }
        let by_size = self.has(Bug::RestsComparedBySize);
        let beats = |a: &Set, b: &Set| a.covers(b) || by_size && a.size() > b.size();
        if best.rests.iter().any(|old| beats(old, &rest)) {
            return;
        }
        best.rests.retain(|old| !beats(&rest, old));
        if !(self.has(Bug::RestCap64) && best.rests.len() >= 64) {
            best.rests.push(rest);
        }
        self.most_rests = self.most_rests.max(best.rests.len());
    }
}
