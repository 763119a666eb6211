//! A drawing as a chart for the interpreter.

use foldhash::HashMap;
use itertools::Itertools;

use super::behaviours::{Occasion, behaviours};
use super::letters::Titles;
use super::picture::{self, Drawing, Kind};
use super::roles::Roles;
use crate::input::draft::Dialect;
use crate::input::options::ReadOptions;
use crate::machine::chart::NodeId;
use crate::machine::chart::{Chart, Edge, EdgeId, Node, Semantics, Shape};
use crate::machine::expression::Expression;
use crate::machine::forks;
use crate::machine::statement::{Branch, Statement, all_in};
use crate::machine::variables::warn_of_unfollowed;
use crate::machine::vocabulary::EventId;
use crate::machine::vocabulary::Vocabulary;
use crate::model::fault::Fault;
use crate::model::wording::on_one_line;
use crate::model::{Budget, Warning};

/// Whether only the interpreter can give `drawing` its meaning.
pub(crate) fn needs_exploring(drawing: &Drawing, options: &ReadOptions) -> bool {
    let is_flat = |node: &picture::Node| {
        matches!(node.kind, Kind::State | Kind::Choice | Kind::Start | Kind::End)
    };
    drawing.dialect.is_drawn()
        && (!options.variables.is_empty() || !drawing.nodes.iter().all(is_flat))
}

/// For a drawing that is not explored, warns of the names that should be followed.
pub(crate) fn warn_of_data(drawing: &mut Drawing, options: &ReadOptions) {
    let assigns = |text: &str| {
        text.split_once('/')
            .is_some_and(|it| it.1.contains('=') || it.1.contains("++") || it.1.contains("--"))
    };
    let descriptions =
        drawing.descriptions.iter().map(|it| it.1.source.as_ref().unwrap_or(&it.1.shown).as_str());
    let texts = || drawing.labels.names().iter().chain(drawing.sources.names().iter());
    if texts().any(|text| text.contains('[')) && texts().chain(descriptions).any(assigns) {
        let mut chart = Chart::new(Semantics::Open, vec![Node::default(); drawing.nodes.len()]);
        let is_coded = |edge: &&picture::Edge| edge.label.is_some();
        for edge in drawing.edges.iter().filter(is_coded).unique_by(|it| (it.label, it.source)) {
            let edge = coded(&mut chart, drawing, edge);
            chart.add_edge(edge);
        }
        add_behaviours(&mut chart, drawing);
        chart.warnings = std::mem::take(&mut drawing.warnings);
        warn_of_unfollowed(&mut chart, |words, name| {
            options.free.iter().any(|it| it == words.spelling(name))
        });
        drawing.warnings = chart.warnings;
    }
}

/// An event's text as a guard would be read, if that is an expression.
fn as_test(words: &mut Vocabulary, event: &str) -> Option<Expression> {
    let (roaming, test) = (words.roaming.len(), words.guard(event, None).test);
    // An event is no code, whatever it looks like.
    words.roaming.truncate(roaming);
    test.filter(Expression::is_whole)
}

fn coded(chart: &mut Chart, drawing: &Drawing, edge: &picture::Edge) -> Edge {
    let (words, wording) = (&mut chart.words, drawing.wording(edge));
    Edge {
        from: edge.from,
        targets: vec![edge.to],
        events: Vec::from_iter(wording.event.map(|event| EventId(words.events.intern(event)))),
        guard: wording.guard.map(|guard| words.guard(guard, edge.offset)),
        event_as_test: wording
            .event
            .filter(|_| wording.guard.is_none())
            .and_then(|event| as_test(words, event)),
        action: wording.action.map_or(Vec::new(), |action| words.action(action, edge.offset)),
        label: edge.label.map(|label| words.text(drawing.text(label))),
        action_text: wording.action.map(|action| words.text(&on_one_line(action))),
        offset: edge.offset,
        ..Edge::default()
    }
}

fn add_behaviours(chart: &mut Chart, drawing: &Drawing) {
    for behaviour in behaviours(drawing).iter().filter(|it| it.occasion != Occasion::Event) {
        let (wording, offset) = (behaviour.wording(), behaviour.text.offset);
        let mut action = chart.words.action(wording.action.unwrap_or(""), Some(offset));
        // Prose is unread code, but only an assignment gives it an effect of its own.
        let has_assignment = all_in(&action).any(|statement| match statement {
            Statement::Unread(code) => code.assigns,
            other => !other.targets().is_empty(),
        });
        if let Some(guard) = wording.guard.filter(|_| !action.is_empty()) {
            action = vec![Statement::If {
                branches: vec![Branch {
                    guard: chart.words.guard(guard, Some(offset)),
                    body: action,
                }],
                always_parts: has_assignment,
            }];
        }
        let node = &mut chart.nodes[behaviour.state.index()];
        match behaviour.occasion {
            Occasion::Entry => node.entry.extend(action),
            Occasion::Exit => node.exit.extend(action),
            _ if !has_assignment => {}
            _ => chart
                .warnings
                .add(offset, Warning::NotRun("the assignments of a `do` activity".into())),
        }
    }
}

/// A composite with further regions becomes parallel, and what it holds itself becomes the first.
fn make_regions(chart: &mut Chart, drawing: &Drawing) {
    let children =
        drawing.ids().into_group_map_by(|&node| chart.node(node).parent.unwrap_or(chart.root));
    let regions = drawing.ids().filter(|&node| drawing.kind(node) == Kind::Region);
    for owner in
        regions.map(|region| chart.node(region).parent.unwrap_or(chart.root)).unique().collect_vec()
    {
        let name = chart.node(owner).name.clone();
        let parallel = match owner == chart.root {
            true => {
                chart.add_node(Node { name: name.clone(), parent: Some(owner), ..Node::default() })
            }
            false => owner,
        };
        chart.node_mut(parallel).shape = Shape::Parallel;
        let (others, own): (Vec<NodeId>, Vec<NodeId>) =
            children[&owner].iter().partition(|&&it| drawing.kind(it) == Kind::Region);
        let is_whole =
            |node: &NodeId| matches!(drawing.kind(*node), Kind::History { is_named: true, .. });
        let own = own.into_iter().filter(|it| !is_whole(it)).collect_vec();
        // Children are in the order of their numbers, so each region gets a new one.
        let members = others.iter().map(|region| {
            (chart.node(*region).name.clone(), children.get(region).cloned().unwrap_or_default())
        });
        for (name, members) in
            [(name, own)].into_iter().chain(members).filter(|it| !it.1.is_empty()).collect_vec()
        {
            let region = chart.add_node(Node { name, parent: Some(parallel), ..Node::default() });
            members.iter().for_each(|&member| chart.node_mut(member).parent = Some(region));
            // A region that is one state needs no start.
            if let Ok(&only) = members
                .iter()
                .filter(|&&it| matches!(drawing.kind(it), Kind::State | Kind::Start))
                .exactly_one()
            {
                chart.node_mut(region).initial = Some(chart.imply(region, vec![only]));
            }
        }
        others.iter().for_each(|&region| chart.node_mut(region).parent = Some(chart.root));
    }
}

/// Gives starts, histories, choices and bars their shapes and defaults, by the edges that leave them.
fn settle_shapes(chart: &mut Chart, drawing: &Drawing) {
    let leaving = chart
        .edges
        .iter()
        .enumerate()
        .map(|(id, edge)| (edge.from, EdgeId::new(id)))
        .into_group_map();
    for node in drawing.ids() {
        let (edges, parent) = (
            leaving.get(&node).map_or(&[][..], Vec::as_slice),
            chart.node(node).parent.unwrap_or(chart.root),
        );
        let any = |fits: fn(&Edge) -> bool| edges.iter().any(|&edge| fits(chart.edge(edge)));
        let shape = match drawing.kind(node) {
            Kind::History { is_deep, .. } => Shape::History { is_deep },
            Kind::Start if edges.is_empty() || any(|it| !it.events.is_empty()) => Shape::Start,
            Kind::End if drawing.dialect == Dialect::Chart => Shape::Final,
            Kind::State | Kind::Region | Kind::End => chart.node(node).shape,
            _ if edges.is_empty() => Shape::Plain,
            Kind::Fork => Shape::Fork,
            Kind::Join if !any(|it| it.guard.is_some()) => Shape::Fork,
            Kind::Start | Kind::Choice | Kind::Join => Shape::Choice,
        };
        if shape == Shape::Fork && any(|it| it.guard.is_some()) {
            chart.warnings.add(
                chart.nodes[node.index()].offset,
                Warning::NotRun("the guards on the edges out of a fork".into()),
            );
        }
        let is_bare = |edge: &&Edge| edge.guard.is_none() && shape == Shape::Choice;
        let mut bare = edges.iter().map(|&edge| chart.edge(edge)).filter(is_bare);
        let condition = bare.find_map(|edge| {
            Some((edge.offset, chart.words.wording(edge.label?).strip_prefix("if ")?.to_owned()))
        });
        condition.into_iter().for_each(|(offset, text)| {
            chart.warnings.add(offset, Warning::BareCondition("if ", text))
        });
        chart.node_mut(node).shape = shape;
        let inner = |edge: EdgeId| {
            let target = *chart.edge(edge).targets.first()?;
            chart.lineage(target).skip(1).any(|it| it == parent).then_some(target)
        };
        match (drawing.kind(node), edges) {
            (Kind::Start, &[only]) if chart.edge(only).label.is_none() && inner(only).is_some() => {
                chart.node_mut(parent).initial = Some(only);
                let edge = &mut chart.edges[only.index()];
                (edge.from, edge.is_implied) = (parent, true);
            }
            (Kind::Start, _) => {
                chart.node_mut(parent).initial = Some(chart.imply(parent, vec![node]))
            }
            (Kind::History { .. }, &[first, ..])
                if inner(first)
                    .is_some_and(|it| !matches!(drawing.kind(it), Kind::History { .. })) =>
            {
                chart.node_mut(node).initial = Some(first);
            }
            _ => {}
        }
    }
    for history in drawing.ids().filter(|&node| matches!(drawing.kind(node), Kind::History { .. }))
    {
        let start = chart.node(history).parent.and_then(|parent| chart.node(parent).initial);
        let is_history = |&node: &NodeId| matches!(chart.node(node).shape, Shape::History { .. });
        let targets = start
            .map(|edge| chart.edge(edge).targets.clone())
            .filter(|it| !it.iter().any(is_history));
        if let (None, Some(targets)) = (chart.node(history).initial, targets) {
            chart.node_mut(history).initial = Some(chart.imply(history, targets));
        }
    }
}

pub(super) fn of_drawing(
    mut drawing: Drawing,
    roles: &Roles,
    budget: &Budget,
) -> Result<Chart, Fault> {
    let warnings = std::mem::take(&mut drawing.warnings);
    let drawing = &drawing;
    let node = |(id, drawn): (NodeId, &picture::Node)| Node {
        name: drawing.name(id).to_owned(),
        shown: (drawn.kind == Kind::State).then(|| drawing.shown_name(id).to_owned()),
        observed: drawing.composite_of_dot(id).map(str::to_owned),
        parent: drawn.parent,
        offset: drawn.offset,
        ..Node::default()
    };
    let mut chart = Chart {
        warnings,
        ..Chart::new(Semantics::Open, drawing.ids().zip(&drawing.nodes).map(node).collect())
    };
    let (mut titles, mut known) = (Titles::default(), HashMap::default());
    let has_end: foldhash::HashSet<NodeId> = drawing
        .nodes
        .iter()
        .filter(|it| it.kind == Kind::End)
        .filter_map(|it| it.parent)
        .flat_map(|it| {
            [
                Some(it),
                drawing.nodes[it.index()].parent.filter(|_| drawing.kind(it) == Kind::Region),
            ]
        })
        .flatten()
        .collect();
    for drawn in &drawing.edges {
        budget.spend(1024)?;
        let (mut edge, is_wildcard) =
            (coded(&mut chart, drawing, drawn), roles.is_wildcard[drawn.from.index()]);
        let is_default =
            drawn.label.is_none() && matches!(drawing.kind(drawn.from), Kind::History { .. });
        edge.title = (!drawing.is_plumbing(drawn) && !is_default).then(|| {
            known
                .entry((drawn.from, drawn.to, drawn.label))
                .or_insert_with(|| titles.of_drawn(drawing, drawn))
                .clone()
        });
        edge.is_folded = edge.events.is_empty() && has_end.contains(&drawn.from);
        edge.from = if is_wildcard { chart.root } else { drawn.from };
        edge.targets.retain(|_| !(drawn.is_internal || is_wildcard && drawn.from == drawn.to));
        chart.add_edge(edge);
    }
    add_behaviours(&mut chart, drawing);
    make_regions(&mut chart, drawing);
    settle_shapes(&mut chart, drawing);
    let bars = drawing.ids().filter(|&node| matches!(drawing.kind(node), Kind::Fork | Kind::Join));
    forks::resolve(&mut chart, &bars.collect_vec(), budget)?;
    roles.initial.iter().for_each(|&node| chart.start_in(vec![node]));
    // The edges of a start that `--initial` replaces are left out on purpose.
    let is_replaced = |edge: &Edge| {
        drawing.nodes.get(edge.from.index()).is_some_and(|it| {
            it.kind == Kind::Start && it.parent.is_none() && !roles.initial.contains(&edge.from)
        })
    };
    let root = chart.root;
    for edge in chart
        .edges
        .iter_mut()
        .filter(|edge| is_replaced(edge) && chart.nodes[edge.from.index()].parent == Some(root))
    {
        edge.is_implied = true;
    }
    chart.finals = roles.named_finals.clone().unwrap_or_default();
    chart.sendable = chart.words.events.names().len();
    Ok(chart)
}
