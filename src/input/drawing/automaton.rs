//! A drawing and the flags that say what it means, as a draft of an automaton.

use itertools::Itertools;

use super::effects::{self, Drawn};
use super::flatten::Flattening;
use super::letters::Letters;
use super::nesting::Nesting;
use super::picture::{DOT, Drawing, Edge, Kind, NodeId, TextId};
use super::roles::Roles;
use super::wording::{cut, on_one_line};
use crate::input::draft::{Dialect, Draft, Listing, Meanings, admit};
use crate::input::error::Fault;
use crate::input::options::{Labels, ReadOptions};
use crate::model::{Budget, StandIn, State};

/// A draft, and what the warnings about its letters need if it is of a picture.
pub(crate) type Reading = (Draft, Option<Drawn>);

/// `empty_moves` are the file's own spellings of an empty move.
pub(crate) fn draft(
    mut drawing: Drawing,
    empty_moves: &[String],
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    let for_drawing = budget.fork();
    drawing.watch(&for_drawing)?;
    if drawing.dialect == Dialect::Chart || !options.split.is_empty() {
        split(&mut drawing, &options.separators()?, empty_moves, &for_drawing)?;
    }
    let nesting = Nesting::new(&drawing)?;
    let roles = Roles::new(&drawing, &nesting, options)?;
    let flattening = Flattening::new(&drawing, &nesting, &roles, budget)?;

    let mut listing = Listing::default();
    let states = drawing.ids().zip(&drawing.nodes).map(|(node, drawn)| {
        roles.is_kept[node.index()].then(|| listing.state(drawing.name(node), drawn.offset))
    });
    let states: Vec<Option<State>> = states.collect();
    let state = |node: NodeId| states[node.index()].expect("a node that runs reach is kept");
    let mut letters = Letters::new(&drawing, options.labels, &mut listing);
    for edge in &drawing.edges {
        for (from, to) in flattening.ends(edge) {
            let letter = letters.of(edge, to, &mut listing);
            listing.nfa.add(state(from), letter, state(to));
            listing.watch(budget)?;
        }
    }
    listing.nfa.finals = roles.finals.iter().copied().map(state).collect();

    let mut stand_ins = stand_ins(&drawing, &roles);
    if options.labels == Some(Labels::States) {
        // The first state is read too, so runs need a place before it.
        let is_free = |name: &String| drawing.ids().all(|node| drawing.name(node) != name);
        let name = (0..).map(|primes| format!("{DOT} before{}", "'".repeat(primes))).find(is_free);
        let name = name.expect("names never run out");
        let before = listing.state(&name, None);
        for &to in &roles.initial {
            let edge = Edge { from: to, to, label: None, offset: None };
            let letter = letters.of(&edge, to, &mut listing);
            listing.nfa.add(before, letter, state(to));
        }
        listing.nfa.initial.push(before);
        stand_ins.push((name, StandIn::Unseen));
    } else {
        listing.nfa.initial = roles.initial.iter().copied().map(state).collect();
    }

    let is_made_up = options.labels.is_some_and(Labels::is_made_up);
    let mut draft = Draft::from_listing(listing, drawing.dialect, budget)?;
    draft.stand_ins = stand_ins;
    draft.meanings = is_made_up
        .then(|| Meanings { labels: drawing.labels.names().clone(), of: letters.meanings });
    draft.warnings = std::mem::take(&mut drawing.warnings);
    if !drawing.dialect.is_drawn() {
        return Ok((draft, None));
    }
    draft.notes = effects::notes(&drawing, &roles, options);
    if let Some((offset, warning)) = effects::unreached(&drawing, &roles, &flattening) {
        draft.warnings.add(offset, warning);
    }
    Ok((draft, Some(Drawn::new(&drawing, &roles, is_made_up))))
}

/// A run shows a start or an end by the name of its composite, or at the top level as `[*]`.
fn stand_ins(drawing: &Drawing, roles: &Roles) -> Vec<(String, StandIn)> {
    let is_dot = |node: &NodeId| drawing.written_name(*node) != drawing.name(*node);
    let dots = drawing.ids().filter(|node| roles.is_kept[node.index()]).filter(is_dot);
    dots.map(|node| {
        debug_assert!(matches!(drawing.kind(node), Kind::Start | Kind::End));
        let shown = drawing.nodes[node.index()].parent.map_or(DOT, |parent| drawing.name(parent));
        (drawing.name(node).to_owned(), StandIn::For(shown.to_owned()))
    })
    .collect()
}

/// Makes each edge one for each part of its label. In a chart, each part is then put on one line.
fn split(
    drawing: &mut Drawing,
    separators: &[String],
    empty_moves: &[String],
    budget: &Budget,
) -> Result<(), Fault> {
    let labels = std::mem::take(&mut drawing.labels).into_names();
    let offsets = std::mem::take(&mut drawing.label_offsets);
    let mut parts: Vec<Vec<Option<TextId>>> = Vec::with_capacity(labels.len());
    for (label, offset) in labels.iter().zip(offsets) {
        budget.spend(64 + label.len() * (1 + separators.len()))?;
        let own = cut(label, separators).into_iter().filter(|part| !part.is_empty());
        let own = own.map(|part| match drawing.dialect {
            _ if empty_moves.iter().any(|it| it == part) => None,
            Dialect::Chart => drawing.label(&on_one_line(part), offset),
            _ => drawing.label(part, offset),
        });
        parts.push(own.unique().pad_using(1, |_| None).collect());
    }
    let parts_of = |edge: &Edge| edge.label.map_or(&[None][..], |label| &parts[label.index()]);
    let count: u64 = drawing.edges.iter().map(|edge| parts_of(edge).len() as u64).sum();
    admit(drawing.nodes.len() as u64, count, 64 * count, budget)?;
    let each = |edge: Edge| parts_of(&edge).iter().map(move |&label| Edge { label, ..edge });
    drawing.edges = std::mem::take(&mut drawing.edges).into_iter().flat_map(each).collect();
    Ok(())
}
