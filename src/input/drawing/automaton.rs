//! A drawing and the flags that say what it means, as a draft of an automaton.

use super::effects::{self, Drawn, Reading};
use super::flatten::Flattening;
use super::letters::Letters;
use super::nesting::Nesting;
use super::picture::{DOT, Drawing, Edge, Kind};
use super::roles::Roles;
use super::{behaviours, chart, constants, doubts, split};
use crate::input::draft::Draft;
use crate::input::explored;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::model::Warning;
use crate::model::description::{Outline, StateKind};
use crate::model::fault::Fault;
use crate::model::labels::Labels;
use crate::model::listing::{Listing, Meanings};
use crate::model::{Budget, State};

/// `empty_moves` are the file's own spellings of an empty move.
pub(crate) fn draft(
    mut drawing: Drawing,
    empty_moves: &[String],
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    behaviours::take_internal(&mut drawing, options.internal);
    let is_bare = drawing.dialect.is_drawn()
        && !drawing.has_label
        && drawing.edges.iter().any(|edge| !drawing.is_plumbing(edge));
    if !is_bare || options.labels.is_some() {
        return with_labels_settled(drawing, empty_moves, options, budget);
    }
    if drawing.nodes.iter().any(|node| node.caption.is_some()) {
        drawing.warnings.add(None, Warning::OnlyStatesLabelled);
    }
    let options = &ReadOptions { labels: Some(Labels::Transitions), ..options.clone() };
    let (mut draft, drawn) = with_labels_settled(drawing, empty_moves, options, budget)?;
    draft.notes.push(
        "no edge has a label, so each edge is a letter, as under `--labels transitions`".to_owned(),
    );
    Ok((draft, drawn))
}

fn with_labels_settled(
    mut drawing: Drawing,
    empty_moves: &[String],
    options: &ReadOptions,
    budget: &Budget,
) -> Result<Reading, Fault> {
    let for_drawing = budget.fork();
    drawing.watch(&for_drawing)?;
    let (is_explored, mut separators) =
        (chart::needs_exploring(&drawing, options), options.separators()?);
    separators
        .extend((is_explored && options.labels == Some(Labels::List)).then(|| ",".to_owned()));
    split::settle(&mut drawing, &separators, empty_moves, &for_drawing)?;
    let nesting = Nesting::new(&drawing)?;
    if drawing.dialect.is_drawn() {
        doubts::warn(&mut drawing, &nesting, options.labels);
    }
    let roles = Roles::new(&drawing, &nesting, options)?;
    if is_explored {
        constants::doubt_answers(&mut drawing);
        let (dialect, idle_end) = (drawing.dialect, roles.idle_end(&drawing, options));
        let chart = chart::of_drawing(drawing, &roles, budget)?;
        return explored::draft(chart, dialect, idle_end, options, budget);
    }
    if drawing.dialect.is_drawn() {
        chart::warn_of_data(&mut drawing, options);
        constants::settle(&mut drawing);
    }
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
            let letter = letters.of(edge, [from, to], &mut listing);
            listing.nfa.add(state(from), letter, state(to));
            listing.watch(budget)?;
        }
    }
    listing.nfa.finals = roles.finals.iter().copied().map(state).collect();

    let mut outline = outline(&drawing, &states);
    if options.labels == Some(Labels::States) {
        // The first state is read too, so runs need a place before it.
        let is_free = |name: &String| drawing.ids().all(|node| drawing.name(node) != name);
        let name = (0..).map(|primes| format!("{DOT} before{}", "'".repeat(primes))).find(is_free);
        let name = name.expect("names never run out");
        let before = listing.state(&name, None);
        for &to in &roles.initial {
            let edge = Edge::new(to, to, None, None);
            let letter = letters.of(&edge, [to; 2], &mut listing);
            listing.nfa.add(before, letter, state(to));
        }
        listing.nfa.initial.push(before);
        outline.set_kind(before, StateKind::Unseen);
    } else {
        listing.nfa.initial = roles.initial.iter().copied().map(state).collect();
    }

    let is_made_up = options.labels.is_some_and(Labels::is_made_up);
    let mut draft = Draft::from_listing(listing, drawing.dialect, budget)?;
    outline.has_letter_per_edge = options.labels.is_some_and(Labels::tells_edges_apart);
    draft.outline = outline;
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
    let drawn = Drawn::new(&drawing, &roles, options);
    draft.outline.wordings = drawing.wordings;
    Ok((draft, Some(drawn)))
}

/// `states` has the state of each node that is one.
fn outline(drawing: &Drawing, states: &[Option<State>]) -> Outline {
    let mut outline = Outline::default();
    for (node, &state) in drawing.ids().zip(states) {
        let Some(state) = state else { continue };
        if let Some(composite) = drawing.composite_of_dot(node) {
            let is_start = drawing.kind(node) == Kind::Start;
            outline.set_kind(state, if is_start { StateKind::Start } else { StateKind::End });
            outline.shown_as.insert(state, composite.to_owned());
        } else if drawing.kind(node) == Kind::Choice && drawing.dialect.is_drawn() {
            outline.set_kind(state, StateKind::Choice);
        }
    }
    outline
}
