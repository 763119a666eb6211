//! [`coverage`], and how often traces take each transition.

use super::follow::Follower;
use super::gather::gather;
pub(crate) use super::record::Uses;
use super::record::UsesSoFar;
use super::replay::{Kept, Replayed, replay};
use super::result::Coverage;
use crate::model::heap::ALLOCATION;
use crate::model::{Budget, Instance, Limits};
use crate::shortest::network::Network;
use crate::testing::error::PlanError;
use crate::testing::sequences::Goal;
use crate::testing::traces::Traces;

/// About how many sets of sequences measuring holds at once.
const SETS: u64 = 5;

/// What a letter of a missing sequence takes beside its text: its string, its allocation, and its share of the list.
const NAME_BYTES: usize = size_of::<String>() + ALLOCATION + size_of::<Vec<String>>();

/// The work of spelling out one missing sequence.
const LISTING_WORK: usize = 256;

/// [`Options`](crate::Options) says what each field means.
#[derive(Clone, Copy)]
pub(crate) struct Measuring {
    pub(crate) limits: Limits,
    pub(crate) missing: usize,
    pub(crate) certify: bool,
}

/// The work of `coverage`, with only the options that it needs.
pub(crate) fn measure(
    instance: &Instance,
    traces: &[Traces],
    options: Measuring,
) -> Result<Coverage, PlanError> {
    let budget = &Budget::new(options.limits);
    let goal = Goal::new(instance, "coverage", SETS, budget)?;
    let network = Network::new(instance, &goal.sigma);
    let (kept, for_runs) = (if options.certify { Kept::Useful } else { Kept::None }, budget.fork());
    let mut found = gather(&goal, &network, traces, kept, &for_runs)?;

    let mut unheld = goal.feasible.clone();
    unheld.subtract(&found.held);
    let (mut missing, for_list) = (Vec::new(), budget.fork());
    let mut bytes = 0;
    for bit in unheld.iter().take(options.missing) {
        let name = |&place: &u32| instance.nfa.letter_name(goal.sigma[place as usize]).to_owned();
        let names: Vec<String> = unheld.letters(bit).iter().map(name).collect();
        bytes += names.iter().map(|name| NAME_BYTES + name.len()).sum::<usize>();
        for_list.hold(bytes as u64)?;
        budget.spend(LISTING_WORK)?;
        missing.push(names);
    }

    // `held` counts every trace, but `accepted` only those that end where a run may stop. A certificate takes only
    // such runs, so full coverage may still have none.
    let is_whole = options.certify && found.accepted == goal.feasible;
    let (certificate, proved) =
        is_whole.then(|| goal.certify(found.runs.iter(), budget)).transpose()?.unzip();
    if options.certify && !is_whole {
        found.replayed.notes.push(match unheld.is_empty() {
            false => "there is no certificate, since the traces do not cover everything".to_owned(),
            true => format!(
                "there is no certificate: {} of the traces do not end in a final state, and the others do not cover everything",
                found.unfinished
            ),
        });
    }
    let (feasible, Replayed { traces, rejected, notes, warnings, assumed, .. }) =
        (goal.feasible.counts(), found.replayed);
    let (k, letters, covered) = (feasible.len() as u64, goal.letters(), found.held.counts());
    Ok(Coverage {
        k,
        letters,
        traces,
        feasible,
        covered,
        missing,
        rejected,
        notes,
        warnings,
        assumed,
        certificate,
        proved,
    })
}

/// How often `traces` are certain to take each transition of the whole automaton. Where several runs fit a trace,
/// it counts for a transition as often as the run that takes that least.
pub(crate) fn uses(
    instance: &Instance,
    traces: &[Traces],
    limits: Limits,
) -> Result<(Uses, Replayed), PlanError> {
    let budget = &Budget::new(limits);
    // The follower keeps about as much again as the network.
    budget.hold(instance.bytes() + 2 * Network::peak_bytes(instance))?;
    // Transitions are told apart by their ends and labels, so the network needs no Σ.
    let (network, mut all) = (Network::new(instance, &[]), Uses::default());
    let mut done = |own: UsesSoFar, _| {
        own.add_to(&mut all);
        Ok(())
    };
    let machine = &instance.machine();
    let follower = &Follower::new(&network, machine);
    let mut replayed =
        replay(follower, traces, UsesSoFar::default(), Kept::None, &mut done, budget)?;
    replayed.judge(instance)?;
    Ok((all, replayed))
}
