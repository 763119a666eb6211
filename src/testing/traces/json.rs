//! JSON lines: each a list of labels, or a run or a script as `suite` writes them.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer};

use super::event::{Event, Item, Sink};
use super::lines::{self, Lines};
use crate::model::Exhausted;
use crate::model::fault::{Fault, InputError, json_cause};
use crate::model::script::{Script, ScriptStep};

/// A string, or as in instances an integer.
struct Name<'a>(Cow<'a, str>);

impl<'de: 'a, 'a> Deserialize<'de> for Name<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Text;

        impl<'de> Visitor<'de> for Text {
            type Value = Cow<'de, str>;

            fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
                out.write_str("a string or an integer")
            }

            fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Self::Value, E> {
                Ok(text.into())
            }

            fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
                Ok(text.to_owned().into())
            }

            fn visit_u64<E: Error>(self, number: u64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }

            fn visit_i64<E: Error>(self, number: i64) -> Result<Self::Value, E> {
                Ok(number.to_string().into())
            }
        }

        deserializer.deserialize_any(Text).map(Name)
    }
}

/// Other keys are passed over.
#[derive(Deserialize)]
struct WrittenRun<'a> {
    #[serde(borrow)]
    steps: Vec<(Name<'a>, Option<Name<'a>>, Name<'a>)>,
    #[serde(default)]
    name: serde_json::Value,
    start: Option<Name<'a>>,
    letters: Option<Vec<Option<Name<'a>>>>,
}

/// A script's start and steps are objects, where a run has a name and lists.
fn is_script(line: &str) -> bool {
    let begins = |key: &str, signs: &str| {
        line.match_indices(key).any(|(place, _)| {
            line[place + key.len()..]
                .chars()
                .filter(|c| !c.is_whitespace())
                .take(signs.len())
                .eq(signs.chars())
        })
    };
    line.trim_start().starts_with('{') && (begins("\"steps\"", ":[{") || begins("\"start\"", ":{"))
}

fn text<'a>(name: &'a Option<Name>) -> Option<&'a str> {
    name.as_ref().map(|name| &*name.0)
}

fn emit<'a>(
    name: Option<&str>,
    items: impl Iterator<Item = Item<'a>>,
    line: usize,
    sink: &mut Sink,
) -> Result<(), Exhausted> {
    sink(Event::Open(None))?;
    name.filter(|name| !name.is_empty()).map_or(Ok(()), |name| sink(Event::Name(name)))?;
    items.into_iter().try_for_each(|item| sink(Event::Next { trace: 0, item, line }))?;
    sink(Event::Close)
}

/// Reads from the line in hand on.
pub(super) fn read(lines: &mut Lines, sink: &mut Sink) -> Result<(), InputError> {
    loop {
        if !lines.is_blank() {
            read_line(lines, sink)?;
        }
        if !lines.advance()? {
            return Ok(());
        }
    }
}

fn read_line(lines: &Lines, sink: &mut Sink) -> Result<(), InputError> {
    let line = lines::text(&lines.line);
    let column = |offset: usize| line[..line.ceil_char_boundary(offset)].chars().count();
    let malformed = |error: serde_json::Error| {
        let cause = json_cause(&error);
        let cause = format!(
            r#"{cause}; each line is one trace, as ["a", "b"] or {{"steps": [["p", "a", "q"]]}}"#
        );
        lines.error(Fault::syntax(0, cause), column(error.column()).max(1))
    };
    let emitted = if is_script(line) {
        let Script { name, start, steps } = serde_json::from_str(line).map_err(malformed)?;
        let opening =
            ScriptStep { then: start.then, assume: start.assume, ..ScriptStep::default() };
        emit(
            Some(&name),
            [Item::Opening(&opening)].into_iter().chain(steps.iter().map(Item::Scripted)),
            lines.number,
            sink,
        )
    } else if line.trim_start().starts_with('{') {
        let run: WrittenRun = serde_json::from_str(line).map_err(malformed)?;
        if run.letters.as_ref().is_some_and(|letters| letters.len() != run.steps.len()) {
            return Err(
                lines.error(Fault::syntax(0, "`letters` must have one item for each step"), 1)
            );
        }
        let start = text(&run.start).or(run.steps.first().map(|step| &*step.0.0));
        let steps = run.steps.iter().enumerate().map(|(place, (from, label, to))| {
            let letter = run.letters.as_ref().map(|letters| text(&letters[place]));
            Item::Step { from: &from.0, label: text(label), to: &to.0, letter }
        });
        emit(run.name.as_str(), start.map(Item::Start).into_iter().chain(steps), lines.number, sink)
    } else {
        let labels: Vec<Option<Name>> = serde_json::from_str(line).map_err(malformed)?;
        emit(
            None,
            labels.iter().map(|it| text(it).map_or(Item::Unlabelled, Item::Text)),
            lines.number,
            sink,
        )
    };
    emitted.map_err(|cause| lines.error(cause, 1))
}
