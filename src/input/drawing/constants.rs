//! The edges of a drawing that guards such as `[false]` rule out, whatever the data.

use foldhash::HashSet;
use itertools::Itertools;

use super::picture::{Drawing, Edge};
use crate::machine::chart::NodeId;
use crate::machine::constant;
use crate::model::Warning;
use crate::model::names::{first_few, quoted};
use crate::model::wording::ELSE;

/// The states with both a bare `[true]` and a bare `[false]` out of them. Those are the answers to a question that the
/// state asks, and no guards.
fn questions(drawing: &Drawing) -> HashSet<NodeId> {
    let with = |answer: &str| -> HashSet<NodeId> {
        let is_answer = |edge: &&Edge| {
            let wording = drawing.wording(edge);
            wording.event.is_none()
                && wording.guard.is_some_and(|it| it.eq_ignore_ascii_case(answer))
        };
        drawing.edges.iter().filter(is_answer).map(|edge| edge.from).collect()
    };
    &with("true") & &with("false")
}

/// For a drawing that is explored, in which every guard is worked out.
pub(super) fn doubt_answers(drawing: &mut Drawing) {
    for state in questions(drawing).into_iter().sorted() {
        let warning = Warning::AnswersAsGuards(drawing.name(state).to_owned());
        drawing.warnings.add(drawing.nodes[state.index()].offset, warning);
    }
}

/// Drops each edge whose guard is false, and each `[else]` beside a guard that is true. Marks the latter as certain.
pub(super) fn settle(drawing: &mut Drawing) {
    let of_label = |label| drawing.wordings.of(label).guard.and_then(constant::truth);
    let truths = drawing.labels.names().iter().map(of_label).collect_vec();
    if truths.iter().all(Option::is_none) {
        return;
    }
    let (questions, edges) = (questions(drawing), std::mem::take(&mut drawing.edges));
    let truth =
        |edge: &Edge| truths[edge.label?.index()].filter(|_| !questions.contains(&edge.from));
    let occasion = |edge: &Edge| (edge.from, drawing.wording(edge).event);
    let certain: HashSet<_> =
        edges.iter().filter(|it| truth(it) == Some(true)).map(occasion).collect();
    let is_barred = |edge: &Edge| {
        let is_else = drawing.wording(edge).guard.is_some_and(|it| it.eq_ignore_ascii_case(ELSE));
        truth(edge) == Some(false) || is_else && certain.contains(&occasion(edge))
    };
    let marked = edges.iter().map(|edge| Edge { is_certain: truth(edge) == Some(true), ..*edge });
    let (barred, open): (Vec<Edge>, Vec<Edge>) = marked.partition(is_barred);
    drawing.edges = open;
    if let Some(edge) = barred.first() {
        let labels = barred.iter().filter_map(|edge| Some(quoted(drawing.text(edge.label?))));
        let (count, first, advice) = (barred.len(), first_few(labels), String::new());
        drawing.warnings.add(edge.offset, Warning::NeverTaken { count, first, advice });
    }
}
