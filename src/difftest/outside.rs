//! Someone's own solver as a program: it gets an instance, and prints a JSON object with its answer.

use serde::Deserialize;
use serde_json::Value;

use super::miss::{MissKind, Setback};
use super::solver::{Said, Solver, SolverCase, solver_miss};
use crate::harness::program::{Program, Protocol};
use crate::harness::{End, Reply, last_line};
use crate::input::word::GivenWord;
use crate::model::exhausted::size;
use crate::model::{Answer, Question, Visible, quoted};

/// With `status`, kesu's own report of an undecided run is an answer too, if an unreadable one.
pub(crate) const PROTOCOL: Protocol =
    Protocol { input_name: "instance.json", answer_keys: &["max", "min", "answer", "status"] };

/// The most characters of a crashed solver's last line in a message.
const SHOWN: usize = 300;

impl Solver for Program {
    fn solve(&self, case: &SolverCase) -> Result<Said, Setback> {
        let Reply { end, mut output } =
            self.call(&|out| out.write_all(case.to_json().as_bytes()))?;
        let seconds = self.limits.timeout.as_secs_f64();
        let (kind, what) = match end {
            End::Answered(printed) => {
                if self.is_streaming {
                    output = format!("{output}\n{printed:.SHOWN$}").trim().to_owned();
                }
                if let Some((answer, object)) = answer_in(&printed, case.question) {
                    let has_witness = !object["witness"].is_null();
                    let witness = has_witness.then(|| GivenWord::from_json(object));
                    return Ok(Said { answer, witness, output });
                }
                (MissKind::UnreadableOutput, unreadable(&printed, case.question))
            }
            End::Exited(status) => {
                let last = last_line(&output).map(|line| Visible(line).to_string());
                let words =
                    last.map_or(String::new(), |last| format!(", after writing `{last:.SHOWN$}`"));
                let what = if status.success() { "ended without an answer" } else { "crashed" };
                (MissKind::Crash, format!("{what} ({status}{words})"))
            }
            End::Hung if self.is_streaming => (
                MissKind::Timeout,
                format!("timed out after {seconds} s; if it has answered, flush its output"),
            ),
            End::Hung => (MissKind::Timeout, format!("timed out after {seconds} s")),
            End::Unanswered(printed) => {
                let last = quoted(last_line(&printed).unwrap_or(""));
                let what = format!(
                    "timed out after {seconds} s; it printed {last}, and not {}",
                    wanted(case.question)
                );
                (MissKind::Timeout, what)
            }
            End::TooLarge => (
                MissKind::Crash,
                format!("was stopped, as it took over {} of memory", size(self.limits.memory)),
            ),
        };
        self.rule_out_own_trouble()?;
        Err(solver_miss(kind, &what, output))
    }
}

fn wanted(question: Question) -> String {
    let values = question.k.map_or(r#"a number, "unbounded" or "empty""#, |_| "true or false");
    format!("a JSON object whose `{}` is {values}", question.key())
}

fn unreadable(printed: &str, question: Question) -> String {
    format!("gave unreadable output, {}, and not {}", quoted(printed.trim()), wanted(question))
}

/// The answer and its object, which may be the whole output, or the last line of it that is one.
fn answer_in(printed: &str, question: Question) -> Option<(Answer, Value)> {
    let parts = std::iter::once(printed).chain(printed.lines().rev());
    let mut objects = parts.filter_map(|part| serde_json::from_str::<Value>(part).ok());
    let object = objects.find(|object| object.get(question.key()).is_some())?;
    let value = &object[question.key()];
    // Many languages print a whole number that they hold as a float with a point.
    let whole = value.as_f64().filter(|it| value.is_f64() && it.fract() == 0.0 && *it >= 0.0);
    let answer =
        Answer::deserialize(&whole.map_or_else(|| value.clone(), |it| Value::from(it as u64)))
            .ok()?;
    (matches!(answer, Answer::Holds(_)) == question.k.is_some()).then_some((answer, object))
}
