//! The automaton that a drawing shows: its start markers, final shapes and labels.

use itertools::Itertools;

use super::graph::{Attributes, Edge, Graph, Key, NodeId};
use super::{label, parser};
use crate::input::draft::{Dialect, Draft, Listing};
use crate::input::error::{Fault, InputErrorKind};
use crate::input::labels::letter;
use crate::input::options::Labels;
use crate::model::budget::Budget;
use crate::model::nfa::State;
use crate::model::warning::Warning;

const MARKER_PREFIX: &str = "__start";

/// Whether a folder should hold `text` for an automaton, and not for just a picture. One that cannot
/// be read counts if it shows signs of a start marker, so that its error is seen.
pub(crate) fn is_model(text: &str, initial: &[String], budget: &Budget) -> bool {
    match parser::parse(text, budget) {
        Ok(graph) if graph.is_kesus_drawing() => false,
        Ok(graph) => {
            let is_marker = graph.markers(&[]);
            !initial.is_empty() || graph.edges.iter().any(|edge| is_marker[edge.from.index()])
        }
        Err(fault) => {
            !matches!(fault.kind, InputErrorKind::Syntax | InputErrorKind::Unsupported)
                || !initial.is_empty()
                || [MARKER_PREFIX, "doublecircle"].iter().any(|sign| text.contains(sign))
        }
    }
}

/// `initial` has the states that the options name, which are then no markers.
pub(crate) fn read(text: &str, initial: &[String], budget: &Budget) -> Result<Draft, Fault> {
    let for_graph = budget.fork();
    let mut graph = parser::parse(text, &for_graph)?;
    if graph.is_kesus_drawing() {
        let cause = "this is a picture from `kesu draw`, whose labels are abridged; pass the instance \
                     that it shows, or use `kesu convert` for a file that reads back";
        return Err(Fault::unsupported(0, cause));
    }
    let mut warnings = std::mem::take(&mut graph.warnings);
    let is_marker = graph.markers(initial);
    let mut listing = Listing::default();
    let mut states: Vec<Option<State>> = Vec::new();
    for (number, node) in graph.nodes.iter().enumerate() {
        let name = graph.node_name(NodeId::new(number));
        let state = (!is_marker[number]).then(|| listing.state(name, Some(node.offset)));
        states.push(state);
        let (shape, rings) = (graph.shape(node.attributes), graph.rings(node.attributes));
        if shape == "doublecircle" || rings == Some(2.0) {
            listing.nfa.finals.extend(state);
        } else if state.is_some() && (shape.starts_with("doub") || rings > Some(2.0)) {
            warnings.add(node.offset, Warning::NotFinal(name.to_owned()));
        }
    }

    let starts = graph.edges.iter().filter(|edge| is_marker[edge.from.index()]).count();
    for edge in &graph.edges {
        let names = [edge.from, edge.to].map(|node| graph.node_name(node));
        let value = graph.value(edge.attributes, Key::Label);
        let labels = value.map_or(vec![String::new()], |it| label::labels(it, names[0], names[1]));
        let offset = value.map_or(edge.offset, |value| value.offset);
        let Some(to) = states[edge.to.index()] else {
            let cause = format!(
                "this edge leads to a start marker; a state's name cannot begin with `{MARKER_PREFIX}`"
            );
            return Err(Fault::syntax(edge.offset, cause));
        };
        let Some(from) = states[edge.from.index()] else {
            listing.nfa.initial.push(to);
            let doubt = graph.doubt_start(edge, &labels, starts == 1);
            doubt
                .filter(|_| initial.is_empty())
                .into_iter()
                .for_each(|it| warnings.add(offset, it));
            continue;
        };
        graph.doubt(edge).into_iter().for_each(|warning| warnings.add(edge.offset, warning));
        for label in labels {
            budget.spend(64 + label.len())?;
            let name = letter(&label, Labels::Pairs).map(|_| label.trim());
            let label = name.map(|name| listing.letter(name, Some(offset)));
            listing.nfa.add(from, label, to);
            listing.watch(budget)?;
        }
    }
    if listing.nfa.initial.is_empty() && initial.is_empty() {
        let cause =
            "no state is initial; pass `--initial STATE`, or add an edge `__start0 -> STATE`";
        return Err(Fault::new(InputErrorKind::Question, cause));
    }

    let mut notes = Vec::new();
    if listing.nfa.finals.is_empty() {
        listing.nfa.finals = states.into_iter().flatten().collect_vec();
        notes.push("no state is marked final, so all are".to_owned());
    }
    Ok(Draft { warnings, notes, ..Draft::from_listing(listing, Dialect::Dot, budget)? })
}

impl Graph<'_> {
    fn is_kesus_drawing(&self) -> bool {
        self.name == "kesu" && self.value(self.attributes, Key::Label).is_some_and(|it| it.is_html)
    }

    fn shape(&self, attributes: Attributes) -> String {
        self.text(attributes, Key::Shape).to_ascii_lowercase()
    }

    fn rings(&self, attributes: Attributes) -> Option<f64> {
        self.text(attributes, Key::Peripheries).parse().ok()
    }

    fn is_invisible(&self, attributes: Attributes) -> bool {
        self.text(attributes, Key::Style).contains("invis")
    }

    /// For each node, whether it only marks where an arrow into an initial state begins.
    fn markers(&self, initial: &[String]) -> Vec<bool> {
        let mut is_entered = vec![false; self.nodes.len()];
        self.edges.iter().for_each(|edge| is_entered[edge.to.index()] = true);
        let is_marker = |number: usize| {
            let (name, attributes) =
                (self.node_name(NodeId::new(number)), self.nodes[number].attributes);
            let is_bare =
                ["point", "none", "plaintext", "plain"].contains(&&*self.shape(attributes));
            let is_unseen = (is_bare || self.is_invisible(attributes)) && !is_entered[number];
            (name.starts_with(MARKER_PREFIX) || is_unseen) && initial.iter().all(|it| it != name)
        };
        (0..self.nodes.len()).map(is_marker).collect()
    }

    /// The text that the picture has in a marker's place, unless it is named as one.
    fn shown_text(&self, marker: NodeId) -> Option<&str> {
        let (name, attributes) = (self.node_name(marker), self.nodes[marker.index()].attributes);
        let label = self.value(attributes, Key::Label).map(|label| label.text.trim());
        let text = label.filter(|&label| label != "\\N").unwrap_or(name.trim());
        let is_hidden = self.shape(attributes) == "point" || self.is_invisible(attributes);
        (!is_hidden && !name.starts_with(MARKER_PREFIX) && !text.is_empty()).then_some(text)
    }

    /// Why an edge from a start marker may be a transition, a note or layout.
    fn doubt_start(&self, edge: &Edge, labels: &[String], is_alone: bool) -> Option<Warning> {
        let [marker, state] = [edge.from, edge.to].map(|node| self.node_name(node).to_owned());
        let says_start = |text: &str| ["start", "init"].iter().any(|it| text.contains(it));
        let text = self.shown_text(edge.from).map(str::to_lowercase);
        // Beside a node that looks like a state, `start` may well be an event.
        let captions: &[&str] =
            if text.is_some() { &["", "ε"] } else { &["", "ε", "start", "init"] };
        if !labels.iter().all(|label| captions.contains(&&*label.trim().to_lowercase())) {
            return Some(Warning::LabelledStart(marker));
        }
        let is_note = !is_alone && text.is_some_and(|text| !says_start(&text));
        let is_layout = self.is_invisible(edge.attributes) && !marker.starts_with(MARKER_PREFIX);
        (is_note || is_layout).then_some(Warning::StrayMarker { marker, state })
    }

    /// How the picture of a transition differs from its reading.
    fn doubt(&self, edge: &Edge) -> Option<Warning> {
        let text = |key| self.text(edge.attributes, key);
        match text(Key::Direction) {
            _ if self.is_invisible(edge.attributes) => Some(Warning::InvisibleEdge),
            direction @ ("back" | "both" | "none") => {
                Some(Warning::Direction(direction.to_owned()))
            }
            _ => (text(Key::Label).is_empty() && !text(Key::SideLabel).is_empty())
                .then_some(Warning::SideLabel),
        }
    }
}
