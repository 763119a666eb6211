//! The one table of engines: what each is for, when it applies, and how much it is given.

use crate::engines::{EngineName, EvidenceKind, Finding, NoAnswer, Task};
use crate::engines::{alphabet, beam, brute, counters, labels, paths, prices, sat, states, swaps};
use crate::graph::{Graph, Shape};
use crate::model::{Budget, Instance, Origin, Quantifier};

/// One way to answer a question.
#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub(crate) name: EngineName,
    pub(crate) run: &'a (dyn Fn(&Task, &Budget) -> Result<Finding, NoAnswer> + Sync),
    pub(crate) role: Role,
    pub(crate) answers: &'a [Quantifier],
    /// The work of its short try, given the usual amount for the graph.
    pub(crate) short_try: fn(&Graph, u64) -> u64,
    /// Its claim on the cores, beside the others' claims, until the race shows more.
    pub(crate) weight: fn(&Task) -> f64,
    pub(crate) on_formulas: OnFormulas,
}

/// When an engine runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It races for the answer, and cross-checks another engine's.
    Racer,
    /// It races, but finds only words. So it proves no bound, and is no cross-check.
    Scout,
    /// It only cross-checks, unless it is chosen by name.
    CrossCheck,
}

/// What an engine gets on the reduction of a formula, where few have any chance.
#[derive(Clone, Copy)]
pub(crate) enum OnFormulas {
    /// It runs to the end, with this weight.
    Weight(f64),
    /// It steps aside after this much work, unless it is asked for by name or by its kind of proof.
    Briefly(u64),
}

/// The usual work of a short try: a few milliseconds, and some passes over the graph.
const SHORT_TRY: u64 = 3_000_000;
const SHORT_TRY_PER_CROSSING: u64 = 200;

/// An engine that often settles a large graph in a few passes gets so many times that.
const FEW_PASSES: u64 = 3;

/// An engine that is sure to finish within this much work gets it as its short try.
const SURE_THING: u64 = 300_000_000;

/// Up to this many letters, tables are so small that `alphabet` is linear and goes first.
const FEW_LETTERS: usize = 12;

/// With more crossings than this, the other short tries are so long that `swaps` should not wait for them.
const MANY_CROSSINGS: usize = 20_000;

const EXISTS: &[Quantifier] = &[Quantifier::Exists];
const FORALL: &[Quantifier] = &[Quantifier::Forall];

/// What a row has unless it says otherwise.
pub(crate) const fn engine(
    name: EngineName,
    run: &(dyn Fn(&Task, &Budget) -> Result<Finding, NoAnswer> + Sync),
    role: Role,
) -> Engine<'_> {
    Engine {
        name,
        run,
        role,
        answers: EXISTS,
        short_try: |_, usual| usual,
        weight: |_| 1.0,
        on_formulas: OnFormulas::Weight(1.0),
    }
}

/// The weights come from timing each engine alone, as the benchmark's section `race` does. `prices` wins most often,
/// so it starts with about a whole core. `sat` is good at many arches, and `swaps` at finding a few.
const ENGINES: [Engine; 10] = [
    Engine {
        short_try: |graph, usual| {
            let sure = alphabet::sure_cost(graph).filter(|&it| it <= SURE_THING);
            let passes = if graph.sigma.len() <= FEW_LETTERS { FEW_PASSES } else { 1 };
            usual * passes + 2 * sure.unwrap_or(0)
        },
        weight: |_| 0.3,
        on_formulas: OnFormulas::Briefly(30_000_000),
        ..engine(EngineName::Alphabet, &alphabet::run, Role::Racer)
    },
    Engine { weight: |_| 0.1, ..engine(EngineName::States, &states::run, Role::Racer) },
    Engine {
        // With no loop and no choice of letters, counting settles a question at once or seldom at all.
        short_try: |graph, usual| {
            if graph.has_only_plain_crossings() { usual / 2 } else { usual * FEW_PASSES }
        },
        weight: |task| if task.graph.has_only_plain_crossings() { 0.1 } else { 1.0 },
        on_formulas: OnFormulas::Briefly(30_000_000),
        ..engine(EngineName::Counters, &counters::run, Role::Racer)
    },
    Engine {
        weight: |task| match task.question().k {
            _ if sat::is_exact_cover(task.graph) => 3.0,
            Some(1) => 0.7,
            _ => 1.5,
        },
        on_formulas: OnFormulas::Weight(20.0),
        ..engine(EngineName::Sat, &sat::run, Role::Racer)
    },
    Engine {
        answers: FORALL,
        short_try: |_, usual| usual * FEW_PASSES,
        ..engine(EngineName::Labels, &labels::run, Role::Racer)
    },
    Engine { answers: FORALL, ..engine(EngineName::Paths, &paths::run, Role::Racer) },
    Engine {
        answers: &[Quantifier::Exists, Quantifier::Forall],
        weight: |_| 0.2,
        ..engine(EngineName::Brute, &brute::run, Role::CrossCheck)
    },
    Engine {
        weight: |_| 0.3,
        on_formulas: OnFormulas::Briefly(0),
        ..engine(EngineName::Beam, &beam::run, Role::Scout)
    },
    Engine {
        // Its try is lost if it has to race, so it gets little more for a larger graph.
        short_try: |graph, usual| {
            usual + if graph.has_only_plain_crossings() { 5 * SHORT_TRY } else { 0 }
        },
        weight: |_| 3.5,
        on_formulas: OnFormulas::Briefly(1_000_000),
        ..engine(EngineName::Prices, &prices::run, Role::Racer)
    },
    Engine {
        short_try: |graph, usual| {
            if is_large_choice_of_words(graph) { usual * 4 * FEW_PASSES } else { usual }
        },
        weight: |task| if task.question().k == Some(1) { 1.8 } else { 0.6 },
        ..engine(EngineName::Swaps, &swaps::run, Role::Scout)
    },
];

/// The engines that can be chosen by name.
pub(crate) fn choices() -> impl Iterator<Item = Engine<'static>> {
    ENGINES.into_iter()
}

pub(crate) fn is_scout(name: EngineName) -> bool {
    choices().any(|engine| engine.name == name && engine.role == Role::Scout)
}

/// The engines for a question, in the order of their short tries.
pub(crate) fn roster(instance: &Instance, graph: &Graph) -> Vec<Engine<'static>> {
    use EngineName::{Alphabet, Beam, Brute, Counters, Labels, Paths, Prices, Sat, States, Swaps};
    let order: &[EngineName] = match instance.question().quantifier {
        _ if is_formula(instance) => &[Sat, Counters, Alphabet, States, Prices, Brute, Beam, Swaps],
        Quantifier::Exists if graph.sigma.len() <= FEW_LETTERS => {
            &[Alphabet, Counters, States, Sat, Prices, Brute, Beam, Swaps]
        }
        Quantifier::Exists if is_large_choice_of_words(graph) => {
            &[Counters, Swaps, Prices, Beam, Alphabet, States, Sat, Brute]
        }
        Quantifier::Exists => &[Counters, Prices, Beam, Swaps, Alphabet, States, Sat, Brute],
        Quantifier::Forall => &[Labels, Paths, Brute],
    };
    order.iter().flat_map(|&name| choices().find(|it| it.name == name)).collect()
}

fn is_formula(instance: &Instance) -> bool {
    matches!(instance.origin, Origin::Formula(_))
}

/// Whether the graph is large and most of its components have one way on, as inside the words of a cover.
fn is_large_choice_of_words(graph: &Graph) -> bool {
    let crossings = graph.crossings().len();
    crossings > MANY_CROSSINGS && crossings < 2 * graph.len()
}

impl Engine<'_> {
    pub(crate) fn races(&self) -> bool {
        self.role != Role::CrossCheck
    }

    pub(super) fn short_try_for(&self, task: &Task) -> u64 {
        let usual = SHORT_TRY + SHORT_TRY_PER_CROSSING * task.graph.crossings().len() as u64;
        // Only `sat` is likely to settle a large formula, so nothing should hold up the race.
        if is_formula(task.instance) { SHORT_TRY } else { (self.short_try)(task.graph, usual) }
    }

    pub(super) fn weight_for(&self, task: &Task) -> f64 {
        match self.on_formulas {
            OnFormulas::Weight(weight) if is_formula(task.instance) => weight,
            _ => (self.weight)(task),
        }
    }

    /// The work after which it steps aside, if there is such a limit.
    pub(super) fn most_work_for(&self, task: &Task) -> Option<u64> {
        let OnFormulas::Briefly(most) = self.on_formulas else { return None };
        let is_needed = task.insists_on(self.name) || task.prove && !task.wants(EvidenceKind::Lrat);
        (is_formula(task.instance) && task.graph.shape == Shape::Bounded && !is_needed)
            .then_some(most)
    }
}
