//! A lower bound on the length: the exact answer over a few awkward letters, and prices for the rest.
//!
//! Dijkstra's search over a state and the tracked letters read so far finds the walk with the least
//! [waste](Potentials::waste) that has k arches over those letters. A letter that the walk is far from
//! is then tracked too. Once the walk has k arches over all of Σ and is as long as the bound, it is shortest.
//!
//! An arch is a shortest stretch of a word that has every letter, here every tracked one. Each letter has a price
//! and each state a potential, which together give a length that every walk with k arches has at least. A link's
//! *waste* is what it adds to that, and is never negative. Prices, potentials and waste are in `UNIT`s, and one
//! `UNIT` is a step.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use foldhash::HashMap;
use itertools::Itertools;

use super::potentials::{Potentials, UNIT};
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::{Direction, Link, Network, Walk};

/// A node has an entry in a map and one on the heap, either of which may be half empty.
const BYTES_PER_NODE: usize = 2 * (size_of::<Known>() + size_of::<Node>() + size_of::<i64>());

/// The work of looking up an arch and each state of its front, of settling a node and following each
/// link from it, and of going back along one.
const ARCH_WORK: usize = 64;
const FRONT_WORK: usize = 8;
const NODE_WORK: usize = 128;
const LINK_WORK: usize = 24;
const BACKTRACK_WORK: usize = 4;

/// Where some arch can end, with the waste on the way there beyond the least.
type Front = Vec<(State, i64)>;

/// One arch's search from a front.
struct Crossing {
    /// The least waste, which the new front is without.
    waste: i64,
    front: Front,
    /// For each state on the new front, its node.
    ends: Vec<u32>,
    nodes: Vec<Node>,
}

/// A state that the search has settled.
#[derive(Clone, Copy)]
struct Node {
    state: State,
    /// The place of the link that led there and the node before, unless it is on the old front.
    parent: Option<(u32, u32)>,
}

/// The tracked letters that are read and a state, with the least waste found for those.
type Known = ((u64, State), i64);

pub(super) struct Relaxation<'a> {
    network: &'a Network<'a>,
    pub(super) prices: Potentials,
    k: u64,
    /// For each letter its bit, or 0 if it is not tracked.
    bits: Vec<u64>,
    tracked: u32,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(network: &'a Network<'a>, prices: Potentials, k: u64) -> Self {
        Relaxation { network, prices, k, bits: vec![0; network.sigma()], tracked: 0 }
    }

    /// A bound on the length, which is at most `upper`. Below that, the walk that gives it.
    pub(super) fn solve(
        &self,
        upper: u64,
        budget: &Budget,
    ) -> Result<(u64, Option<Walk>), Exhausted> {
        let (network, prices, budget) = (self.network, &self.prices, &budget.fork());
        let base = prices.base(self.k) + i128::from(prices.cheapest_end(network));
        // A walk that wastes more is no shorter than `upper`.
        let slack = ((i128::from(upper) - 1) * i128::from(UNIT) - base)
            .min(i128::from(i64::MAX / 4)) as i64;
        let start = |&state: &State| (state, -prices.potential[state.index()]);
        let mut front: Front = network.initial.iter().map(start).collect();

        // Fronts repeat before long, so a large k costs few searches.
        let mut known: HashMap<Front, Rc<Crossing>> = HashMap::default();
        let (mut crossings, mut waste, mut bytes) = (Vec::new(), 0, 0);
        // With no letter tracked an arch asks nothing, and only the way to a final state counts.
        for arch in 0..=if self.tracked == 0 { 0 } else { self.k } {
            let is_last = self.tracked == 0 || arch == self.k;
            let crossing = match known.get(&front).filter(|_| !is_last) {
                Some(crossing) => Rc::clone(crossing),
                None => {
                    let crossing = Rc::new(self.cross(&front, is_last, slack - waste, budget)?);
                    bytes += size_of_val(&crossing.nodes[..]) as u64;
                    known.insert(front, Rc::clone(&crossing));
                    crossing
                }
            };
            budget.spend(ARCH_WORK + FRONT_WORK * crossing.front.len())?;
            budget.hold(bytes + size_of::<Rc<Crossing>>() as u64 * arch)?;
            waste += crossing.waste;
            if crossing.front.is_empty() || waste > slack {
                return Ok((upper, None));
            }
            front = crossing.front.clone();
            crossings.push(crossing);
        }

        // From the best final state, back through each arch.
        let (mut at, mut places) = (front[0].0, Vec::new());
        for crossing in crossings.iter().rev() {
            let place = crossing.front.binary_search_by_key(&at, |end| end.0);
            let place = place.expect("an arch starts at an end");
            let mut node = crossing.nodes[crossing.ends[place] as usize];
            while let Some((link, parent)) = node.parent {
                budget.spend(BACKTRACK_WORK)?;
                places.push(link);
                node = crossing.nodes[parent as usize];
            }
            at = node.state;
        }
        places.reverse();
        let bound = (base + i128::from(waste) + i128::from(UNIT) - 1).div_euclid(UNIT.into());
        Ok((bound.max(0) as u64, Some(Walk { start: at, places })))
    }

    /// Searches for the ends of an arch, or after the last arch for the best final state.
    /// Ways that waste more than `slack` are not followed, so the new front is empty if all of them do.
    fn cross(
        &self,
        front: &Front,
        is_last: bool,
        slack: i64,
        budget: &Budget,
    ) -> Result<Crossing, Exhausted> {
        let (network, prices, held) = (self.network, &self.prices, budget.fork());
        let everything = if is_last { 0 } else { u64::MAX >> (u64::BITS - self.tracked) };
        let cheapest_end = prices.cheapest_end(network);
        let mut heap: BinaryHeap<_> =
            front.iter().map(|&(state, waste)| (Reverse(waste), 0, state, None)).collect();
        let mut least: HashMap<(u64, State), i64> =
            front.iter().map(|&(state, waste)| ((0, state), waste)).collect();
        let (mut nodes, mut ends) = (Vec::new(), Vec::new());
        while let Some((Reverse(waste), read, state, parent)) = heap.pop() {
            if least[&(read, state)] < waste {
                continue;
            }
            let node = nodes.len() as u32;
            nodes.push(Node { state, parent });
            let to_end = prices.potential[state.index()] - cheapest_end;
            match is_last {
                true if network.nfa.is_final(state) => ends.push((state, waste + to_end, node)),
                false if read == everything => {
                    ends.push((state, waste, node));
                    continue;
                }
                _ => {}
            }
            budget.spend(NODE_WORK + LINK_WORK * network.leaving(state).len())?;
            held.hold((BYTES_PER_NODE * least.len()) as u64)?;
            for place in network.leaving(state) {
                let link = &network.links[place];
                let bit = link.letter.map_or(0, |letter| self.bits[letter as usize]);
                // A tracked letter earns its price just once an arch.
                let is_repeat = bit != 0 && bit & everything & !read == 0;
                let waste =
                    waste + prices.waste(link) + if is_repeat { prices.of(link) } else { 0 };
                let next = (read | bit & everything, link.to);
                if waste <= slack && least.get(&next).is_none_or(|&known| waste < known) {
                    least.insert(next, waste);
                    heap.push((Reverse(waste), next.0, next.1, Some((place as u32, node))));
                }
            }
        }
        let best = ends.iter().copied().min_by_key(|&(_, waste, _)| waste);
        if is_last {
            ends = Vec::from_iter(best);
        }
        ends.sort_unstable();
        let waste = best.map_or(0, |(_, waste, _)| waste);
        let (front, ends) =
            ends.iter().map(|&(state, own, node)| ((state, own - waste), node)).unzip();
        Ok(Crossing { waste, front, ends, nodes })
    }

    /// Tracks the letter that is most awkward for `walk`. Returns whether there was room for one more.
    pub(super) fn tighten(&mut self, walk: &Walk) -> bool {
        let network = self.network;
        let states: Vec<State> =
            walk.links(network).map(|link| link.to).chain([walk.start]).unique().collect();
        let [out, back] =
            [Direction::Forward, Direction::Backward].map(|way| network.search(&states, way).0);
        let mut times = vec![0u64; network.sigma()];
        walk.links(network)
            .filter_map(|link| link.letter)
            .for_each(|letter| times[letter as usize] += 1);
        // First a letter that is read too seldom, then one far from the walk, then one with few links.
        let awkwardness = |&letter: &usize| {
            let detour = |link: &Link| out[link.from.index()] + back[link.to.index()];
            let links = &network.reading[letter];
            (times[letter] < self.k, links.iter().map(detour).min(), Reverse(links.len()))
        };
        let untracked = (0..network.sigma())
            .filter(|&letter| self.bits[letter] == 0 && self.tracked < u64::BITS);
        let Some(letter) = untracked.max_by_key(awkwardness) else { return false };
        self.bits[letter] = 1 << self.tracked;
        self.tracked += 1;
        true
    }
}
