//! What a suite takes over from an earlier one, beside its runs: their names, and that none is lost unseen.

use std::path::PathBuf;

use foldhash::HashSet;

use crate::model::fault::InputError;
use crate::model::warning_list::{Located, MOST_OF_A_KIND, judge};
use crate::model::{Instance, Warning};
use crate::testing::coverage::gather::Gathered;
use crate::testing::coverage::replay::Written;
use crate::testing::scripts::usual_name;

/// Drops the runs that read no letter. Fails if one of the `updated` files would lose a run, unless that is allowed.
pub(super) fn drop_idle(
    kept: &mut Gathered,
    updated: &[PathBuf],
    instance: &Instance,
) -> Result<(), InputError> {
    let replayed = &mut kept.replayed;
    for (run, written) in
        std::mem::take(&mut kept.runs).into_iter().zip(std::mem::take(&mut replayed.salvaged))
    {
        if run.word().next().is_some() {
            kept.runs.push(run);
            replayed.salvaged.push(written);
        } else {
            replayed.lost.push(written);
        }
    }
    let places = replayed.lost.iter().filter_map(|written| written.place.as_ref());
    let places =
        places.filter(|(file, _)| updated.iter().any(|path| path.to_string_lossy() == *file));
    let doubts =
        places.map(|(file, line)| Located::new(file, Some((*line, 1)), Warning::DroppedRun));
    let accepted = judge(doubts.take(MOST_OF_A_KIND), &instance.allowed, "")?;
    replayed.assumed.extend(accepted.assumed);
    Ok(())
}

/// A name for each of so many `tests`, of which the first are `kept`, unless none of those has one.
pub(super) fn names(kept: &[Written], tests: usize) -> Vec<String> {
    let taken: HashSet<&String> = kept.iter().filter_map(|written| written.name.as_ref()).collect();
    if taken.is_empty() {
        return Vec::new();
    }
    // A new name is past the kept ones' places, so that it is seldom that of a test which was dropped.
    let mut unused = (kept.len() + 1..).map(usual_name).filter(|name| !taken.contains(name));
    let name = |place: usize| {
        kept.get(place).and_then(|written| written.name.clone()).or_else(|| unused.next())
    };
    (0..tests).filter_map(name).collect()
}
