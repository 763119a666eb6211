//! The letter sets that `counters` counts.

use foldhash::HashSet;
use itertools::Itertools;

use crate::graph::{Graph, SetId};
use crate::model::{Budget, Exhausted, Letter};

/// What a component's loop letters do to a set that they meet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loops {
    /// They pay all of it, as an invariant must allow. Few vectors survive.
    Clear,
    /// They pay for the distinct letters that they hold. That is tighter, and needs a tally.
    Pay,
}

/// A set of the family, and how many letters it shares with some other set.
pub(super) type Overlap = (u32, u32);

pub(super) struct Family {
    pub(super) loops: Loops,
    pub(super) sets: Vec<Vec<Letter>>,
    /// For each letter set of the graph, the family's sets that it meets.
    pub(super) meets: Vec<Vec<Overlap>>,
    bytes: usize,
    held: Budget,
}

impl Family {
    /// Starts with enough sets that no component's loop letters pay for them all.
    pub(super) fn new(graph: &Graph, loops: Loops, budget: &Budget) -> Result<Self, Exhausted> {
        let meets = vec![Vec::new(); graph.set_count()];
        let mut family = Family { loops, sets: Vec::new(), meets, bytes: 0, held: budget.fork() };
        if loops == Loops::Pay {
            family.add(graph, graph.sigma.clone(), budget)?;
            return Ok(family);
        }
        let mut loops: Vec<SetId> =
            graph.order().map(|component| graph.loop_set(component)).dedup().collect();
        loops.sort_unstable_by_key(|&set| (std::cmp::Reverse(graph.set(set).len()), set));
        loops.dedup();
        // One set serves many components, if it avoids the loop letters of them all.
        while !loops.is_empty() {
            let mut avoided: HashSet<Letter> = HashSet::default();
            for letters in loops.iter().map(|&set| graph.set(set)) {
                budget.spend(8 + 16 * letters.len())?;
                let new = letters.iter().filter(|letter| !avoided.contains(letter)).count();
                if avoided.len() + new < graph.sigma.len() {
                    avoided.extend(letters);
                }
            }
            let set = graph.sigma.iter().copied().filter(|letter| !avoided.contains(letter));
            family.add(graph, set.collect(), budget)?;
            loops.retain(|set| family.meets[set.index()].len() == family.sets.len());
        }
        Ok(family)
    }

    pub(super) fn add(
        &mut self,
        graph: &Graph,
        set: Vec<Letter>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        budget.spend(4 * graph.set_count() + graph.listed_letters() / 2)?;
        let mut is_member = vec![false; graph.letter_count];
        set.iter().for_each(|letter| is_member[letter.index()] = true);
        for (id, meets) in self.meets.iter_mut().enumerate() {
            let letters = graph.set(SetId::new(id));
            let shared = letters.iter().filter(|letter| is_member[letter.index()]).count();
            if shared > 0 {
                meets.push((self.sets.len() as u32, shared as u32));
                self.bytes += 16;
            }
        }
        self.bytes += 4 * set.len();
        self.sets.push(set);
        self.held.hold(self.bytes as u64)
    }
}
