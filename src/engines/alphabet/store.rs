//! The rests of each component, kept only while they may be read.

use std::collections::VecDeque;

use crate::graph::Component;
use crate::model::{Budget, Exhausted};

/// The sets of letters that a rest can hold, or hold more than, at a component's level.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Rests {
    /// The maximal sets, a fixed number of words each.
    List(Vec<u64>),
    /// One bit a set.
    Table(Vec<u64>),
}

impl Rests {
    pub(super) fn bytes(&self) -> usize {
        let (Rests::List(words) | Rests::Table(words)) = self;
        16 + 8 * words.capacity()
    }
}

pub(super) struct Store {
    rests: Vec<Option<Rests>>,
    /// Components with no reader left, oldest first. Tracing a witness may still want them.
    retired: VecDeque<Component>,
    retired_bytes: usize,
    /// How many bytes of retired rests to keep.
    window: usize,
    bytes: usize,
    /// A freed table, which saves the next one its page faults.
    spare: Vec<Vec<u64>>,
    budget: Budget,
    announced: usize,
}

impl Store {
    pub(super) fn new(components: usize, window: usize, budget: &Budget) -> Self {
        Store {
            rests: (0..components).map(|_| None).collect(),
            retired: VecDeque::new(),
            retired_bytes: 0,
            window,
            bytes: 64 * components,
            spare: Vec::new(),
            budget: budget.fork(),
            announced: 0,
        }
    }

    pub(super) fn get(&self, component: Component) -> Option<&Rests> {
        self.rests[component.index()].as_ref()
    }

    pub(super) fn take(&mut self, component: Component) -> Option<Rests> {
        self.rests[component.index()].take().inspect(|rests| self.bytes -= rests.bytes())
    }

    /// Makes sure that the limit allows `more` bytes beside what is stored.
    pub(super) fn make_room(&mut self, more: usize) -> Result<(), Exhausted> {
        let needed =
            self.bytes + more + self.spare.iter().map(|table| 8 * table.capacity()).sum::<usize>();
        if needed > self.announced {
            self.announced = needed + (1 << 16);
            self.budget.hold(self.announced as u64)?;
        }
        Ok(())
    }

    /// A table of `words` words with arbitrary contents.
    pub(super) fn blank_table(&mut self, words: usize) -> Result<Vec<u64>, Exhausted> {
        if let Some(table) = self.spare.pop().filter(|table| table.len() == words) {
            return Ok(table);
        }
        self.make_room(8 * words)?;
        Ok(vec![0; words])
    }

    pub(super) fn put(&mut self, component: Component, rests: Rests) -> Result<(), Exhausted> {
        self.bytes += rests.bytes();
        self.rests[component.index()] = Some(rests);
        self.make_room(0)
    }

    pub(super) fn retire(&mut self, component: Component) {
        self.retired_bytes += self.get(component).map_or(0, Rests::bytes);
        self.retired.push_back(component);
        while self.retired_bytes > self.window {
            let Some(oldest) = self.retired.pop_front() else { break };
            let Some(rests) = self.take(oldest) else { continue };
            self.retired_bytes -= rests.bytes();
            if let (Rests::Table(table), 0..16) = (rests, self.spare.len()) {
                self.spare.push(table);
            }
        }
    }

    /// Drops the rests of `components`, which must be all that are stored.
    pub(super) fn clear(&mut self, components: &[Component]) {
        components.iter().for_each(|&component| drop(self.take(component)));
        self.retired.clear();
        self.retired_bytes = 0;
    }
}
