//! Holds `suite` against plain search, and against the engines' largest index.

use std::collections::BTreeSet;
use std::time::Duration;

use super::exercised::Exercised;
use super::miss::{CaseMiss, MissKind, read_with};
use crate::certificate::scope::Scope;
use crate::engines::Settings;
use crate::input::ReadOptions;
use crate::model::script::Refuses;
use crate::model::{Index, Nfa, State};
use crate::testing::error::PlanError;
use crate::testing::suite::plan::{Planning, plan};

/// Plain search is kept to about this many sequences.
const MOST_SEQUENCES: u64 = 300;
const LARGEST_K: u32 = 4;

type Sequence<'a> = Vec<&'a str>;

/// The subsequences of 1 to `k` letters of accepted words, by search over a state and a sequence.
fn feasible(nfa: &Nfa, k: usize) -> BTreeSet<Sequence<'_>> {
    let mut pending: Vec<(State, Sequence)> =
        nfa.initial.iter().map(|&state| (state, Vec::new())).collect();
    let mut seen = foldhash::HashSet::default();
    while let Some((state, sequence)) = pending.pop() {
        if seen.insert((state, sequence.clone())) {
            for edge in nfa.edges_from(state) {
                let letters = edge.letters.iter().filter(|_| sequence.len() < k);
                pending.extend(
                    letters.map(|&it| (edge.to, [&sequence[..], &[nfa.letter_name(it)]].concat())),
                );
                pending.push((edge.to, sequence.clone()));
            }
        }
    }
    seen.into_iter()
        .filter(|(state, it)| nfa.is_final(*state) && !it.is_empty())
        .map(|(_, sequence)| sequence)
        .collect()
}

/// `maximum` is the certified largest index of the case in `text`.
pub(super) fn judge(
    text: &str,
    maximum: Index,
    settings: &Settings,
    exercised: &mut Exercised,
) -> Result<(), CaseMiss> {
    let read = |k| read_with(text, ReadOptions { k: Some(k), ..ReadOptions::default() });
    let plain = read(1)?;
    let sigma = Scope::new(&plain.nfa, plain.alphabet.as_deref()).sigma.len() as u64;
    let k = (1..=LARGEST_K).rfind(|&k| sigma.pow(k) <= MOST_SEQUENCES).unwrap_or(1);
    let instance = read(k.into())?;
    // Half the cases get a moment to improve their suites.
    let improve = Duration::from_millis(text.len() as u64 % 2);
    let found = plan(
        &instance,
        settings,
        &Planning {
            improve,
            reset_cost: 1,
            given: &[],
            keep: &[],
            updated: &[],
            refuses: Refuses::Never,
        },
    )
    .map_err(|error| {
        let is_undecided = matches!(error, PlanError::OutOfTime(_) | PlanError::OutOfMemory(_));
        let kind = if is_undecided { MissKind::Undecided } else { MissKind::Engines };
        CaseMiss::new(kind, format!("suite -k {k}: {error}"))
    })?;
    let mut expect = |name: &'static str, holds: bool| {
        exercised.count("relations", name);
        let message = || format!("kesu's self-check `{name}` fails for suite -k {k}");
        if holds { Ok(()) } else { Err(CaseMiss::new(MissKind::Relation, message())) }
    };

    let all = feasible(&instance.nfa, k as usize);
    let counts =
        (1..=k as usize).map(|length| all.iter().filter(|it| it.len() == length).count() as u64);
    let is_held = |sequence: &Sequence| {
        found.runs().any(|run| {
            let mut word = run.steps().filter_map(|step| step.1);
            sequence.iter().all(|&letter| word.any(|read| read == letter))
        })
    };
    expect("suite", counts.eq(found.feasible.iter().copied()) && all.iter().all(is_held))?;
    // A word with n arches holds every sequence of n letters, so up to that length all are feasible.
    let universal = match maximum {
        Index::Finite(arches) => arches.min(k.into()) as u32,
        Index::Unbounded => k,
        Index::Empty => 0,
    };
    (1..=universal).try_for_each(|length| {
        expect("all feasible", found.feasible[length as usize - 1] == sigma.pow(length))
    })
}
