//! Finds, arch by arch, the components at which each can first end.
//!
//! Each path with an arch marks its end, and so takes all that follows out of the region. The arch
//! is done when the solver finds no path in what is left.

use std::collections::BTreeMap;

use super::counting::Counting;
use super::region::Region;
use super::solver::Solver;
use super::verdict::Verdict;
use crate::engines::{NoAnswer, Task};
use crate::graph::{Component, CrossingId, Graph, Matcher, SOURCE};
use crate::model::Budget;

/// The nodes of the first region, beside some for each letter.
const FIRST_REGION: usize = 64;

/// The ends of one arch, each with a stretch that leads to it from an end of the arch before.
type Ends = BTreeMap<Component, Vec<CrossingId>>;

/// The ends of arch 0, which is the source, and of each arch after it.
pub(super) struct Summit(Vec<Ends>);

impl Summit {
    pub(super) fn arches(&self) -> u64 {
        self.0.len() as u64 - 1
    }

    /// A path from the source to the sink with all the arches.
    pub(super) fn path(&self, graph: &Graph) -> Vec<CrossingId> {
        let mut at = self.0.last().and_then(|ends| ends.keys().next().copied()).unwrap_or(SOURCE);
        let mut hops = Vec::new();
        for ends in self.0[1..].iter().rev() {
            hops.extend(ends[&at].iter().rev().map(|&crossing| (crossing, None)));
            at = graph.crossing(ends[&at][0]).from;
        }
        hops.reverse();
        graph.complete(hops).into_iter().map(|hop| hop.0).collect()
    }

    /// For each component, the most arches of a path to it.
    pub(super) fn levels(&self, graph: &Graph) -> Vec<u32> {
        let mut levels = vec![0; graph.len()];
        for (ends, level) in self.0.iter().zip(0..) {
            ends.keys().for_each(|end| levels[end.index()] = level);
        }
        for crossing in graph.crossings() {
            levels[crossing.to.index()] =
                levels[crossing.to.index()].max(levels[crossing.from.index()]);
        }
        levels
    }
}

struct Climber<'a> {
    task: &'a Task<'a>,
    matcher: Matcher<'a>,
    /// How many nodes a region starts with.
    horizon: usize,
    budget: &'a Budget,
}

/// Climbs to the maximum, or to k.
pub(super) fn climb(task: &Task, budget: &Budget) -> Result<Summit, NoAnswer> {
    let horizon = FIRST_REGION + 4 * task.graph.sigma.len();
    let mut climber = Climber { task, matcher: Matcher::new(task.graph), horizon, budget };
    // A yes may not need the earliest ends, which are the hard part.
    if task.question().k.is_some_and(|k| k > 1) {
        let summit = climber.ascend(false)?;
        if task.is_enough(summit.arches()) || summit.arches() == 0 {
            return Ok(summit);
        }
    }
    climber.ascend(true)
}

impl Climber<'_> {
    fn ascend(&mut self, is_exact: bool) -> Result<Summit, NoAnswer> {
        let (graph, mut summit) =
            (self.task.graph, Summit(vec![Ends::from([(SOURCE, Vec::new())])]));
        let (held, mut bytes) = (self.budget.fork(), 0);
        while !self.task.is_enough(summit.arches()) {
            let (starts, mut ends) = (&summit.0[summit.0.len() - 1], Ends::new());
            let needs_all = is_exact && !self.task.is_enough(summit.arches() + 1);
            while needs_all || ends.is_empty() {
                let is_end = |node| ends.contains_key(&node);
                let from = starts.keys().copied();
                let region = Region::explore(graph, from, is_end, self.horizon, self.budget)?;
                match self.find_arch(&region)? {
                    Some(stretch) => {
                        bytes += 64 + 4 * stretch.len() as u64;
                        held.hold(bytes)?;
                        ends.insert(graph.crossing(stretch[stretch.len() - 1]).to, stretch);
                    }
                    None if region.is_whole => break,
                    None => self.horizon *= 2,
                }
            }
            if ends.is_empty() {
                break;
            }
            summit.0.push(ends);
        }
        Ok(summit)
    }

    /// A stretch from a root of `region` that ends just as it holds an arch.
    fn find_arch(&mut self, region: &Region) -> Result<Option<Vec<CrossingId>>, NoAnswer> {
        let (graph, budget) = (self.task.graph, self.budget);
        let (mut path, promise) = region.longest(graph);
        let mut encoding: Option<Counting> = None;
        let mut counted = Vec::new();
        loop {
            if let Some(length) = self.matcher.first_arch(&path, budget)? {
                path.truncate(length);
                return Ok(Some(path));
            }
            let has_choices =
                path.iter().any(|&crossing| graph.crossing_letters(crossing).len() > 1);
            let short = self.matcher.shortage(&path, budget)?.expect("the path has no arch");
            let mut sets = Vec::from_iter((has_choices || encoding.is_some()).then_some(short));
            let encoding = match &mut encoding {
                Some(_) if counted.contains(&sets[0]) => {
                    return Err(NoAnswer::Fault(
                        "the solver's model spells a path that the formula rules out".into(),
                    ));
                }
                Some(encoding) => encoding,
                None => {
                    // With few steps to spare, the search is a pigeonhole problem over all of Σ.
                    let is_tight = 2 * promise < 3 * graph.sigma.len();
                    sets.extend(
                        (is_tight && !sets.contains(&graph.sigma)).then(|| graph.sigma.clone()),
                    );
                    encoding.insert(Counting::new(graph, region, budget)?)
                }
            };
            sets.iter().try_for_each(|set| encoding.count(set))?;
            counted.extend(sets);
            match Solver::of(self.task).decide(encoding.cnf(), false, budget)? {
                Verdict::Model(model) => path = encoding.path_of(&model),
                Verdict::Unsatisfiable(_) => return Ok(None),
            }
        }
    }
}
