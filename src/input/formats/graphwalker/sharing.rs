//! Shared states: a run may move from a vertex to any with the same `sharedState` in another model.

use itertools::Itertools;

use crate::machine::chart::{Chart, Edge, Node, NodeId, Shape};
use crate::machine::statement::{Statement, all_in};
use crate::model::fault::Fault;
use crate::model::{Budget, Warning};

/// Up to so many vertices get an edge for each pair. More are joined through a tree of choices.
const MOST_PAIRED: usize = 64;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shared {
    pub(super) state: String,
    pub(super) vertex: NodeId,
    /// Its model's place in the file.
    pub(super) model: usize,
}

fn hop(chart: &mut Chart, from: NodeId, to: NodeId) {
    chart.add_edge(Edge { from, targets: vec![to], is_folded: true, ..Edge::default() });
}

pub(super) fn link(chart: &mut Chart, mut all: Vec<Shared>, budget: &Budget) -> Result<(), Fault> {
    all.sort();
    for group in all
        .chunk_by(|a, b| a.state == b.state)
        .filter(|group| !group.iter().map(|it| it.model).all_equal())
    {
        budget.hold((2 * size_of::<Edge>() * chart.edges.len()) as u64)?;
        let assigns = |shared: &&Shared| {
            all_in(&chart.node(shared.vertex).entry).any(|it: &Statement| !it.targets().is_empty())
        };
        if let Some(offset) =
            group.iter().find(assigns).map(|shared| chart.node(shared.vertex).offset)
        {
            chart.warnings.add(offset, Warning::SharedActions(group[0].state.clone()));
        }
        if group.len() > MOST_PAIRED {
            tree(chart, group);
            continue;
        }
        for (from, to) in group.iter().cartesian_product(group).filter(|(a, b)| a.model != b.model)
        {
            hop(chart, from.vertex, to.vertex);
        }
    }
    Ok(())
}

/// Halves the models of `group`, and leads each vertex of one half to a choice of all in the other.
/// Returns a choice of all its vertices.
fn tree(chart: &mut Chart, group: &[Shared]) -> NodeId {
    let name = format!("{} ({})", group[0].state, chart.nodes.len());
    let choice = chart.add_node(Node {
        name,
        shape: Shape::Choice,
        parent: Some(chart.root),
        ..Node::default()
    });
    let borders = (1..group.len()).filter(|&place| group[place - 1].model != group[place].model);
    let Some(middle) = borders.min_by_key(|place| place.abs_diff(group.len() / 2)) else {
        group.iter().for_each(|shared| hop(chart, choice, shared.vertex));
        return choice;
    };
    let (first, second) = group.split_at(middle);
    for (half, others) in [(first, second), (second, first)] {
        let into_half = tree(chart, half);
        hop(chart, choice, into_half);
        others.iter().for_each(|shared| hop(chart, shared.vertex, into_half));
    }
    choice
}
