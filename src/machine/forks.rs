//! Forks and joins as regions: the branches of a fork become those of a made-up state, and each edge
//! into a join leads to a place in its own region where it waits for the others.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::chart::NodeId;
use super::chart::{Chart, Node, Shape};
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::{Budget, Warning, quoted};

/// The child of `outer` that is or holds `node`.
fn child_towards(chart: &Chart, outer: NodeId, node: NodeId) -> Option<NodeId> {
    chart.lineage(node).find(|&it| chart.node(it).parent == Some(outer))
}

/// The innermost state that holds all of `nodes`.
fn around(chart: &Chart, nodes: &[NodeId]) -> NodeId {
    let holds_all =
        |&outer: &NodeId| nodes.iter().all(|&it| child_towards(chart, outer, it).is_some());
    chart.lineage(nodes[0]).find(holds_all).unwrap_or(chart.root)
}

fn refusal(chart: &Chart, fork: NodeId, state: NodeId, cause: &str) -> Fault {
    let [state, name] = [state, fork].map(|it| quoted(&chart.node(it).name));
    let cause = format!(
        "{state} {cause} the fork {name}; lead the branches to a join first, or draw them as the regions of a composite"
    );
    Fault { offset: chart.node(fork).offset, ..Fault::new(InputErrorKind::Unsupported, cause) }
}

/// The children of `scope` that `first` reaches. A bar is passed only if all edges into it come from those.
fn branch(chart: &Chart, scope: NodeId, first: NodeId, bars: &HashSet<NodeId>) -> Vec<NodeId> {
    let lifted = |node| child_towards(chart, scope, node);
    let (mut leaving, mut lacking) =
        (HashMap::<_, Vec<_>>::default(), HashMap::<_, usize>::default());
    for edge in chart.edges.iter().filter(|edge| !edge.is_implied) {
        for to in edge.targets.iter().filter_map(|&it| lifted(it)) {
            leaving.entry(lifted(edge.from)).or_default().push(to);
            *lacking.entry(to).or_default() += 1;
        }
    }
    let (mut members, mut next) = (vec![first], 0);
    let mut is_member = HashSet::from_iter([first]);
    while let Some(&from) = members.get(next) {
        next += 1;
        for &to in leaving.get(&Some(from)).into_iter().flatten() {
            let lacks = lacking.entry(to).and_modify(|it| *it -= 1).or_default();
            let is_outside = matches!(chart.node(to).shape, Shape::Final | Shape::History { .. });
            if !is_outside && (*lacks == 0 || !bars.contains(&to)) && is_member.insert(to) {
                members.push(to);
            }
        }
    }
    members
}

fn make_regions(
    chart: &mut Chart,
    fork: NodeId,
    bars: &HashSet<NodeId>,
    budget: &Budget,
) -> Result<(), Fault> {
    let targets = chart
        .edges
        .iter()
        .filter(|it| it.from == fork)
        .flat_map(|it| it.targets.clone())
        .unique()
        .collect_vec();
    budget.spend(64 * chart.edges.len() * (1 + targets.len()))?;
    if targets.len() < 2 {
        return Ok(());
    }
    let scope = around(chart, &targets);
    let firsts = targets.iter().filter_map(|&it| child_towards(chart, scope, it)).collect_vec();
    for [a, b] in targets.iter().zip(&firsts).array_combinations().filter(|[a, b]| a.1 == b.1) {
        let common = around(chart, &[*a.0, *b.0]);
        if common == scope || chart.node(common).shape != Shape::Parallel {
            return Err(refusal(chart, fork, *a.1, "lies on two branches of"));
        }
    }
    if chart.node(scope).shape == Shape::Parallel {
        return Ok(());
    }
    // A branch that goes straight to a join, or to an end, has no state.
    let has_states = |first: &NodeId| {
        let sources = chart.edges.iter().filter(|edge| edge.targets.contains(first)).count();
        !(bars.contains(first) && sources > 1) && chart.node(*first).shape != Shape::Final
    };
    let firsts = firsts.into_iter().unique().filter(has_states).collect_vec();
    let branches = firsts.iter().map(|&first| branch(chart, scope, first, bars)).collect_vec();
    let leads_back = |node: &&NodeId| {
        chart.edges.iter().any(|it| it.from == **node && it.targets.contains(&fork))
    };
    if let Some(&state) = branches.iter().flatten().find(leads_back) {
        return Err(refusal(chart, fork, state, "lies both before and on a branch of"));
    }
    if let Some(&shared) = branches.iter().flatten().duplicates().next() {
        return Err(refusal(chart, fork, shared, "lies on two branches of"));
    }
    let name = chart.node(fork).name.clone();
    let is_end =
        |&to: &NodeId| chart.node(to).shape == Shape::Final && chart.node(to).parent == Some(scope);
    let ends = |members: &&Vec<NodeId>| {
        chart.edges.iter().any(|it| it.targets.iter().any(is_end) && members.contains(&it.from))
    };
    if branches.iter().filter(ends).count() > 1 {
        chart.warnings.add(chart.nodes[fork.index()].offset, Warning::EndWithoutJoin(name.clone()));
    }
    let parallel = chart.add_node(Node {
        name: name.clone(),
        shape: Shape::Parallel,
        parent: Some(scope),
        ..Node::default()
    });
    for members in branches {
        let region =
            chart.add_node(Node { name: name.clone(), parent: Some(parallel), ..Node::default() });
        members.iter().for_each(|&member| chart.node_mut(member).parent = Some(region));
        chart.node_mut(region).initial = Some(chart.imply(region, vec![members[0]]));
    }
    for edge in chart.edges.iter_mut().filter(|edge| edge.from == fork) {
        let is_kept = |target: &NodeId| {
            std::iter::successors(Some(*target), |it| chart.nodes[it.index()].parent)
                .any(|it| it == parallel)
        };
        edge.targets.retain(|it| firsts.is_empty() || is_kept(it));
    }
    Ok(())
}

/// Edges from one region are alternatives, of which one is enough.
fn make_waits(chart: &mut Chart, join: NodeId) {
    let into =
        chart.edges.iter().positions(|it| !it.is_implied && it.targets == [join]).collect_vec();
    let sources = into.iter().map(|&edge| chart.edges[edge].from).collect_vec();
    let region_of = |source: NodeId| {
        chart.lineage(source).find(|&region| {
            let parent =
                chart.node(region).parent.filter(|&it| chart.node(it).shape == Shape::Parallel);
            parent.is_some_and(|parent| {
                sources
                    .iter()
                    .any(|&it| child_towards(chart, parent, it).is_some_and(|it| it != region))
            })
        })
    };
    let regions = sources.iter().map(|&source| region_of(source)).collect_vec();
    let distinct = regions.iter().flatten().copied().unique().collect_vec();
    if distinct.is_empty() {
        return;
    }
    let (name, common) = (chart.node(join).name.clone(), around(chart, &distinct));
    if child_towards(chart, common, join).is_some() {
        chart.node_mut(join).parent = chart.node(common).parent;
    }
    let waits = distinct.iter().zip(1..).map(|(&region, number)| {
        chart.add_node(Node {
            name: format!("{name} ({number})"),
            parent: Some(region),
            ..Node::default()
        })
    });
    let waits = waits.collect_vec();
    for (edge, region) in into.into_iter().zip(regions) {
        let wait = distinct.iter().position(|&it| Some(it) == region).map(|place| waits[place]);
        chart.edges[edge].targets = vec![wait.unwrap_or(join)];
    }
    let (first, onward) = (waits[0], chart.imply(waits[0], vec![join]));
    chart.node_mut(first).join = Some((waits, onward));
}

/// `bars` are the forks and joins. Either may be both.
pub(crate) fn resolve(chart: &mut Chart, bars: &[NodeId], budget: &Budget) -> Result<(), Fault> {
    let all = bars.iter().copied().collect();
    for &bar in bars {
        if chart.node(bar).shape == Shape::Fork {
            make_regions(chart, bar, &all, budget)?;
        }
    }
    for &bar in bars {
        budget.spend(64 * chart.edges.len())?;
        make_waits(chart, bar);
    }
    Ok(())
}
