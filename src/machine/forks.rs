//! Forks and joins as regions: the branches of a fork become those of a made-up state, and each edge
//! into a join leads to a place in its own region where it waits for the others.
//!
//! A bar is a fork or a join. A branch is the states that one edge of a fork leads on to, up to their join.

use foldhash::{HashMap, HashSet};
use itertools::Itertools;

use super::chart::NodeId;
use super::chart::{Chart, Node, Shape};
use crate::model::fault::{Fault, InputErrorKind};
use crate::model::{Budget, Warning, quoted};

/// The work of looking at an edge, or at a pair of them.
const EDGE_WORK: usize = 64;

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

/// The edges and the children of each node, so that a fork looks only at its own part of the chart.
#[derive(Default)]
struct Index {
    /// By their places in the chart, which are in order. Implied edges are left out.
    leaving: HashMap<NodeId, Vec<usize>>,
    entering: HashMap<NodeId, Vec<usize>>,
    /// All that were ever a node's children. Some may have moved into a region since.
    children: HashMap<NodeId, Vec<NodeId>>,
    bars: HashSet<NodeId>,
}

impl Index {
    fn new(chart: &Chart, bars: &[NodeId]) -> Self {
        let mut index = Index { bars: bars.iter().copied().collect(), ..Index::default() };
        for (place, edge) in chart.edges.iter().enumerate().filter(|(_, edge)| !edge.is_implied) {
            index.leaving.entry(edge.from).or_default().push(place);
            edge.targets.iter().for_each(|&to| index.entering.entry(to).or_default().push(place));
        }
        for node in chart.ids() {
            chart
                .node(node)
                .parent
                .into_iter()
                .for_each(|parent| index.children.entry(parent).or_default().push(node));
        }
        index
    }

    fn leaving(&self, node: NodeId) -> &[usize] {
        self.leaving.get(&node).map_or(&[], Vec::as_slice)
    }

    /// The edges that still lead to `node`.
    fn entering<'a>(&'a self, chart: &'a Chart, node: NodeId) -> impl Iterator<Item = usize> + 'a {
        let once = self.entering.get(&node).into_iter().flatten().copied();
        once.filter(move |&edge| chart.edges[edge].targets.contains(&node))
    }

    fn has_edge(&self, chart: &Chart, from: NodeId, is_meant: impl Fn(&NodeId) -> bool) -> bool {
        self.leaving(from).iter().any(|&edge| chart.edges[edge].targets.iter().any(&is_meant))
    }

    /// The edges out of `node` and all that it holds, in order.
    fn leaving_within(&self, chart: &Chart, node: NodeId) -> Vec<usize> {
        let (mut pending, mut edges) = (vec![node], Vec::new());
        while let Some(outer) = pending.pop() {
            edges.extend(self.leaving(outer));
            let children = self.children.get(&outer).into_iter().flatten();
            pending.extend(children.filter(|&&child| chart.node(child).parent == Some(outer)));
        }
        edges.sort_unstable();
        edges
    }

    fn adopt(&mut self, chart: &mut Chart, parent: NodeId, child: NodeId) {
        chart.node_mut(child).parent = Some(parent);
        self.children.entry(parent).or_default().push(child);
    }

    fn add_node(&mut self, chart: &mut Chart, parent: NodeId, name: &str, shape: Shape) -> NodeId {
        let node = chart.add_node(Node { name: name.to_owned(), shape, ..Node::default() });
        self.adopt(chart, parent, node);
        node
    }
}

/// The children of `scope` that `first` reaches. A bar is passed only if all edges into it come from those.
fn branch(
    chart: &Chart,
    index: &Index,
    scope: NodeId,
    first: NodeId,
    budget: &Budget,
) -> Result<Vec<NodeId>, Fault> {
    let (mut members, mut next) = (vec![first], 0);
    let mut is_member = HashSet::from_iter([first]);
    // For each bar that is met, how many of its edges have not come from a member yet.
    let mut lacking: HashMap<NodeId, usize> = HashMap::default();
    while let Some(&from) = members.get(next) {
        next += 1;
        let edges = index.leaving_within(chart, from);
        budget.spend(EDGE_WORK * (1 + edges.len()))?;
        let targets = edges.iter().flat_map(|&edge| &chart.edges[edge].targets);
        for to in targets.filter_map(|&target| child_towards(chart, scope, target)) {
            if index.bars.contains(&to) {
                let lacks = lacking.entry(to).or_insert_with(|| index.entering(chart, to).count());
                *lacks = lacks.saturating_sub(1);
                if *lacks > 0 {
                    continue;
                }
            }
            let is_outside = matches!(chart.node(to).shape, Shape::Final | Shape::History { .. });
            if !is_outside && is_member.insert(to) {
                members.push(to);
            }
        }
    }
    Ok(members)
}

/// Moves each branch of `fork` into its own region of a new parallel state. It does nothing if there is only one
/// target, or if the targets lie in regions already. It fails if branches share a state or lead back to the fork.
fn make_regions(
    chart: &mut Chart,
    index: &mut Index,
    fork: NodeId,
    budget: &Budget,
) -> Result<(), Fault> {
    let own_edges = index.leaving(fork).to_vec();
    let targets =
        own_edges.iter().flat_map(|&edge| chart.edges[edge].targets.clone()).unique().collect_vec();
    budget.spend(EDGE_WORK * targets.len().pow(2))?;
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
        let is_join = index.bars.contains(first) && index.entering(chart, *first).count() > 1;
        !is_join && chart.node(*first).shape != Shape::Final
    };
    let firsts = firsts.into_iter().unique().filter(has_states).collect_vec();
    let branches: Vec<_> =
        firsts.iter().map(|&first| branch(chart, index, scope, first, budget)).try_collect()?;
    let leads_back = |node: &&NodeId| index.has_edge(chart, **node, |&to| to == fork);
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
        members.iter().any(|&member| index.has_edge(chart, member, is_end))
    };
    if branches.iter().filter(ends).count() > 1 {
        chart.warnings.add(chart.nodes[fork.index()].offset, Warning::EndWithoutJoin(name.clone()));
    }
    let parallel = index.add_node(chart, scope, &name, Shape::Parallel);
    for members in branches {
        let region = index.add_node(chart, parallel, &name, Shape::Plain);
        members.iter().for_each(|&member| index.adopt(chart, region, member));
        chart.node_mut(region).initial = Some(chart.imply(region, vec![members[0]]));
    }
    // The branches with no state are dropped, unless all are such.
    for edge in own_edges.into_iter().filter(|_| !firsts.is_empty()) {
        let mut targets = std::mem::take(&mut chart.edges[edge].targets);
        targets.retain(|&target| chart.lineage(target).contains(&parallel));
        chart.edges[edge].targets = targets;
    }
    Ok(())
}

/// Edges from one region are alternatives, of which one is enough.
/// Each region with an edge into `join` gets a state to wait in, and its edges lead there instead. The first of those
/// states has the edge on to the join, which is taken once all of them are active.
fn make_waits(chart: &mut Chart, index: &Index, join: NodeId) {
    let into = index
        .entering(chart, join)
        .filter(|&edge| chart.edges[edge].targets == [join])
        .collect_vec();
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
    let mut index = Index::new(chart, bars);
    for &bar in bars {
        if chart.node(bar).shape == Shape::Fork {
            make_regions(chart, &mut index, bar, budget)?;
        }
    }
    for &bar in bars {
        budget.spend(EDGE_WORK * (1 + index.entering(chart, bar).count()).pow(2))?;
        make_waits(chart, &index, bar);
    }
    Ok(())
}
