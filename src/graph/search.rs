//! Shortest paths through any graph whose vertices are numbered and whose costs are small.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::model::{Budget, Exhausted};

/// The work of a step in [`nearby`].
const STEP_WORK: usize = 32;

/// Further than any distance, and safe to add to a few of its kind.
pub(crate) const FAR: u32 = 1 << 29;

/// Each vertex's distance from the nearest of `sources`, and what `onward` gave with the last step there.
/// `onward` gives each neighbour of a vertex, and its cost. With costs of 0 and 1 the time is linear.
pub(crate) fn shortest_paths<T: Clone, Steps: Iterator<Item = (usize, u32, T)>>(
    vertices: usize,
    sources: impl IntoIterator<Item = usize>,
    onward: impl Fn(usize) -> Steps,
) -> (Vec<u32>, Vec<Option<T>>) {
    let (mut distances, mut through) = (vec![FAR; vertices], vec![None; vertices]);
    let mut queue = VecDeque::from_iter(sources);
    queue.iter().for_each(|&source| distances[source] = 0);
    while let Some(vertex) = queue.pop_front() {
        for (next, cost, step) in onward(vertex) {
            if distances[vertex] + cost < distances[next] {
                (distances[next], through[next]) = (distances[vertex] + cost, Some(step));
                if cost == 0 { queue.push_front(next) } else { queue.push_back(next) }
            }
        }
    }
    (distances, through)
}

/// The nearest vertex that `is_goal`, and what `onward` gave with each step there. Unlike [`shortest_paths`], it looks
/// only at what is nearer, and gives up after `most_steps`. Costs are 0 or 1.
pub(crate) fn nearby<T: Clone, Steps: Iterator<Item = (usize, u32, T)>>(
    source: usize,
    onward: impl Fn(usize) -> Steps,
    mut is_goal: impl FnMut(usize) -> bool,
    most_steps: usize,
    budget: &Budget,
) -> Result<Option<(usize, Vec<T>)>, Exhausted> {
    // For each vertex its distance, and the vertex and the step before it.
    let mut found = HashMap::from_iter([(source, (0, None::<(usize, T)>))]);
    let (mut queue, mut steps) = (VecDeque::from([source]), 0..most_steps);
    while let Some(vertex) = queue.pop_front() {
        if is_goal(vertex) {
            let back =
                std::iter::successors(found[&vertex].1.as_ref(), |step| found[&step.0].1.as_ref());
            let mut path = back.map(|step| step.1.clone()).collect::<Vec<_>>();
            path.reverse();
            return Ok(Some((vertex, path)));
        }
        let distance = found[&vertex].0;
        for (next, cost, step) in onward(vertex) {
            budget.spend(STEP_WORK)?;
            if steps.next().is_none() {
                return Ok(None);
            }
            if found.get(&next).is_none_or(|known| distance + cost < known.0) {
                found.insert(next, (distance + cost, Some((vertex, step))));
                if cost == 0 { queue.push_front(next) } else { queue.push_back(next) }
            }
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Limits;

    #[test]
    fn the_nearby_goal_is_as_near_as_any() {
        let (rng, budget) = (&mut fastrand::Rng::with_seed(0), &Budget::new(Limits::default()));
        for _ in 0..500 {
            let edges: Vec<_> =
                (0..25).map(|_| (rng.usize(..12), rng.usize(..12), rng.u32(..2))).collect();
            let onward =
                |from| edges.iter().filter(move |it| it.0 == from).map(|&it| (it.1, it.2, it));
            let least = shortest_paths(12, [0], onward).0[10..]
                .iter()
                .copied()
                .min()
                .filter(|&it| it < FAR);
            let found = nearby(0, onward, |vertex| vertex >= 10, 1000, budget).unwrap();
            assert_eq!(found.as_ref().map(|(_, path)| path.iter().map(|it| it.2).sum()), least);
            let Some((goal, path)) = found else { continue };
            assert_eq!(
                path.iter().try_fold(0, |at, edge| (edge.0 == at).then_some(edge.1)),
                Some(goal)
            );
            assert!(nearby(0, onward, |vertex| vertex >= 10, 0, budget).unwrap().is_none());
        }
    }
}
