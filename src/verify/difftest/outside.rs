//! Someone's own solver: it gets an instance's path and prints a JSON object with `max`.

use serde::Deserialize;
use serde_json::Value;

use super::failure::{Failure, FailureKind};
use crate::model::budget::{Budget, Exhausted, Limits};
use crate::model::names::quoted;
use crate::model::question::Index;
use crate::system::process::{ExternalCommand, Output, ProcessError, Workspace};

/// Fails unless `command` gives `certified` as the maximum of the instance `text`.
pub(super) fn compare(
    command: &ExternalCommand,
    text: &str,
    certified: Index,
    limits: Limits,
) -> Result<(), Failure> {
    let fail = |kind, what: String| Err(Failure::new(kind, format!("the outside solver {what}")));
    let output = match run(command, text, limits) {
        Ok(output) if output.status.success() => output,
        Ok(output) => return fail(FailureKind::Crash, format!("crashed ({})", output.ending())),
        Err(ProcessError::Exhausted(Exhausted::Time)) => {
            return fail(
                FailureKind::Timeout,
                format!("timed out after {} s", limits.timeout.as_secs_f64()),
            );
        }
        Err(error) => return fail(FailureKind::Crash, format!("was stopped: {error}")),
    };
    let printed = String::from_utf8_lossy(&output.stdout);
    match maximum_in(&printed) {
        Some(said) if said == certified => Ok(()),
        Some(said) => fail(
            FailureKind::WrongAnswer,
            format!("says {said}, but the checker upholds {certified}"),
        ),
        None => {
            let wanted = r#"a JSON object whose `max` is a number, "unbounded" or "empty""#;
            fail(
                FailureKind::UnreadableOutput,
                format!("gave unreadable output, {}, and not {wanted}", quoted(printed.trim())),
            )
        }
    }
}

fn run(command: &ExternalCommand, text: &str, limits: Limits) -> Result<Output, ProcessError> {
    let workspace = Workspace::new()?;
    std::fs::write(workspace.path("instance.json"), text)?;
    workspace.run(command, "instance.json", &[], &Budget::new(limits))
}

/// The object may be the whole output, or the last line of it that is one.
fn maximum_in(printed: &str) -> Option<Index> {
    let mut parts = std::iter::once(printed).chain(printed.lines().rev());
    let max =
        parts.find_map(|part| serde_json::from_str::<Value>(part).ok()?.get("max").cloned())?;
    Index::deserialize(max).ok()
}
