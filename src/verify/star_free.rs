//! The paper's star removal: a second route from a regex to its largest index, with no components.
//!
//! A starred part that holds every letter makes the language unbounded. Any other may be replaced by
//! its letters, twice, and the largest index stays. The paper reads those letters off the text, which
//! is wrong beside ∅, so parts with an empty language are found first. The smallest index does not stay.

use crate::model::Letter;
use crate::model::regex::{Node, NodeId, Regex};

pub(crate) enum StarFree {
    Empty,
    Unbounded,
    Regex(Regex),
}

fn children(node: &Node) -> &[NodeId] {
    match node {
        Node::Epsilon | Node::Letters(_) => &[],
        Node::Concat(children) | Node::Union(children) => children,
        Node::Repeat { body, .. } => std::slice::from_ref(body),
    }
}

pub(crate) fn is_star(node: &Node) -> bool {
    matches!(node, Node::Repeat { max: None, .. })
}

/// The nodes from `top` down that some word goes through, not looking below those that `stop`.
fn live_nodes(
    regex: &Regex,
    is_empty: &[bool],
    top: NodeId,
    stop: fn(&Node) -> bool,
) -> Vec<NodeId> {
    let mut found = vec![top];
    let mut next = 0;
    while let Some(node) = found.get(next).map(|id| &regex.nodes()[id.index()]) {
        next += 1;
        found.extend(children(node).iter().filter(|child| !stop(node) && !is_empty[child.index()]));
    }
    found
}

/// The letters that occur in the words of `top`.
fn letters(regex: &Regex, is_empty: &[bool], top: NodeId) -> Vec<Letter> {
    let mut letters = Vec::new();
    for id in live_nodes(regex, is_empty, top, |_| false) {
        if let Node::Letters(own) = &regex.nodes()[id.index()] {
            letters.extend_from_slice(own);
        }
    }
    letters.sort_unstable();
    letters.dedup();
    letters
}

/// `given` is the size of Σ, where that is not just the letters of the regex's words.
pub(crate) fn remove_stars(regex: &Regex, given: Option<usize>) -> StarFree {
    let mut is_empty: Vec<bool> = Vec::new();
    for node in regex.nodes() {
        let empty = |child: &NodeId| is_empty[child.index()];
        is_empty.push(match node {
            Node::Epsilon => false,
            Node::Letters(letters) => letters.is_empty(),
            Node::Concat(parts) => parts.iter().any(empty),
            Node::Union(branches) => branches.iter().all(empty),
            Node::Repeat { body, min, .. } => *min > 0 && empty(body),
        });
    }
    if is_empty[regex.root.index()] {
        return StarFree::Empty;
    }
    let sigma = given.unwrap_or_else(|| letters(regex, &is_empty, regex.root).len());
    if sigma == 0 {
        return StarFree::Unbounded;
    }

    let mut plain = Regex::default();
    regex.letters.names().iter().for_each(|name| _ = plain.letter(name));
    let mut copy_of: Vec<Option<NodeId>> = vec![None; is_empty.len()];
    for id in live_nodes(regex, &is_empty, regex.root, is_star).into_iter().rev() {
        let node = &regex.nodes()[id.index()];
        let copies: Vec<NodeId> =
            children(node).iter().filter_map(|child| copy_of[child.index()]).collect();
        copy_of[id.index()] = Some(match *node {
            Node::Repeat { max: None, .. } => {
                let letters = letters(regex, &is_empty, id);
                if letters.len() == sigma {
                    return StarFree::Unbounded;
                }
                plain.word(letters.repeat(2))
            }
            Node::Repeat { min, max, .. } if !copies.is_empty() => {
                plain.repeat(copies[0], min, max)
            }
            Node::Repeat { .. } | Node::Epsilon => plain.epsilon(),
            Node::Letters(ref letters) => plain.one_of(letters.to_vec()),
            Node::Concat(_) => plain.concat(copies),
            Node::Union(_) => plain.union(copies),
        });
    }
    plain.root = copy_of[regex.root.index()].expect("the root is live");
    StarFree::Regex(plain)
}
