//! The names of the automaton's states. Certificates fix them, and nothing reads them back.

use std::borrow::Cow;

/// What begins a history's part of a name. No variable's name has a space.
pub(super) const HISTORY: &str = "history ";

/// A state between two letters of one step.
pub(super) fn midway(number: usize) -> String {
    format!("[*] {number}")
}

/// A state in which a step can go on in several ways.
pub(super) fn junction(number: usize) -> String {
    format!("[*] {number} choice")
}

/// A state's name as part of a configuration's. It is in quotes wherever two names could come out alike.
pub(super) fn as_part(name: &str) -> Cow<'_, str> {
    let looks_made_up = name
        .strip_prefix("[*] ")
        .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    if name.is_empty() || name.contains(['&', '{', '}', '"', ',', '=']) || looks_made_up {
        serde_json::Value::from(name).to_string().into()
    } else {
        name.into()
    }
}
