//! `suite --against`: what a driver's reply means.

use serde::Deserialize;
use serde_json::Value;

use super::miss::TestMiss;
use crate::harness::program::{Program, Protocol};
use crate::harness::{End, Reply, Trouble};
use crate::model::exhausted::size;
use crate::testing::scripts::LazyScript;

pub(crate) const PROTOCOL: Protocol = Protocol { input_name: "script.json", answer_keys: &["ok"] };

/// A line of a driver that reads a stream.
#[derive(Deserialize)]
struct Line {
    ok: bool,
    #[serde(default)]
    output: Value,
}

const WANTED_LINE: &str = r#"`{"ok": true}` or `{"ok": false, "output": TEXT}`"#;

/// Runs the driver on `script`. Returns how it failed, or `None` if it passed. An error is no verdict on the script.
pub(crate) fn call(program: &Program, script: LazyScript) -> Result<Option<TestMiss>, Trouble> {
    let Reply { end, mut output } = program.call(&|out| script.write_line(out))?;
    let mut add_line = |text: &str| output = format!("{output}\n{text}").trim().to_owned();
    let seconds = program.limits.timeout.as_secs_f64();
    let message = match &end {
        End::Answered(_) if !program.is_streaming => return Ok(None),
        End::Answered(line) => match serde_json::from_str(line) {
            Ok(Line { ok: true, .. }) => return Ok(None),
            Ok(Line { output: said, .. }) => {
                match said {
                    Value::Null => {}
                    Value::String(text) => add_line(&text),
                    other => add_line(&other.to_string()),
                }
                "it reported a failure".to_owned()
            }
            Err(_) => {
                add_line(line);
                format!("its answer is not {WANTED_LINE}")
            }
        },
        End::Exited(status) => match status.code() {
            Some(0) => "it ended without an answer".to_owned(),
            Some(code) => format!("it exited with status {code}"),
            None => format!("it crashed ({status})"),
        },
        End::Hung if program.is_streaming => {
            format!(
                "it hung, and was stopped after {seconds} s; if it has answered, flush its output"
            )
        }
        End::Hung => format!("it hung, and was stopped after {seconds} s"),
        End::Unanswered(_) => format!("it hung, and printed no line {WANTED_LINE} in {seconds} s"),
        End::TooLarge => {
            format!("it was stopped, as it took over {} of memory", size(program.limits.memory))
        }
    };
    program.rule_out_own_trouble()?;
    Ok(Some(TestMiss { message, output, is_slow: matches!(end, End::Hung | End::Unanswered(_)) }))
}
