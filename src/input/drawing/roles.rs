//! Where runs start and stop, and which nodes are wildcards: the file's word, or else the flags'.

use itertools::Itertools;

use super::nesting::Nesting;
use super::picture::{DOT, Drawing, Kind};
use crate::input::draft::Dialect;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::names::{first_few, quoted, suggestion};

pub(crate) struct Roles {
    pub(crate) initial: Vec<NodeId>,
    pub(crate) finals: Vec<NodeId>,
    /// The final states as the file or the flags name them, unless all are.
    pub(crate) named_finals: Option<Vec<NodeId>>,
    pub(crate) is_wildcard: Vec<bool>,
    /// For each node, whether it is a state of the automaton.
    pub(crate) is_kept: Vec<bool>,
}

/// The node that a flag names: by its name, else by what the picture shows, else as `OUTER.INNER`.
fn named(drawing: &Drawing, flag: &str, name: &str) -> Result<NodeId, Fault> {
    if let Some(node) = drawing.ids().find(|&node| drawing.name(node) == name) {
        return Ok(node);
    }
    let has_path = |node: NodeId| {
        let ancestors = std::iter::successors(Some(node), |it| drawing.nodes[it.index()].parent);
        let mut pairs = name.rsplit('.').zip(ancestors.map(Some).chain([None]));
        pairs.all(|(part, it)| {
            it.is_some_and(|it| drawing.name(it).rsplit('.').next() == Some(part))
        })
    };
    let mut showing = drawing.ids().filter(|&node| drawing.shown_name(node) == name).collect_vec();
    if showing.is_empty() && name.contains('.') {
        showing.extend(drawing.ids().filter(|&node| has_path(node)));
    }
    let cause = match showing[..] {
        [node] => return Ok(node),
        [] => {
            let names =
                drawing.ids().filter(|&node| drawing.written_name(node) == drawing.name(node));
            let names = names.flat_map(|node| [drawing.name(node), drawing.shown_name(node)]);
            format!("there is no state {}{}", quoted(name), suggestion(name, names))
        }
        _ => format!(
            "several states show {}; name one of {}",
            quoted(name),
            first_few(showing.iter().map(|&node| quoted(drawing.name(node))))
        ),
    };
    Err(Fault::new(InputErrorKind::Question, format!("{flag}: {cause}")))
}

fn no_start(drawing: &Drawing, is_wildcard: &[bool]) -> Fault {
    let (mut is_entered, mut is_left) = (is_wildcard.to_vec(), vec![false; drawing.nodes.len()]);
    for edge in drawing.edges.iter().filter(|edge| edge.from != edge.to) {
        (is_left[edge.from.index()], is_entered[edge.to.index()]) = (true, true);
    }
    let states = drawing.ids().filter(|&node| drawing.kind(node) == Kind::State);
    let likely = states.sorted_by_key(|node| {
        let is_inner = drawing.nodes[node.index()].parent.is_some();
        (is_inner, !is_left[node.index()], is_entered[node.index()])
    });
    let likely = likely.take(3).map(|node| quoted(drawing.name(node))).join(" or ");
    let such = if likely.is_empty() { likely } else { format!(" (such as {likely})") };
    let edge = if drawing.dialect == Dialect::Dot { "__start0 ->" } else { "[*] -->" };
    let cause =
        format!("no state is initial; pass `--initial STATE`{such}, or add an edge `{edge} STATE`");
    Fault::new(InputErrorKind::Question, cause)
}

/// The composite with a start that holds all else, perhaps inside others that have none.
fn whole_machine(drawing: &Drawing, nesting: &Nesting) -> Option<NodeId> {
    let holds_all = |node: &NodeId| {
        nesting.ranks(*node).start + nesting.ranks(*node).len() == drawing.nodes.len()
    };
    let mut frames =
        drawing.ids().filter(holds_all).sorted_by_key(|&it| nesting.ranks(it).start).zip(0..);
    let (frame, depth) = frames.find(|&(it, _)| nesting.entry(it) != it)?;
    (nesting.ranks(frame).start == depth && nesting.is_composite(frame)).then_some(frame)
}

impl Roles {
    pub(super) fn new(
        drawing: &Drawing,
        nesting: &Nesting,
        options: &ReadOptions,
    ) -> Result<Self, Fault> {
        let all = |flag, names: &[String]| -> Result<Vec<NodeId>, Fault> {
            names.iter().map(|name| named(drawing, flag, name)).collect()
        };
        let mut is_wildcard = vec![false; drawing.nodes.len()];
        all("--any", &options.any)?.iter().for_each(|node| is_wildcard[node.index()] = true);

        let is_top_start = |node: &NodeId| {
            drawing.kind(*node) == Kind::Start && drawing.nodes[node.index()].parent.is_none()
        };
        let top_starts = drawing.ids().filter(is_top_start).collect_vec();
        let mut initial = Vec::new();
        for name in &options.initial {
            match name == DOT && !top_starts.is_empty() {
                true => initial.extend(&top_starts),
                false => initial.push(named(drawing, "--initial", name)?),
            }
        }
        if options.initial.is_empty() {
            initial = [&drawing.initial[..], &top_starts].concat();
        }
        initial.extend(initial.is_empty().then(|| whole_machine(drawing, nesting)).flatten());
        if initial.is_empty() && drawing.dialect.is_drawn() {
            return Err(no_start(drawing, &is_wildcard));
        }
        let initial = past_plain_starts(drawing, nesting, &initial);

        // A top-level start or a wildcard is a state only if some run can be in it.
        let mut is_kept =
            drawing.ids().map(|it| !is_top_start(&it) && !is_wildcard[it.index()]).collect_vec();
        let entered = drawing.edges.iter().filter(|edge| edge.from != edge.to);
        let entered = entered.map(|edge| nesting.entry(edge.to));
        entered.chain(initial.iter().copied()).for_each(|node| is_kept[node.index()] = true);
        drawing.ids().for_each(|node| is_kept[node.index()] &= !nesting.is_skipped(node));

        let named_finals = match all("--final", &options.finals)? {
            _ if options.all_final => None,
            named if !named.is_empty() => Some(named),
            _ if drawing.finals.is_empty() && drawing.dialect.is_drawn() => None,
            _ => Some(drawing.finals.clone()),
        };
        let mut finals = match &named_finals {
            None => anywhere(drawing, nesting),
            Some(named) => {
                let inside = |node: &NodeId| match nesting.is_composite(*node) {
                    true => nesting.resting[nesting.within(*node)].to_vec(),
                    false => vec![*node],
                };
                named.iter().flat_map(inside).collect()
            }
        };
        finals.retain(|node| is_kept[node.index()]);
        Ok(Roles { initial, finals, named_finals, is_wildcard, is_kept })
    }

    /// As in [`Drawn`](super::effects::Drawn). The end of a composite counts if that is the whole machine.
    pub(super) fn idle_end(&self, drawing: &Drawing, options: &ReadOptions) -> Option<String> {
        if self.named_finals.is_some() || options.all_final {
            return None;
        }
        let parent = |node: NodeId| drawing.nodes[node.index()].parent;
        let frame = drawing
            .ids()
            .filter(|&node| parent(node).is_none() && drawing.kind(node) != Kind::Start);
        let frame = frame.exactly_one().ok();
        let is_entered = |node| drawing.edges.iter().any(|edge| edge.to == node);
        let mut ends = drawing.ids().filter(|&node| drawing.kind(node) == Kind::End);
        let end = ends.find(|&node| [None, frame].contains(&parent(node)) && is_entered(node));
        end.map(|node| drawing.name(node).to_owned())
    }
}

/// The entries of `nodes`, where a top-level start with no labelled edge gives way to its targets.
fn past_plain_starts(drawing: &Drawing, nesting: &Nesting, nodes: &[NodeId]) -> Vec<NodeId> {
    let mut is_plain = vec![false; drawing.nodes.len()];
    for node in nodes.iter().filter(|node| drawing.nodes[node.index()].parent.is_none()) {
        is_plain[node.index()] = drawing.kind(*node) == Kind::Start;
    }
    drawing.edges.iter().for_each(|edge| is_plain[edge.from.index()] &= edge.label.is_none());
    let targets = drawing.edges.iter().filter(|edge| is_plain[edge.from.index()]).map(|it| it.to);
    let others = nodes.iter().copied().filter(|node| !is_plain[node.index()]);
    others.chain(targets).map(|node| nesting.entry(node)).unique().collect()
}

/// Every state to rest in, and each choice with no way out, since a run can only stop there.
fn anywhere(drawing: &Drawing, nesting: &Nesting) -> Vec<NodeId> {
    let mut is_stuck = drawing.nodes.iter().map(|node| node.kind == Kind::Choice).collect_vec();
    drawing.edges.iter().for_each(|edge| is_stuck[edge.from.index()] = false);
    let stuck = drawing.ids().filter(|node| is_stuck[node.index()]);
    nesting.resting.iter().copied().chain(stuck).collect()
}
