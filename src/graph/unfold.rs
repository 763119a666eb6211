//! From a route through the components to a run of the automaton, and so to a witness word.
//!
//! Inside a component the walk goes up a tree towards the entry state and down another from it,
//! and visits the transitions that it needs in the second tree's preorder. The time is linear in the
//! component and the walk.

use super::components::Component;
use super::crossings::Graph;
use super::route::{Hop, Route};
use crate::model::{Budget, Edge, Exhausted, Letter, Nfa, Run, State, Step};

/// An accepting run that shows an answer.
#[derive(Clone, Debug)]
pub(crate) enum WitnessRun {
    Word(Run),
    Lasso { prefix: Run, cycle: Run, suffix: Run },
}

/// A state's place in the two trees of the component that the walk is in.
#[derive(Clone, Copy, Default)]
struct TreeNode {
    parent: Option<State>,
    towards_entry: Option<State>,
    preorder: u32,
    subtree: u32,
    /// How far along its letters the search for a missing one has come, on edges from this state.
    cursor: u32,
}

struct Unfolder<'a> {
    nfa: &'a Nfa,
    graph: &'a Graph,
    budget: Budget,
    run: Run,
    arches: u64,
    /// For each letter, one more than the number of arches when it was last read.
    read_in: Vec<u64>,
    in_rest: usize,
    places: Vec<TreeNode>,
    /// The states of the current component in preorder, once its trees are built.
    preorder: Vec<State>,
}

/// An accepting run along `route`, with at least its arches.
pub(crate) fn word(
    nfa: &Nfa,
    graph: &Graph,
    route: &Route,
    budget: &Budget,
) -> Result<Run, Exhausted> {
    let mut unfolder = Unfolder::new(nfa, graph, route.hops[0], budget);
    for &hop in &route.hops[1..] {
        unfolder.tour(route.arches)?;
        unfolder.cross(hop)?;
    }
    Ok(unfolder.run)
}

/// An accepting run with a cycle through all the loop letters of `full`.
pub(crate) fn lasso(
    nfa: &Nfa,
    graph: &Graph,
    full: Component,
    budget: &Budget,
) -> Result<WitnessRun, Exhausted> {
    let inward = graph.hops_to(full);
    let entered = inward.len();
    let hops = graph.complete(inward);
    let mut unfolder = Unfolder::new(nfa, graph, hops[0], budget);
    hops[1..entered].iter().try_for_each(|&hop| unfolder.cross(hop))?;

    let (anchor, cycle_start) = (unfolder.run.end(), unfolder.run.steps.len());
    unfolder.close_arch();
    unfolder.tour(unfolder.arches + 1)?;
    unfolder.go_to(anchor)?;
    let cycle_end = unfolder.run.steps.len();
    hops[entered..].iter().try_for_each(|&hop| unfolder.cross(hop))?;

    let mut prefix = unfolder.run;
    let suffix = prefix.split_off(cycle_end);
    let cycle = prefix.split_off(cycle_start);
    Ok(WitnessRun::Lasso { prefix, cycle, suffix })
}

impl<'a> Unfolder<'a> {
    fn new(nfa: &'a Nfa, graph: &'a Graph, first: Hop, budget: &Budget) -> Self {
        let members = graph.components.members(graph.crossing(first.0).to);
        let start = members.iter().find(|&&state| nfa.is_initial(state));
        Unfolder {
            nfa,
            graph,
            // The answer is known by now, so a short try has succeeded however long its word is.
            budget: budget.fork().without_fuel(),
            run: Run::at(*start.expect("a crossing from the source ends in an initial state")),
            arches: 0,
            read_in: vec![0; nfa.letter_count()],
            in_rest: 0,
            places: Vec::new(),
            preorder: Vec::new(),
        }
    }

    fn component(&self) -> Component {
        self.graph.components.of(self.run.end()).expect("the walk stays among useful states")
    }

    fn is_missing(&self, letter: Letter) -> bool {
        self.read_in[letter.index()] <= self.arches
    }

    fn close_arch(&mut self) {
        self.arches += 1;
        self.in_rest = 0;
    }

    fn take(&mut self, label: Option<Letter>, to: State) -> Result<(), Exhausted> {
        self.budget.spend(32)?;
        if self.run.steps.len() == self.run.steps.capacity() {
            // The report and the certificate spell each step out, at far more than it takes here.
            self.budget.hold(128 * self.run.steps.len() as u64)?;
        }
        self.run.steps.push(Step { label, to });
        if let Some(letter) = label.filter(|&letter| self.is_missing(letter)) {
            self.read_in[letter.index()] = self.arches + 1;
            self.in_rest += 1;
            if self.in_rest == self.graph.sigma.len() {
                self.close_arch();
            }
        }
        Ok(())
    }

    fn inner_edges(&self, from: State) -> impl Iterator<Item = Edge<'a>> + use<'a> {
        let components = &self.graph.components;
        self.nfa.edges_from(from).filter(move |edge| components.of(edge.to) == components.of(from))
    }

    /// Reads every loop letter that the rest lacks, and again if that closes an arch.
    fn tour(&mut self, enough: u64) -> Result<(), Exhausted> {
        let loop_letters = self.graph.loop_letters(self.component());
        while self.arches < enough && loop_letters.iter().any(|&letter| self.is_missing(letter)) {
            self.build_trees();
            for place in 0..self.preorder.len() {
                for edge in self.inner_edges(self.preorder[place]) {
                    self.budget.spend(edge.letters.len())?;
                    for &letter in edge.letters {
                        if self.arches < enough && self.is_missing(letter) {
                            self.go_to(edge.from)?;
                            self.take(Some(letter), edge.to)?;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Leaves the current component by a crossing.
    fn cross(&mut self, (crossing, letter): Hop) -> Result<(), Exhausted> {
        let (nfa, graph, target) = (self.nfa, self.graph, self.graph.crossing(crossing).to);
        let mut exits = std::iter::once(self.run.end())
            .chain(graph.components.members(self.component()).iter().copied());
        if target == graph.sink() {
            return self.go_to(
                exits
                    .find(|&state| nfa.is_final(state))
                    .expect("a crossing to the sink starts in a final state"),
            );
        }
        let fits = |edge: &Edge| {
            graph.components.of(edge.to) == Some(target)
                && (letter.is_none() || edge.allows(letter))
        };
        let edge = exits
            .find_map(|state| nfa.edges_from(state).find(fits))
            .expect("a crossing's letters are on transitions");
        self.go_to(edge.from)?;
        self.preorder.clear();
        self.take(letter.or(plainest(edge)), edge.to)
    }

    /// Moves inside the current component.
    fn go_to(&mut self, target: State) -> Result<(), Exhausted> {
        if self.run.end() == target {
            return Ok(());
        }
        self.build_trees();
        let wanted = self.places[target.index()].preorder;
        loop {
            let place = self.places[self.run.end().index()];
            if (place.preorder..place.preorder + place.subtree).contains(&wanted) {
                break;
            }
            self.step_to(place.towards_entry.expect("the entry's subtree is the whole component"))?;
        }
        let fork = self.run.end();
        let upward = std::iter::successors(Some(target), |state| self.places[state.index()].parent);
        let descent: Vec<State> = upward.take_while(|&state| state != fork).collect();
        descent.into_iter().rev().try_for_each(|state| self.step_to(state))
    }

    /// Takes an edge of one of the trees, on a missing letter if one is at hand.
    fn step_to(&mut self, to: State) -> Result<(), Exhausted> {
        let from = self.run.end();
        let edge = self.nfa.edge(from, to).expect("the trees are made of edges");
        let cursor = self.places[from.index()].cursor as usize;
        let unread = edge.letters.get(cursor..).unwrap_or(&[]);
        let skipped = unread.iter().take_while(|&&letter| !self.is_missing(letter)).count();
        self.places[from.index()].cursor += skipped as u32;
        self.take(unread.get(skipped).copied().or(plainest(edge)), to)
    }

    /// Builds both trees of the current component, rooted where the walk is, unless they stand.
    fn build_trees(&mut self) {
        if !self.preorder.is_empty() {
            return;
        }
        let entry = self.run.end();
        self.preorder.push(entry);
        if self.graph.components.members(self.component()).len() == 1 {
            return;
        }
        self.places.resize(self.nfa.state_count(), TreeNode::default());
        let mut order = vec![entry];
        let mut reversed = Vec::new();
        let mut next = 0;
        while let Some(&from) = order.get(next) {
            next += 1;
            for edge in self.inner_edges(from) {
                reversed.push((edge.to, from));
                if edge.to != entry && self.places[edge.to.index()].parent.is_none() {
                    self.places[edge.to.index()].parent = Some(from);
                    order.push(edge.to);
                }
            }
        }
        for &state in order.iter().rev() {
            self.places[state.index()].subtree += 1;
            if let TreeNode { parent: Some(parent), subtree, .. } = self.places[state.index()] {
                self.places[parent.index()].subtree += subtree;
            }
        }
        // Siblings are neighbours in breadth-first order, and each follows the subtree of the last.
        let mut free = (entry, 1);
        self.preorder.resize(order.len(), entry);
        for &state in &order[1..] {
            let parent = self.places[state.index()].parent.expect("only the entry has no parent");
            if free.0 != parent {
                free = (parent, self.places[parent.index()].preorder + 1);
            }
            self.places[state.index()].preorder = free.1;
            self.preorder[free.1 as usize] = state;
            free.1 += self.places[state.index()].subtree;
        }

        reversed.sort_unstable();
        let mut queue = std::collections::VecDeque::from([entry]);
        while let Some(to) = queue.pop_front() {
            let arcs = &reversed[reversed.partition_point(|arc| arc.0 < to)..];
            for &(_, from) in arcs.iter().take_while(|arc| arc.0 == to) {
                if from != entry && self.places[from.index()].towards_entry.is_none() {
                    self.places[from.index()].towards_entry = Some(to);
                    queue.push_back(from);
                }
            }
        }
    }
}

/// An empty move if the edge has one, and otherwise its first letter.
fn plainest(edge: Edge) -> Option<Letter> {
    edge.letters.first().copied().filter(|_| !edge.empty)
}
