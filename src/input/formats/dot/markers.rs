//! The nodes that are no states, but only mark where an arrow into or out of the machine has its end.

use super::graph::{Attributes, Edge, Graph, Key, NodeId, ValueId};
use super::label::{Owner, labels};
use crate::model::Warning;

pub(super) const START_PREFIX: &str = "__start";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    State,
    /// Its edges lead to initial states.
    Start,
    /// Its unlabelled edges come from final states.
    Exit,
    /// A dot that shows no name, and is a state all the same.
    Blank,
}

impl Graph<'_> {
    pub(super) fn shape(&self, attributes: Attributes) -> String {
        self.text(attributes, Key::Shape).chars().take(20).collect::<String>().to_ascii_lowercase()
    }

    pub(super) fn rings(&self, attributes: Attributes) -> Option<f64> {
        self.text(attributes, Key::Peripheries).parse().ok()
    }

    pub(super) fn is_final(&self, attributes: Attributes) -> bool {
        self.shape(attributes) == "doublecircle" || self.rings(attributes) == Some(2.0)
    }

    pub(super) fn is_invisible(&self, attributes: Attributes) -> bool {
        self.text(attributes, Key::Style).contains("invis")
    }

    fn is_bare(&self, node: NodeId) -> bool {
        let attributes = self.nodes[node.index()].attributes;
        ["point", "none", "plaintext", "plain"].contains(&&*self.shape(attributes))
            || self.is_invisible(attributes)
    }

    /// An edge's label, or else the text at its side or ends.
    pub(super) fn edge_label(&self, edge: &Edge) -> Option<ValueId> {
        let keys = [Key::Label, Key::SideLabel, Key::TailLabel, Key::HeadLabel];
        let mut values = keys.into_iter().filter_map(|key| edge.attributes.get(key));
        values.find(|&value| !self.by_id(value).text.trim().is_empty())
    }

    /// The text that the picture has in a node's place, unless it is named as a start marker.
    fn shown_text(&self, node: NodeId) -> Option<&str> {
        let (name, attributes) = (self.node_name(node), self.nodes[node.index()].attributes);
        let label = self.value(attributes, Key::Label).map(|label| label.text.trim());
        let text = label.filter(|&label| label != "\\N").unwrap_or(name.trim());
        let is_hidden = self.shape(attributes) == "point" || self.is_invisible(attributes);
        (!is_hidden && !name.starts_with(START_PREFIX) && !text.is_empty()).then_some(text)
    }

    /// Each node's part. One that `is_named` by a flag is a state. With `takes_dot`, a black dot is a
    /// start where there is no other.
    pub(super) fn parts(&self, is_named: impl Fn(NodeId) -> bool, takes_dot: bool) -> Vec<Part> {
        let count = self.nodes.len();
        let [mut is_entered, mut is_left, mut has_exit_arrow] =
            [(); 3].map(|()| vec![false; count]);
        for edge in &self.edges {
            (is_left[edge.from.index()], is_entered[edge.to.index()]) = (true, true);
        }
        for edge in self.edges.iter().filter(|edge| !is_left[edge.to.index()]) {
            has_exit_arrow[edge.to.index()] |= self.is_exit_arrow(edge);
        }
        let part = |number: usize| {
            let node = NodeId::new(number);
            let is_end = !is_left[number] || !is_entered[number];
            match () {
                _ if is_named(node) => Part::State,
                _ if self.node_name(node).starts_with(START_PREFIX) => Part::Start,
                _ if !is_end => Part::State,
                _ if !is_entered[number] && self.is_bare(node) => Part::Start,
                _ if has_exit_arrow[number] && !self.is_final(self.nodes[number].attributes) => {
                    Part::Exit
                }
                _ if self.shown_text(node).is_none() && self.is_dot(node) => Part::Blank,
                _ => Part::State,
            }
        };
        let mut parts: Vec<Part> = (0..count).map(part).collect();
        if takes_dot && !self.edges.iter().any(|edge| parts[edge.from.index()] == Part::Start) {
            for (number, part) in parts.iter_mut().enumerate() {
                let is_circle = || self.shape(self.nodes[number].attributes) == "circle";
                if *part == Part::Blank && is_left[number] && is_circle() {
                    *part = Part::Start;
                }
            }
        }
        parts
    }

    fn is_dot(&self, node: NodeId) -> bool {
        let attributes = self.nodes[node.index()].attributes;
        let shape = self.shape(attributes);
        shape == "point"
            || shape.ends_with("circle") && self.text(attributes, Key::Style).contains("filled")
    }

    /// Whether `edge`, whose target has no way out, points out of the machine. Where the states
    /// themselves are bare text, the last one is no marker.
    pub(super) fn is_exit_arrow(&self, edge: &Edge) -> bool {
        self.edge_label(edge).is_none()
            && self.is_bare(edge.to)
            && !(self.is_bare(edge.from) && self.shown_text(edge.to).is_some())
    }

    /// Why an edge from a start marker may be a transition or a note.
    pub(super) fn doubt_start(&self, edge: &Edge, is_alone: bool) -> Option<Warning> {
        let [marker, state] = [edge.from, edge.to].map(|node| self.node_name(node).to_owned());
        let says_start = |text: &str| ["start", "init"].iter().any(|it| text.contains(it));
        let text = self.shown_text(edge.from).map(str::to_lowercase);
        // Beside a node that looks like a state, `start` may well be an event.
        let captions: &[&str] = if text.is_some() { &["ε"] } else { &["ε", "start", "init"] };
        let is_caption = |value| {
            let shown = labels(self.by_id(value), "", Owner::Node(""), false);
            let shown = shown.concat().trim().to_lowercase();
            shown.is_empty() || captions.contains(&&*shown)
        };
        if !self.edge_label(edge).is_none_or(is_caption) {
            return Some(Warning::LabelledStart(marker));
        }
        let is_note = !is_alone && text.is_some_and(|text| !says_start(&text));
        is_note.then_some(Warning::StrayMarker { marker, state })
    }
}
