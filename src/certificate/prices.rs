//! Evidence that no word has more than so many arches: no path inside one level holds all of Σ.
//!
//! A *pair* is a node and letters that no path from it holds. Each leg from a pair leads to another
//! pair, or to letters that some price list makes dearer than the dearest path from there.

use itertools::Itertools;

use super::bits::Bits;
use super::blocks::Blocks;
use super::format::{Pair, Prices, Search};
use super::legs::{END, Leg, Legs};
use super::rejection::{CheckError, Rejection, require};
use super::scope::Scope;
use crate::model::Budget;

/// Returns the most arches that an accepted word can have.
pub(super) fn check(scope: &Scope, prices: &Prices, budget: &Budget) -> Result<u64, CheckError> {
    let block_of = scope.per_state(&prices.blocks, prices.levels.len())?;
    let budget = &budget.fork();
    let steps = prices.searches.iter().flat_map(|it| &it.pairs).map(|pair| pair.steps.len());
    budget.hold(2 * Blocks::peak_bytes(scope.nfa) + 48 * steps.sum::<usize>() as u64)?;
    let blocks = Blocks::new(scope.nfa, &scope.sigma, &block_of)?;
    let levels = blocks.numbers.iter().map(|&block| Some(prices.levels[block as usize] as usize));
    let level: Vec<Option<usize>> = itertools::chain!([None], levels, [None]).collect();
    if let Some(&beyond) = level.iter().flatten().find(|&&it| it >= prices.searches.len()) {
        return Err(Rejection::NoSearch(beyond).into());
    }

    let (mut bound, mut is_entry) = (0, vec![false; level.len()]);
    for crossing in &blocks.crossings {
        match (level[crossing.from], level[crossing.to]) {
            (Some(last), None) => bound = bound.max(last),
            (before, after) => {
                let block = |node: usize| blocks.numbers[node - 1];
                require(before <= after, || {
                    Rejection::LevelFalls(block(crossing.from), block(crossing.to))
                })?;
                is_entry[crossing.to] |= before < after;
            }
        }
    }

    let for_legs = budget.fork();
    let legs = &Legs::new(&blocks, &level, &for_legs)?;
    let mut members = vec![Vec::new(); prices.searches.len()];
    for (node, level) in level.iter().enumerate() {
        level.iter().for_each(|&level| members[level].push(node));
    }
    let mut dearest = vec![0; level.len()];
    for (number, (search, nodes)) in prices.searches.iter().zip(&members).enumerate() {
        let stops: Vec<usize> =
            nodes.iter().copied().filter(|&node| legs.leaving(node).len() > 1).collect();
        let claims = vec![Vec::new(); search.lists.len()];
        let mut level = Level { scope, blocks: &blocks, legs, number, search, claims, budget };
        level.check_lengths()?;
        level.check_starts(nodes.iter().copied().filter(|&node| is_entry[node]).collect())?;
        for (place, pair) in search.pairs.iter().enumerate() {
            level.check_pair(place, pair, &stops)?;
        }
        level.check_lists(&stops, &mut dearest)?;
    }
    Ok(bound as u64)
}

/// The check of one level's search.
struct Level<'a> {
    scope: &'a Scope<'a>,
    blocks: &'a Blocks,
    legs: &'a Legs<'a>,
    number: usize,
    search: &'a Search,
    /// For each price list, nodes with a price that no path from them may reach.
    claims: Vec<Vec<(usize, u64)>>,
    budget: &'a Budget,
}

impl Level<'_> {
    fn check_lengths(&self) -> Result<(), Rejection> {
        let sigma = self.scope.sigma.len();
        if let Some(place) = self.search.lists.iter().position(|list| list.len() != sigma) {
            return Err(Rejection::ListLength(self.number, place));
        }
        let is_odd = |pair: &Pair| !pair.missing.is_nonempty_of_length(sigma as u64);
        let odd = self.search.pairs.iter().position(is_odd);
        odd.map_or(Ok(()), |place| Err(Rejection::BadPair(self.number, place)))
    }

    fn check_starts(&mut self, entries: Vec<usize>) -> Result<(), CheckError> {
        let (search, number) = (self.search, self.number);
        require(entries.len() == search.starts.len(), || Rejection::UncoveredStart(number))?;
        let everything = Bits::ones(self.scope.sigma.len());
        for (node, &reason) in entries.into_iter().zip(&search.starts) {
            let is_covered = self.is_covered(&everything, &self.legs.entering(node), reason)?;
            require(is_covered, || Rejection::UncoveredStart(number))?;
        }
        Ok(())
    }

    fn check_pair(&mut self, place: usize, pair: &Pair, stops: &[usize]) -> Result<(), CheckError> {
        let (legs, number) = (self.legs, self.number);
        let stop = stops.binary_search_by_key(&pair.block, |&node| self.blocks.numbers[node - 1]);
        let node = stops[stop.map_err(|_| Rejection::BadPair(number, place))?];
        // Equal choices can be made in any order, so the one that reads a missing letter may come first.
        let first = pair.letter.as_ref().map(|name| self.scope.letter(name)).transpose()?;
        let first = first.map(|letter| legs.place(letter));
        let may_come_first = |bit| legs.repeats(node) && pair.missing.get(bit);
        require(first.is_none_or(may_come_first), || Rejection::NoRepeat(number, place))?;

        self.budget.spend(legs.leaving(node).len())?;
        let is_followed = |leg: &&Leg| first.is_none_or(|bit| leg.letters.get(bit));
        for step in legs.leaving(node).iter().filter(is_followed).zip_longest(&pair.steps) {
            let is_covered = match step.both() {
                Some((leg, &reason)) => self.is_covered(&pair.missing, leg, reason)?,
                None => false,
            };
            require(is_covered, || Rejection::UncoveredStep(number, place))?;
        }
        Ok(())
    }

    /// Whether `reason` is a pair for what `leg` leaves of `missing`, or a list, which is checked later.
    fn is_covered(&mut self, missing: &Bits, leg: &Leg, reason: u32) -> Result<bool, CheckError> {
        self.budget.spend(32 + self.scope.sigma.len())?;
        let (Search { lists, pairs, .. }, reason) = (self.search, reason as usize);
        let left = missing.without(&leg.letters);
        if let Some(list) = lists.get(reason) {
            self.claims[reason].push((leg.to, price(list, &left)));
            return Ok(true);
        }
        Ok(pairs.get(reason - lists.len()).is_some_and(|pair| {
            leg.to != END
                && pair.block == self.blocks.numbers[leg.to - 1]
                && pair.missing.is_within(&left)
        }))
    }

    /// One pass a list, from the end. `dearest` is room for a price a node.
    fn check_lists(&self, stops: &[usize], dearest: &mut [u64]) -> Result<(), CheckError> {
        for (place, (list, claims)) in self.search.lists.iter().zip(&self.claims).enumerate() {
            let first = claims.iter().map(|claim| claim.0).filter(|&node| node != END).min();
            for &node in stops.iter().rev().take_while(|&&node| first.is_some_and(|it| node >= it))
            {
                let legs = self.legs.leaving(node);
                self.budget.spend(legs.len() * (8 + list.len() / 8))?;
                // A sum that is cut off here is still above the price of any letters.
                let onward = |leg: &Leg| price(list, &leg.letters).saturating_add(dearest[leg.to]);
                dearest[node] = legs.iter().map(onward).max().unwrap_or(0);
            }
            let kills = claims.iter().all(|&(node, missing)| dearest[node] < missing);
            require(kills, || Rejection::TooCheap(self.number, place))?;
        }
        Ok(())
    }
}

/// Prices and places have 32 bits each, so the sum fits.
fn price(list: &[u32], letters: &Bits) -> u64 {
    letters.places().map(|place| u64::from(list[place])).sum()
}
