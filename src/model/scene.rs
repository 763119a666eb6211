//! What a test needs of an explored machine beyond its automaton: what to send, and what to see then.

use std::borrow::Cow;

use serde_json::{Deserializer, Value};

use super::script::{Assumption, Datum, Situation};

/// What sets off the transitions from one state that is not [`midway`] to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cue {
    pub(crate) event: Option<String>,
    pub(crate) actions: Vec<String>,
    pub(crate) assume: Vec<Assumption>,
    /// Whether a test sees it as part of the step before, though the machine could have rested.
    pub(crate) is_folded: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Scenery {
    /// All that a test can send.
    pub(crate) events: Vec<String>,
    pub(crate) cues: Vec<Cue>,
    /// States, each with an event that it takes though the automaton leaves that step out.
    pub(crate) beyond: Vec<(String, String)>,
}

/// What begins a history's part of a name, and is no variable's.
pub(crate) const HISTORY: &str = "history ";

const JUNCTION: &str = " choice";

/// The name of a state between two letters of one step.
pub(crate) fn midway(number: usize) -> String {
    format!("[*] {number}")
}

/// The name of a state in which a step can go on in several ways.
pub(crate) fn junction(number: usize) -> String {
    format!("[*] {number}{JUNCTION}")
}

/// For the name of a state that is passed through, whether it is a [`junction`].
pub(crate) fn is_junction(name: &str) -> Option<bool> {
    let rest = name.strip_prefix("[*] ")?;
    rest.starts_with(|c: char| c.is_ascii_digit()).then(|| rest.ends_with(JUNCTION))
}

/// A state's id as part of a configuration's name: in quotes where it could be taken for more.
pub(crate) fn id(name: &str) -> Cow<'_, str> {
    let is_plain = !name.is_empty()
        && !name.contains(['&', '{', '}', '"', ',', '='])
        && is_junction(name).is_none();
    if is_plain { name.into() } else { Value::from(name).to_string().into() }
}

/// The JSON value that `text` begins with, and the rest.
fn value(text: &str) -> Option<(Datum, &str)> {
    let end = if text.starts_with('"') { text.len() } else { text.find([',', '}'])? };
    let mut values = Deserializer::from_str(&text[..end]).into_iter();
    Some((values.next()?.ok()?, &text[values.byte_offset()..]))
}

/// The states and the data of the configuration with this name.
pub(crate) fn parse(mut name: &str) -> Situation {
    let Situation { mut states, mut data, refuses } = Situation::default();
    loop {
        let end = name.find(['&', '{']).map_or(name.len(), |sign| sign.saturating_sub(1));
        let (state, rest) = match name.starts_with('"').then(|| value(name)).flatten() {
            Some((Datum::Text(state), rest)) => (state, rest),
            _ => (name[..end].to_owned(), &name[end..]),
        };
        states.push(state);
        name = rest.strip_prefix(" & ").unwrap_or(rest);
        if name.len() == rest.len() {
            break;
        }
    }
    while let Some((key, rest)) =
        name.get(2..).filter(|it| !it.starts_with(HISTORY)).and_then(|it| it.split_once('='))
        && let Some((value, rest)) = value(rest)
    {
        data.insert(key.to_owned(), value);
        name = rest;
    }
    Situation { states, data, refuses }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_name_gives_back_its_states_and_data() {
        let states = ["a b", "x & {y}", "\"", "[*] 1"];
        let name = format!(
            r#"{} {{n=-1, ok=true, s="a, b=}}", history P[H]=c & d}}"#,
            states.map(id).join(" & ")
        );
        let data = json!({"n": -1, "ok": true, "s": "a, b=}"});
        assert_eq!(json!(parse(&name)), json!({"states": states, "data": data}));
        assert_eq!(json!(parse("a")), json!({"states": ["a"], "data": {}}));
    }
}
