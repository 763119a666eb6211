//! Moves all the runs that fit a trace on by one transition, and by any unmentioned ones before it.
//!
//! A link is *quiet* if some trace might leave it out.

use std::cell::OnceCell;

use foldhash::HashMap;
use itertools::Itertools;

use super::fit::{Fit, Move, Position, Reach, Spread};
use super::lookup::{Clue, FEW_LINKS, Horizons, Key, Lookup};
use super::record::Record;
use crate::graph::search::FAR;
use crate::graph::{Component, Components};
use crate::model::{Budget, Exhausted, State, Step};
use crate::shortest::network::{Direction, Link, Network};

/// The work of looking at a position, and at each of its links.
const POSITION_WORK: usize = 64;
const LINK_WORK: usize = 4;

pub(super) type LinkTest<'t> = &'t dyn Fn(&Link) -> bool;

/// The links that an item means. All of them agree with each of the `clues`.
#[derive(Clone, Copy)]
pub(super) struct Meant<'t> {
    pub(super) test: LinkTest<'t>,
    pub(super) clues: &'t [Clue<'t>],
}

/// The transitions that a trace can take.
pub(super) struct Ways<'a> {
    /// For each state, every transition to a state from which a run can end.
    leaving: Vec<Vec<Link>>,
    /// Those of them that some trace might leave out.
    quiet: Vec<Vec<Link>>,
    /// For each state, its distance from a final one, and the first link on the way there.
    to_end: Vec<u32>,
    towards_end: Vec<Option<&'a Link>>,
    limit: Option<u64>,
    components: Components,
    /// These find a link by its own key, and a quiet one by the keys of the links that it leads to.
    by_own_key: Lookup,
    by_keys_ahead: Lookup,
    horizons: Horizons,
}

impl<'a> Ways<'a> {
    pub(super) fn new(network: &'a Network, is_quiet: LinkTest) -> Self {
        let (to_end, towards_end) = network.search(&network.finals, Direction::Backward);
        let links_from = |from: State| {
            let edges = network.nfa.edges_from(from).filter(|edge| to_end[edge.to.index()] < FAR);
            let steps =
                edges.flat_map(|edge| edge.labels().map(move |label| Step { label, to: edge.to }));
            steps.map(|step| network.link(from, step)).collect_vec()
        };
        let leaving = network.nfa.states().map(links_from).collect_vec();
        let quiet_ones = |links: &Vec<Link>| links.iter().copied().filter(is_quiet).collect();
        let quiet = leaving.iter().map(quiet_ones).collect();
        let (limit, components) = (network.instance.length_limit(), Components::new(network.nfa));
        let (by_own_key, by_keys_ahead, horizons) = Default::default();
        Ways {
            leaving,
            quiet,
            to_end,
            towards_end,
            limit,
            components,
            by_own_key,
            by_keys_ahead,
            horizons,
        }
    }

    /// The position of `state` after so many letters, if a run can still end within the limit.
    pub(super) fn position(&self, state: State, length: u64) -> Option<Position> {
        let Some(limit) = self.limit else { return Some(Position { state, length: 0 }) };
        (length + u64::from(self.to_end[state.index()]) <= limit)
            .then_some(Position { state, length })
    }

    /// Where `link` leads, or `None` if no run could then end within the limit on length.
    pub(super) fn target(&self, from: Position, link: &Link) -> Option<Position> {
        self.position(link.to, from.length + u64::from(link.cost))
    }

    pub(super) fn leaving(&self, state: State) -> &[Link] {
        &self.leaving[state.index()]
    }

    pub(super) fn has_quiet_link(&self, state: State) -> bool {
        !self.quiet[state.index()].is_empty()
    }

    /// The record of one of `fits` once it has gone on to a final state by a shortest way, and that state.
    pub(super) fn completed<R: Record>(&self, fits: &[Fit<R>]) -> Option<(R, State)> {
        let nearest = fits.iter().min_by_key(|fit| self.to_end[fit.at.state.index()])?;
        let (mut record, mut state) = (nearest.record.clone(), nearest.at.state);
        while let Some(link) = self.towards_end[state.index()] {
            record.take(link);
            state = link.to;
        }
        Some((record, state))
    }

    /// The keys of all links that a run can take after the quiet `link` and any more of those, if they are few.
    fn keys_ahead(&self, clue: &Clue, link: &Link) -> Option<Vec<Key>> {
        let (mut states, mut keys, mut done) = (vec![link.to], Vec::new(), 0);
        while let Some(&state) = states.get(done) {
            if keys.len() + self.leaving(state).len() > FEW_LINKS {
                return None;
            }
            for link in self.leaving(state) {
                keys.push((clue.key_of)(link)?);
            }
            for link in &self.quiet[state.index()] {
                states.extend(Some(link.to).filter(|to| !states.contains(to)));
            }
            done += 1;
        }
        Some(keys)
    }

    fn component(&self, state: State) -> Component {
        self.components.of(state).unwrap_or_default()
    }

    /// The last component in which a link may agree with all `clues`, if there is a clue.
    fn horizon(&self, clues: &[Clue]) -> Option<Component> {
        let links = || self.leaving.iter().flatten().map(|link| (link, self.component(link.from)));
        clues.iter().map(|clue| self.horizons.of(clue, links())).min()
    }

    /// Searches from `fits` along the quiet links for which `skips` holds. It may leave out those after which no link
    /// agrees with the `clues`.
    pub(super) fn reach<R>(
        &self,
        fits: &[Fit<R>],
        skips: LinkTest,
        clues: &[Clue],
        budget: &Budget,
    ) -> Result<Reach, Exhausted> {
        let mut positions = fits.iter().map(|fit| fit.at).collect_vec();
        // It is filled at the first move, as most items need none.
        let mut numbers: HashMap<Position, usize> = HashMap::default();
        let (mut moves, mut from, horizon) = (Vec::new(), 0, OnceCell::new());
        while let Some(&position) = positions.get(from) {
            budget.spend(POSITION_WORK)?;
            let last = (moves.len() > FEW_LINKS)
                .then(|| *horizon.get_or_init(|| self.horizon(clues)))
                .flatten();
            let quiet = (position.state, &self.quiet[position.state.index()][..]);
            for link in self
                .by_keys_ahead
                .candidates(quiet, clues, &|clue, link| self.keys_ahead(clue, link))
            {
                budget.spend(LINK_WORK)?;
                if last.is_some_and(|last| self.component(link.to) > last) || !skips(link) {
                    continue;
                }
                let Some(target) = self.target(position, link) else { continue };
                if numbers.is_empty() {
                    numbers.extend(positions.iter().copied().zip(0..));
                }
                let to = *numbers.entry(target).or_insert(positions.len());
                if to == positions.len() {
                    positions.push(target);
                }
                moves.push(Move { from, link: *link, to });
            }
            from += 1;
        }
        Ok(Reach { positions, moves })
    }

    /// Moves `fits` along any links that it `skips`, and then along one that is `meant`. If there is
    /// no such link they stay as they are, and this returns false.
    pub(super) fn advance<R: Record>(
        &self,
        fits: &mut Vec<Fit<R>>,
        meant: Meant,
        skips: LinkTest,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let mut reach = self.reach(fits, skips, meant.clues, budget)?;
        let mut hits = Vec::new();
        for (from, &position) in reach.positions.iter().enumerate() {
            let leaving = (position.state, self.leaving(position.state));
            let own_key = |clue: &Clue, link: &Link| Some(vec![(clue.key_of)(link)?]);
            for &link in self.by_own_key.candidates(leaving, meant.clues, &own_key) {
                budget.spend(LINK_WORK)?;
                if (meant.test)(&link) {
                    hits.extend(self.target(position, &link).map(|to| Move { from, link, to }));
                }
            }
        }
        if hits.is_empty() {
            return Ok(false);
        }
        reach.keep_moves_towards(&hits);
        let mut spread = Spread::new(fits, &reach, &hits);
        spread.carry_along(&reach, budget)?;
        // Hits with one target are then neighbours, and become one fit.
        hits.sort_by_key(|hit| hit.to);
        for Move { from, link, to } in hits {
            let Some(fit) = spread.leave(from) else { continue };
            let moved = fit.after(&link, to);
            match fits.last_mut() {
                Some(last) if last.at == to => _ = last.merge(&moved, budget)?,
                _ => fits.push(moved),
            }
        }
        Ok(true)
    }
}
