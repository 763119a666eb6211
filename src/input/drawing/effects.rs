//! What a reading leaves out of the picture, told by its effect and not by its spelling, and notes on
//! what was read.

use itertools::Itertools;

use super::flatten::Flattening;
use super::picture::{Drawing, Edge, Kind};
use super::roles::Roles;
use crate::input::draft::Draft;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::model::labels::Labels;
use crate::model::names::{first_few, quoted};
use crate::model::warning_list::Warnings;
use crate::model::{Letter, Nfa, State, Warning};

/// Marks what `pending` reaches among `count` vertices.
fn reach<I: Iterator<Item = usize>>(
    count: usize,
    mut pending: Vec<usize>,
    next: impl Fn(usize) -> I,
) -> Vec<bool> {
    let mut is_reached = vec![false; count];
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_reached[vertex], true) {
            pending.extend(next(vertex));
        }
    }
    is_reached
}

fn listed(drawing: &Drawing, nodes: &[NodeId]) -> String {
    first_few(nodes.iter().map(|&node| drawing.written_name(node)).unique().map(quoted))
}

pub(super) fn notes(drawing: &Drawing, roles: &Roles, options: &ReadOptions) -> Vec<String> {
    let stop = match &roles.named_finals {
        Some(finals) => format!("runs may stop only in {}", listed(drawing, finals)),
        None if options.all_final => "runs may stop anywhere".to_owned(),
        None => "runs may stop anywhere: no state is marked final, so all are".to_owned(),
    };
    let guards =
        drawing.labels.names().iter().any(|label| drawing.wordings.of(label).guard.is_some());
    let guards = guards.then(|| {
        "no variable is followed, so a guard that depends on one may hold or not".to_owned()
    });
    let start = format!("runs start in {}", listed(drawing, &roles.initial));
    [start, stop].into_iter().chain(guards).collect()
}

/// The warning about edges that no run reaches, and the place of the first.
pub(super) fn unreached(
    drawing: &Drawing,
    roles: &Roles,
    flattening: &Flattening,
) -> Option<(Option<usize>, Warning)> {
    let mut targets = vec![Vec::new(); drawing.nodes.len()];
    for (from, to) in drawing.edges.iter().flat_map(|edge| flattening.ends(edge)) {
        targets[from.index()].push(to);
    }
    let initial = roles.initial.iter().map(|node| node.index()).collect();
    let is_reached =
        reach(targets.len(), initial, |from| targets[from].iter().map(|to| to.index()));
    let is_lost = |edge: &&Edge| {
        let is_start = drawing.kind(edge.from) == Kind::Start;
        // The edges of a start that `--initial` replaces are left out on purpose.
        let is_replaced = is_start && !roles.is_kept[edge.from.index()];
        !is_replaced
            && !drawing.is_start_arrow(edge)
            && !flattening.ends(edge).any(|(from, _)| is_reached[from.index()])
    };
    let as_drawn = |edge: &Edge| (edge.from, edge.to, edge.offset);
    let lost = drawing.edges.iter().filter(is_lost).dedup_by(|a, b| as_drawn(a) == as_drawn(b));
    let lost = lost.collect_vec();
    let show = |edge: &&Edge| {
        let [from, to] = [edge.from, edge.to].map(|node| drawing.written_name(node));
        format!("{} -> {}", quoted(from), quoted(to))
    };
    let warning = Warning::Unreached { count: lost.len(), first: first_few(lost.iter().map(show)) };
    Some((lost.first()?.offset, warning))
}

/// A draft, and what the warnings about its letters need if it is of a picture.
pub(crate) type Reading = (Draft, Option<Drawn>);

/// What the warnings about a drawing's letters need to know, once there are letters.
pub(crate) struct Drawn {
    /// Whether it has edges that other letters would make something of.
    pub(crate) has_edges: bool,
    /// The final states, as a message lists them.
    pub(crate) finals: Option<String>,
    /// An end of the whole machine, if it is drawn though nobody has said where runs may stop.
    pub(crate) idle_end: Option<String>,
}

impl Drawn {
    pub(super) fn new(drawing: &Drawing, roles: &Roles, options: &ReadOptions) -> Self {
        let is_made_up = options.labels.is_some_and(Labels::is_made_up);
        let finals = roles.named_finals.as_ref().map(|finals| listed(drawing, finals));
        Drawn {
            has_edges: !drawing.edges.is_empty() && !is_made_up,
            finals,
            idle_end: roles.idle_end(drawing, options),
        }
    }

    /// `sigma` has the letters of accepted words.
    pub(crate) fn warn(
        self,
        nfa: &Nfa,
        sigma: impl FnOnce() -> Vec<Letter>,
        warnings: &mut Warnings,
    ) {
        if self.has_edges && nfa.edges().all(|edge| edge.letters.is_empty()) {
            warnings.add(None, Warning::NoLabels);
        }
        let Some(finals) = self.finals else { return };
        let initial = nfa.initial.iter().map(|state| state.index()).collect();
        let next = |from| nfa.edges_from(State::new(from)).map(|edge| edge.to.index());
        let (is_reached, sigma) = (reach(nfa.state_count(), initial, next), sigma());
        let read = nfa.edges().filter(|edge| is_reached[edge.from.index()]);
        let lost = read.flat_map(|edge| edge.letters).filter(|it| sigma.binary_search(it).is_err());
        let lost = first_few(lost.unique().map(|&letter| quoted(nfa.letter_name(letter))));
        if !lost.is_empty() {
            warnings.add(None, Warning::LostLetters { lost, finals });
        }
    }
}
