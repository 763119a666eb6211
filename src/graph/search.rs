//! Shortest paths through any graph whose vertices are numbered and whose costs are small.

use std::collections::VecDeque;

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
