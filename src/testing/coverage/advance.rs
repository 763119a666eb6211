//! Moves all the runs that fit a trace on by one transition, and by any unmentioned ones before it.
//!
//! A *fit* stands for all the runs that match the trace so far and are in one position. Its record is what they all
//! share. A *hit* is a move along a link that the trace's next item names.

use foldhash::HashMap;
use itertools::Itertools;

use super::lookup::{Clue, Lookup};
use super::record::Record;
use crate::graph::search::{FAR, shortest_paths};
use crate::model::{Budget, Exhausted, State, Step};
use crate::shortest::network::{Direction, Link, Network};

/// The work of looking at a position, at each of its links, and of moving a record along one.
const POSITION_WORK: usize = 64;
const LINK_WORK: usize = 4;
const MOVE_WORK: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub(super) state: State,
    /// Under `--length` the letters that were read on the way there, and otherwise 0.
    length: u64,
}

/// The runs that fit a trace so far and are in one position, with what they all share.
#[derive(Clone)]
pub(super) struct Fit<R> {
    pub(super) at: Position,
    pub(super) record: R,
    /// Whether it stands for more than one run.
    pub(super) is_several: bool,
}

impl<R: Record> Fit<R> {
    fn after(mut self, link: &Link, at: Position) -> Self {
        self.record.take(link);
        Fit { at, ..self }
    }

    /// Takes in the runs of `other`, and returns whether that changed anything.
    pub(super) fn merge(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        let was_several = std::mem::replace(&mut self.is_several, true);
        Ok(self.record.meet(&other.record, budget)? || !was_several)
    }
}

pub(super) type LinkTest<'t> = &'t dyn Fn(&Link) -> bool;

/// The links that an item means. All of them agree with each of the `clues`.
#[derive(Clone, Copy)]
pub(super) struct Meant<'t> {
    pub(super) test: LinkTest<'t>,
    pub(super) clues: &'t [Clue<'t>],
}

/// The positions that some fits can reach unmentioned. Those of the fits come first, in their order.
pub(super) struct Reach {
    pub(super) positions: Vec<Position>,
    /// In breadth-first order, so the first move to a position is the one that found it.
    pub(super) moves: Vec<Move<usize>>,
}

/// A link from a position of a [`Reach`], by its number, to another of those or to a new position.
#[derive(Clone, Copy)]
pub(super) struct Move<To> {
    pub(super) from: usize,
    pub(super) link: Link,
    pub(super) to: To,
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
    lookup: Lookup,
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
        let (limit, lookup) = (network.instance.length_limit(), Lookup::default());
        Ways { leaving, quiet, to_end, towards_end, limit, lookup }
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

    /// Searches from `fits` along the quiet links for which `skips` holds.
    pub(super) fn reach<R>(
        &self,
        fits: &[Fit<R>],
        skips: LinkTest,
        budget: &Budget,
    ) -> Result<Reach, Exhausted> {
        let mut positions = fits.iter().map(|fit| fit.at).collect_vec();
        // It is filled at the first move, as most items need none.
        let mut numbers: HashMap<Position, usize> = HashMap::default();
        let (mut moves, mut from) = (Vec::new(), 0);
        while let Some(&position) = positions.get(from) {
            let quiet = &self.quiet[position.state.index()];
            budget.spend(POSITION_WORK + LINK_WORK * quiet.len())?;
            for link in quiet.iter().filter(|link| skips(link)) {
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
        let mut reach = self.reach(fits, skips, budget)?;
        let mut hits = Vec::new();
        for (from, &position) in reach.positions.iter().enumerate() {
            let state = position.state;
            for &link in self.lookup.candidates(state, self.leaving(state), meant.clues) {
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

impl Reach {
    /// Drops the moves from which none of `hits` can be reached.
    fn keep_moves_towards(&mut self, hits: &[Move<Position>]) {
        if self.moves.is_empty() {
            return;
        }
        let mut sources = vec![Vec::new(); self.positions.len()];
        for step in &self.moves {
            sources[step.to].push(step.from);
        }
        let backwards = |to: usize| sources[to].iter().map(|&from| (from, 0, ()));
        let (distances, _) =
            shortest_paths(sources.len(), hits.iter().map(|hit| hit.from), backwards);
        self.moves.retain(|step| distances[step.to] < FAR);
    }
}

/// The fits at the positions of a [`Reach`].
struct Spread<R> {
    fits: Vec<Option<Fit<R>>>,
    /// For each position, the ways into it, of which being there at first is one, and the ways out.
    ways_in: Vec<usize>,
    ways_out: Vec<usize>,
    /// Whether no two runs can meet.
    is_tree: bool,
}

impl<R: Record> Spread<R> {
    /// This empties `first`.
    fn new(first: &mut Vec<Fit<R>>, reach: &Reach, hits: &[Move<Position>]) -> Self {
        let count = reach.positions.len();
        let fits = first.drain(..).map(Some).pad_using(count, |_| None).collect_vec();
        let mut ways_in = fits.iter().map(|fit| usize::from(fit.is_some())).collect_vec();
        let mut ways_out = vec![0; count];
        for step in &reach.moves {
            ways_in[step.to] += 1;
            ways_out[step.from] += 1;
        }
        for hit in hits {
            ways_out[hit.from] += 1;
        }
        let is_tree = ways_in.iter().all(|&ways| ways <= 1);
        Spread { fits, ways_in, ways_out, is_tree }
    }

    /// The fit at a position. A record can be large, so it is copied only if it may be needed again.
    fn leave(&mut self, position: usize) -> Option<Fit<R>> {
        if self.is_tree && self.ways_out[position] == 1 {
            self.fits[position].take()
        } else {
            self.fits[position].clone()
        }
    }

    /// Takes the moves until each position has what all runs to it share. Records only shrink, so that ends.
    fn carry_along(&mut self, reach: &Reach, budget: &Budget) -> Result<(), Exhausted> {
        loop {
            let mut is_changed = false;
            for &Move { from, link, to } in &reach.moves {
                budget.spend(MOVE_WORK)?;
                let Some(fit) = self.leave(from) else { continue };
                let moved = fit.after(&link, reach.positions[to]);
                is_changed |= match &mut self.fits[to] {
                    Some(known) if self.ways_in[to] > 1 || moved.is_several => {
                        known.merge(&moved, budget)?
                    }
                    // The one way in is taken again in a later pass, which makes no second run.
                    Some(known) => known.record.meet(&moved.record, budget)?,
                    empty => {
                        *empty = Some(moved);
                        true
                    }
                };
            }
            // In a tree each move comes after the one before it, so one pass is enough.
            if self.is_tree || !is_changed {
                return Ok(());
            }
        }
    }
}
