//! Where the picture suggests another machine than the one that is read.

use foldhash::HashMap;
use itertools::Itertools;

use super::nesting::Nesting;
use super::picture::{Claim, Drawing, Edge, Kind};
use crate::input::draft::Dialect;
use crate::machine::chart::NodeId;
use crate::model::Warning;
use crate::model::labels::Labels;
use crate::model::names::{first_few, quoted};
use crate::model::warning_list::MOST_OF_A_KIND;

type Doubt = (Option<usize>, Warning);

pub(super) fn warn(drawing: &mut Drawing, nesting: &Nesting, labels: Option<Labels>) {
    let cutting = labels.filter(|it| matches!(it, Labels::Events | Labels::Inputs));
    let mut doubts = cutting.map(|labels| merged(drawing, labels)).unwrap_or_default();
    doubts.extend(numbered(drawing).into_iter().map(|(offset, warning)| {
        (offset, warning.harmless_if(labels.is_some_and(Labels::is_made_up)))
    }));
    if drawing.dialect == Dialect::Chart {
        doubts.extend(shared(drawing, nesting).chain(false_histories(drawing)));
    }
    doubts.into_iter().for_each(|(offset, warning)| drawing.warnings.add(offset, warning));
}

/// Edges of one state that only the part of their labels that is cut off tells apart.
fn merged(drawing: &Drawing, labels: Labels) -> Vec<Doubt> {
    let letter = |text| {
        let wording = drawing.wordings.of(text);
        labels.letter(text, &drawing.wordings).filter(|_| wording.guard.is_none())
    };
    let letters = drawing.labels.names().iter().map(letter).collect_vec();
    let keyed = drawing
        .edges
        .iter()
        .filter_map(|edge| Some(((edge.from, letters[edge.label?.index()].as_deref()?), edge)));
    let keyed = keyed.sorted_by_key(|it| it.0).collect_vec();
    let groups = keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1);
    let doubt = |group: &[((NodeId, &str), &Edge)]| {
        let texts = group.iter().filter_map(|it| Some(drawing.text(it.1.label?)));
        let texts = texts.unique_by(|text| crate::model::wording::as_pair(text)).collect_vec();
        let (letter, labels) =
            (group[0].0.1.to_owned(), first_few(texts.iter().map(|it| quoted(it))));
        (texts.len() > 1).then_some((group[0].1.offset, Warning::MergedLetters { letter, labels }))
    };
    groups.filter_map(doubt).take(MOST_OF_A_KIND).collect()
}

/// Events such as `1. TAP` beside `TAP`, by which some tools only order a state's transitions.
fn numbered(drawing: &Drawing) -> Vec<Doubt> {
    let labels = || drawing.labels.names().iter();
    if !labels().any(|label| label.starts_with(|c: char| c.is_ascii_digit())) {
        return Vec::new();
    }
    fn unnumbered(event: &str) -> &str {
        let after_digits = event.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = &event[..event.len() - after_digits.len()];
        if number.len() > 1 && number.ends_with('.') && after_digits.starts_with(' ') {
            after_digits.trim_start()
        } else {
            event
        }
    }
    let events = labels()
        .zip(&drawing.label_offsets)
        .filter_map(|(label, &offset)| Some((drawing.wordings.of(label).event?, offset)));
    let events = events.unique_by(|&(event, _)| event).collect_vec();
    let counts = events.iter().map(|&(event, _)| unnumbered(event)).counts();
    let has_twin = |event: &str| unnumbered(event) != event && counts[unnumbered(event)] > 1;
    let doubt = |(event, offset): (&str, _)| {
        (offset, Warning::NumberedEvent(event.to_owned(), unnumbered(event).to_owned()))
    };
    events
        .iter()
        .copied()
        .filter(|&(event, _)| has_twin(event))
        .map(doubt)
        .take(MOST_OF_A_KIND)
        .collect()
}

/// States that two composites side by side both treat as their own.
fn shared(drawing: &Drawing, nesting: &Nesting) -> impl Iterator<Item = Doubt> {
    let mut innermost: HashMap<NodeId, NodeId> = HashMap::default();
    // A composite's own edges are those of its first region.
    let holds = |outer: NodeId, inner: NodeId| {
        let is_region = |node: NodeId| {
            drawing.kind(node) == Kind::Region && drawing.nodes[node.index()].parent == Some(outer)
        };
        let mut lineage = std::iter::successors(Some(inner), |it| drawing.nodes[it.index()].parent);
        nesting.ranks(outer).contains(&nesting.ranks(inner).start)
            && (outer == inner || !lineage.any(is_region))
    };
    drawing.claims.iter().filter_map(move |&Claim { state, composite, offset }| {
        let known = innermost.entry(state).or_insert(composite);
        if holds(*known, composite) {
            *known = composite;
        }
        let is_shared = !holds(composite, *known) && drawing.kind(state) != Kind::End;
        is_shared.then(|| {
            let [state, first, second] =
                [state, *known, composite].map(|it| drawing.name(it).to_owned());
            (Some(offset), Warning::SharedName { state, first, second })
        })
    })
}

/// In a chart with no composite, a state that is only named `H` is one of `A` to `H`.
fn false_histories(drawing: &Drawing) -> impl Iterator<Item = Doubt> {
    let is_nested = drawing.nodes.iter().any(|node| node.parent.is_some());
    let described = drawing.descriptions.iter().map(|(node, text)| (*node, text.shown.trim()));
    let shown = drawing.ids().map(|node| (node, drawing.shown_name(node))).chain(described);
    let looks_so = move |&(node, text): &(NodeId, &str)| {
        (text == "H*" || text == "H" && (is_nested || drawing.name(node) != "H"))
            && drawing.kind(node) == Kind::State
    };
    shown.filter(looks_so).map(|(node, text)| {
        let warning = Warning::FalseHistory(drawing.name(node).to_owned(), text.to_owned());
        (drawing.nodes[node.index()].offset, warning)
    })
}
