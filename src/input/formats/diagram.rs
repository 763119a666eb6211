//! Sets of bit vectors as reduced, ordered decision diagrams, which stay small where a table of
//! 2^n bits would not. Recursion goes one level a variable, so callers keep the number of
//! variables, or else each diagram's height, within [`MAX_VARIABLES`].

use foldhash::{HashMap, HashSet};

use crate::model::id_type;
use crate::model::{Budget, Exhausted};

pub(super) const MAX_VARIABLES: usize = 1000;

id_type!(
    /// A function from bit vectors to leaves. Equal functions are equal nodes.
    Node
);

pub(super) const FALSE: Node = Node(0);
pub(super) const TRUE: Node = Node(1);

/// The variable that a node tests, and where 0 and 1 lead. A leaf tests the one past the last.
pub(super) type Test = (usize, [Node; 2]);

pub(super) struct Diagrams {
    variables: usize,
    tests: Vec<Test>,
    /// For each node, the most tests on a way from it to a leaf.
    heights: Vec<u32>,
    known: HashMap<Test, Node>,
    budget: Budget,
}

/// What two nodes combine to, if that is plain without looking below them. It must be for two leaves.
type Shortcut<'a> = dyn FnMut(&mut Diagrams, Node, Node) -> Option<Node> + 'a;

impl Diagrams {
    pub(super) fn new(variables: usize, budget: &Budget) -> Self {
        let tests = vec![(variables, [FALSE; 2]), (variables, [TRUE; 2])];
        Diagrams {
            variables,
            tests,
            heights: vec![0; 2],
            known: HashMap::default(),
            budget: budget.fork(),
        }
    }

    /// A leaf beside true and false.
    pub(super) fn new_leaf(&mut self) -> Node {
        let leaf = Node::new(self.tests.len());
        self.tests.push((self.variables, [leaf; 2]));
        self.heights.push(0);
        leaf
    }

    pub(super) fn is_leaf(&self, node: Node) -> bool {
        self.tests[node.index()].0 == self.variables
    }

    /// The number of nodes so far.
    pub(super) fn len(&self) -> usize {
        self.tests.len()
    }

    pub(super) fn height(&self, node: Node) -> usize {
        self.heights[node.index()] as usize
    }

    /// What `node` tests, unless it is a leaf.
    pub(super) fn test(&self, node: Node) -> Option<Test> {
        (!self.is_leaf(node)).then(|| self.tests[node.index()])
    }

    fn node(&mut self, test: Test) -> Node {
        if test.1[0] == test.1[1] {
            return test.1[0];
        }
        *self.known.entry(test).or_insert_with(|| {
            self.tests.push(test);
            let [low, high] = test.1.map(|branch| self.heights[branch.index()]);
            self.heights.push(1 + low.max(high));
            Node::new(self.tests.len() - 1)
        })
    }

    pub(super) fn variable(&mut self, variable: usize) -> Node {
        self.node((variable, [FALSE, TRUE]))
    }

    /// Where `node` leads for each value of `variable`, which it tests or has skipped.
    fn branches(&self, node: Node, variable: usize) -> [Node; 2] {
        let (own, branches) = self.tests[node.index()];
        if own == variable { branches } else { [node; 2] }
    }

    pub(super) fn combine(
        &mut self,
        a: Node,
        b: Node,
        shortcut: &mut Shortcut,
    ) -> Result<Node, Exhausted> {
        self.descend((a, b), shortcut, &mut HashMap::default())
    }

    fn descend(
        &mut self,
        (a, b): (Node, Node),
        shortcut: &mut Shortcut,
        done: &mut HashMap<(Node, Node), Node>,
    ) -> Result<Node, Exhausted> {
        if let Some(node) = shortcut(self, a, b).or_else(|| done.get(&(a, b)).copied()) {
            return Ok(node);
        }
        self.budget.spend(64)?;
        self.budget.hold(96 * self.tests.len() as u64 + 32 * done.len() as u64)?;
        let variable = self.tests[a.index()].0.min(self.tests[b.index()].0);
        let (from_a, from_b) = (self.branches(a, variable), self.branches(b, variable));
        let low = self.descend((from_a[0], from_b[0]), shortcut, done)?;
        let high = self.descend((from_a[1], from_b[1]), shortcut, done)?;
        let node = self.node((variable, [low, high]));
        done.insert((a, b), node);
        Ok(node)
    }

    pub(super) fn not(&mut self, a: Node) -> Result<Node, Exhausted> {
        self.combine(a, TRUE, &mut |_, a, _| (a <= TRUE).then(|| Node(1 - a.0)))
    }

    /// Conjunction if `neutral` is true, and disjunction if it is false.
    pub(super) fn join(&mut self, a: Node, b: Node, neutral: Node) -> Result<Node, Exhausted> {
        self.combine(a, b, &mut |_, a, b| match (a.min(b), a.max(b)) {
            (first, second) if first == neutral || first == second => Some(second),
            (first, _) => (first <= TRUE).then_some(first),
        })
    }

    /// For each node, how many vectors do not lead to false. The counts saturate.
    pub(super) fn counts(&self) -> impl Fn(Node) -> u64 + use<> {
        let scaled = |(variable, count): (usize, u64), from: usize| {
            count.saturating_mul(2u64.saturating_pow((variable - from) as u32))
        };
        let mut counts: Vec<(usize, u64)> = Vec::with_capacity(self.tests.len());
        for (number, &(variable, branches)) in self.tests.iter().enumerate() {
            let below = |branch: usize| scaled(counts[branches[branch].index()], variable + 1);
            let is_leaf = variable == self.variables;
            let count =
                if is_leaf { u64::from(number > 0) } else { below(0).saturating_add(below(1)) };
            counts.push((variable, count));
        }
        move |node| scaled(counts[node.index()], 0)
    }

    /// Calls `visit` with each vector that does not lead to false, in order, and its leaf.
    /// With `least_only`, that is just the least vector of each leaf.
    pub(super) fn vectors(
        &self,
        top: Node,
        least_only: bool,
        mut visit: impl FnMut(&str, Node),
    ) -> Result<(), Exhausted> {
        let (mut bits, mut seen) = (String::new(), HashSet::default());
        let mut pending = vec![(top, 0, "")];
        while let Some((node, length, bit)) = pending.pop() {
            self.budget.spend(16)?;
            bits.truncate(length);
            bits.push_str(bit);
            if node == FALSE || least_only && !seen.insert((node, bits.len())) {
                continue;
            }
            if bits.len() == self.variables {
                visit(&bits, node);
            } else {
                let [low, high] = self.branches(node, bits.len());
                pending.extend([(high, bits.len(), "1"), (low, bits.len(), "0")]);
            }
        }
        Ok(())
    }
}
