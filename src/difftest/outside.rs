//! Someone's own solver: it gets an instance's path and prints a JSON object with its answer.

use serde::Deserialize;
use serde_json::Value;

use super::failure::{Failure, FailureKind};
use crate::model::{Answer, Budget, Exhausted, Limits, Question, quoted};
use crate::system::process::{ExternalCommand, Output, ProcessError, Workspace};

/// Fails unless `command` gives `certified` as the answer to the instance `text`, which asks `question`.
pub(super) fn compare(
    command: &ExternalCommand,
    text: &str,
    (question, certified): (Question, Answer),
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
    let asked = match question.k {
        _ if question == Question::default() => String::new(),
        Some(_) => format!(" for `{}`", question.flags().join(" ")),
        None => " for `min`".to_owned(),
    };
    match answer_in(&printed, question) {
        Some(said) if said == certified => Ok(()),
        Some(said) => fail(
            FailureKind::WrongAnswer,
            format!("says {said}{asked}, but the checker upholds {certified}"),
        ),
        None => {
            let values =
                question.k.map_or(r#"a number, "unbounded" or "empty""#, |_| "true or false");
            let wanted = format!("a JSON object whose `{}` is {values}", question.key());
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
fn answer_in(printed: &str, question: Question) -> Option<Answer> {
    let mut parts = std::iter::once(printed).chain(printed.lines().rev());
    let keyed = |part| serde_json::from_str::<Value>(part).ok()?.get(question.key()).cloned();
    let answer = Answer::deserialize(parts.find_map(keyed)?).ok();
    answer.filter(|answer| matches!(answer, Answer::Holds(_)) == question.k.is_some())
}
