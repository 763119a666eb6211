//! The runs that fit a trace so far, and how their records spread along unmentioned links.
//!
//! A *fit* stands for all the runs that match the trace so far and are in one position. Its record is what they all
//! share. A *hit* is a move along a link that the trace's next item names.

use itertools::Itertools;

use super::record::Record;
use crate::graph::search::{FAR, shortest_paths};
use crate::model::{Budget, Exhausted, State};
use crate::shortest::network::Link;

/// The work of moving a record along a link.
const MOVE_WORK: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub(super) state: State,
    /// Under `--length` the letters that were read on the way there, and otherwise 0.
    pub(super) length: u64,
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
    pub(super) fn after(mut self, link: &Link, at: Position) -> Self {
        self.record.take(link);
        Fit { at, ..self }
    }

    /// Takes in the runs of `other`, and returns whether that changed anything.
    pub(super) fn merge(&mut self, other: &Self, budget: &Budget) -> Result<bool, Exhausted> {
        let was_several = std::mem::replace(&mut self.is_several, true);
        Ok(self.record.meet(&other.record, budget)? || !was_several)
    }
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

impl Reach {
    /// Drops the moves from which none of `hits` can be reached.
    pub(super) fn keep_moves_towards(&mut self, hits: &[Move<Position>]) {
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
pub(super) struct Spread<R> {
    fits: Vec<Option<Fit<R>>>,
    /// For each position, the ways into it, of which being there at first is one, and the ways out.
    ways_in: Vec<usize>,
    ways_out: Vec<usize>,
    /// Whether no two runs can meet.
    is_tree: bool,
}

impl<R: Record> Spread<R> {
    /// This empties `first`.
    pub(super) fn new(first: &mut Vec<Fit<R>>, reach: &Reach, hits: &[Move<Position>]) -> Self {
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
    pub(super) fn leave(&mut self, position: usize) -> Option<Fit<R>> {
        if self.is_tree && self.ways_out[position] == 1 {
            self.fits[position].take()
        } else {
            self.fits[position].clone()
        }
    }

    /// Takes the moves until each position has what all runs to it share. Records only shrink, so that ends.
    pub(super) fn carry_along(&mut self, reach: &Reach, budget: &Budget) -> Result<(), Exhausted> {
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
