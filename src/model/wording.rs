//! The parts of a label: `event [guard] / action`.

use foldhash::HashMap;
use itertools::Itertools;

/// The guard that holds where no other does. It may be written in any letter case.
pub(crate) const ELSE: &str = "else";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wording<'a> {
    pub(crate) event: Option<&'a str>,
    pub(crate) guard: Option<&'a str>,
    pub(crate) action: Option<&'a str>,
}

/// The places of `[`, `/` and lone `:` outside parentheses.
fn signs(label: &str) -> impl Iterator<Item = (usize, u8)> {
    let (bytes, mut depth) = (label.as_bytes(), 0usize);
    bytes.iter().copied().enumerate().filter(move |&(place, byte)| {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        let is_lone = || !label[..place].ends_with(':') && bytes.get(place + 1) != Some(&b':');
        depth == 0 && (byte == b'[' || byte == b'/' || byte == b':' && is_lone())
    })
}

/// The guard that `text` begins with, and the action. A `/` inside the brackets divides.
fn guard_and_action(text: &str) -> (&str, Option<&str>) {
    let mut depth = 0usize;
    let slash = text.bytes().position(|byte| {
        depth = (depth + usize::from(byte == b'[')).saturating_sub(usize::from(byte == b']'));
        depth == 0 && byte == b'/'
    });
    let guard = text[1..slash.unwrap_or(text.len())].trim();
    (guard.strip_suffix(']').unwrap_or(guard).trim(), slash.map(|slash| &text[slash + 1..]))
}

impl<'a> Wording<'a> {
    /// The event ends at the guard, the action or a weight. Brackets after a `/` belong to the action.
    pub(crate) fn plain(label: &'a str) -> Self {
        let event = label[..signs(label).next().map_or(label.len(), |sign| sign.0)].trim();
        let (guard, action) = match signs(label).find(|sign| sign.1 != b':') {
            Some((open, b'[')) => {
                let (guard, action) = guard_and_action(&label[open..]);
                (Some(if guard.eq_ignore_ascii_case(ELSE) { ELSE } else { guard }), action)
            }
            slash => (None, slash.map(|slash| &label[slash.0 + 1..])),
        };
        let event = Some(event).filter(|event| !event.is_empty() && *event != "ε");
        Wording { event, guard, action: action.map(str::trim).filter(|it| !it.is_empty()) }
    }
}

/// `text` with line breaks and runs of spaces as one space, and none at its ends.
pub(crate) fn on_one_line(text: &str) -> String {
    let mut line = String::with_capacity(text.len());
    for word in text.split_whitespace() {
        line.extend([if line.is_empty() { "" } else { " " }, word]);
    }
    line
}

/// `label` trimmed, with `i / o` spelled `i/o`.
pub(crate) fn as_pair(label: &str) -> String {
    label.splitn(2, '/').map(str::trim).join("/")
}

/// How the labels of one file are worded. It lists those that are not [`Wording::plain`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Wordings(HashMap<String, [Option<Box<str>>; 3]>);

impl Wordings {
    pub(crate) fn of<'a>(&'a self, label: &'a str) -> Wording<'a> {
        let listed = if self.0.is_empty() { None } else { self.0.get(&as_pair(label)) };
        let Some(parts) = listed else { return Wording::plain(label) };
        let [event, guard, action] = parts.each_ref().map(Option::as_deref);
        Wording { event, guard, action }
    }

    pub(crate) fn set(&mut self, label: &str, wording: Wording) {
        let Wording { event, guard, action } = wording;
        if self.of(label) != wording {
            self.0.insert(as_pair(label), [event, guard, action].map(|it| it.map(Box::from)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_label_falls_into_event_guard_and_action() {
        for (label, parts) in [
            ("coin [enough] / unlock", ["coin", "enough", "unlock"]),
            ("put / buffer[0] = x", ["put", "", "buffer[0] = x"]),
            ("go [a[i] / 2 > 1]/x = 1/2", ["go", "a[i] / 2 > 1", "x = 1/2"]),
            ("push:0.75", ["push", "", ""]),
            ("gate::reset(x/2, a[0]: b)", ["gate::reset(x/2, a[0]: b)", "", ""]),
            ("1) go / x", ["1) go", "", "x"]),
            ("[jammed", ["", "jammed", ""]),
            ("ε / beep", ["", "", "beep"]),
        ] {
            let Wording { event, guard, action } = Wording::plain(label);
            assert_eq!([event, guard, action].map(Option::unwrap_or_default), parts);
        }
    }
}
