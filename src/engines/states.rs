//! Engine `states`: the paper's algorithm that is FPT in the number of states.
//!
//! It cuts every path of components greedily into arches, by matching. The paper enumerates sets of
//! states; only those that form a path matter, so the cost is the paths' total length: at most
//! O*(2^n), and little where there are few paths. It yields a witness but no proof of its bound.

use crate::engines::{EngineName, Finding, NoAnswer, Reach, Task};
use crate::graph::{CrossingId, Graph, Matcher, Route, SOURCE};
use crate::model::Budget;

pub(crate) fn run(task: &Task, budget: &Budget) -> Result<Finding, NoAnswer> {
    task.maximum(budget, || search(task, budget))
}

fn search(task: &Task, budget: &Budget) -> Result<Reach, NoAnswer> {
    let graph = task.graph;
    let (paths, work) = count_paths(graph);
    // One path may say yes. Anything else takes them all, which more than a day cannot do.
    let may_stop_early = task.question().k.is_some() && task.insists_on(EngineName::States);
    if task.is_hopeless(EngineName::States, 4.0 * work, budget) || work > 1e14 && !may_stop_early {
        let count =
            if paths.is_finite() { format!("about {paths:.0e}") } else { "over 1e308".into() };
        return Err(NoAnswer::Unfit(format!(
            "there are {count} paths, too many for the time limit"
        )));
    }
    budget.foresee(work as u64)?;
    let mut matcher = Matcher::new(graph);
    let mut best = Route::default();
    let (mut path, mut tried) = (Vec::new(), 0.0);
    while next_path(graph, &mut path) {
        task.has_done(EngineName::States, tried / paths);
        tried += 1.0;
        let route = matcher.best(&path, budget)?;
        if task.is_enough(route.arches) {
            return Ok(Reach { route, proof: None });
        }
        if best.hops.is_empty() || route.arches > best.arches {
            best = route;
            task.found_route(EngineName::States, &best);
        }
    }
    Ok(Reach { route: best, proof: None })
}

/// The number of paths, and the work of reading them all.
fn count_paths(graph: &Graph) -> (f64, f64) {
    let mut reaching = vec![(0.0, 0.0); graph.len()];
    reaching[SOURCE.index()] = (1.0, 0.0);
    for crossing in graph.crossings() {
        let (paths, work) = reaching[crossing.from.index()];
        let step = 12 + graph.set(crossing.letters).len() + graph.loop_letters(crossing.to).len();
        let target = &mut reaching[crossing.to.index()];
        *target = (target.0 + paths, target.1 + work + paths * step as f64);
    }
    reaching[graph.sink().index()]
}

/// Moves `path` on to the next path from the source to the sink. An empty one comes before the first.
fn next_path(graph: &Graph, path: &mut Vec<CrossingId>) -> bool {
    let mut next = graph.outgoing(SOURCE).next().filter(|_| path.is_empty());
    while next.is_none() {
        let Some(last) = path.pop() else { return false };
        let has_sibling = graph.outgoing(graph.crossing(last).from).next_back() != Some(last);
        next = has_sibling.then_some(CrossingId(last.0 + 1));
    }
    path.extend(std::iter::successors(next, |&crossing| {
        graph.outgoing(graph.crossing(crossing).to).next()
    }));
    true
}
