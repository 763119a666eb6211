//! Prices on letters and potentials on states, under which no step of a walk makes a profit.
//!
//! With y(a) + π(q) − π(p) ≤ 1 on each transition, a walk is at least as long as the prices of what
//! it reads, plus its gain in potential. A linear program proposes the prices. The potentials are then
//! worked out in whole numbers, so no rounding can make the bound wrong.
//!
//! Here y is a price and π a potential, both in `UNIT`s. A step or a cycle makes a *profit* if the prices of its
//! letters come to more than it costs. A word with k arches reads each letter at least k times, so it pays each
//! price k times.

use std::collections::VecDeque;
use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use crate::model::{Budget, Exhausted};
use crate::shortest::network::{Link, Network};
use crate::system::detached::wait_for;

/// The proposed prices are tried as they are, and then a little lower in case rounding made a profit.
const SHRINKAGES: [f64; 2] = [1.0, 0.9999];

/// The highest price, in letters, so that no sum overflows.
const TOP_PRICE: f64 = 1e6;

/// The program gets one of so many parts of the time that is left, counting at most so much.
const TIME_PARTS: u32 = 3;
const MOST_TIME: Duration = Duration::from_secs(60);

/// The work of taking a state from the queue, and of following a link.
const STATE_WORK: usize = 8;
const LINK_WORK: usize = 4;

/// One letter of length. Fractions with denominators up to 16 are exact.
pub(super) const UNIT: i64 = 720_720;

/// Larger programs are not worth their time, and with fewer letters the exact search needs none.
const MOST_LINKS: usize = 10_000;
const FEWEST_LETTERS: usize = 7;

/// For each pair of a constraint and a variable.
const WORK_PER_ENTRY: usize = 100;

/// The solver can be stopped only by the clock, so it runs for this long between two looks at the budget.
const SLICE: Duration = Duration::from_millis(25);

pub(super) struct Potentials {
    /// The price of each letter, by its place in Σ.
    pub(super) of_letter: Vec<i64>,
    /// For each state, the least that a walk to it costs beyond the prices of its letters.
    pub(super) potential: Vec<i64>,
}

impl Potentials {
    /// Each letter that is needed costs its own step.
    pub(super) fn plain(network: &Network, k: u64, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(Self::with(network, vec![UNIT * i64::from(k > 0); network.sigma()], budget)?
            .expect("no step makes a profit"))
    }

    /// The prices with the best bound for `k` arches, if they can be had in time.
    pub(super) fn best(
        network: &Network,
        k: u64,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        if network.links.len() > MOST_LINKS || network.sigma() < FEWEST_LETTERS {
            return Ok(None);
        }
        // The solver does not count its work, so a rough figure is paid beforehand.
        budget
            .spend(WORK_PER_ENTRY * network.links.len() * (network.states() + network.sigma()))?;
        let Some(proposed) = propose(network, k, budget) else {
            return budget.poll().map(|()| None);
        };
        for shrink in SHRINKAGES {
            let whole =
                |price: &f64| (price.clamp(0.0, TOP_PRICE) * shrink * UNIT as f64).round() as i64;
            if let Some(prices) = Self::with(network, proposed.iter().map(whole).collect(), budget)?
            {
                return Ok(Some(prices));
            }
        }
        Ok(None)
    }

    /// Bellman and Ford's search. `None` if a cycle makes a profit.
    fn with(
        network: &Network,
        of_letter: Vec<i64>,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let states = network.states();
        let mut prices = Potentials { of_letter, potential: vec![i64::MAX; states] };
        let (mut steps, mut is_queued) = (vec![0; states], vec![false; states]);
        network.initial.iter().for_each(|state| prices.potential[state.index()] = 0);
        let mut queue: VecDeque<_> = network.initial.iter().copied().collect();
        while let Some(from) = queue.pop_front() {
            is_queued[from.index()] = false;
            budget.spend(STATE_WORK + LINK_WORK * network.leaving(from).len())?;
            for link in &network.links[network.leaving(from)] {
                let (to, reached) =
                    (link.to.index(), prices.potential[from.index()] + prices.net(link));
                if reached < prices.potential[to] {
                    (prices.potential[to], steps[to]) = (reached, steps[from.index()] + 1);
                    // A path that is so long has gone round a cycle.
                    if steps[to] >= states {
                        return Ok(None);
                    }
                    queue.extend((!std::mem::replace(&mut is_queued[to], true)).then_some(link.to));
                }
            }
        }
        Ok(Some(prices))
    }

    /// The price of the link's letter, or 0 if it reads none.
    pub(super) fn of(&self, link: &Link) -> i64 {
        link.letter.map_or(0, |letter| self.of_letter[letter as usize])
    }

    fn net(&self, link: &Link) -> i64 {
        UNIT * i64::from(link.cost) - self.of(link)
    }

    /// What `link` costs beyond its price and its gain in potential. It is never negative.
    pub(super) fn waste(&self, link: &Link) -> i64 {
        self.net(link) + self.potential[link.from.index()] - self.potential[link.to.index()]
    }

    /// What every walk with `k` arches costs before any waste, and before its final state's potential.
    pub(super) fn base(&self, k: u64) -> i128 {
        i128::from(k) * self.of_letter.iter().map(|&price| i128::from(price)).sum::<i128>()
    }

    /// The least potential of a final state.
    pub(super) fn cheapest_end(&self, network: &Network) -> i64 {
        network.finals.iter().map(|state| self.potential[state.index()]).min().unwrap_or(0)
    }
}

/// Solves the linear program in floating point. It maximises the prices of k arches plus the gain in
/// potential, all divided by k.
/// Returns each letter's price, where a step costs 1. `None` if the solver fails or does not finish in time.
fn propose(network: &Network, k: u64, budget: &Budget) -> Option<Vec<f64>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    problem.set_time_limit(SLICE);
    let any = (f64::NEG_INFINITY, f64::INFINITY);
    let prices: Vec<_> =
        (0..network.sigma()).map(|_| problem.add_var(-1.0, (0.0, f64::INFINITY))).collect();
    let potentials: Vec<_> = (0..network.states()).map(|_| problem.add_var(0.0, any)).collect();
    let end = problem.add_var(-1.0 / k as f64, any);
    for state in &network.initial {
        problem.add_constraint([(potentials[state.index()], 1.0)], ComparisonOp::Le, 0.0);
    }
    for state in &network.finals {
        let terms = [(end, 1.0), (potentials[state.index()], -1.0)];
        problem.add_constraint(terms, ComparisonOp::Le, 0.0);
    }
    for link in &network.links {
        let ends = [(potentials[link.to.index()], 1.0), (potentials[link.from.index()], -1.0)];
        let price = link.letter.map(|letter| (prices[letter as usize], 1.0));
        let terms: Vec<_> =
            ends.into_iter().filter(|_| link.from != link.to).chain(price).collect();
        if !terms.is_empty() {
            problem.add_constraint(terms, ComparisonOp::Le, link.cost.into());
        }
    }
    let budget = budget.fork().within(budget.time_left().min(MOST_TIME) / TIME_PARTS);
    let own = budget.fork();
    let solve = move || {
        let mut outcome = problem.solve().ok()?;
        while outcome.solution().is_none() {
            own.poll().ok()?;
            outcome = outcome.resume().ok()?;
        }
        let solution = outcome.solution()?;
        Some(prices.iter().map(|&price| solution.var_value(price)).collect())
    };
    wait_for(solve, &budget).ok()??
}
