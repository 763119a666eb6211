//! The most arches along one path of components (the paper's matching lemma and its greedy cut).
//!
//! An arch must match each letter that no loop on its stretch offers to a crossing of its own. The paper
//! runs Hopcroft–Karp afresh for every longer stretch. Here one maximum matching grows crossing by crossing,
//! so the cut falls out of a single pass, and letters that one search failed on are never searched again.

use super::components::Component;
use super::crossings::{CrossingId, Graph, SetId};
use super::route::{Hop, Route};
use crate::model::{Budget, Exhausted, Letter};

/// How the current arch comes by a letter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Supply {
    Nothing,
    Loop,
    /// The hop at this place of the path.
    Hop(usize),
}

pub(crate) struct Matcher<'a> {
    graph: &'a Graph,
    supply: Vec<Supply>,
    /// The letters that have a supply.
    supplied: Vec<Letter>,
    /// For a letter that a search has reached, the hop that would take it over.
    /// A failed search leaves its marks: no missing letter lies beyond those.
    reached_from: Vec<Option<usize>>,
    hops: Vec<Hop>,
    queue: Vec<Letter>,
}

impl<'a> Matcher<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        Matcher {
            graph,
            supply: vec![Supply::Nothing; graph.letter_count],
            supplied: Vec::new(),
            reached_from: vec![None; graph.letter_count],
            hops: Vec::new(),
            queue: Vec::new(),
        }
    }

    /// The best letters for `path`, which leads from the source to the sink.
    pub(crate) fn best(
        &mut self,
        path: &[CrossingId],
        budget: &Budget,
    ) -> Result<Route, Exhausted> {
        self.begin();
        let arches = self.extend(path, budget)?;
        Ok(Route { hops: std::mem::take(&mut self.hops), arches })
    }

    /// Turns to a new path, which is at the source.
    pub(crate) fn begin(&mut self) {
        self.hops.clear();
        self.start_arch();
    }

    /// The letters that the path has read since its last arch.
    pub(crate) fn rest(&self) -> &[Letter] {
        &self.supplied
    }

    /// Continues the path by `crossings`, and returns how many arches end on them.
    pub(crate) fn extend(
        &mut self,
        crossings: &[CrossingId],
        budget: &Budget,
    ) -> Result<u64, Exhausted> {
        let mut arches = 0;
        for &crossing in crossings {
            self.advance(crossing, budget)?;
            if self.is_complete() {
                arches += 1;
                self.start_arch();
                self.offer_loops(self.graph.crossing(crossing).to, budget)?;
            }
        }
        Ok(arches)
    }

    /// After how many of its crossings `stretch` first holds an arch, if it ever does.
    pub(crate) fn first_arch(
        &mut self,
        stretch: &[CrossingId],
        budget: &Budget,
    ) -> Result<Option<usize>, Exhausted> {
        self.begin();
        for (place, &crossing) in stretch.iter().enumerate() {
            if place == 0 {
                self.offer_loops(self.graph.crossing(crossing).from, budget)?;
            }
            self.advance(crossing, budget)?;
            if self.is_complete() {
                return Ok(Some(place + 1));
            }
        }
        Ok(None)
    }

    /// If `stretch` cannot hold an arch, letters that it has too few crossings for (Hall's theorem):
    /// all that alternating paths reach from the unmatched ones.
    pub(crate) fn shortage(
        &mut self,
        stretch: &[CrossingId],
        budget: &Budget,
    ) -> Result<Option<Vec<Letter>>, Exhausted> {
        if self.first_arch(stretch, budget)?.is_some() {
            return Ok(None);
        }
        // Hops that offer the same set are one group. For each letter, the groups that offer it.
        let set_of = |crossing: CrossingId| self.graph.crossing(crossing).letters;
        let mut matched: Vec<(SetId, Letter)> = self
            .hops
            .iter()
            .filter_map(|&(crossing, taken)| Some((set_of(crossing), taken?)))
            .collect();
        matched.sort_unstable();
        let mut groups: Vec<&[(SetId, Letter)]> = matched.chunk_by(|a, b| a.0 == b.0).collect();
        let mut offers: Vec<(Letter, usize)> = Vec::new();
        for (place, group) in groups.iter().enumerate() {
            offers.extend(self.graph.set(group[0].0).iter().map(|&letter| (letter, place)));
        }
        budget.spend(32 * offers.len() + 16 * self.graph.sigma.len())?;
        offers.sort();

        let unmatched = |letter: &Letter| self.supply[letter.index()] == Supply::Nothing;
        let mut short: Vec<Letter> = self.graph.sigma.iter().copied().filter(unmatched).collect();
        let mut next = 0;
        while let Some(&letter) = short.get(next) {
            next += 1;
            let first = offers.partition_point(|offer| offer.0 < letter);
            for &(_, place) in offers[first..].iter().take_while(|offer| offer.0 == letter) {
                short.extend(std::mem::take(&mut groups[place]).iter().map(|hop| hop.1));
            }
        }
        short.sort_unstable();
        Ok(Some(short))
    }

    fn is_complete(&self) -> bool {
        self.supplied.len() == self.graph.sigma.len()
    }

    fn start_arch(&mut self) {
        for letter in self.supplied.drain(..) {
            self.supply[letter.index()] = Supply::Nothing;
            self.reached_from[letter.index()] = None;
        }
    }

    fn advance(&mut self, crossing: CrossingId, budget: &Budget) -> Result<(), Exhausted> {
        self.hops.push((crossing, None));
        self.augment(self.hops.len() - 1, budget)?;
        self.offer_loops(self.graph.crossing(crossing).to, budget)
    }

    fn offer_loops(&mut self, component: Component, budget: &Budget) -> Result<(), Exhausted> {
        let letters = self.graph.loop_letters(component);
        budget.spend(8 + letters.len())?;
        let mut freed = Vec::new();
        for &letter in letters {
            match std::mem::replace(&mut self.supply[letter.index()], Supply::Loop) {
                Supply::Nothing => self.supplied.push(letter),
                Supply::Hop(place) => freed.push(place),
                Supply::Loop => {}
            }
        }
        freed.into_iter().try_for_each(|place| {
            self.hops[place].1 = None;
            self.augment(place, budget)
        })
    }

    /// Puts the free hop at `start` to use for one more letter, if a breadth-first search finds a way.
    fn augment(&mut self, start: usize, budget: &Budget) -> Result<(), Exhausted> {
        self.queue.clear();
        let (mut place, mut next) = (start, 0);
        loop {
            let offered = self.graph.crossing_letters(self.hops[place].0);
            budget.spend(4 + offered.len())?;
            for &letter in offered {
                match self.supply[letter.index()] {
                    Supply::Nothing => {
                        self.shift(letter, place);
                        return Ok(());
                    }
                    Supply::Hop(_) if self.reached_from[letter.index()].is_none() => {
                        self.reached_from[letter.index()] = Some(place);
                        self.queue.push(letter);
                    }
                    _ => {}
                }
            }
            match self.queue.get(next).map(|letter| self.supply[letter.index()]) {
                Some(Supply::Hop(holder)) => (place, next) = (holder, next + 1),
                _ => return Ok(()),
            }
        }
    }

    /// Gives `letter` to the hop at `place`, that hop's letter to the one before it in the search, and so on.
    fn shift(&mut self, mut letter: Letter, mut place: usize) {
        self.supplied.push(letter);
        loop {
            self.supply[letter.index()] = Supply::Hop(place);
            let Some(displaced) = self.hops[place].1.replace(letter) else { break };
            letter = displaced;
            place = self.reached_from[letter.index()].expect("the search came through this letter");
        }
        self.queue.iter().for_each(|letter| self.reached_from[letter.index()] = None);
    }
}
