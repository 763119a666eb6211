//! Why pairs are dead, and the part of that which becomes evidence.
//!
//! A pair is a stop and the letters still missing. It is dead if no path from the stop holds them all.

use super::level::{Level, Stop};
use super::pass::Price;
use crate::certificate::bits::Bits;
use crate::certificate::format::{self, Pair};
use crate::engines::Task;
use crate::model::heap::ALLOCATION;
use crate::model::id_type;

id_type!(
    /// A price list's place among those that a level has found.
    ListId,
    /// A pair's place among those that were searched to the end.
    PairId
);

/// Why no path from a stop holds some letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    /// Under this list's prices, the letters cost more than the dearest path collects.
    List(ListId),
    /// The search has followed the pair's legs, and found only dead pairs.
    Pair(PairId),
}

/// A pair whose legs all lead to dead ones.
pub(super) struct Dead {
    pub(super) stop: Stop,
    pub(super) missing: Vec<u64>,
    /// The place of the letter that the followed legs hold, if not all were followed.
    pub(super) letter: Option<usize>,
    pub(super) branches: Vec<Reason>,
}

/// What reasons refer to. It stays empty if no proof is wanted.
pub(super) struct Reasons {
    is_kept: bool,
    lists: Vec<Vec<Price>>,
    pairs: Vec<Dead>,
    pub(super) bytes: usize,
}

impl Reasons {
    pub(super) fn new(is_kept: bool) -> Self {
        Reasons { is_kept, lists: Vec::new(), pairs: Vec::new(), bytes: 0 }
    }

    /// Keeps a price for each letter of Σ, for a reason to name. If no proof is wanted nothing is kept and every id
    /// is 0, which does no harm, as only `evidence` looks ids up.
    pub(super) fn add_list(&mut self, prices: &[Price]) -> ListId {
        let list = ListId::new(self.lists.len());
        if self.is_kept {
            self.bytes += size_of::<Vec<Price>>() + ALLOCATION + size_of_val(prices);
            self.lists.push(prices.to_vec());
        }
        list
    }

    pub(super) fn add_pair(&mut self, dead: Dead) -> PairId {
        let pair = PairId::new(self.pairs.len());
        if self.is_kept {
            let lists =
                2 * ALLOCATION + size_of_val(&dead.missing[..]) + size_of_val(&dead.branches[..]);
            self.bytes += size_of::<Dead>() + lists;
            self.pairs.push(dead);
        }
        pair
    }

    /// The lists and pairs that `starts` lead to, which are the reasons of the level's entries.
    pub(super) fn evidence(self, starts: &[Reason], level: &Level, task: &Task) -> format::Search {
        let (Reasons { lists, pairs, .. }, mut count) = (self, 0);
        // Evidence numbers the lists and then the pairs, and leaves out those that nothing leads to.
        let first_pair = lists.len();
        let index = |reason: Reason| match reason {
            Reason::List(list) => list.index(),
            Reason::Pair(pair) => first_pair + pair.index(),
        };
        let mut is_used = vec![false; first_pair + pairs.len()];
        starts.iter().for_each(|&reason| is_used[index(reason)] = true);
        // A pair dies after all that it leads to.
        for (place, pair) in pairs.iter().enumerate().rev() {
            if is_used[first_pair + place] {
                pair.branches.iter().for_each(|&reason| is_used[index(reason)] = true);
            }
        }
        let number = |&is_used: &bool| {
            count += u32::from(is_used);
            count.saturating_sub(1)
        };
        let numbers: Vec<u32> = is_used.iter().map(number).collect();
        let renumbered =
            |reasons: &[Reason]| reasons.iter().map(|&it| numbers[index(it)]).collect();
        let pair = |Dead { stop, missing, letter, branches }| Pair {
            block: level.component(stop).0,
            missing: Bits(missing),
            letter: letter.map(|place| task.nfa().letter_name(task.graph.sigma[place]).to_owned()),
            steps: renumbered(&branches),
        };
        format::Search {
            lists: used(lists, &is_used).collect(),
            pairs: used(pairs, &is_used[first_pair..]).map(pair).collect(),
            starts: renumbered(starts),
        }
    }
}

fn used<T>(items: Vec<T>, is_used: &[bool]) -> impl Iterator<Item = T> {
    items.into_iter().zip(is_used).filter_map(|(item, is_used)| is_used.then_some(item))
}
