//! The component graph with its forced steps folded away, for engines that look for a word.
//!
//! A *junction* is a component where several ways come together and part again. A *leg* is one way
//! from a junction to the next, with one letter picked from each crossing, and its *load* is the set of
//! letters that it reads. So a choice between words is a bundle of parallel legs, whether the
//! automaton spells the words out one by one or as a tree.
//!
//! `prices` has legs of its own, because certificates fix those. These are free to change.

use std::ops::Range;

use foldhash::HashMap;

use super::components::Component;
use super::crossings::{CrossingId, Graph, SOURCE};
use crate::model::{Budget, Exhausted, Letter, id_type};

id_type!(
    /// A junction's place in topological order.
    Junction,
    /// A leg's place in the order by source, then by target, then by load.
    LegId,
    /// One of the distinct sets of letters on legs.
    Load
);

/// The junction of the graph's source.
pub(crate) const START: Junction = Junction(0);

/// Legs that share crossings each get a copy of them. A junction is put in after this many crossings, to bound the copies.
const MOST_SHARED_CROSSINGS: u32 = 64;

/// The work of storing a leg, and of following one of its crossings.
const LEG_WORK: usize = 64;
const CROSSING_WORK: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Leg {
    pub(crate) from: Junction,
    pub(crate) to: Junction,
    pub(crate) load: Load,
    crossings: Range<u32>,
}

pub(crate) struct Legs {
    legs: Vec<Leg>,
    /// Where each junction's legs begin, and after those where the last one's end.
    first_leg: Vec<u32>,
    crossings: Vec<CrossingId>,
    /// The letters of each load in increasing order, one load after another, and where each begins.
    letters: Vec<Letter>,
    first_letter: Vec<u32>,
    /// Holds their memory for as long as they live.
    budget: Budget,
}

/// The ways to cross a crossing: one for each letter, or one if it has none.
fn width(graph: &Graph, crossing: CrossingId) -> usize {
    graph.crossing_letters(crossing).len().max(1)
}

/// For each component, its junction if it is one.
fn find_junctions(graph: &Graph) -> Vec<Option<Junction>> {
    // For each component: how many unfinished legs reach it, and the most crossings that one has.
    let mut arriving = vec![(0usize, 0u32); graph.len()];
    let (mut junctions, mut count) = (vec![None; graph.len()], 0);
    for component in graph.order() {
        let (mut ways_in, mut length) = arriving[component.index()];
        let ways_out: usize =
            graph.outgoing(component).map(|crossing| width(graph, crossing)).sum();
        let is_end = component == SOURCE || component == graph.sink();
        let is_hub = ways_in > 1 && ways_out > 1;
        let is_long_copy = (ways_in > 1 || ways_out > 1) && length >= MOST_SHARED_CROSSINGS;
        if is_end || is_hub || is_long_copy {
            junctions[component.index()] = Some(Junction::new(count));
            count += 1;
            (ways_in, length) = (1, 0);
        }
        for crossing in graph.outgoing(component) {
            let (ways, longest) = &mut arriving[graph.crossing(crossing).to.index()];
            *ways += ways_in * width(graph, crossing);
            *longest = (*longest).max(length + 1);
        }
    }
    junctions
}

/// A crossing that the search for a junction's legs has still to cross.
struct Pending {
    crossing: CrossingId,
    letter: Option<Letter>,
    /// How many crossings and letters the leg has before it.
    crossings_before: usize,
    letters_before: usize,
}

struct Builder<'a> {
    graph: &'a Graph,
    junctions: Vec<Option<Junction>>,
    built: Legs,
    loads: HashMap<Box<[Letter]>, Load>,
    pending: Vec<Pending>,
    /// The leg in hand, so far.
    crossings: Vec<CrossingId>,
    letters: Vec<Letter>,
    sorted: Vec<Letter>,
}

impl Builder<'_> {
    /// Adds the legs that leave `component`, depth first.
    fn add_junction(&mut self, component: Component, from: Junction) -> Result<(), Exhausted> {
        let first = self.built.legs.len();
        self.crossings.clear();
        self.letters.clear();
        self.plan_crossings(component);
        while let Some(Pending { crossing, letter, crossings_before, letters_before }) =
            self.pending.pop()
        {
            let to = self.graph.crossing(crossing).to;
            self.built.budget.spend(CROSSING_WORK + self.graph.loop_letters(to).len())?;
            self.crossings.truncate(crossings_before);
            self.letters.truncate(letters_before);
            self.crossings.push(crossing);
            self.letters.extend(letter);
            self.letters.extend_from_slice(self.graph.loop_letters(to));
            match self.junctions[to.index()] {
                Some(to) => self.add_leg(from, to)?,
                None => self.plan_crossings(to),
            }
        }
        self.drop_needless(first);
        self.built.first_leg.push(self.built.legs.len() as u32);
        Ok(())
    }

    fn plan_crossings(&mut self, from: Component) {
        let (crossings_before, letters_before) = (self.crossings.len(), self.letters.len());
        for crossing in self.graph.outgoing(from) {
            let pending = |letter| Pending { crossing, letter, crossings_before, letters_before };
            match self.graph.crossing_letters(crossing) {
                [] => self.pending.push(pending(None)),
                letters => self.pending.extend(letters.iter().copied().map(Some).map(pending)),
            }
        }
    }

    fn add_leg(&mut self, from: Junction, to: Junction) -> Result<(), Exhausted> {
        let built = &mut self.built;
        self.sorted.clone_from(&self.letters);
        self.sorted.sort_unstable();
        self.sorted.dedup();
        let load = self.loads.get(&self.sorted[..]).copied().unwrap_or_else(|| {
            let load = Load::new(self.loads.len());
            self.loads.insert(self.sorted[..].into(), load);
            built.letters.extend_from_slice(&self.sorted);
            built.first_letter.push(built.letters.len() as u32);
            load
        });
        let first = built.crossings.len() as u32;
        built.crossings.extend_from_slice(&self.crossings);
        built.legs.push(Leg { from, to, load, crossings: first..built.crossings.len() as u32 });

        let bytes = size_of::<Leg>() * built.legs.capacity()
            + size_of::<CrossingId>() * built.crossings.capacity()
            + 2 * size_of::<Letter>() * built.letters.capacity()
            + 2 * size_of::<(Box<[Letter]>, Load)>() * self.loads.capacity();
        if built.crossings.len().max(built.letters.len()) > u32::MAX as usize / 2 {
            return Err(built.budget.shortage(bytes as u64));
        }
        built.budget.spend(LEG_WORK + self.crossings.len() + 4 * self.letters.len())?;
        built.budget.hold(bytes as u64)
    }

    /// Sorts the legs from `first` on. It drops a leg that reads nothing where another is at least as
    /// good: one to the same junction, or any if it only leads to the sink. Legs with one load stay if
    /// their crossings differ, as the order of their letters tells where arches end.
    fn drop_needless(&mut self, first: usize) {
        let sink = self.junctions[self.graph.sink().index()];
        let mut own = self.built.legs.split_off(first);
        own.sort_unstable_by_key(|leg| (leg.to, leg.load));
        let crossings = |leg: &Leg| {
            &self.built.crossings[leg.crossings.start as usize..leg.crossings.end as usize]
        };
        own.dedup_by(|a, b| {
            let is_empty = self.built.letters(a.load).is_empty();
            (a.to, a.load) == (b.to, b.load) && (is_empty || crossings(a) == crossings(b))
        });
        for bundle in own.chunk_by(|a, b| a.to == b.to) {
            let has_better = bundle.len() > 1 || (Some(bundle[0].to) == sink && own.len() > 1);
            for leg in bundle {
                if !(has_better && self.built.letters(leg.load).is_empty()) {
                    self.built.legs.push(leg.clone());
                }
            }
        }
    }
}

impl Legs {
    /// The legs of a graph whose language is not empty.
    pub(crate) fn new(graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        budget.foresee((CROSSING_WORK * graph.crossings().len()) as u64)?;
        let (legs, crossings, letters) = Default::default();
        let (first_leg, first_letter, budget) = (vec![0], vec![0], budget.fork());
        let mut builder = Builder {
            graph,
            junctions: find_junctions(graph),
            built: Legs { legs, first_leg, crossings, letters, first_letter, budget },
            loads: HashMap::default(),
            pending: Vec::new(),
            crossings: Vec::new(),
            letters: Vec::new(),
            sorted: Vec::new(),
        };
        for component in graph.order() {
            if let Some(junction) = builder.junctions[component.index()] {
                builder.add_junction(component, junction)?;
            }
        }
        Ok(builder.built)
    }

    pub(crate) fn junction_count(&self) -> usize {
        self.first_leg.len() - 1
    }

    /// From [`START`] to the sink's, which is the only one that no leg leaves.
    pub(crate) fn junctions(&self) -> impl DoubleEndedIterator<Item = Junction> + use<> {
        (0..self.junction_count()).map(Junction::new)
    }

    pub(crate) fn len(&self) -> usize {
        self.legs.len()
    }

    pub(crate) fn leg(&self, leg: LegId) -> &Leg {
        &self.legs[leg.index()]
    }

    pub(crate) fn leaving(&self, from: Junction) -> impl ExactSizeIterator<Item = LegId> + use<> {
        let bounds = &self.first_leg[from.index()..];
        (bounds[0] as usize..bounds[1] as usize).map(LegId::new)
    }

    pub(crate) fn crossings(&self, leg: LegId) -> &[CrossingId] {
        let crossings = &self.leg(leg).crossings;
        &self.crossings[crossings.start as usize..crossings.end as usize]
    }

    pub(crate) fn load_count(&self) -> usize {
        self.first_letter.len() - 1
    }

    pub(crate) fn letters(&self, load: Load) -> &[Letter] {
        let bounds = &self.first_letter[load.index()..];
        &self.letters[bounds[0] as usize..bounds[1] as usize]
    }

    /// The letters of a leg's load.
    pub(crate) fn read_by(&self, leg: LegId) -> &[Letter] {
        self.letters(self.leg(leg).load)
    }

    /// For each junction, the greatest total `weight` of a way from there to the sink.
    pub(crate) fn heaviest_ahead(&self, weight: impl Fn(LegId) -> usize) -> Vec<usize> {
        let mut ahead = vec![0; self.junction_count()];
        for from in self.junctions().rev() {
            let by_way_of = |leg| weight(leg) + ahead[self.leg(leg).to.index()];
            ahead[from.index()] = self.leaving(from).map(by_way_of).max().unwrap_or(0);
        }
        ahead
    }

    /// The crossings from the source to the sink that begin with the legs of `path`.
    pub(crate) fn complete(&self, graph: &Graph, path: &[LegId]) -> Vec<CrossingId> {
        let hops =
            path.iter().flat_map(|&leg| self.crossings(leg)).map(|&crossing| (crossing, None));
        graph.complete(hops.collect()).into_iter().map(|(crossing, _)| crossing).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::graph::samples;
    use crate::model::Limits;

    type LetterSets = BTreeSet<BTreeSet<Letter>>;

    /// The sets that no other one contains.
    fn maximal(sets: &LetterSets) -> LetterSets {
        let is_outdone = |set| sets.iter().any(|other| other != set && other.is_superset(set));
        sets.iter().filter(|set| !is_outdone(set)).cloned().collect()
    }

    fn with(sets: &LetterSets, more: &[Letter]) -> Vec<BTreeSet<Letter>> {
        sets.iter().map(|set| set.iter().chain(more).copied().collect()).collect()
    }

    #[test]
    fn legs_read_the_same_greatest_sets_of_letters_as_crossings_do() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let graph = Graph::new(&samples::bounded(rng));
            let mut by_crossings = vec![LetterSets::new(); graph.len()];
            by_crossings[0].insert(BTreeSet::new());
            for crossing in graph.crossings() {
                let looped =
                    with(&by_crossings[crossing.from.index()], graph.loop_letters(crossing.to));
                let looped = LetterSets::from_iter(looped);
                for letter in graph.set(crossing.letters) {
                    by_crossings[crossing.to.index()].extend(with(&looped, &[*letter]));
                }
                by_crossings[crossing.to.index()].extend(looped);
            }

            let legs = Legs::new(&graph, &Budget::new(Limits::default())).unwrap();
            let mut by_legs = vec![LetterSets::new(); legs.junction_count()];
            by_legs[0].insert(BTreeSet::new());
            for leg in &legs.legs {
                let after = with(&by_legs[leg.from.index()], legs.letters(leg.load));
                by_legs[leg.to.index()].extend(after);
            }
            assert_eq!(maximal(by_legs.last().unwrap()), maximal(by_crossings.last().unwrap()));
        }
    }

    #[test]
    fn words_that_share_their_beginnings_are_parallel_legs() {
        let instance =
            crate::model::Instance::from_regex("(a(b|c(d|e))|f){3}", &Default::default());
        let graph = Graph::new(&instance.unwrap());
        let legs = Legs::new(&graph, &Budget::new(Limits::default())).unwrap();
        assert_eq!((legs.junction_count(), legs.len(), legs.load_count()), (4, 12, 4));
    }
}
