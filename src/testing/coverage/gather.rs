//! Adds up the sequences that traces hold, and keeps their runs.

use super::follow::Follower;
use super::record::{Held, HeldWithRun, RunSoFar};
use super::replay::{Kept, Replayed, replay};
use crate::model::{Budget, Run, State};
use crate::shortest::network::Network;
use crate::testing::error::PlanError;
use crate::testing::sequences::{Goal, Sequences};
use crate::testing::traces::Traces;

pub(crate) struct Gathered {
    pub(crate) replayed: Replayed,
    /// What all traces hold.
    pub(super) held: Sequences,
    /// If runs are kept, what those traces hold that end where a run may stop.
    pub(crate) accepted: Sequences,
    pub(crate) runs: Vec<Run>,
    /// If runs are kept, how many traces end elsewhere.
    pub(crate) unfinished: u64,
}

/// `budget` is left holding the memory of the runs.
/// `kept` says which traces leave a run in the result.
pub(crate) fn gather(
    goal: &Goal,
    network: &Network,
    files: &[Traces],
    kept: Kept,
    budget: &Budget,
) -> Result<Gathered, PlanError> {
    let (mut held, mut accepted) = (goal.feasible.blank(), goal.feasible.blank());
    let (mut runs, mut bytes, mut unfinished) = (Vec::new(), 0, 0);
    let mut done = |certain: HeldWithRun, one_run: Option<(HeldWithRun, State)>| {
        certain.held.add_to(&mut held, budget)?;
        let Some((HeldWithRun { run: Some(so_far), .. }, end)) = one_run else {
            unfinished += u64::from(kept != Kept::None);
            return Ok(());
        };
        let before = (kept == Kept::Useful).then(|| accepted.clone());
        budget.spend(accepted.size())?;
        certain.held.add_to(&mut accepted, budget)?;
        if before.is_none_or(|before| before != accepted) {
            let run = so_far.run(end);
            // The certificate will have a copy.
            bytes += 2 * (size_of::<Run>() + size_of_val(&run.steps[..])) as u64;
            runs.push(run);
        }
        budget.hold(bytes)
    };
    let mut replayed = Replayed::default();
    if !files.is_empty() {
        let run = (kept != Kept::None).then(RunSoFar::default);
        let blank = HeldWithRun { held: Held::new(goal.feasible.blank()), run };
        let machine = &network.instance.machine();
        replayed = replay(&Follower::new(network, machine), files, blank, kept, &mut done, budget)?;
        replayed.judge(network.instance)?;
    }
    Ok(Gathered { replayed, held, accepted, runs, unfinished })
}
