//! A DOT graph once its defaults, chains and subgraphs are resolved.

use std::num::NonZeroU32;

use super::tokens::Id;
use crate::model::warning_list::Warnings;
use crate::model::{Interner, id_type};

id_type!(
    /// A node's place in the order of first mention.
    NodeId
);

/// The attributes that bear on the automaton.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Label,
    SideLabel,
    TailLabel,
    HeadLabel,
    /// The clusters at which an edge is cut off.
    TailCluster,
    HeadCluster,
    Shape,
    Style,
    Peripheries,
    Direction,
    /// Edges with the same ends and the same `key` are one.
    Identity,
}

impl Key {
    pub(super) fn named(name: &str) -> Option<Key> {
        Some(match name {
            "label" => Key::Label,
            "xlabel" => Key::SideLabel,
            "taillabel" => Key::TailLabel,
            "headlabel" => Key::HeadLabel,
            "ltail" => Key::TailCluster,
            "lhead" => Key::HeadCluster,
            "shape" => Key::Shape,
            "style" => Key::Style,
            "peripheries" => Key::Peripheries,
            "dir" => Key::Direction,
            "key" => Key::Identity,
            _ => return None,
        })
    }
}

/// A value's place in [`Graph::values`], from 1.
pub(super) type ValueId = NonZeroU32;

/// The value of each [`Key`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Attributes([Option<ValueId>; 11]);

impl Attributes {
    pub(super) fn get(self, key: Key) -> Option<ValueId> {
        self.0[key as usize]
    }

    /// These, with `over` taking precedence.
    pub(super) fn with(self, over: Attributes) -> Attributes {
        Attributes(std::array::from_fn(|key| over.0[key].or(self.0[key])))
    }
}

pub(super) struct Node {
    pub(super) attributes: Attributes,
    pub(super) offset: usize,
    /// The place in [`Graph::clusters`] of the innermost one that first mentions it.
    pub(super) cluster: Option<usize>,
}

pub(super) struct Edge {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    pub(super) attributes: Attributes,
    /// The place of its `->`.
    pub(super) offset: usize,
}

#[derive(Default)]
pub(super) struct Graph<'a> {
    pub(super) name: String,
    pub(super) attributes: Attributes,
    pub(super) node_names: Interner,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) clusters: Vec<String>,
    values: Vec<Id<'a>>,
    pub(super) warnings: Warnings,
}

impl<'a> Graph<'a> {
    pub(super) fn set(&mut self, attributes: &mut Attributes, key: Key, value: Id<'a>) {
        self.values.push(value);
        attributes.0[key as usize] = ValueId::new(self.values.len() as u32);
    }

    pub(super) fn value(&self, attributes: Attributes, key: Key) -> Option<&Id<'a>> {
        attributes.get(key).map(|value| self.by_id(value))
    }

    pub(super) fn by_id(&self, value: ValueId) -> &Id<'a> {
        &self.values[value.get() as usize - 1]
    }

    /// The trimmed value, or `""` if there is none.
    pub(super) fn text(&self, attributes: Attributes, key: Key) -> &str {
        self.value(attributes, key).map_or("", |value| value.text.trim())
    }

    pub(super) fn node_name(&self, node: NodeId) -> &str {
        self.node_names.names().get(node.index())
    }

    /// Roughly its memory, with room for the lists to grow.
    pub(super) fn bytes(&self) -> u64 {
        let names = 3 * self.node_names.names().bytes();
        (names + 192 * (self.nodes.len() + self.edges.len()) + 96 * self.values.len()) as u64
    }
}
