//! One level of the component graph, grown from its end, as legs from one choice to the next.
//!
//! A component with a choice is a *stop*. Forced steps are folded into the leg before them, so a word
//! counts each of its letters once. Evidence names legs by their order, so `docs/certificates.md`
//! fixes which there are.

use std::ops::Range;

use foldhash::HashMap;
use itertools::Itertools;

use crate::graph::bits;
use crate::graph::{Component, Graph, SOURCE, SlotId};
use crate::model::id_type;
use crate::model::{Budget, Exhausted, Letter};

id_type!(
    /// A stop's place in the order in which they were added. Legs lead only to earlier ones.
    Stop,
    /// One of the distinct sets of letters on legs.
    Load
);

/// A leg's place in the order by stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LegId(u32);

/// Where a leg ends if nothing follows it in the level.
pub(super) const END: Stop = Stop(0);

#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) to: Stop,
    pub(super) load: Load,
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
    /// The slot that it must take, if it has just one leg.
    forced: Option<SlotId>,
}

struct StopData {
    component: Component,
    legs: Range<u32>,
    /// The number of loads once it was added.
    loads: usize,
    /// Whether every choice from here on is between the same loads.
    repeats: bool,
}

pub(super) struct Level<'a> {
    graph: &'a Graph,
    /// For each letter of the automaton, its place in Σ.
    place_of: &'a [u32],
    ahead: HashMap<Component, Ahead>,
    stops: Vec<StopData>,
    legs: Vec<Leg>,
    /// For each leg, the slot that it begins with.
    slots: Vec<SlotId>,
    load_ids: HashMap<Vec<u64>, Load>,
    load_sets: Vec<u64>,
    /// The places of each load's letters, one load after another, and where each begins.
    load_places: Vec<u32>,
    load_starts: Vec<u32>,
    /// For each place in Σ, the first stop with a leg that holds it.
    first_holder: Vec<Option<Stop>>,
}

impl<'a> Level<'a> {
    pub(super) fn new(graph: &'a Graph, place_of: &'a [u32]) -> Self {
        Level {
            graph,
            place_of,
            ahead: HashMap::default(),
            stops: vec![StopData { component: SOURCE, legs: 0..0, loads: 0, repeats: true }],
            legs: Vec::new(),
            slots: Vec::new(),
            load_ids: HashMap::default(),
            load_sets: Vec::new(),
            load_places: Vec::new(),
            load_starts: vec![0],
            first_holder: vec![None; graph.sigma.len()],
        }
    }

    /// Adds `component`, after all of its successors that are in the level.
    pub(super) fn add(&mut self, component: Component, budget: &Budget) -> Result<(), Exhausted> {
        let legs = self.legs_from(component, budget)?;
        let blank = |to| Way { to, letters: vec![0; self.words()] };
        let mut ahead = match &legs[..] {
            [] => Ahead { way: blank(END), forced: None },
            [(way, slot)] => Ahead { way: way.clone(), forced: Some(*slot) },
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

    fn legs_from(&self, from: Component, budget: &Budget) -> Result<Vec<(Way, SlotId)>, Exhausted> {
        let (graph, mut legs) = (self.graph, Vec::new());
        for slot in graph.outgoing(from) {
            let to = graph.slot(slot).to;
            let Some(Ahead { way, .. }) = self.ahead.get(&to) else { continue };
            budget.spend(graph.slot_letters(slot).len().max(1) * (80 + self.words()))?;
            let is_own = |a: &&Letter| {
                [from, to].iter().all(|&end| graph.loop_letters(end).binary_search(a).is_err())
            };
            let before = legs.len();
            for &letter in graph.slot_letters(slot).iter().filter(is_own) {
                let mut way = way.clone();
                bits::insert(&mut way.letters, self.place(letter));
                legs.push((way, slot));
            }
            if legs.len() == before {
                legs.push((way.clone(), slot));
            }
        }
        legs.sort_unstable_by(|(a, _), (b, _)| {
            let by_letters = || a.letters.iter().rev().cmp(b.letters.iter().rev());
            self.component(a.to).cmp(&self.component(b.to)).then_with(by_letters)
        });
        let is_outdone: Vec<bool> = (legs.iter().tuple_windows())
            .map(|((a, _), (b, _))| a.to == b.to && bits::is_within(&a.letters, &b.letters))
            .collect();
        let mut is_outdone = is_outdone.into_iter();
        legs.retain(|(way, _)| {
            !(is_outdone.next() == Some(true) || way.to == END && bits::is_empty(&way.letters))
        });
        Ok(legs)
    }

    fn add_stop(&mut self, component: Component, legs: Vec<(Way, SlotId)>) {
        let first = self.legs.len();
        for (Way { to, letters }, slot) in legs {
            let fresh = Load::new(self.load_ids.len());
            let load = *self.load_ids.entry(letters).or_insert_with_key(|set| {
                self.load_sets.extend(set);
                self.load_places.extend(bits::ones(set).map(|place| place as u32));
                for place in bits::ones(set) {
                    self.first_holder[place].get_or_insert(Stop::new(self.stops.len()));
                }
                self.load_starts.push(self.load_places.len() as u32);
                fresh
            });
            self.legs.push(Leg { to, load });
            self.slots.push(slot);
        }
        let (own, next) = (&self.legs[first..], self.legs[first].to);
        let [loads, theirs] = [own, self.legs(next)].map(|legs| legs.iter().map(|leg| leg.load));
        let repeats = own.iter().all(|leg| leg.to == next)
            && (next == END || self.repeats(next) && loads.eq(theirs));
        let legs = first as u32..self.legs.len() as u32;
        self.stops.push(StopData { component, legs, loads: self.load_ids.len(), repeats });
    }

    /// From a component of the level to the next choice.
    pub(super) fn way_from(&self, component: Component) -> &Way {
        &self.ahead[&component].way
    }

    /// The slots from `start` along `legs`.
    pub(super) fn slots(&self, start: Component, legs: &[LegId]) -> Vec<SlotId> {
        let (mut chosen, mut at) = (legs.iter().map(|leg| self.slots[leg.0 as usize]), start);
        std::iter::from_fn(|| {
            let slot = self.ahead[&at].forced.or_else(|| chosen.next())?;
            at = self.graph.slot(slot).to;
            Some(slot)
        })
        .collect()
    }

    pub(super) fn sigma(&self) -> usize {
        self.graph.sigma.len()
    }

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

    pub(super) fn letters(&self, load: Load) -> &[u64] {
        &self.load_sets[load.index() * self.words()..][..self.words()]
    }

    pub(super) fn places(&self, load: Load) -> &[u32] {
        let starts = &self.load_starts[load.index()..];
        &self.load_places[starts[0] as usize..starts[1] as usize]
    }

    /// Whether no leg from `stop`, or from a stop before it, holds the letter at `place`.
    pub(super) fn is_out_of_reach(&self, place: usize, stop: Stop) -> bool {
        self.first_holder[place].is_none_or(|first| first > stop)
    }

    /// The loads on legs from `stop` and from the stops before it.
    pub(super) fn loads_up_to(&self, stop: Stop) -> impl Iterator<Item = Load> + use<> {
        (0..self.stops[stop.index()].loads).map(Load::new)
    }

    /// The work of a pass over `stop` and the stops before it.
    pub(super) fn size_up_to(&self, stop: Stop) -> usize {
        let StopData { legs, loads, .. } = &self.stops[stop.index()];
        2 * (stop.index() + loads) + legs.end as usize + self.load_starts[*loads] as usize
    }

    pub(super) fn bytes(&self) -> usize {
        (96 + 8 * self.words()) * (self.ahead.len() + 2 * self.load_ids.len())
            + 24 * (self.legs.len() + 2 * self.stops.len())
            + 8 * self.load_places.len()
    }
}
