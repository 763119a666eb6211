//! A DOT graph once its defaults, chains and subgraphs are resolved.

use super::tokens::Id;
use crate::input::warnings::Warnings;
use crate::model::id_type;
use crate::model::names::Interner;

id_type!(
    /// A node's place in the order of first mention.
    NodeId
);

/// The attributes that bear on the automaton.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Label,
    /// Text at an edge's side or ends, which is not its label.
    SideLabel,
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
            "xlabel" | "headlabel" | "taillabel" | "texlbl" | "Label" | "lable" => Key::SideLabel,
            "shape" => Key::Shape,
            "style" => Key::Style,
            "peripheries" => Key::Peripheries,
            "dir" => Key::Direction,
            "key" => Key::Identity,
            _ => return None,
        })
    }
}

/// For each [`Key`], the place of its value in [`Graph::values`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Attributes([Option<u32>; 7]);

impl Attributes {
    /// These, with `over` taking precedence.
    pub(super) fn with(self, over: Attributes) -> Attributes {
        Attributes(std::array::from_fn(|key| over.0[key].or(self.0[key])))
    }
}

pub(super) struct Node {
    pub(super) attributes: Attributes,
    pub(super) offset: usize,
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
    values: Vec<Id<'a>>,
    pub(super) warnings: Warnings,
}

impl<'a> Graph<'a> {
    pub(super) fn set(&mut self, attributes: &mut Attributes, key: Key, value: Id<'a>) {
        attributes.0[key as usize] = Some(self.values.len() as u32);
        self.values.push(value);
    }

    pub(super) fn value(&self, attributes: Attributes, key: Key) -> Option<&Id<'a>> {
        attributes.0[key as usize].map(|place| &self.values[place as usize])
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
