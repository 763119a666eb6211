//! One level of the component graph, grown from its end, as legs from one choice to the next.
//!
//! A component with a choice is a *stop*. Forced crossings are folded into the leg before them, so a word
//! counts each of its letters once. Evidence names legs by their order, so `docs/certificates.md`
//! fixes which there are.

use std::ops::Range;

use foldhash::HashMap;
use itertools::Itertools;

use crate::graph::bits;
use crate::graph::{Component, CrossingId, Graph, SOURCE};
use crate::model::heap::ALLOCATION;
use crate::model::id_type;
use crate::model::{Budget, Exhausted, Letter};

/// The work of making one leg, beside copying its letters.
const LEG_WORK: usize = 80;

id_type!(
    /// A stop's place in the order in which they were added. Legs lead only to earlier ones.
    Stop,
    /// One of the distinct sets of letters on legs.
    LetterSet
);

/// A leg's place in the order by stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LegId(u32);

/// Where a leg ends if nothing follows it in the level.
pub(super) const END: Stop = Stop(0);

#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) to: Stop,
    pub(super) letter_set: LetterSet,
}

/// A leg that is not stored: a stop, and the letters that are read on the way to it.
#[derive(Clone)]
pub(super) struct Way {
    pub(super) to: Stop,
    pub(super) letters: Vec<u64>,
}

/// What lies ahead of a component.
struct Ahead {
    /// From it to the next choice, with its own loop letters.
    way: Way,
    /// The crossing that it must take, if it has just one leg.
    forced: Option<CrossingId>,
}

struct StopData {
    component: Component,
    legs: Range<u32>,
    /// The number of letter sets once it was added.
    letter_sets: usize,
    /// Whether every choice from here on is between the same letter sets.
    repeats: bool,
}

pub(super) struct Level<'a> {
    graph: &'a Graph,
    /// For each letter of the automaton, its place in Σ.
    place_of: &'a [u32],
    ahead: HashMap<Component, Ahead>,
    stops: Vec<StopData>,
    legs: Vec<Leg>,
    /// For each leg, the crossing that it begins with.
    crossings: Vec<CrossingId>,
    set_ids: HashMap<Vec<u64>, LetterSet>,
    set_bits: Vec<u64>,
    /// The places of each letter set's letters, one letter set after another, and where each begins.
    set_places: Vec<u32>,
    set_starts: Vec<u32>,
    /// For each place in Σ, the first stop with a leg that holds it.
    first_holder: Vec<Option<Stop>>,
}

impl<'a> Level<'a> {
    pub(super) fn new(graph: &'a Graph, place_of: &'a [u32]) -> Self {
        Level {
            graph,
            place_of,
            ahead: HashMap::default(),
            stops: vec![StopData { component: SOURCE, legs: 0..0, letter_sets: 0, repeats: true }],
            legs: Vec::new(),
            crossings: Vec::new(),
            set_ids: HashMap::default(),
            set_bits: Vec::new(),
            set_places: Vec::new(),
            set_starts: vec![0],
            first_holder: vec![None; graph.sigma.len()],
        }
    }

    /// Adds `component`, after all of its successors that are in the level.
    pub(super) fn add(&mut self, component: Component, budget: &Budget) -> Result<(), Exhausted> {
        let legs = self.legs_from(component, budget)?;
        let blank = |to| Way { to, letters: vec![0; self.words()] };
        let mut ahead = match &legs[..] {
            [] => Ahead { way: blank(END), forced: None },
            [(way, crossing)] => Ahead { way: way.clone(), forced: Some(*crossing) },
            _ => Ahead { way: blank(Stop::new(self.stops.len())), forced: None },
        };
        for &letter in self.graph.loop_letters(component) {
            bits::insert(&mut ahead.way.letters, self.place(letter));
        }
        self.ahead.insert(component, ahead);
        if legs.len() > 1 {
            self.add_stop(component, legs);
        }
        Ok(())
    }

    /// Takes `component` out again. If it was a stop, that stays, and nothing will lead to it.
    pub(super) fn remove(&mut self, component: Component) {
        self.ahead.remove(&component);
    }

    /// The legs from `from`, each with the crossing that it begins with, in the order that evidence names them by.
    fn legs_from(
        &self,
        from: Component,
        budget: &Budget,
    ) -> Result<Vec<(Way, CrossingId)>, Exhausted> {
        let (graph, mut legs) = (self.graph, Vec::new());
        for crossing in graph.outgoing(from) {
            let to = graph.crossing(crossing).to;
            let Some(Ahead { way, .. }) = self.ahead.get(&to) else { continue };
            budget
                .spend(graph.crossing_letters(crossing).len().max(1) * (LEG_WORK + self.words()))?;
            // A letter that loops at either end is had anyway, so choosing it gains nothing.
            let is_own = |a: &&Letter| {
                [from, to].iter().all(|&end| graph.loop_letters(end).binary_search(a).is_err())
            };
            let before = legs.len();
            for &letter in graph.crossing_letters(crossing).iter().filter(is_own) {
                let mut way = way.clone();
                bits::insert(&mut way.letters, self.place(letter));
                legs.push((way, crossing));
            }
            if legs.len() == before {
                legs.push((way.clone(), crossing));
            }
        }
        legs.sort_unstable_by(|(a, _), (b, _)| {
            let by_letters = || a.letters.iter().rev().cmp(b.letters.iter().rev());
            self.component(a.to).cmp(&self.component(b.to)).then_with(by_letters)
        });
        // A leg is dropped if the next has its end and all its letters, or if it leads nowhere with none.
        let is_outdone: Vec<bool> = (legs.iter().tuple_windows())
            .map(|((a, _), (b, _))| a.to == b.to && bits::is_within(&a.letters, &b.letters))
            .collect();
        let mut is_outdone = is_outdone.into_iter();
        legs.retain(|(way, _)| {
            !(is_outdone.next() == Some(true) || way.to == END && bits::is_empty(&way.letters))
        });
        Ok(legs)
    }

    fn add_stop(&mut self, component: Component, legs: Vec<(Way, CrossingId)>) {
        let first = self.legs.len();
        for (Way { to, letters }, crossing) in legs {
            let fresh = LetterSet::new(self.set_ids.len());
            let letter_set = *self.set_ids.entry(letters).or_insert_with_key(|set| {
                self.set_bits.extend(set);
                self.set_places.extend(bits::ones(set).map(|place| place as u32));
                for place in bits::ones(set) {
                    self.first_holder[place].get_or_insert(Stop::new(self.stops.len()));
                }
                self.set_starts.push(self.set_places.len() as u32);
                fresh
            });
            self.legs.push(Leg { to, letter_set });
            self.crossings.push(crossing);
        }
        // This choice repeats if all its legs lead to one stop, which offers the same again.
        let (own, next) = (&self.legs[first..], self.legs[first].to);
        let [letter_sets, theirs] =
            [own, self.legs(next)].map(|legs| legs.iter().map(|leg| leg.letter_set));
        let repeats = own.iter().all(|leg| leg.to == next)
            && (next == END || self.repeats(next) && letter_sets.eq(theirs));
        let legs = first as u32..self.legs.len() as u32;
        self.stops.push(StopData { component, legs, letter_sets: self.set_ids.len(), repeats });
    }

    /// From a component of the level to the next choice.
    pub(super) fn way_from(&self, component: Component) -> &Way {
        &self.ahead[&component].way
    }

    /// The crossings from `start` along `legs`.
    pub(super) fn crossings(&self, start: Component, legs: &[LegId]) -> Vec<CrossingId> {
        let (mut chosen, mut at) = (legs.iter().map(|leg| self.crossings[leg.0 as usize]), start);
        std::iter::from_fn(|| {
            let crossing = self.ahead[&at].forced.or_else(|| chosen.next())?;
            at = self.graph.crossing(crossing).to;
            Some(crossing)
        })
        .collect()
    }

    pub(super) fn sigma(&self) -> usize {
        self.graph.sigma.len()
    }

    /// The length of a set of letters, which has a bit for each place in Σ, in `u64`s.
    fn words(&self) -> usize {
        self.sigma().div_ceil(64)
    }

    fn place(&self, letter: Letter) -> usize {
        self.place_of[letter.index()] as usize
    }

    /// The number of stops, with [`END`].
    pub(super) fn len(&self) -> usize {
        self.stops.len()
    }

    pub(super) fn component(&self, stop: Stop) -> Component {
        self.stops[stop.index()].component
    }

    pub(super) fn repeats(&self, stop: Stop) -> bool {
        self.stops[stop.index()].repeats
    }

    pub(super) fn leg_ids(&self, stop: Stop) -> impl ExactSizeIterator<Item = LegId> + use<> {
        self.stops[stop.index()].legs.clone().map(LegId)
    }

    pub(super) fn legs(&self, stop: Stop) -> &[Leg] {
        let legs = &self.stops[stop.index()].legs;
        &self.legs[legs.start as usize..legs.end as usize]
    }

    pub(super) fn leg(&self, leg: LegId) -> Leg {
        self.legs[leg.0 as usize]
    }

    /// The set as bits, by place in Σ.
    pub(super) fn letters(&self, letter_set: LetterSet) -> &[u64] {
        &self.set_bits[letter_set.index() * self.words()..][..self.words()]
    }

    /// The same set as a list of places, in increasing order.
    pub(super) fn places(&self, letter_set: LetterSet) -> &[u32] {
        let starts = &self.set_starts[letter_set.index()..];
        &self.set_places[starts[0] as usize..starts[1] as usize]
    }

    /// Whether no leg from `stop`, or from a stop before it, holds the letter at `place`.
    pub(super) fn is_out_of_reach(&self, place: usize, stop: Stop) -> bool {
        self.first_holder[place].is_none_or(|first| first > stop)
    }

    /// The letter sets on legs from `stop` and from the stops before it.
    pub(super) fn sets_up_to(&self, stop: Stop) -> impl Iterator<Item = LetterSet> + use<> {
        (0..self.stops[stop.index()].letter_sets).map(LetterSet::new)
    }

    /// The work of a pass over `stop` and the stops before it.
    pub(super) fn size_up_to(&self, stop: Stop) -> usize {
        let StopData { legs, letter_sets, .. } = &self.stops[stop.index()];
        2 * (stop.index() + letter_sets)
            + legs.end as usize
            + self.set_starts[*letter_sets] as usize
    }

    pub(super) fn bytes(&self) -> usize {
        let set = ALLOCATION + size_of::<u64>() * self.words();
        // A distinct set is a key of `set_ids`, and stands in `set_bits` too.
        let sets = self.set_ids.len() * (size_of::<(Vec<u64>, LetterSet)>() + 2 * set);
        let ahead = self.ahead.len() * (size_of::<(Component, Ahead)>() + set);
        let lists = size_of_val(&self.stops[..])
            + size_of_val(&self.legs[..])
            + size_of_val(&self.crossings[..])
            + size_of_val(&self.set_places[..]);
        // A list may be half empty.
        sets + ahead + 2 * lists
    }
}
