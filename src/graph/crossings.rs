//! The component graph, on which the engines for the maximum work. It takes O(n + m) to build.
//!
//! A path may read a component's *loop letters* as often as it likes, and one letter of each *crossing*
//! between two components. A source before the initial states and a sink after the final ones make
//! every accepting run one path. Equal letter sets are stored once, as sorted lists.

use std::hash::BuildHasher;

use foldhash::HashMap;

use super::components::{Component, Components};
use crate::model::{Instance, Letter, Nfa, id_type};

id_type!(
    /// A crossing's place in the order by source, then by target.
    CrossingId,
    /// One of the distinct letter sets. 0 is empty, and the single letters follow it.
    SetId
);

pub(crate) const SOURCE: Component = Component(0);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub(crate) from: Component,
    pub(crate) to: Component,
    /// Empty if there are only empty moves.
    pub(crate) letters: SetId,
}

/// What the components alone tell about the largest index (the paper's lemma on unbounded universality).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Empty,
    /// This component's loop letters are all of Σ.
    Unbounded(Component),
    Bounded,
}

struct Sets {
    letters: Vec<Letter>,
    starts: Vec<u32>,
    by_hash: HashMap<u64, SetId>,
    merged: Vec<Letter>,
    is_merged: Vec<bool>,
}

impl Sets {
    fn new(letter_count: usize) -> Self {
        Sets {
            letters: (0..letter_count).map(Letter::new).collect(),
            starts: std::iter::once(0).chain(0..=letter_count as u32).collect(),
            by_hash: HashMap::default(),
            merged: Vec::new(),
            is_merged: vec![false; letter_count],
        }
    }

    fn get(&self, set: SetId) -> &[Letter] {
        &self.letters[self.starts[set.index()] as usize..self.starts[set.index() + 1] as usize]
    }

    fn intern(&mut self, letters: &[Letter]) -> SetId {
        match letters {
            [] => return SetId(0),
            [only] => return SetId(only.0 + 1),
            _ => {}
        }
        let hash = self.by_hash.hasher().hash_one(letters);
        if let Some(&set) = self.by_hash.get(&hash).filter(|&&set| self.get(set) == letters) {
            return set;
        }
        let set = SetId::new(self.starts.len() - 1);
        self.letters.extend_from_slice(letters);
        self.starts.push(self.letters.len() as u32);
        self.by_hash.insert(hash, set);
        set
    }

    fn intern_union(&mut self, edges: &[(Component, &[Letter])]) -> SetId {
        if let [(_, only)] = edges {
            return self.intern(only);
        }
        let mut merged = std::mem::take(&mut self.merged);
        let letters = edges.iter().flat_map(|edge| edge.1);
        merged.extend(letters.filter(|a| !std::mem::replace(&mut self.is_merged[a.index()], true)));
        merged.sort_unstable();
        let set = self.intern(&merged);
        merged.drain(..).for_each(|letter| self.is_merged[letter.index()] = false);
        self.merged = merged;
        set
    }
}

pub(crate) struct Graph {
    /// Σ, in increasing order.
    pub(crate) sigma: Vec<Letter>,
    pub(crate) components: Components,
    pub(crate) shape: Shape,
    /// The number of letters that the automaton names, for tables indexed by letter.
    pub(crate) letter_count: usize,
    sets: Sets,
    loops: Vec<SetId>,
    crossings: Vec<Crossing>,
    first_out: Vec<u32>,
    incoming: Vec<CrossingId>,
    first_in: Vec<u32>,
}

impl Graph {
    /// The most memory that the graph of `nfa` takes.
    pub(crate) fn peak_bytes(nfa: &Nfa) -> u64 {
        (40 * nfa.state_count() + 24 * nfa.edge_count() + 4 * nfa.size()) as u64
    }

    pub(crate) fn new(instance: &Instance) -> Self {
        let nfa = &instance.nfa;
        let components = Components::new(nfa);
        let sink = Component::new(components.count() + 1);
        let mut sets = Sets::new(nfa.letter_count());
        let mut loops = vec![SetId(0); sink.index() + 1];
        let mut crossings = Vec::with_capacity(nfa.edge_count() + 2);
        let mut first_out = vec![0];
        let mut has_final = vec![false; sink.index()];
        nfa.finals
            .iter()
            .filter_map(|&q| components.of(q))
            .for_each(|c| has_final[c.index()] = true);

        let mut edges: Vec<(Component, &[Letter])> = Vec::new();
        for from in (0..sink.0).map(Component) {
            edges.clear();
            if from == SOURCE {
                edges
                    .extend(nfa.initial.iter().filter_map(|&q| Some((components.of(q)?, &[][..]))));
            } else {
                for &state in components.members(from) {
                    edges.extend(
                        nfa.edges_from(state)
                            .filter_map(|e| Some((components.of(e.to)?, e.letters))),
                    );
                }
            }
            edges.extend(has_final[from.index()].then_some((sink, &[][..])));
            edges.sort_unstable_by_key(|edge| edge.0);
            for group in edges.chunk_by(|a, b| a.0 == b.0) {
                let (to, letters) = (group[0].0, sets.intern_union(group));
                if to == from {
                    loops[from.index()] = letters;
                } else {
                    crossings.push(Crossing { from, to, letters });
                }
            }
            first_out.push(crossings.len() as u32);
        }
        first_out.push(crossings.len() as u32);

        let used = loops.iter().copied().chain(crossings.iter().map(|crossing| crossing.letters));
        let sigma = instance.alphabet.clone().unwrap_or_else(|| letters_in(&sets, used));
        let full =
            (1..sink.0).map(Component).find(|c| sets.get(loops[c.index()]).len() == sigma.len());
        let shape = if crossings.is_empty() {
            Shape::Empty
        } else {
            full.map_or(Shape::Bounded, Shape::Unbounded)
        };
        let (incoming, first_in) = by_target(&crossings, loops.len());
        let letter_count = nfa.letter_count();
        Graph {
            sigma,
            components,
            shape,
            letter_count,
            sets,
            loops,
            crossings,
            first_out,
            incoming,
            first_in,
        }
    }

    /// The number of components, with the source and the sink.
    pub(crate) fn len(&self) -> usize {
        self.loops.len()
    }

    pub(crate) fn order(&self) -> impl DoubleEndedIterator<Item = Component> + use<> {
        (0..self.len()).map(Component::new)
    }

    pub(crate) fn sink(&self) -> Component {
        Component::new(self.len() - 1)
    }

    pub(crate) fn crossings(&self) -> &[Crossing] {
        &self.crossings
    }

    pub(crate) fn crossing(&self, crossing: CrossingId) -> Crossing {
        self.crossings[crossing.index()]
    }

    pub(crate) fn outgoing(
        &self,
        from: Component,
    ) -> impl DoubleEndedIterator<Item = CrossingId> + use<> {
        (self.first_out[from.index()]..self.first_out[from.index() + 1]).map(CrossingId)
    }

    pub(crate) fn incoming(&self, to: Component) -> &[CrossingId] {
        &self.incoming[self.first_in[to.index()] as usize..self.first_in[to.index() + 1] as usize]
    }

    pub(crate) fn set_count(&self) -> usize {
        self.sets.starts.len() - 1
    }

    /// The letters of all the distinct sets together.
    pub(crate) fn listed_letters(&self) -> usize {
        self.sets.letters.len()
    }

    pub(crate) fn set(&self, set: SetId) -> &[Letter] {
        self.sets.get(set)
    }

    pub(crate) fn loop_set(&self, component: Component) -> SetId {
        self.loops[component.index()]
    }

    pub(crate) fn loop_letters(&self, component: Component) -> &[Letter] {
        self.set(self.loop_set(component))
    }

    pub(crate) fn crossing_letters(&self, crossing: CrossingId) -> &[Letter] {
        self.set(self.crossing(crossing).letters)
    }

    /// Whether no component has a loop letter, and no crossing a choice of letters.
    pub(crate) fn has_only_plain_crossings(&self) -> bool {
        self.loops.iter().all(|&set| set == SetId(0)) && self.set_count() == self.letter_count + 1
    }

    pub(crate) fn letter_names(nfa: &Nfa, letters: &[Letter]) -> Vec<String> {
        letters.iter().map(|&letter| nfa.letter_name(letter).to_owned()).collect()
    }

    /// For each state its component's number, or `None` if it is on no accepting run.
    pub(crate) fn numbers(&self, nfa: &Nfa) -> Vec<Option<u32>> {
        nfa.states().map(|state| self.components.of(state).map(|component| component.0)).collect()
    }
}

fn letters_in(sets: &Sets, used: impl Iterator<Item = SetId>) -> Vec<Letter> {
    let mut set_is_used = vec![false; sets.starts.len() - 1];
    let mut occurs = vec![false; sets.is_merged.len()];
    for set in used.filter(|set| !std::mem::replace(&mut set_is_used[set.index()], true)) {
        sets.get(set).iter().for_each(|letter| occurs[letter.index()] = true);
    }
    (0..occurs.len()).filter(|&letter| occurs[letter]).map(Letter::new).collect()
}

/// The crossings sorted by target, and where each target's begin.
fn by_target(crossings: &[Crossing], component_count: usize) -> (Vec<CrossingId>, Vec<u32>) {
    let mut first = vec![0; component_count + 1];
    crossings.iter().for_each(|crossing| first[crossing.to.index()] += 1);
    (1..first.len()).for_each(|component| first[component] += first[component - 1]);
    let mut sorted = vec![CrossingId(0); crossings.len()];
    for (id, crossing) in crossings.iter().enumerate().rev() {
        first[crossing.to.index()] -= 1;
        sorted[first[crossing.to.index()] as usize] = CrossingId::new(id);
    }
    (sorted, first)
}
