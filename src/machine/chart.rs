//! A machine as every format gives it to the interpreter: a tree of states, and edges with code.
//!
//! A node is a state of the chart. Document order is depth first, with a node before its children.

use std::ops::Range;

use itertools::Itertools;

use super::expression::Expression;
use super::statement::{Guard, Statement, all_in};
use super::vocabulary::TextId;
use super::vocabulary::Vocabulary;
use super::vocabulary::{EventId, NameId};
use crate::model::fault::Fault;
use crate::model::id_type;
use crate::model::listing::{MAX_DEPTH, too_deep};
use crate::model::warning_list::Warnings;

id_type!(
    /// A state's place in the order of first mention.
    NodeId,
    /// An edge's place in the file's order.
    EdgeId
);

/// How a machine chooses among its edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Semantics {
    /// As in W3C's algorithm: the first edge that is enabled wins, and one with no event is taken at once.
    Ordered,
    /// As people read a drawing: any edge that is enabled may be taken, and one with no event may wait.
    Open,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shape {
    /// One of its children is active at most.
    #[default]
    Plain,
    /// All of its children are.
    Parallel,
    Final,
    History {
        is_deep: bool,
    },
    /// Left at once, by one of its edges.
    Choice,
    /// Left at once, by all of them.
    Fork,
    /// Waits for an event, though no run may stop there.
    Start,
}

#[derive(Clone, Default)]
pub(crate) struct Node {
    pub(crate) name: String,
    /// What `--labels states` reads on entering it.
    pub(crate) shown: Option<String>,
    /// What a test calls it, if not its name. A start or an end goes by its composite.
    pub(crate) observed: Option<String>,
    pub(crate) shape: Shape,
    /// Only the root has none.
    pub(crate) parent: Option<NodeId>,
    /// The edge to take if it is entered and none of its children is, or if it is a history with no memory.
    pub(crate) initial: Option<EdgeId>,
    pub(crate) entry: Vec<Statement>,
    pub(crate) exit: Vec<Statement>,
    /// The event that its completion raises.
    pub(crate) done: Option<EventId>,
    /// If it is the first of the nodes where edges wait for a join: all of those, and the edge on.
    pub(crate) join: Option<(Vec<NodeId>, EdgeId)>,
    pub(crate) offset: Option<usize>,
}

#[derive(Clone, Default)]
pub(crate) struct Edge {
    pub(crate) from: NodeId,
    /// With none, it neither leaves nor enters a state.
    pub(crate) targets: Vec<NodeId>,
    pub(crate) events: Vec<EventId>,
    pub(crate) guard: Option<Guard>,
    /// Its event as an expression, if that may have been meant as a guard.
    pub(crate) event_as_test: Option<Expression>,
    pub(crate) action: Vec<Statement>,
    /// Whether it stays inside its source if its targets do.
    pub(crate) is_local: bool,
    /// Whether it is taken only as a state's default, as a start, or when a join is complete.
    pub(crate) is_implied: bool,
    /// Whether the machine takes it as part of the step before.
    pub(crate) is_folded: bool,
    pub(crate) label: Option<TextId>,
    pub(crate) action_text: Option<TextId>,
    /// Its letter under `--labels transitions`, and the part of that after its source.
    pub(crate) title: Option<(String, String)>,
    pub(crate) offset: Option<usize>,
}

pub(crate) struct Chart {
    pub(crate) semantics: Semantics,
    /// Whether a variable's name may begin with that of a part of the machine, as in `Login.tries`.
    pub(crate) has_scopes: bool,
    pub(crate) nodes: Vec<Node>,
    pub(crate) root: NodeId,
    pub(crate) edges: Vec<Edge>,
    /// Edges from the root, with any one of which a run begins.
    pub(crate) starts: Vec<EdgeId>,
    /// A run may stop only where one of these is active, unless there is none.
    pub(crate) finals: Vec<NodeId>,
    /// What sets the first values of the variables that the file declares.
    pub(crate) setup: Vec<Statement>,
    pub(crate) declared: Vec<NameId>,
    /// The events that a test can send are the first so many.
    pub(crate) sendable: usize,
    /// Those of them that the machine sends itself after a delay, each with the place of that.
    pub(crate) delayed: Vec<(EventId, usize)>,
    /// Whether `_event` is the event in hand, as in SCXML.
    pub(crate) has_event_variable: bool,
    /// What the user should know of how the file was read.
    pub(crate) notes: Vec<String>,
    pub(crate) words: Vocabulary,
    pub(crate) warnings: Warnings,
}

impl Chart {
    /// The name of a final state of the whole machine.
    pub(crate) fn end(&self) -> Option<String> {
        let is_end = |node: &&Node| node.shape == Shape::Final && node.parent == Some(self.root);
        self.nodes.iter().find(is_end).map(|node| node.name.clone())
    }

    /// Its nodes are `nodes` and then the root, which becomes the parent of those that have none.
    pub(crate) fn new(semantics: Semantics, mut nodes: Vec<Node>) -> Self {
        let root = NodeId::new(nodes.len());
        nodes.iter_mut().for_each(|node| node.parent = node.parent.or(Some(root)));
        nodes.push(Node { name: "[*]".to_owned(), ..Node::default() });
        let (edges, starts, finals, setup, declared, sendable, words, warnings) =
            Default::default();
        Chart {
            semantics,
            has_scopes: false,
            delayed: Vec::new(),
            has_event_variable: false,
            notes: Vec::new(),
            nodes,
            root,
            edges,
            starts,
            finals,
            setup,
            declared,
            sendable,
            words,
            warnings,
        }
    }

    pub(crate) fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    pub(crate) fn node_mut(&mut self, node: NodeId) -> &mut Node {
        &mut self.nodes[node.index()]
    }

    pub(crate) fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.index()]
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId::new)
    }

    pub(crate) fn add_node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    pub(crate) fn add_edge(&mut self, edge: Edge) -> EdgeId {
        self.edges.push(edge);
        EdgeId::new(self.edges.len() - 1)
    }

    /// Adds an edge that no event chooses: a default, a start, or the way on from a complete join.
    pub(crate) fn imply(&mut self, from: NodeId, targets: Vec<NodeId>) -> EdgeId {
        self.add_edge(Edge { from, targets, is_implied: true, ..Edge::default() })
    }

    /// Adds one more way for a run to begin, with all of `targets` active together.
    pub(crate) fn start_in(&mut self, targets: Vec<NodeId>) {
        let start = self.imply(self.root, targets);
        self.starts.push(start);
    }

    /// `node`, and then those that hold it.
    pub(crate) fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&it| self.node(it).parent)
    }

    /// Every statement, those inside others too.
    pub(crate) fn statements(&self) -> impl Iterator<Item = &Statement> {
        let of_nodes = self.nodes.iter().flat_map(|node| node.entry.iter().chain(&node.exit));
        let of_edges = self.edges.iter().flat_map(|edge| &edge.action);
        all_in(self.setup.iter().chain(of_nodes).chain(of_edges))
    }

    pub(super) fn guards(&self) -> impl Iterator<Item = &Guard> {
        let of_branches =
            self.statements().flat_map(Statement::branches).map(|branch| &branch.guard);
        self.edges.iter().filter_map(|edge| edge.guard.as_ref()).chain(of_branches)
    }

    /// Every value and every test.
    pub(super) fn expressions(&self) -> impl Iterator<Item = &Expression> {
        let of_edges = self.edges.iter().filter_map(|edge| edge.guard.as_ref()?.test.as_ref());
        of_edges.chain(self.statements().flat_map(Statement::expressions))
    }
}

/// What the interpreter looks up about a node.
#[derive(Clone, Default)]
pub(super) struct Layout {
    /// Its rank in document order, and after that the ranks of all that it holds.
    pub(super) ranks: Range<usize>,
    /// Without its histories.
    pub(super) children: Vec<NodeId>,
    /// Its edges by their events, and those with none first.
    pub(super) edges: Vec<(Option<EventId>, EdgeId)>,
    /// Its histories that some edge leads to, each with whether one does so from inside. No other needs a memory.
    /// One that is reached only from outside can forget while the node is active, as leaving records anew.
    pub(super) histories: Vec<(NodeId, bool)>,
}

/// The layout of each node, by its id. It fails if the states are nested too deeply.
pub(super) fn layouts(chart: &Chart) -> Result<Vec<Layout>, Fault> {
    let mut layouts = vec![Layout::default(); chart.nodes.len()];
    for node in chart.ids() {
        chart.node(node).parent.into_iter().for_each(|it| layouts[it.index()].children.push(node));
    }
    // Ranks are given depth first. `open` is the path from the root, each node with how many children are done.
    let (mut open, mut rank) = (vec![(chart.root, 0)], 1);
    while let Some((node, done)) = open.pop() {
        layouts[node.index()].ranks.end = rank;
        let Some(&child) = layouts[node.index()].children.get(done) else { continue };
        if open.len() > 2 * MAX_DEPTH {
            return Err(too_deep(chart.node(child).offset.unwrap_or(0)));
        }
        (layouts[child.index()].ranks.start, rank) = (rank, rank + 1);
        open.extend([(node, done + 1), (child, 0)]);
    }
    for (id, edge) in chart.edges.iter().enumerate() {
        // An edge with no event is listed under `None`. An implied one is not listed, since no event chooses it.
        let events = edge.events.iter().copied().map(Some).pad_using(1, |_| None);
        layouts[edge.from.index()]
            .edges
            .extend(events.filter(|_| !edge.is_implied).map(|it| (it, EdgeId::new(id))));
        for &target in
            edge.targets.iter().filter(|&&it| matches!(chart.node(it).shape, Shape::History { .. }))
        {
            let parent = chart.node(target).parent.unwrap_or(chart.root);
            // An edge from the parent itself leaves the parent first, unless it is local.
            let is_inside =
                chart.lineage(edge.from).skip(usize::from(!edge.is_local)).any(|it| it == parent);
            let histories = &mut layouts[parent.index()].histories;
            match histories.iter_mut().find(|known| known.0 == target) {
                Some(known) => known.1 |= is_inside,
                None => histories.push((target, is_inside)),
            }
        }
    }
    for layout in &mut layouts {
        layout.edges.sort_unstable();
        layout.edges.dedup();
        layout.children.retain(|&it| !matches!(chart.node(it).shape, Shape::History { .. }));
    }
    Ok(layouts)
}
