//! Computes a component's rests from those of its predecessors, over a chosen set of letters.

use super::kernel::{self, Input};
use super::store::{Rests, Store};
use crate::certificate::TABLE_SETS;
use crate::engines::{EngineName, NoAnswer, Task};
use crate::graph::{Component, CrossingId};
use crate::model::{Budget, Letter};

/// The engine never gives up on a list of up to this many rests.
const SHORT_LIST: usize = 512;

/// Some of the tracked letters, one bit each.
pub(super) type Set = Vec<u64>;

pub(super) struct Sweep<'a> {
    task: &'a Task<'a>,
    budget: &'a Budget,
    pub(super) store: Store,
    /// The letters that are tracked, by bit.
    letters: Vec<Letter>,
    bit_of: Vec<Option<u32>>,
    /// The words of one [`Set`].
    stride: usize,
    looped: Set,
}

fn insert(set: &mut [u64], bit: u32) {
    set[bit as usize / 64] |= 1 << (bit % 64);
}

pub(super) fn has(set: &[u64], bit: u32) -> bool {
    set[bit as usize / 64] >> (bit % 64) & 1 == 1
}

impl<'a> Sweep<'a> {
    pub(super) fn new(task: &'a Task<'a>, store: Store, budget: &'a Budget) -> Self {
        let bit_of = vec![None; task.graph.letter_count];
        let mut sweep = Sweep {
            task,
            budget,
            store,
            letters: Vec::new(),
            bit_of,
            stride: 0,
            looped: Vec::new(),
        };
        sweep.track(task.graph.sigma.clone());
        sweep
    }

    /// From now on only `letters` count. The store must be empty.
    pub(super) fn track(&mut self, letters: Vec<Letter>) {
        self.letters.iter().for_each(|letter| self.bit_of[letter.index()] = None);
        letters.iter().zip(0..).for_each(|(letter, bit)| self.bit_of[letter.index()] = Some(bit));
        self.stride = letters.len().div_ceil(64).max(1);
        self.letters = letters;
    }

    pub(super) fn tracks_everything(&self) -> bool {
        self.letters.len() == self.task.graph.sigma.len()
    }

    pub(super) fn everything(&self) -> Set {
        let word = |word: usize| {
            !u64::MAX.checked_shl((self.letters.len() - 64 * word).min(64) as u32).unwrap_or(0)
        };
        (0..self.stride).map(word).collect()
    }

    pub(super) fn members(&self, set: &[u64]) -> Vec<Letter> {
        self.letters
            .iter()
            .zip(0..)
            .filter(|&(_, bit)| has(set, bit))
            .map(|(&letter, _)| letter)
            .collect()
    }

    fn bits(&self, letters: &[Letter]) -> impl Iterator<Item = u32> {
        letters.iter().filter_map(|letter| self.bit_of[letter.index()])
    }

    pub(super) fn remove(&self, set: &mut [u64], letters: &[Letter]) {
        self.bits(letters).for_each(|bit| set[bit as usize / 64] &= !(1 << (bit % 64)));
    }

    fn rests_before(&self, crossing: CrossingId) -> &Rests {
        self.store
            .get(self.task.graph.crossing(crossing).from)
            .expect("rests are kept until their last reader")
    }

    /// Whether a rest before `crossing` and one of its letters hold all of `need`, and if so which letter.
    pub(super) fn supply(&self, crossing: CrossingId, need: &[u64]) -> Option<Option<Letter>> {
        let offered = self.task.graph.crossing_letters(crossing);
        match self.rests_before(crossing) {
            Rests::Table(table) if kernel::contains(table, need[0]) => Some(None),
            Rests::Table(table) => {
                let last =
                    self.bits(offered).find(|bit| kernel::contains(table, need[0] & !(1 << bit)));
                last.map(|bit| Some(self.letters[bit as usize]))
            }
            Rests::List(list) => list.chunks_exact(self.stride).find_map(|rest| {
                let mut lacking = need
                    .iter()
                    .zip(rest)
                    .map(|(need, rest)| need & !rest)
                    .enumerate()
                    .filter(|word| word.1 != 0);
                let Some((place, word)) = lacking.next() else { return Some(None) };
                let last = self.letters[64 * place + word.trailing_zeros() as usize];
                let is_only = word.is_power_of_two() && lacking.next().is_none();
                (is_only && offered.binary_search(&last).is_ok()).then_some(Some(last))
            }),
        }
    }

    /// Stores the rests of `component` after the crossings `inputs`, or with none, its loop letters alone.
    pub(super) fn merge(
        &mut self,
        component: Component,
        inputs: &[CrossingId],
    ) -> Result<(), NoAnswer> {
        let graph = self.task.graph;
        self.budget.spend(64 + 4 * self.stride)?;
        let mut looped = std::mem::take(&mut self.looped);
        looped.clear();
        looped.resize(self.stride, 0);
        self.bits(graph.loop_letters(component)).for_each(|bit| insert(&mut looped, bit));
        self.looped = looped;

        // `None` if a table comes in, since only a table can follow it.
        let candidates =
            inputs.iter().try_fold(0, |count, &crossing| match self.rests_before(crossing) {
                Rests::List(list) => Some(
                    count
                        + list.len() / self.stride * graph.crossing_letters(crossing).len().max(1),
                ),
                Rests::Table(_) => None,
            });
        let rests = match candidates {
            Some(0) => Rests::List(self.looped.clone()),
            Some(count) if self.list_is_better(component, inputs, count)? => {
                Rests::List(self.list(inputs, count)?)
            }
            _ => Rests::Table(self.table(inputs)?),
        };
        Ok(self.store.put(component, rests)?)
    }

    /// A list costs the square of its length, a table its words.
    fn list_is_better(
        &self,
        component: Component,
        inputs: &[CrossingId],
        count: usize,
    ) -> Result<bool, NoAnswer> {
        let (letters, graph) = (self.letters.len(), self.task.graph);
        // Whether there is time for about this much work on each crossing that is left.
        let is_affordable = |work: f64| {
            let crossings_left =
                (graph.len() - component.index()) * graph.crossings().len() / graph.len();
            !self.task.is_hopeless(EngineName::Alphabet, work * crossings_left as f64, self.budget)
        };
        let pairs = count as f64 * count as f64;
        if letters <= TABLE_SETS {
            let words = kernel::words(letters);
            if pairs <= 2.0 * words as f64 && words > 8 {
                return Ok(true);
            }
            // Past the caches, each letter of each crossing costs about half a nanosecond a word.
            let letters_per_crossing =
                inputs.iter().map(|&crossing| graph.crossing_letters(crossing).len().max(1));
            let passes = letters_per_crossing.min().unwrap_or(1).min(letters) as f64;
            let work = words as f64 * if words < 1 << 16 { 0.125 } else { 0.5 * passes };
            let is_small = words < 1 << 10;
            if is_small || 32 * words as u64 <= self.budget.memory_left() && is_affordable(work) {
                return Ok(false);
            }
        }
        if count <= SHORT_LIST || is_affordable(pairs * self.stride as f64) {
            return Ok(true);
        }
        Err(NoAnswer::Unfit(format!(
            "too many sets of letters stay possible, and tables of 2^{letters} bits do not fit the limits"
        )))
    }

    /// Calls `visit` with each rest of `list` after each useful letter of `crossing` and the loop letters.
    fn successors(
        &self,
        list: &[u64],
        crossing: CrossingId,
        mut visit: impl FnMut(&[u64], Option<u32>),
    ) {
        for rest in list.chunks_exact(self.stride) {
            let offered = self.bits(self.task.graph.crossing_letters(crossing));
            let mut new = offered.filter(|&bit| !has(rest, bit) && !has(&self.looped, bit));
            visit(rest, new.next());
            new.for_each(|bit| visit(rest, Some(bit)));
        }
    }

    fn list(&mut self, inputs: &[CrossingId], count: usize) -> Result<Vec<u64>, NoAnswer> {
        let stride = self.stride;
        self.store.make_room(count.saturating_mul(16 * stride + 16))?;
        self.budget.spend(32 + count * (8 + 2 * stride))?;
        let mut sets: Vec<u64> = Vec::with_capacity(count * stride);
        for &crossing in inputs {
            let Rests::List(list) = self.rests_before(crossing) else { continue };
            self.successors(list, crossing, |rest, bit| {
                let start = sets.len();
                sets.extend(rest.iter().zip(&self.looped).map(|(rest, looped)| rest | looped));
                bit.into_iter().for_each(|bit| insert(&mut sets[start..], bit));
            });
        }
        // Along a chain the list cannot grow, so dropping dominated sets can wait for the next fork.
        if matches!(inputs, [only] if self.task.graph.crossing_letters(*only).len() <= 1) {
            return Ok(sets);
        }
        let mut order: Vec<&[u64]> = sets.chunks_exact(stride).collect();
        order.sort_by_cached_key(|set| {
            std::cmp::Reverse(set.iter().map(|word| word.count_ones()).sum::<u32>())
        });
        let mut maximal: Vec<u64> = Vec::new();
        for set in order {
            self.budget.spend(maximal.len())?;
            let is_covered = match *set {
                [word] => maximal
                    .chunks(16)
                    .any(|group| group.iter().fold(false, |any, kept| any | (word & !kept == 0))),
                _ => maximal
                    .chunks_exact(stride)
                    .any(|kept| set.iter().zip(kept).all(|(a, b)| a & !b == 0)),
            };
            if !is_covered {
                maximal.extend_from_slice(set);
            }
        }
        Ok(maximal)
    }

    fn table(&mut self, inputs: &[CrossingId]) -> Result<Vec<u64>, NoAnswer> {
        let (words, looped) = (kernel::words(self.letters.len()), self.looped[0]);
        let mut out = self.store.blank_table(words)?;
        let mut tables: Vec<Input> = Vec::new();
        for &crossing in inputs {
            if let Rests::Table(table) = self.rests_before(crossing) {
                let offered =
                    self.bits(self.task.graph.crossing_letters(crossing)).map(|bit| 1 << bit);
                let mut new = offered.filter(|letter| letter & looped == 0);
                tables.push((table, new.next().unwrap_or(0)));
                tables.extend(new.map(|letter| (&table[..], letter)));
            }
        }
        self.budget.spend(32 + (tables.len() + 1) * words / 2)?;
        let loan = (words >= kernel::PARALLEL).then(|| self.task.settings.cores.borrow(usize::MAX));
        kernel::combine(&mut out, &tables, looped, 1 + loan.as_ref().map_or(0, |it| it.count));
        for &crossing in inputs {
            let Rests::List(list) = self.rests_before(crossing) else { continue };
            let mut touched = 0;
            self.successors(list, crossing, |rest, bit| {
                touched +=
                    kernel::insert(&mut out, rest[0] | looped | bit.map_or(0, |bit| 1 << bit));
            });
            self.budget.spend(touched)?;
        }
        Ok(out)
    }
}
