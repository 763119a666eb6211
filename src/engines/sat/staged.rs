//! An LRAT proof in the certified encoding, one arch at a time, from each component's true level.
//!
//! For a node v below level j, the lemma is (¬at(v) ¬end(j, v)). It follows from the lemmas of arch
//! j − 1 and the clauses of a window of nodes, which is a small formula for the solver. The windows
//! together are about the size of the graph, and only they are elaborated. No solver sees the rest
//! of the formula, which is k times as large.

use std::ops::RangeInclusive;

use itertools::Itertools;

use super::bridge::{Chain, Window};
use super::flaw::Flaw;
use super::lemmas::Lemmas;
use super::slice::Slice;
use super::solver::Solver;
use super::steps::{Lrat, Target};
use super::verdict::Verdict;
use super::{certified, elaborate};
use crate::certificate::encoding::{self, Encoding, TRUE};
use crate::engines::{EngineName, NoAnswer, Task};
use crate::graph::{Component, Graph};
use crate::model::Budget;
use crate::model::cnf::{Cnf, Literal, variable_index};

/// The proof that no word has more arches than the sink's level.
pub(super) fn lrat(task: &Task, levels: &[u32], budget: &Budget) -> Result<Lrat, NoAnswer> {
    let k = u64::from(levels[task.graph.sink().index()]) + 1;
    let (for_blocks, for_formula) = (budget.fork(), budget.fork());
    let blocks = certified::blocks(task.instance, task.graph, &for_blocks)?;
    let size = encoding::size_bound(&blocks, k);
    if task.is_hopeless(EngineName::Sat, 50.0 * size as f64, budget) {
        return Err(NoAnswer::Unfit(format!(
            "the formula for k = {k} is too large for the time limit"
        )));
    }
    budget.foresee(size.saturating_mul(50))?;
    let encoding = encoding::encode(&blocks, k, &for_formula)?;
    let mut solver = Solver::of(task);
    loop {
        let prove = || Prover::new(task.graph, &encoding, levels, budget).prove(solver);
        match if solver.gives_proofs() { prove()? } else { Err(Flaw::Missing) } {
            Ok(proof) => return Ok(proof),
            Err(flaw) => solver = solver.fallback(flaw)?,
        }
    }
}

/// For each arch from the first, the nodes that can supply it while it ends too early.
fn windows(graph: &Graph, levels: &[u32]) -> Vec<RangeInclusive<usize>> {
    let top = levels[graph.sink().index()] as usize;
    let (mut starts, mut ends) = (vec![usize::MAX; top + 1], vec![0; top + 1]);
    starts[0] = 0;
    levels.iter().enumerate().for_each(|(node, &level)| ends[level as usize] = node);
    // Crossings come by source, so the first that climbs to a level is the earliest.
    let mut reached = 0;
    for crossing in graph.crossings() {
        while reached < levels[crossing.to.index()] as usize {
            reached += 1;
            starts[reached] = crossing.from.index() + 1;
        }
    }
    let last_below = ends.into_iter().scan(0, |last, end| {
        *last = end.max(*last);
        Some(*last)
    });
    starts.into_iter().zip(last_below).map(|(start, end)| start..=end).collect()
}

struct Prover<'a> {
    graph: &'a Graph,
    encoding: &'a Encoding,
    levels: &'a [u32],
    windows: Vec<RangeInclusive<usize>>,
    /// The clauses of the path and of all windows, and for each its place in the encoding.
    slice: Slice,
    places: Vec<usize>,
    lemmas: Lemmas,
    /// How many variables the solver has added so far.
    new_variables: usize,
    budget: Budget,
}

impl<'a> Prover<'a> {
    fn new(graph: &'a Graph, encoding: &'a Encoding, levels: &'a [u32], budget: &Budget) -> Self {
        let (windows, (slice, places, lemmas)) = (windows(graph, levels), Default::default());
        Prover {
            graph,
            encoding,
            levels,
            windows,
            slice,
            places,
            lemmas,
            new_variables: 0,
            budget: budget.fork(),
        }
    }

    fn keep(&mut self, place: usize, clause: &[Literal]) {
        self.slice.push(clause);
        self.places.push(place);
    }

    fn prove(mut self, solver: Solver) -> Result<Result<Lrat, Flaw>, NoAnswer> {
        let (encoding, cnf) = (self.encoding, &self.encoding.cnf);
        let path_end = encoding.arches[0].parts[0].start;
        (0..path_end).for_each(|place| self.keep(place, cnf.clause(place)));
        let (mut known, mut windows, mut bytes) = (Cnf::default(), Vec::new(), 0);
        for (arch, layout) in (1..).zip(&encoding.arches) {
            self.budget.spend(16 * layout.parts[1].len())?;
            let nodes = self.windows[arch - 1].clone();
            let window = Window::new(encoding, arch, nodes.clone());
            let (chain, mut local) = (Chain { encoding, arch }, Slice::default());
            // Only from a node on every path does it follow that there is just one.
            let is_cut = |node: &usize| encoding.nodes[*node].0 == TRUE;
            let cut = (0..*nodes.start()).rfind(is_cut).unwrap_or(0);
            let after = encoding.nodes.get(nodes.end() + 1).map_or(path_end, |node| node.1);
            let before = Chain { encoding, arch: arch - 1 }.clauses(nodes.clone());
            let shared =
                (encoding.nodes[cut].1..after).chain(before).map(|place| cnf.clause(place));
            shared.chain(known.clauses()).for_each(|clause| local.push(clause));

            let next_end = *self.windows.get(arch).unwrap_or(&nodes).end();
            for place in chain.clauses(*nodes.start()..=next_end).chain(window.supplies()) {
                local.push(cnf.clause(place));
                self.keep(place, cnf.clause(place));
            }
            let first_demand = self.places.len();
            for place in layout.parts[2].clone() {
                let clause = window.shortened(place);
                local.push(&clause);
                self.keep(place, &clause);
            }
            windows.push((window, first_demand..self.places.len()));
            known = match self.conclude(arch, &local, solver)? {
                Ok(proved) => proved,
                Err(flaw) => return Ok(Err(flaw)),
            };
            bytes += 8 * layout.parts[1].len() as u64;
            self.budget.hold(bytes + 4 * self.slice.cnf.bytes() + self.lemmas.bytes())?;
        }

        let steps = match elaborate::refute(&self.slice.cnf, &self.lemmas, &self.budget)? {
            Ok(steps) => steps,
            // Its place would be one among the lemmas of all the windows.
            Err(_) => return Ok(Err(Flaw::NoEmptyClause)),
        };
        if steps.pivots.iter().any(|&pivot| variable_index(self.slice.outer(pivot)) < cnf.variables)
        {
            return Ok(Err(Flaw::LocalRat));
        }
        let (mut text, mut next_id) = (String::new(), cnf.len() + 1);
        let mut ids = self.places.iter().map(|place| place + 1).collect_vec();
        for (window, demands) in windows {
            let cited = demands.filter(|&own| steps.cites(own)).collect_vec();
            let places = cited.iter().map(|&own| self.places[own]).collect_vec();
            let length = text.len();
            for (own, id) in cited.into_iter().zip(window.derive(&places, &mut next_id, &mut text))
            {
                ids[own] = id;
            }
            self.budget.spend(4 * (text.len() - length))?;
            self.budget.hold(bytes + text.capacity() as u64)?;
        }
        let (mut lrat, rename) = (Lrat { text, is_extended: false }, &|it| self.slice.outer(it));
        steps.write(
            Target { variables: cnf.variables, ids, first_id: next_id, rename },
            &mut lrat,
        )?;
        Ok(Ok(lrat))
    }

    /// Learns and returns the lemmas of `arch` that the next one needs. For the last, that is the empty clause.
    fn conclude(
        &mut self,
        arch: usize,
        local: &Slice,
        solver: Solver,
    ) -> Result<Result<Cnf, Flaw>, NoAnswer> {
        let (graph, levels, chain) =
            (self.graph, self.levels, Chain { encoding: self.encoding, arch });
        let mut proved = Cnf::default();
        let Some(first) = self.windows.get(arch).map(|next| next.start() - 1) else {
            return Ok(self.refute(local, &[], solver)?.map(|()| proved));
        };
        let is_below = |node: usize| (levels[node] as usize) < arch;
        for node in
            (first.max(1)..=*self.windows[arch - 1].end()).rev().filter(|&node| is_below(node))
        {
            let lemma = [-self.encoding.nodes[node].0, -chain.end(node)];
            let lemma = lemma.into_iter().filter(|&literal| literal != -TRUE).collect_vec();
            // Where all that follows is below the level too, its lemmas give this one by propagation.
            let mut onward =
                graph.outgoing(Component::new(node)).map(|crossing| graph.crossing(crossing).to);
            if !onward.all(|to| is_below(to.index()))
                && let Err(flaw) = self.refute(local, &lemma, solver)?
            {
                return Ok(Err(flaw));
            }
            self.learn(lemma.iter().copied());
            proved.push(&lemma);
        }
        if first > 0 {
            self.learn([-chain.end(first)].into_iter());
            proved.push(&[-chain.end(first)]);
        }
        Ok(Ok(proved))
    }

    fn learn(&mut self, lemma: impl Iterator<Item = Literal>) {
        let lemma = lemma.map(|literal| self.slice.inner(literal)).collect_vec();
        self.lemmas.learn(&lemma);
    }

    /// Has the solver refute `local` with `goal` false. Each of its lemmas, together with `goal`, then
    /// follows without that assumption.
    fn refute(
        &mut self,
        local: &Slice,
        goal: &[Literal],
        solver: Solver,
    ) -> Result<Result<(), Flaw>, NoAnswer> {
        let mut query = local.clone();
        goal.iter().for_each(|&literal| query.push(&[-literal]));
        let lemmas = match solver.decide(&query.cnf, true, &self.budget)? {
            Verdict::Model(_) => return Err(NoAnswer::Fault("its two encodings disagree".into())),
            Verdict::Unsatisfiable(Err(flaw)) => return Ok(Err(flaw)),
            Verdict::Unsatisfiable(Ok(lemmas)) => lemmas,
        };
        // Each query's new variables get numbers that nothing else has.
        let shift = (self.encoding.cnf.variables + self.new_variables) as Literal
            - query.cnf.variables as Literal;
        self.new_variables += lemmas.clauses.variables - query.cnf.variables;
        let outer = |&literal: &Literal| match variable_index(literal) < query.cnf.variables {
            true => query.outer(literal),
            false => literal + shift * literal.signum(),
        };
        // The solver may delete clauses that later windows need, so no deletion is passed on.
        for (_, lemma) in lemmas.steps().filter(|step| !step.0) {
            self.learn(lemma.iter().map(outer).chain(goal.iter().copied()));
        }
        Ok(Ok(()))
    }
}
