//! Regular expressions, and their automata.
//!
//! The construction numbers the states that certificates name, so it is part of the certificate
//! format (`docs/encoding.md`) and must not change.

use std::ops::Add;

use super::budget::Budget;
use super::exhausted::Exhausted;
use super::id::id_type;
use super::names::{Interner, Names};
use super::nfa::{Letter, State};
use super::nfa_builder::NfaBuilder;

id_type!(
    /// A node of a [`Regex`]. Children have smaller numbers than their parent.
    NodeId
);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Node {
    Epsilon,
    /// Any one of these letters. With none, this is ∅.
    Letters(Box<[Letter]>),
    Concat(Box<[NodeId]>),
    Union(Box<[NodeId]>),
    Repeat {
        body: NodeId,
        min: u64,
        max: Option<u64>,
    },
}

/// What a node adds to the automaton. The counts saturate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Size {
    pub(crate) states: u64,
    pub(crate) transitions: u64,
}

impl Size {
    fn of(states: u64, transitions: u64) -> Size {
        Size { states, transitions }
    }

    fn times(self, count: u64) -> Size {
        Size::of(self.states.saturating_mul(count), self.transitions.saturating_mul(count))
    }
}

impl Add for Size {
    type Output = Size;

    fn add(self, other: Size) -> Size {
        let states = self.states.saturating_add(other.states);
        Size::of(states, self.transitions.saturating_add(other.transitions))
    }
}

/// A syntax tree in a flat list, so that nothing done to it recurses.
#[derive(Clone, Debug, Default)]
pub(crate) struct Regex {
    pub(crate) letters: Interner,
    pub(crate) root: NodeId,
    /// Whether the letters are bytes, named by their numbers.
    pub(crate) is_bytes: bool,
    nodes: Vec<Node>,
    listed_letters: usize,
}

impl Regex {
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn bytes(&self) -> u64 {
        let names = self.letters.names();
        (128 * self.nodes.len() + 4 * self.listed_letters + 64 * names.len() + names.bytes()) as u64
    }

    fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    pub(crate) fn letter(&mut self, name: &str) -> Letter {
        Letter(self.letters.intern(name))
    }

    pub(crate) fn epsilon(&mut self) -> NodeId {
        self.push(Node::Epsilon)
    }

    pub(crate) fn one_of(&mut self, mut letters: Vec<Letter>) -> NodeId {
        letters.sort_unstable();
        letters.dedup();
        self.listed_letters += letters.len();
        self.push(Node::Letters(letters.into()))
    }

    /// The letters one after another.
    pub(crate) fn word(&mut self, letters: impl IntoIterator<Item = Letter>) -> NodeId {
        let parts = letters.into_iter().map(|letter| self.one_of(vec![letter])).collect();
        self.concat(parts)
    }

    pub(crate) fn concat(&mut self, parts: Vec<NodeId>) -> NodeId {
        match parts[..] {
            [] => self.epsilon(),
            [only] => only,
            _ => self.push(Node::Concat(parts.into())),
        }
    }

    /// Branches that are ∅ build nothing. Leaving them out keeps expansion linear in its result.
    pub(crate) fn union(&mut self, mut branches: Vec<NodeId>) -> NodeId {
        branches.retain(|b| !matches!(&self.nodes[b.index()], Node::Letters(l) if l.is_empty()));
        match branches[..] {
            [] => self.one_of(Vec::new()),
            [only] => only,
            _ => self.push(Node::Union(branches.into())),
        }
    }

    pub(crate) fn repeat(&mut self, body: NodeId, min: u64, max: Option<u64>) -> NodeId {
        match (min, max) {
            (_, Some(0)) => self.epsilon(),
            (1, Some(1)) => body,
            _ => self.push(Node::Repeat { body, min, max }),
        }
    }

    /// The size of the automaton, without building it.
    pub(crate) fn size(&self) -> Size {
        self.sizes()[self.root.index()]
    }

    /// For each node, the size of the automaton that it would have as the root.
    pub(crate) fn sizes(&self) -> Vec<Size> {
        let mut sizes: Vec<Size> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let sum =
                |parts: &[NodeId]| parts.iter().fold(Size::default(), |s, p| s + sizes[p.index()]);
            sizes.push(match *node {
                Node::Epsilon => Size::of(0, 1),
                Node::Letters(ref letters) => Size::of(0, letters.len() as u64),
                Node::Concat(ref parts) => sum(parts) + Size::of(parts.len() as u64 - 1, 0),
                Node::Union(ref branches) => sum(branches),
                Node::Repeat { body, min: 0, max: None } => sum(&[body]) + Size::of(1, 2),
                Node::Repeat { body, min, max: None } => {
                    sum(&[body]).times(min) + Size::of(min, 3) + Size::of(1, 0)
                }
                Node::Repeat { body, min, max: Some(max) } => {
                    sum(&[body]).times(max) + Size::of(max - 1, max - min)
                }
            });
        }
        sizes.into_iter().map(|size| size + Size::of(2, 0)).collect()
    }

    /// The automaton and its states' names: 0 is initial, 1 is final. Check [`Regex::size`] first.
    pub(crate) fn automaton(&self, budget: &Budget) -> Result<(NfaBuilder, Names), Exhausted> {
        let mut nfa = NfaBuilder::default();
        nfa.reserve(self.size().transitions as usize);
        for name in self.letters.names().iter() {
            nfa.letter(name);
        }
        nfa.initial.push(State(0));
        nfa.finals.push(State(1));

        let count = self.expand(self.root, |from, label, to| nfa.add(from, label, to), budget)?;
        let mut names = Names::default();
        for state in 0..count {
            budget.spend(16)?;
            names.push(itoa::Buffer::new().format(state));
        }
        Ok((nfa, names))
    }

    /// Gives `add` each transition of the automaton for `root`, and returns the number of its states.
    pub(crate) fn expand(
        &self,
        root: NodeId,
        mut add: impl FnMut(State, Option<Letter>, State),
        budget: &Budget,
    ) -> Result<usize, Exhausted> {
        let mut count = 2;
        let mut pending = vec![(root, State(0), State(1))];
        while let Some((node, from, to)) = pending.pop() {
            budget.spend(32)?;
            // A row of `length` parts from `from` to `to` has `length - 1` new states between them.
            let mut row = |length: usize| {
                let first = count;
                count += length - 1;
                move |i: usize| match i {
                    0 => from,
                    _ if i == length => to,
                    _ => State::new(first + i - 1),
                }
            };
            match self.nodes[node.index()] {
                Node::Epsilon => add(from, None, to),
                Node::Letters(ref letters) => {
                    letters.iter().for_each(|&letter| add(from, Some(letter), to));
                }
                Node::Union(ref branches) => {
                    pending.extend(branches.iter().rev().map(|&branch| (branch, from, to)));
                }
                Node::Concat(ref parts) => {
                    let at = row(parts.len());
                    pending.extend((0..parts.len()).rev().map(|i| (parts[i], at(i), at(i + 1))));
                }
                Node::Repeat { body, min: 0, max: None } => {
                    let hub = row(2)(1);
                    add(from, None, hub);
                    add(hub, None, to);
                    pending.push((body, hub, hub));
                }
                Node::Repeat { body, min, max: None } => {
                    let min = min as usize;
                    let at = row(min + 2);
                    add(from, None, at(1));
                    add(at(min + 1), None, at(min));
                    add(at(min + 1), None, to);
                    pending.extend((1..=min).rev().map(|i| (body, at(i), at(i + 1))));
                }
                Node::Repeat { body, min, max: Some(max) } => {
                    let at = row(max as usize);
                    (min as usize..max as usize).for_each(|i| add(at(i), None, to));
                    pending.extend((0..max as usize).rev().map(|i| (body, at(i), at(i + 1))));
                }
            }
        }
        Ok(count)
    }
}
